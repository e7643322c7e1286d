"""Long bursts that explain many of some detectors, where each qubit flips only a few.

From each start, a small beam tries the Paulis of one qubit after another. A detector that no
further qubit can flip is *closed*, and if it is left unexplained it must be paid for as half a
fault. That bound soon rules out most starts.
"""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.intrinsics import popcount
from qcc_sim.algebra.linear_map import LinearMap, fingerprint_columns
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.algebra.references import refer
from qcc_sim.decoders.beam.circuits.flips import Flips
from qcc_sim.decoders.beam.model.burst_prices import BurstPrices
from qcc_sim.decoders.beam.model.events import Events
from qcc_sim.jit import borrowing_kernel, called_step, step

# A row is a key that tells bursts apart, a term, a start, a length, and the words of `Flips`.
_KEY, _TERM, _START, _LENGTH, _FLIPS = range(5)
# The pools: two steps along the line in turn, the bursts that are complete, and the one in hand.
_COMPLETE, _DRAFT = 2, 3
_WIDTH, _MARGIN = 16, 9.0


class _Search(NamedTuple):
    """`paulis[qubit, symbol]` is a row. `reach[i]` is what a burst can flip from its qubit i on."""

    paulis: Integers
    prices: BurstPrices
    shortest: int
    per_detector: float
    degenerate: bool
    rows: Integers
    costs: Floats
    ranks: Floats
    sizes: Integers
    bars: Floats
    reach: Integers
    floors: Floats
    bounds: Floats


class BurstsAlongTheLine:
    """Finds bursts from the length `shortest` on, at one kind of moment."""

    def __init__(
        self,
        columns: Flips,
        prices: BurstPrices,
        shortest: int,
        per_detector: float,
        *,
        degenerate: bool,
        effort: float,
    ) -> None:
        flips, self._words = np.hstack(columns), columns.now.shape[1]
        keys = LinearMap(fingerprint_columns(64 * flips.shape[1]), bits=64)(flips)
        rows = np.hstack([keys, np.zeros((len(keys), _FLIPS - 1), np.uint64), flips]).view(np.int64)
        x, z = rows[0::2], rows[1::2]
        paulis = np.stack([x ^ x, x, z, x ^ z], axis=1)
        self._fixed = paulis, prices, shortest, per_detector, degenerate
        self._width = max(round(_WIDTH * effort), 4)

    def __call__(self, detectors: Words, bars: Floats) -> tuple[Integers, Events]:
        """Return the bursts that may cost less than the bar of a row of two blocks, by row."""
        (paulis, prices, *_), width = self._fixed, self._width
        terms, n, lengths = prices.by_place.shape
        search = _Search._make(
            [
                *self._fixed,
                np.zeros((_DRAFT + 1, width, paulis.shape[2]), np.int64),
                *np.zeros((2, _DRAFT + 1, width)),
                np.zeros(_DRAFT, np.int64),
                np.zeros(_DRAFT),
                np.zeros((lengths, 2 * self._words), np.int64),
                np.zeros(lengths + 1),
                np.zeros(terms * n),
            ]
        )
        rows = np.zeros((len(bars), width, paulis.shape[2]), np.int64)
        costs = np.full((len(bars), width), np.inf)
        _find_all(search, detectors.view(np.int64), bars, rows, costs)
        found = np.isfinite(costs)
        now, later, flips = np.hsplit(
            rows[found][:, _FLIPS:].view(np.uint64), [self._words, 2 * self._words]
        )
        return np.nonzero(found)[0], Events(
            now, later, flips, costs[found], rows[found][:, _TERM:_FLIPS]
        )


@borrowing_kernel
def _find_all(
    given: _Search, detectors: Integers, bars: Floats, rows: Integers, costs: Floats
) -> None:
    search = refer(given)
    for shot in range(len(detectors)):
        search.sizes[_COMPLETE], search.bars[_COMPLETE] = 0, bars[shot]
        _find(search, detectors[shot])
        for slot in range(search.sizes[_COMPLETE]):
            if search.ranks[_COMPLETE, slot] < search.bars[_COMPLETE]:
                costs[shot, slot] = search.costs[_COMPLETE, slot]
                for column in range(rows.shape[2]):
                    rows[shot, slot, column] = search.rows[_COMPLETE, slot, column]


@step
def _find(search: _Search, fired: Integers) -> None:
    """Try the starts in order of promise, for as long as one can reach the bar."""
    n, bounds = len(search.paulis), search.bounds
    for index in range(len(bounds)):
        bounds[index] = _look_ahead(search, fired, index // n, index % n)
    while True:
        best = 0
        for index in range(len(bounds)):
            best = index if bounds[index] < bounds[best] else best
        if bounds[best] >= search.bars[_COMPLETE]:
            return
        _look_ahead(search, fired, best // n, best % n)
        _walk(search, fired, best // n, best % n)
        bounds[best] = np.inf


@called_step
def _look_ahead(search: _Search, fired: Integers, term: int, start: int) -> float:
    """Set the reach from each qubit on, and the least cost still to come. Return a lower bound."""
    places, letters = search.prices.by_place[term, start], search.prices.by_letter[term]
    reach, floors, longest = search.reach, search.floors, len(places) - 1
    cheapest = min(min(letters[0], letters[1]), min(letters[2], letters[3]))
    floors[longest + 1] = np.inf
    for read in range(longest, -1, -1):
        ending = places[read] if read >= search.shortest else np.inf
        floors[read] = min(ending, floors[read + 1] + cheapest)
        paulis = search.paulis[(start + read) % len(search.paulis)]
        for word in range(len(fired)):
            own = paulis[1, _FLIPS + word] | paulis[2, _FLIPS + word]
            reach[read, word] = own | reach[read + 1, word] if floors[read + 1] < np.inf else 0
    closed = 0
    for word in range(len(fired)):
        closed += popcount(fired[word] & ~reach[0, word])
    return floors[0] + search.per_detector * closed  # type: ignore[no-any-return]


@step
def _walk(search: _Search, fired: Integers, term: int, start: int) -> None:
    """Extend the bursts from one start qubit by qubit, and keep those that may end."""
    rows, letters = search.rows, search.prices.by_letter[term]
    for column in range(rows.shape[2]):
        rows[0, 0, column] = 0
    search.sizes[0], search.costs[0, 0], rows[0, 0, _TERM], rows[0, 0, _START] = 1, 0.0, term, start
    for read in range(len(search.reach) - 1):
        pool, paulis = read & 1, search.paulis[(start + read) % len(search.paulis)]
        search.sizes[1 - pool], search.bars[1 - pool] = 0, np.inf
        for slot in range(search.sizes[pool]):
            for symbol in range(0 if read else 1, 4):
                for column in range(rows.shape[2]):
                    rows[_DRAFT, 0, column] = rows[pool, slot, column] ^ paulis[symbol, column]
                rows[_DRAFT, 0, _LENGTH] = read + 1
                _offer(search, fired, 1 - pool, search.costs[pool, slot] + letters[symbol], symbol)


@step
def _offer(search: _Search, fired: Integers, pool: int, cost: float, symbol: int) -> None:
    """Let the burst in hand go on, and end here unless its last Pauli is the identity."""
    draft, closed, left = search.rows[_DRAFT, 0], 0, 0
    term, start, length = draft[_TERM], draft[_START], draft[_LENGTH]
    for word in range(len(fired)):
        unexplained = fired[word] ^ draft[_FLIPS + word]
        closed += popcount(unexplained & ~search.reach[length, word])
        left += popcount(unexplained)
    if cost + search.floors[length + 1] + search.per_detector * closed < search.bars[_COMPLETE]:
        _keep(search, pool, cost, cost + search.per_detector * (closed + left) / 2)
    if symbol and length >= search.shortest:
        cost += search.prices.by_place[term, start, length]
        # Bursts that flip the same count as one, unless their places tell where the next is.
        lasts = search.prices.durations[term] > 1
        draft[_KEY] ^= term + lasts * (start << 8 | length << 24)
        _keep(search, _COMPLETE, cost, cost + search.per_detector * left)


@called_step
def _keep(search: _Search, pool: int, cost: float, rank: float) -> None:
    """Put the burst in hand into a pool: onto its equal, or in place of the worst."""
    if rank >= search.bars[pool]:
        return
    rows, ranks, size, worst = search.rows, search.ranks[pool], search.sizes[pool], 0
    search.bars[pool] = min(search.bars[pool], rank + _MARGIN)
    for slot in range(size):
        if rows[pool, slot, _KEY] == rows[_DRAFT, 0, _KEY]:
            known = search.costs[pool, slot]
            gain = np.log1p(np.exp(-abs(known - cost))) if search.degenerate else 0.0
            search.costs[pool, slot] = min(known, cost) - gain
            ranks[slot] += search.costs[pool, slot] - known
            return
        worst = slot if ranks[slot] > ranks[worst] else worst
    if size < len(ranks):
        worst, search.sizes[pool] = size, size + 1
    elif rank >= ranks[worst]:
        return
    for column in range(rows.shape[2]):
        rows[pool, worst, column] = rows[_DRAFT, 0, column]
    search.costs[pool, worst], ranks[worst] = cost, rank
