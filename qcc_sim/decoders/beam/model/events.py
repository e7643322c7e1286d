"""Events that flip detectors in one block and the next, as lists."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.columns import rows_of
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beam.model.burst_prices import BurstPrices, to_costs
from qcc_sim.memory.gate_faults import GateFaults

NO_BURST = -1
MOST_LISTED = 2**13
_MOST_LISTED_WORDS = 2**20


class Events(NamedTuple):
    """Rows of the detectors flipped `now` and one block `later`, the error left, and the cost.

    `bursts` has the term of `BurstPrices`, the start and the length, or a term of NO_BURST.
    """

    now: Words
    later: Words
    errors: Words
    costs: Floats
    bursts: Integers

    @classmethod
    def of_faults(cls, now: Words, later: Words, errors: Words, probabilities: Floats) -> "Events":
        """Return independent faults with these probabilities."""
        capped = np.minimum(probabilities, 0.45)
        return cls(now, later, errors, to_costs(capped / (1 - capped)), np.full((len(now), 3), -1))


def merged(events: Events, classes: Words, *, degenerate: bool) -> Events:
    """Keep the likeliest of the events that no detector or observable tells apart.

    For degenerate decoding it gets the odds of them all. The result is sorted by cost, then weight.
    """
    order = np.argsort(events.costs.round(9), kind="stable")
    order = order[np.isfinite(events.costs[order]) & events.now[order].any(axis=1)]
    keys = np.hstack([events.now, events.later, classes, events.bursts.view(np.uint64)])[order]
    rows = keys.view(f"V{8 * keys.shape[1]}").ravel()
    _, first, groups = np.unique(rows, return_index=True, return_inverse=True)
    kept = rows_of(events, order[first])
    if degenerate:
        kept = kept._replace(costs=to_costs(np.bincount(groups, np.exp(-events.costs[order]))))
    return rows_of(
        kept, np.lexsort((first, np.bitwise_count(kept.now).sum(1), kept.costs.round(9)))
    )


def circuit_faults(table: GateFaults, syndrome: LinearMap) -> tuple[Events, Events]:
    """Return the faults of a round that its own records show, and those that only the next does."""
    effects, probabilities, _ = table.distinct_faults()
    effects, probabilities = effects[1:], probabilities[1:]  # The first is no fault at all.
    errors, records = effects[:, : table.error_words], effects[:, table.error_words :]
    syndromes, seen = syndrome(errors), np.asarray(records.any(axis=1))
    at_once = Events.of_faults(records, records ^ syndromes, errors, probabilities)
    late = Events.of_faults(syndromes, np.zeros_like(syndromes), errors, probabilities)
    return rows_of(at_once, seen), rows_of(late, ~seen)


def misread_bits(costs: Floats, n: int) -> Events:
    """Return the misreading of each single bit, given its cost."""
    bits = packing.to_words([1 << bit for bit in range(len(costs))], len(costs))
    errors = packing.to_words([0] * len(costs), 2 * n)
    return Events(bits, bits, errors, costs, np.full((len(costs), 3), NO_BURST))


def as_z_errors(checks: int) -> LinearMap:
    """Return the map from misread bits to the Z errors that a readout channel makes of them."""
    return LinearMap([2 << 2 * bit for bit in range(checks)], bits=2 * checks)


def listed_length(prices: BurstPrices, most: int = MOST_LISTED) -> int:
    """Return up to what length the bursts are few enough to list."""
    _, n, lengths = prices.by_place.shape
    if 3 * n * packing.word_count(2 * n) > _MOST_LISTED_WORDS:
        return 0
    total = 0
    for length in range(1, lengths):
        for places, letters in zip(prices.by_place, np.isfinite(prices.by_letter), strict=True):
            patterns = int(letters[1:].sum()) ** min(length, 2)
            patterns *= int(letters.sum()) ** max(length - 2, 0)
            total += int(np.isfinite(places[:, length]).sum()) * patterns
        if total > most and length > 1:
            return length - 1
    return int(lengths) - 1


def short_bursts(prices: BurstPrices, longest: int, syndrome: LinearMap) -> Iterator[Events]:
    """Yield the bursts of each term and length, up to `longest`."""
    terms, n, _ = prices.by_place.shape
    for term, length in itertools.product(range(terms), range(1, longest + 1)):
        starts = np.flatnonzero(np.isfinite(prices.by_place[term, :, length]))
        possible = np.flatnonzero(np.isfinite(prices.by_letter[term])).tolist()
        choices = [[s for s in possible if s or 0 < at < length - 1] for at in range(length)]
        patterns = np.array(list(itertools.product(*choices)) if len(starts) else [], np.int64)
        if not len(patterns):
            continue
        at, symbols = np.repeat(starts, len(patterns)), np.tile(patterns, (len(starts), 1))
        errors = np.zeros((len(at), packing.word_count(2 * n)), np.uint64)
        for offset in range(length):
            qubits = (at + offset) % n
            shifted = symbols[:, offset].astype(np.uint64) << (2 * qubits & 63).astype(np.uint64)
            errors[np.arange(len(at)), qubits >> 5] |= shifted
        costs = prices.by_place[term, at, length] + prices.by_letter[term, symbols].sum(axis=1)
        # Where a burst lies matters only if that rules others out, or tells where the next is.
        matters = prices.single[term] or prices.durations[term] > 1
        place = (at, length) if prices.durations[term] > 1 else (0, 0)
        bursts = np.column_stack(np.broadcast_arrays(np.full(len(at), term), *place))
        now = syndrome(errors)
        yield Events(now, np.zeros_like(now), errors, costs, np.where(matters, bursts, NO_BURST))
