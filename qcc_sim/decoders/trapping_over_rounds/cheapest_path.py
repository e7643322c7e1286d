"""The kernels of `TrustedRounds`: a shortest path through each shot's history of syndromes.

Neighbouring rounds with the same syndrome form a *run*, which is trusted or not as a whole. A
*jump* goes from one trusted run to the next, over a few rounds at most. So the cost of a shot grows
with its faults, and quiet rounds are nearly free.
"""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.bit_fields import read_field
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import leading_zeros, popcount, trailing_zeros

# The cost of the impossible. It is finite so that sums of it still compare.
NEVER = 1e9
# The cause of a jump is a burst's index, or past those a circuit fault's, or nothing.
_NOTHING = -1


class Runs(NamedTuple):
    """Shot s has the runs `starts[s]` to `starts[s + 1]`. Its first and last hold ideal rounds."""

    starts: Integers
    syndromes: Words
    lengths: Integers
    earliest_jumps: Integers


class ReadoutCosts(NamedTuple):
    """Misread bits cost the least of `garbled` and, over terms, by_span + kept + flipped."""

    by_span: Floats
    per_kept_bit: Floats
    per_flipped_bit: Floats
    garbled: float


class BurstCosts(NamedTuple):
    """The burst behind each non-zero jump of `differences`, and the price of having none."""

    errors: Words
    costs: Floats
    unexplained: float


class RunKeys(NamedTuple):
    """Each run's syndrome, fingerprinted as misread records and as a lasting syndrome."""

    as_records: Words
    as_syndrome: Words


class GateCosts(NamedTuple):
    """The cost and data error of the single circuit fault behind each of some sorted keys."""

    keys: Words
    costs: Floats
    errors: Words


@kernel
def differences(
    detectors: Words, checks: int, blocks: int, most_skipped: int
) -> tuple[Runs, Words]:
    """Return the runs, and the difference of syndromes across each jump where it is not zero."""
    words = (checks + 63) // 64
    most = len(detectors) + 1
    for events in detectors.reshape(-1):
        most += popcount(events)
    most = min(most, len(detectors) * (blocks + 1) + 1)
    starts = np.empty(len(detectors) + 1, np.int64)
    syndromes, lengths = np.empty((most, words), np.uint64), np.empty(most, np.int64)
    begins, earliest = np.empty(most, np.int64), np.empty(most, np.int64)
    jumps = np.empty(((most_skipped + 1) * most, words), np.uint64)
    run, jump = -1, 0
    for shot in range(len(detectors)):
        run += 1
        starts[shot], earliest[run], begins[run] = run, run, 0
        for word in range(words):
            syndromes[run, word] = 0
        event = _next_event(detectors, shot, 0)
        while event < checks * blocks:
            block, run = event // checks, run + 1
            begins[run], lengths[run - 1] = block + 1, block + 1 - begins[run - 1]
            for word in range(words):
                change = read_field(detectors, shot, block * checks + 64 * word, checks - 64 * word)
                syndromes[run, word] = syndromes[run - 1, word] ^ change
            earliest[run] = earliest[run - 1]
            while begins[run] - begins[earliest[run] + 1] > most_skipped:
                earliest[run] += 1
            for start in range(earliest[run], run):
                for word in range(words):
                    jumps[jump, word] = syndromes[start, word] ^ syndromes[run, word]
                jump += _differ(syndromes, start, run)
            event = _next_event(detectors, shot, (block + 1) * checks)
        lengths[run] = blocks + 1 - begins[run]
    starts[-1] = run + 1
    return Runs(starts, syndromes[: run + 1], lengths[: run + 1], earliest[: run + 1]), jumps[:jump]


@kernel
def cheapest(
    runs: Runs,
    most_skipped: int,
    bursts: BurstCosts,
    readout: ReadoutCosts,
    gates: GateCosts,
    keys: RunKeys,
    corrections: Words,
) -> None:
    """XOR into each correction the errors along its shot's cheapest path of jumps."""
    starts, syndromes, lengths, earliest_jumps = runs
    totals, previous = np.empty(len(lengths)), np.empty(len(lengths), np.int64)
    causes = np.empty(len(lengths), np.int64)
    # misread[run, d] is the cost of reading either of run and run - d as the other, once.
    misread = np.empty((len(lengths), most_skipped + 2))
    jump = 0
    for shot in range(len(starts) - 1):
        first, last = starts[shot], starts[shot + 1] - 1
        totals[first] = 0
        for end in range(first + 1, last + 1):
            for start in range(earliest_jumps[end], end):
                misread[end, end - start] = _misread_cost(syndromes, start, end, readout)
            # No burst comes between the last noisy round and the closing one.
            closing = end == last and lengths[last] == 1
            totals[end], previous[end], causes[end], jump = _cheapest_jump(
                runs, end, closing, jump, totals, misread, bursts, gates, keys
            )
        _add_causes(first, last, previous, causes, bursts, gates, corrections, shot)


@step
def _cheapest_jump(
    runs: Runs,
    end: int,
    closing: bool,
    jump: int,
    totals: Floats,
    misread: Floats,
    bursts: BurstCosts,
    gates: GateCosts,
    keys: RunKeys,
) -> tuple[float, int, int, int]:
    """Return the least total of a path to `end`, its last start and cause, and the next jump."""
    best, best_start, best_cause = np.inf, end - 1, _NOTHING
    for start in range(runs.earliest_jumps[end], end):
        burst = jump if _differ(runs.syndromes, start, end) else _NOTHING
        jump += burst != _NOTHING
        total, cause = _place_event(
            runs,
            start,
            end,
            closing,
            burst,
            totals[start],
            best,
            misread,
            bursts,
            gates,
            keys,
        )
        if total < best:
            best, best_start, best_cause = total, start, cause
    return best, best_start, best_cause, jump


@step
def _place_event(
    runs: Runs,
    start: int,
    end: int,
    closing: bool,
    burst: int,
    at_start: float,
    to_beat: float,
    misread: Floats,
    bursts: BurstCosts,
    gates: GateCosts,
    keys: RunKeys,
) -> tuple[float, int]:
    """Slide a jump's one event from `start` to `end`. Return the least total, and its cause.

    The runs before the event were misreadings of `start`, and those after it of `end`.
    """
    total, best, cause = float(at_start), float(to_beat), _NOTHING
    lengths, first_fault, has_gates = runs.lengths, len(bursts.costs), len(gates.keys) > 0
    burst_cost = 0.0 if burst == _NOTHING else bursts.costs[burst]
    key = keys.as_syndrome[start] ^ keys.as_syndrome[end] if has_gates else np.uint64(0)
    for run in range(start + 1, end):
        total += lengths[run] * misread[end, end - run]
    for run in range(start + 1, end + 1):
        # Just before this run: a burst, or a fault that misreads nothing.
        too_late = closing and run == end and burst != _NOTHING
        cost = total + (bursts.unexplained if too_late else burst_cost)
        if cost < best:
            best, cause = cost, burst
        if has_gates and burst != _NOTHING:
            best, cause = _try_fault(total, key, gates, first_fault, best, cause)
        if run == end:
            break
        # Within this run: a fault, which explains one of its rounds.
        early, late = misread[run, run - start], misread[end, end - run]
        total -= lengths[run] * late
        if has_gates:
            others = total + (lengths[run] - 1) * min(early, late)
            seen = key ^ keys.as_records[start] ^ keys.as_records[run]
            best, cause = _try_fault(others, seen, gates, first_fault, best, cause)
        total += lengths[run] * early
    return best, cause


@step
def _add_causes(
    first: int,
    last: int,
    previous: Integers,
    causes: Integers,
    bursts: BurstCosts,
    gates: GateCosts,
    corrections: Words,
    shot: int,
) -> None:
    """Walk a shot's path backwards, and add the error of each jump to its correction."""
    while last > first:
        cause, last = causes[last], previous[last]
        for word in range(corrections.shape[1]):
            if cause >= len(bursts.errors):
                corrections[shot, word] ^= gates.errors[cause - len(bursts.errors), word]
            elif cause != _NOTHING:
                corrections[shot, word] ^= bursts.errors[cause, word]


@step
def _next_event(detectors: Words, shot: int, position: int) -> int:
    """Return the first set bit from a position on, or else the end of the row."""
    index, words = position >> 6, detectors.shape[1]
    word = detectors[shot, index] >> np.uint64(position & 63) if index < words else np.uint64(0)
    while not word and index + 1 < words:
        index += 1
        word, position = detectors[shot, index], 64 * index
    return int(position + trailing_zeros(word)) if word else 64 * words


@step
def _differ(syndromes: Words, first: int, second: int) -> bool:
    different = np.uint64(0)
    for word in range(syndromes.shape[1]):
        different |= syndromes[first, word] ^ syndromes[second, word]
    return bool(different)


@step
def _try_fault(
    cost: float, key: np.uint64, gates: GateCosts, first_fault: int, best: float, cause: int
) -> tuple[float, int]:
    """Return `cost` plus the circuit fault with this key, and its cause, if that beats `best`."""
    fault, count = 0, len(gates.keys) if cost < best else 1
    while count > 1:
        half = count >> 1
        fault += half * (gates.keys[np.uint64(fault + half)] <= key)
        count -= half
    if gates.keys[fault] == key and cost + gates.costs[fault] < best:
        return cost + gates.costs[fault], first_fault + fault
    return best, cause


@step
def _misread_cost(syndromes: Words, first: int, second: int, readout: ReadoutCosts) -> float:
    by_span, per_kept_bit, per_flipped_bit, garbled = readout
    flipped = low = high = 0
    for word in range(syndromes.shape[1]):
        wrong = syndromes[first, word] ^ syndromes[second, word]
        if wrong:
            low = low if flipped else 64 * word + trailing_zeros(wrong)
            high = 64 * word + 64 - leading_zeros(wrong)
            flipped += popcount(wrong)
    cost = garbled if flipped else 0.0
    for term in range(len(by_span) if flipped else 0):
        bits = flipped * per_flipped_bit[term] + (high - low - flipped) * per_kept_bit[term]
        cost = min(cost, by_span[term, high - low] + bits)
    return cost
