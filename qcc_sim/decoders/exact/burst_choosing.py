"""The kernels of `BurstRule` that sum the weights by key and choose. Arrays are [probe, lane]."""

from enum import IntEnum

import numpy as np
from numpy import uint32 as u32
from numpy import uint64 as u64

from qcc_sim.algebra.packing import Floats, Words
from qcc_sim.decoders.trapping.lanes import set_all
from qcc_sim.decoders.trapping.syndrome_register import HalfWords
from qcc_sim.jit import allocating_step

# A burst's rank is its length, and below that its probe.
PROBE_BITS = 16
# Weights that are equal on paper differ by rounding, which must not break their ties.
_TIE = 1 - 1e-9


class Summing(IntEnum):
    NONE = 0  # No two bursts share a key.
    FOUR_KEYS = 1
    BY_HASH = 2


@allocating_step
def choose(
    lengths: HalfWords,
    keys: Words,
    weights: Floats,
    summing: int,
    totals: Floats,
    chosen: HalfWords,
    chosen_totals: Floats,
) -> None:
    """Replace each lane's probe by the best of its heaviest key, if any probe has weight."""
    probes, width = weights.shape
    if summing == Summing.FOUR_KEYS:
        _sum_four_keys(keys, weights, totals)
    elif summing == Summing.BY_HASH:
        _sum_by_hash(keys, weights, totals)
    else:
        totals = weights

    top_totals, top_weights = np.zeros(width), np.zeros(width)
    ranks = np.full(width, 0xFFFFFFFF, u32)
    for probe in range(probes):
        for lane in range(width):
            total, top = totals[probe, lane], top_totals[lane]
            top_totals[lane] = total if total > top else top
    for probe in range(probes):
        for lane in range(width):
            weight, top = weights[probe, lane], top_weights[lane]
            tied = totals[probe, lane] >= top_totals[lane] * _TIE
            top_weights[lane] = weight if tied & (weight > top) else top
    for probe in range(probes):
        for lane in range(width):
            tied = totals[probe, lane] >= top_totals[lane] * _TIE
            tied &= weights[probe, lane] > top_weights[lane] * _TIE
            rank, best = u32(lengths[probe, lane] << PROBE_BITS | probe), ranks[lane]
            ranks[lane] = rank if tied & (rank < best) else best
    for lane in range(len(chosen_totals)):
        chosen_totals[lane] = top_totals[lane]
        best, shortest = u32(ranks[lane] & (1 << PROBE_BITS) - 1), chosen[lane]
        chosen[lane] = best if top_totals[lane] > 0 else shortest


@allocating_step
def _sum_four_keys(keys: Words, weights: Floats, totals: Floats) -> None:
    probes, width = weights.shape
    sum_0, sum_1, sum_2, sum_3 = np.zeros(width), np.zeros(width), np.zeros(width), np.zeros(width)
    for probe in range(probes):
        for lane in range(width):
            key, weight = keys[probe, lane], weights[probe, lane]
            sum_0[lane] += weight if key == u64(0) else 0.0
            sum_1[lane] += weight if key == u64(1) else 0.0
            sum_2[lane] += weight if key == u64(2) else 0.0
            sum_3[lane] += weight if key == u64(3) else 0.0
    for probe in range(probes):
        for lane in range(width):
            a, b, c, d = sum_0[lane], sum_1[lane], sum_2[lane], sum_3[lane]
            low, high = keys[probe, lane] & u64(1), keys[probe, lane] & u64(2)
            totals[probe, lane] = (d if low else c) if high else (b if low else a)


@allocating_step
def _sum_by_hash(keys: Words, weights: Floats, totals: Floats) -> None:
    probes, width = weights.shape
    slot_bits = u64(np.log2(probes) + 4)
    last_slot = (u64(1) << slot_bits) - u64(1)
    # An open-addressed table from key to sum, in which a sum of 0 marks a free slot.
    slot_keys, sums = np.empty(last_slot + u64(1), u64), np.zeros(last_slot + u64(1))
    weighty, slots = np.empty(probes + 1, u64), np.empty(probes, u64)
    set_all(totals.reshape(-1), 0)
    for lane in range(width):
        count = u64(0)
        for probe in range(probes):
            weighty[count] = probe
            count += u64(weights[probe, lane] > 0)
        for index in range(count):
            key = keys[weighty[index], lane]
            slot = key * u64(0x9E3779B97F4A7C15) >> u64(64) - slot_bits
            while (sums[slot] > 0) & (slot_keys[slot] != key):
                slot = slot + u64(1) & last_slot
            slot_keys[slot], slots[index] = key, slot
            sums[slot] += weights[weighty[index], lane]
        for index in range(count):
            totals[weighty[index], lane] = sums[slots[index]]
        for index in range(count):
            sums[slots[index]] = 0
