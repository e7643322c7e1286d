"""Long bursts that explain many of some detectors, where each qubit flips only a few.

From each start, a small beam tries the Paulis of one qubit after another. A detector that no
further qubit can flip is *closed*. If it fired and is left unexplained, it costs half a fault, and
more if it did not fire but the burst flips it. That soon rules out most starts.
"""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.linear_map import LinearMap, fingerprint_columns
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beam.circuits.flips import Flips
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.burst_prices import BurstPrices
from qcc_sim.decoders.beam.model.events import Events
from qcc_sim.jit import borrowing_kernel, step
from qcc_sim.jit.intrinsics import popcount
from qcc_sim.jit.references import refer

# A row is a key that tells bursts apart, a term, a start, a length, and the words of `Flips`.
_KEY, _TERM, _START, _LENGTH, _FLIPS = range(5)
# The pools: two steps along the line in turn, and the bursts that are complete.
_COMPLETE, _POOLS = 2, 3
_WIDTHS = 12, 48
_LEAST_MARGIN, _MARGIN_OF_AN_EVENT, _WIDEST_MARGIN = 5.0, 4.0, 9.0
# An open detector may yet be mended, so it ranks a burst by only this share of its cost.
_OPEN_SHARE = 0.25


class _Line(NamedTuple):
    """What is fixed. `paulis[qubit, symbol]` is a row.

    After i qubits, a burst can still flip `reach[term, start, i]`, and costs at least
    `floors[term, start, i]` more.
    """

    paulis: Integers
    prices: BurstPrices
    reach: Integers
    floors: Floats
    shortest: int
    half_fault: float
    margin: float
    degenerate: bool


class _Pools(NamedTuple):
    """Bursts by [pool, slot], which rank below their pool's bar; and a bound for each start."""

    rows: Integers
    costs: Floats
    ranks: Floats
    sizes: Integers
    bars: Floats
    bounds: Floats


class BurstsAlongTheLine:
    """Finds bursts from the length `shortest` on, at one kind of moment."""

    def __init__(
        self, model: Model, columns: Flips, prices: BurstPrices, shortest: int, effort: float
    ) -> None:
        flips, self._words = np.hstack(columns), columns.now.shape[1]
        keys = LinearMap(fingerprint_columns(64 * flips.shape[1]), bits=64)(flips)
        rows = np.hstack([keys, np.zeros((len(keys), _FLIPS - 1), np.uint64), flips]).view(np.int64)
        x, z = rows[0::2], rows[1::2]
        paulis = np.stack([x ^ x, x, z, x ^ z], axis=1)
        seen = (x | z)[:, _FLIPS : _FLIPS + 2 * self._words]
        reach, floors = _look_ahead(seen, prices, shortest)
        # Each fault beside a burst may hide some of it, and so make it look worse.
        margin = min(_LEAST_MARGIN + _MARGIN_OF_AN_EVENT * model.mean_events, _WIDEST_MARGIN)
        settings = shortest, model.outlook.edge / 2, margin, model.degenerate
        self._line = _Line(paulis, prices, reach, floors, *settings)
        self._width = max(round(effort * np.clip(model.checks - 12, *_WIDTHS)), 4)

    def __call__(self, detectors: Words, bars: Floats) -> tuple[Integers, Events]:
        """Return the bursts that may cost less than the bar of a row of two blocks, by row."""
        line, shape = self._line, (self._width, self._line.paulis.shape[2])
        pools = _Pools(
            rows=np.zeros((_POOLS, *shape), np.int64),
            costs=np.zeros((_POOLS, self._width)),
            ranks=np.zeros((_POOLS, self._width)),
            sizes=np.zeros(_POOLS, np.int64),
            bars=np.zeros(_POOLS),
            bounds=np.zeros(line.floors[..., 0].size),
        )
        rows = np.empty((len(bars), *shape), np.int64)
        costs = np.full((len(bars), self._width), np.inf)
        _find_all(line, pools, detectors.view(np.int64), bars, rows, costs)
        found = np.nonzero(np.isfinite(costs))
        flips, places = rows[found][:, _FLIPS:].view(np.uint64), rows[found][:, _TERM:_FLIPS]
        now, later, observables = np.hsplit(flips, [self._words, 2 * self._words])
        return found[0], Events(now, later, observables, costs[found], places)


def _look_ahead(seen: Integers, prices: BurstPrices, shortest: int) -> tuple[Integers, Floats]:
    """Return `reach` and `floors`, given the detectors that each qubit can flip."""
    terms, n, lengths = prices.by_place.shape
    cheapest = prices.by_letter.min(axis=1, keepdims=True)
    reach = np.zeros((terms, n, lengths + 1, seen.shape[1]), np.int64)
    floors = np.full((terms, n, lengths + 1), np.inf)
    for read in reversed(range(lengths)):
        ending = prices.by_place[..., read] if read >= shortest else np.inf
        floors[..., read] = np.minimum(ending, floors[..., read + 1] + cheapest)
        goes_on = np.isfinite(floors[..., read + 1, np.newaxis])
        reach[:, :, read] = goes_on * (reach[:, :, read + 1] | np.roll(seen, -read, axis=0))
    return reach, floors


@borrowing_kernel
def _find_all(
    given: _Line, room: _Pools, detectors: Integers, bars: Floats, rows: Integers, costs: Floats
) -> None:
    line, pools = refer(given), refer(room)
    for shot in range(len(detectors)):
        pools.sizes[_COMPLETE], pools.bars[_COMPLETE] = 0, bars[shot]
        _find(line, pools, detectors[shot])
        for slot in range(pools.sizes[_COMPLETE]):
            if pools.ranks[_COMPLETE, slot] < pools.bars[_COMPLETE]:
                costs[shot, slot] = pools.costs[_COMPLETE, slot]
                for column in range(rows.shape[2]):
                    rows[shot, slot, column] = pools.rows[_COMPLETE, slot, column]


@step
def _find(line: _Line, pools: _Pools, fired: Integers) -> None:
    """Try the starts in order of promise, for as long as one can reach the bar."""
    n, bounds = len(line.paulis), pools.bounds
    for term in range(len(line.floors)):
        for start in range(n):
            closed = 0
            for word in range(len(fired)):
                closed += popcount(fired[word] & ~line.reach[term, start, 0, word])
            bounds[term * n + start] = line.floors[term, start, 0] + line.half_fault * closed
    while True:
        best = 0
        for index in range(len(bounds)):
            best = index if bounds[index] < bounds[best] else best
        if bounds[best] >= pools.bars[_COMPLETE]:
            return
        _walk(line, pools, fired, best // n, best % n)
        bounds[best] = np.inf


@step
def _walk(line: _Line, pools: _Pools, fired: Integers, term: int, start: int) -> None:
    """Extend the bursts from one start qubit by qubit, and keep those that may end."""
    rows, letters, half = pools.rows, line.prices.by_letter[term], line.half_fault
    cheapest = min(min(letters[0], letters[1]), min(letters[2], letters[3]))
    for column in range(rows.shape[2]):
        rows[0, 0, column] = 0
    pools.sizes[0], pools.costs[0, 0], rows[0, 0, _TERM], rows[0, 0, _START] = 1, 0.0, term, start
    for length in range(1, line.prices.by_place.shape[2]):
        here, there = 1 - (length & 1), length & 1
        if not pools.sizes[here]:
            break
        paulis, reach = (
            line.paulis[(start + length - 1) % len(line.paulis)],
            line.reach[term, start],
        )
        going_on = line.floors[term, start, length + 1] + cheapest
        ending = line.prices.by_place[term, start, length] if length >= line.shortest else np.inf
        # Bursts that flip the same count as one, unless their places tell where the next is.
        place = term + (line.prices.durations[term] > 1) * (start << 8 | length << 24)
        pools.sizes[there], pools.bars[there] = 0, np.inf
        for slot in range(pools.sizes[here]):
            row = rows[here, slot]
            for symbol in range(1 if length == 1 else 0, 4):
                pauli, cost = paulis[symbol], pools.costs[here, slot] + letters[symbol]
                closed, left = _halves(row, pauli, fired, reach[length])
                if cost + going_on + half * closed < pools.bars[_COMPLETE]:
                    rank = cost + half * (closed + left * _OPEN_SHARE)
                    _keep(line, pools, there, row, pauli, length, 0, cost, rank)
                if symbol:
                    rank = cost + ending + half * (closed + left)
                    _keep(line, pools, _COMPLETE, row, pauli, length, place, cost + ending, rank)


@step
def _halves(
    row: Integers, pauli: Integers, fired: Integers, reach: Integers
) -> tuple[float, float]:
    """Return the halves of a fault that a burst leaves in closed detectors, and in the others."""
    closed = left = 0
    for word in range(len(fired)):
        wrong = fired[word] ^ row[_FLIPS + word] ^ pauli[_FLIPS + word]
        made = wrong & ~fired[word]
        closed += 2 * popcount(wrong & ~reach[word]) + popcount(made & ~reach[word])
        left += 2 * popcount(wrong & reach[word]) + popcount(made & reach[word])
    return closed / 2, left / 2


@step
def _keep(
    line: _Line,
    pools: _Pools,
    pool: int,
    row: Integers,
    pauli: Integers,
    length: int,
    place: int,
    cost: float,
    rank: float,
) -> None:
    """Put a burst with one more Pauli into a pool: onto its equal, or in place of the worst."""
    if rank >= pools.bars[pool]:
        return
    rows, costs, ranks = pools.rows[pool], pools.costs[pool], pools.ranks[pool]
    key, size, worst = row[_KEY] ^ pauli[_KEY] ^ place, pools.sizes[pool], 0
    pools.bars[pool] = min(pools.bars[pool], rank + line.margin)
    for slot in range(size):
        if rows[slot, _KEY] == key:
            gain = np.log1p(np.exp(-abs(costs[slot] - cost))) if line.degenerate else 0.0
            merged = min(costs[slot], cost) - gain
            ranks[slot], costs[slot] = ranks[slot] + merged - costs[slot], merged
            return
        worst = slot if ranks[slot] > ranks[worst] else worst
    if size < len(ranks):
        worst, pools.sizes[pool] = size, size + 1
    elif rank >= ranks[worst]:
        return
    for column in range(len(row)):
        rows[worst, column] = row[column] ^ pauli[column]
    rows[worst, _KEY], rows[worst, _LENGTH], costs[worst], ranks[worst] = key, length, cost, rank
