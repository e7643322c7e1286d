"""The kernels of `BurstRule`: list the bursts across vector lanes, then choose lane by lane."""

from typing import NamedTuple

import numpy as np
from numpy import uint32 as u32
from numpy import uint64 as u64

from qcc_sim.algebra.intrinsics import popcount, trailing_zeros
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.lanes import X_PLANE, fill, place, shift
from qcc_sim.decoders.register import HalfWords
from qcc_sim.jit import inlined, kernel

# Weights that are equal on paper differ by rounding, which must not break their ties.
_TIE = 1 - 1e-9
_NO_BURST = 0xFFFF
_PROBE_BITS = 16


class Probes(NamedTuple):
    """The errors to look at: the register after `shifts[p]` shifts, plus `offsets[p]`."""

    shifts: Integers
    offsets: HalfWords
    offset_keys: Words
    feedback_keys: Words


class Weighing(NamedTuple):
    """A burst weighs the sum over terms of scales[term, shifts, length] times letter factors.

    Length 0 is no error, and the last length stands for all that are too long. The factor for c
    of the symbol s is powers[term, s, c]. `powers` is empty when only the length matters.
    """

    scales: Floats
    powers: Floats


@kernel
def weigh_all(
    loaded: HalfWords,
    stages: int,
    bottom: int,
    taps: HalfWords,
    probes: Probes,
    weighing: Weighing,
    take_shortest: bool,
    corrections: Words,
    chosen_weights: Floats,
) -> None:
    n, _, pieces = taps.shape
    probe_count = len(probes.shifts)
    width = 64 if probe_count <= 1024 else 8
    registers, picked = np.zeros((pieces, width), u32), np.zeros((pieces, width), u32)
    lengths, keys = np.empty((probe_count, width), u32), np.empty((probe_count, width), u64)
    weights = np.empty((probe_count, width))
    chosen, shifts, leads = np.empty(width, u32), np.zeros(width, u32), np.empty(width, u32)
    for first in range(0, len(loaded), width):
        lanes = min(width, len(loaded) - first)
        fill(registers, loaded, first, lanes)
        _list_bursts(registers, stages, taps, probes, weighing, lengths, keys, weights, chosen)
        if take_shortest:
            for lane in range(lanes):
                chosen_weights[first + lane] = weights[chosen[lane], lane]
        else:
            _choose(lengths, keys, weights, chosen[:lanes], chosen_weights[first:])

        # A second sweep is cheaper than keeping every state of the first.
        fill(registers, loaded, first, lanes)
        for lane in range(lanes):
            shifts[lane] = probes.shifts[chosen[lane]]
        for count in range(n):
            for piece in range(pieces):
                for lane in range(width):
                    state, kept = registers[piece, lane], picked[piece, lane]
                    picked[piece, lane] = state if shifts[lane] == u32(count) else kept
            shift(registers, stages, taps, count, leads)
        for piece in range(pieces):
            for lane in range(lanes):
                picked[piece, lane] ^= probes.offsets[chosen[lane], piece]
        place(picked, shifts, lanes, n, bottom, corrections[first:])


@kernel
def _list_bursts(
    registers: HalfWords,
    stages: int,
    taps: HalfWords,
    probes: Probes,
    weighing: Weighing,
    lengths: HalfWords,
    keys: Words,
    weights: Floats,
    shortest: HalfWords,
) -> None:
    """Fill in each probe's length, key and weight, and each lane's earliest shortest probe."""
    pieces, width = registers.shape
    shifts, offsets, offset_keys, key_taps = probes
    scales, powers = weighing
    too_long, top_bit = u32(scales.shape[2] - 1), u32(2 * (stages - 1) & 31)
    running_keys, leads, lows = np.zeros(width, u64), np.empty(width, u32), np.empty(width, u32)
    shortest[:] = 0xFFFFFFFF
    for probe in range(len(shifts)):
        count = shifts[probe]
        if probe and count > shifts[probe - 1]:
            shift(registers, stages, taps, count - 1, leads)
            x_key, z_key = key_taps[count - 1, 0], key_taps[count - 1, 1]
            for lane in range(width):
                lead = leads[lane]
                running_keys[lane] ^= (x_key if lead & 1 else u64(0)) ^ (
                    z_key if lead & 2 else u64(0)
                )
        lows[:] = stages
        for piece in range(pieces - 1, -1, -1):
            offset = offsets[probe, piece]
            for lane in range(width):
                state, low = u32(registers[piece, lane] ^ offset), lows[lane]
                lows[lane] = u32(16 * piece + (trailing_zeros(state) >> 1)) if state else low
        offset, offset_key = offsets[probe, pieces - 1], offset_keys[probe]
        for lane in range(width):
            length = u32(stages - lows[lane])
            ends_at_top = u32(registers[pieces - 1, lane] ^ offset) >> top_bit != 0
            length = length if ends_at_top | (length == 0) else u32(_NO_BURST)
            lengths[probe, lane] = min(length, too_long)
            shortest[lane] = min(shortest[lane], u32(length << _PROBE_BITS | probe))
        for lane in range(width):
            keys[probe, lane] = running_keys[lane] ^ offset_key
        if len(powers):
            _weigh_letters(registers, offsets, probe, count, weighing, lengths, weights)
        else:
            for lane in range(width):
                weights[probe, lane] = scales[0, u64(count), lengths[probe, lane]]
    shortest &= u32((1 << _PROBE_BITS) - 1)


@inlined
def _weigh_letters(
    registers: HalfWords,
    offsets: HalfWords,
    probe: int,
    count: int,
    weighing: Weighing,
    lengths: HalfWords,
    weights: Floats,
) -> None:
    scales, powers = weighing
    for lane in range(registers.shape[1]):
        length, weight = np.int64(lengths[probe, lane]), 0.0
        if length < scales.shape[2] - 1:
            xs = zs = ys = 0
            for piece in range(len(registers)):
                state = registers[piece, lane] ^ offsets[probe, piece]
                x, z = state & X_PLANE, state >> 1 & X_PLANE
                xs, zs, ys = xs + popcount(x & ~z), zs + popcount(z & ~x), ys + popcount(x & z)
            for term in range(len(scales)):
                letters = powers[term, 1, xs] * powers[term, 2, zs] * powers[term, 3, ys]
                letters *= powers[term, 0, length - xs - zs - ys]
                weight += scales[term, count, length] * letters
        weights[probe, lane] = weight


@kernel
def _choose(
    lengths: HalfWords, keys: Words, weights: Floats, chosen: HalfWords, chosen_weights: Floats
) -> None:
    """Replace each lane's probe by the best of its heaviest key, if any probe has weight."""
    probe_count = len(weights)
    slot_bits = u64(np.log2(probe_count) + 4)
    last_slot = (u64(1) << slot_bits) - u64(1)
    # A hash table from key to total weight, in which a total of 0 marks a free slot.
    slot_keys, totals = np.zeros(last_slot + u64(1), u64), np.zeros(last_slot + u64(1))
    found, slots = np.empty(probe_count + 1, u64), np.empty(probe_count, u64)
    tied_weights = np.empty(probe_count)
    for lane in range(len(chosen)):
        count = u64(0)
        for probe in range(probe_count):
            found[count] = probe
            count += u64(weights[probe, lane] > 0)
        top_total = top_weight = 0.0
        for index in range(count):
            key = keys[found[index], lane]
            slot = key * u64(0x9E3779B97F4A7C15) >> u64(64) - slot_bits
            while (totals[slot] > 0) & (slot_keys[slot] != key):
                slot = slot + u64(1) & last_slot
            slot_keys[slot], slots[index] = key, slot
            totals[slot] += weights[found[index], lane]
            top_total = max(top_total, totals[slot])
        for index in range(count):
            tied = totals[slots[index]] >= top_total * _TIE
            tied_weights[index] = weights[found[index], lane] * tied
            top_weight = max(top_weight, tied_weights[index])
        best = u64(_NO_BURST << _PROBE_BITS | chosen[lane])
        for index in range(count):
            rank = u64(lengths[found[index], lane] << _PROBE_BITS) | found[index]
            best = min(best, rank | u64(tied_weights[index] < top_weight * _TIE) << u64(32))
            totals[slots[index]] = 0
        chosen[lane], chosen_weights[lane] = best & u64((1 << _PROBE_BITS) - 1), top_total
