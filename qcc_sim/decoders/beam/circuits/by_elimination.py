"""Long bursts that explain some detectors exactly, alone or beside one fault.

On dense checks no part of a burst looks right until all of it is. But few detectors are in the span
of a window of qubits, so the burst is found by solving for each window.
"""

import numpy as np

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.columns import rows_of, stacked
from qcc_sim.algebra.linear_map import LinearMap, fingerprint_columns
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beam.circuits.flips import Flips
from qcc_sim.decoders.beam.model.burst_prices import BurstPrices
from qcc_sim.decoders.beam.model.events import Events

_FAULTS_TRIED, _KEPT = 8, 16


class BurstsByElimination:
    """Finds bursts from the length `shortest` on, at one kind of moment.

    Args:
        faults: What other events flip in the moment's two blocks, cheapest first.
    """

    def __init__(
        self,
        columns: Flips,
        prices: BurstPrices,
        shortest: int,
        faults: Words,
        costs: Floats,
        *,
        degenerate: bool,
    ) -> None:
        self._prices, self._shortest, self._words = prices, shortest, columns.now.shape[1]
        faults, costs = np.pad(faults, [(1, 0), (0, 0)]), np.pad(costs, (1, 0))  # No fault at all.
        flips = np.hstack(columns)
        reach = np.bitwise_or.reduce(flips[:, : 2 * self._words])
        distinct = np.sort(np.unique(faults & reach, axis=0, return_index=True)[1])
        self._faults, self._costs = faults[distinct], costs[distinct]
        windows = [self._solver(flips, reach, start) for start in range(len(flips) // 2)]
        self._solvers = [solver for solver, _ in windows]
        self._unseen = np.array([unseen for _, unseen in windows]) * degenerate
        marks = np.array([solver(self._faults)[:, 0] for solver in self._solvers])
        self._by_mark = np.argsort(marks, axis=1, kind="stable")
        self._marks = np.take_along_axis(marks, self._by_mark, axis=1)

    def __call__(self, detectors: Words, bars: Floats) -> tuple[Integers, Events]:
        """Return the bursts that may cost less than the bar of a row of two blocks, by row."""
        solved = [self._from_start(detectors, start) for start in range(len(self._solvers))]
        rows, others, starts, solutions = map(np.concatenate, zip(*solved, strict=True))
        terms = range(len(self._prices.durations))
        bursts = stacked(self._priced(solutions, starts, term) for term in terms)
        rows, totals = np.tile(rows, len(terms)), np.tile(others, len(terms)) + bursts.costs
        order = np.lexsort((totals, rows))
        order = order[totals[order] < bars[rows[order]]]
        keys = np.column_stack([rows, bursts.bursts, *(b.view(np.int64) for b in bursts[:3])])
        order = order[np.sort(np.unique(keys[order], axis=0, return_index=True)[1])]
        order = order[np.arange(len(order)) - np.searchsorted(rows[order], rows[order]) < _KEPT]
        return rows[order], rows_of(bursts, order)

    def _solver(self, flips: Words, reach: Words, start: int) -> tuple[LinearMap, Integers]:
        """Return the map from detectors to the nearest burst of a window, which favours short ones.

        Its words are a *mark* of what the burst leaves unexplained, its `Flips`, and its Paulis.
        Also return, for each length, how many independent errors within it flip no detector.
        """
        bits, size = 128 * self._words, 64 * flips.shape[1]
        paulis = 2 * (self._prices.by_place.shape[2] - 1)
        window = packing.to_ints(flips[(2 * start + np.arange(paulis)) % len(flips)])
        rows = (f % 2**bits | (f | 1 << size + at) << bits for at, f in enumerate(window))
        (seen,), prints = packing.to_ints(reach[np.newaxis]), fingerprint_columns(bits)
        (pivots, unseen), columns = gf2.row_reduce(rows, seen), [0] * bits
        for detector in gf2.set_bits(seen):
            burst, left = divmod(pivots.get(detector, 0) ^ 1 << detector, 2**bits)
            columns[detector] = gf2.combine(prints, left) | burst << 64
        lengths = [(row >> bits + size).bit_length() + 1 >> 1 for row in unseen]
        counts = np.searchsorted(lengths, np.arange(paulis // 2 + 1), "right")
        return LinearMap(columns, bits=64 + size + paulis), counts

    def _from_start(self, detectors: Words, start: int) -> tuple[Integers, Floats, Integers, Words]:
        """Return the row, the cost of the fault, the start and the burst of each solution."""
        solver, marks = self._solvers[start], self._marks[start]
        wanted = solver(detectors)[:, :1]
        places = np.searchsorted(marks, wanted) + np.arange(_FAULTS_TRIED)
        fits = (places < len(marks)) & (marks[places % len(marks)] == wanted)
        rows, faults = np.nonzero(fits)[0], self._by_mark[start, places[fits]]
        bursts = solver(detectors[rows] ^ self._faults[faults])[:, 1:]
        return rows, self._costs[faults], np.full(len(rows), start), bursts

    def _priced(self, solutions: Words, starts: Integers, term: int) -> Events:
        longest, words = self._prices.by_place.shape[2] - 1, self._words
        limits = [words, 2 * words, solutions.shape[1] - packing.word_count(2 * longest)]
        now, later, observables, paulis = np.hsplit(solutions, limits)
        symbols = packing.unpack(paulis, 2 * longest).reshape(-1, longest, 2) @ np.array([1, 2])
        lengths = longest - np.argmax(symbols[:, ::-1] > 0, axis=1)
        inside = np.arange(longest) < lengths[:, np.newaxis]
        costs = np.where(inside, self._prices.by_letter[term, symbols], 0).sum(axis=1)
        costs += self._prices.by_place[term, starts, lengths]
        # Each of those doubles the bursts that look the same, if all Paulis are as likely.
        letters = self._prices.by_letter[term]
        costs -= np.log(2) * self._unseen[starts, lengths] * (letters.max() - letters.min() < 0.1)
        costs[(symbols[:, 0] == 0) | (lengths < self._shortest)] = np.inf
        places = np.column_stack([np.full(len(costs), term), starts, lengths])
        return Events(now, later, observables, costs, places)
