"""The kernels of `BurstRule` that list and weigh the bursts, with one shot in each vector lane."""

from typing import NamedTuple

import numpy as np
from numpy import uint32 as u32
from numpy import uint64 as u64

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.exact.burst_choosing import PROBE_BITS, choose
from qcc_sim.decoders.trapping.lanes import X_PLANE, fill, place, set_all, shift
from qcc_sim.decoders.trapping.syndrome_register import HalfWords
from qcc_sim.jit import allocating_step, called_step, kernel
from qcc_sim.jit.intrinsics import popcount, trailing_zeros

_NO_BURST = 0xFFFF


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
    summing: int | None,
    corrections: Words,
    chosen_weights: Floats,
) -> None:
    """With no `summing`, take the shortest burst. The other branch is then not even compiled."""
    n, _, pieces = taps.shape
    probe_count = len(probes.shifts)
    width = 128 if probe_count <= 1024 else 8
    registers, picked = np.zeros((pieces, width), u32), np.zeros((pieces, width), u32)
    lengths, keys = np.empty((probe_count, width), u32), np.empty((probe_count, width), u64)
    weights, scores = np.empty((probe_count, width)), np.empty((probe_count, width))
    chosen, shifts, leads = np.empty(width, u32), np.zeros(width, u32), np.empty(width, u32)
    for first in range(0, len(loaded), width):
        lanes = min(width, len(loaded) - first)
        fill(registers, loaded, first, lanes)
        _list_bursts(registers, stages, taps, probes, weighing, lengths, keys, weights, chosen)
        if summing is None:
            for lane in range(lanes):
                chosen_weights[first + lane] = weights[chosen[lane], lane]
        else:
            choose(lengths, keys, weights, summing, scores, chosen, chosen_weights[first:][:lanes])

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


@allocating_step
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
    too_long, top_one = u32(scales.shape[2] - 1), u32(1 << (2 * (stages - 1) & 31))
    running_keys, leads, lows = np.zeros(width, u64), np.empty(width, u32), np.empty(width, u32)
    set_all(shortest, 0xFFFFFFFF)
    for probe in range(len(shifts)):
        count = shifts[probe]
        if probe and count > shifts[probe - 1]:
            shift(registers, stages, taps, count - 1, leads)
            x_key, z_key = key_taps[count - 1, 0], key_taps[count - 1, 1]
            for lane in range(width):
                lead = leads[lane]
                running_keys[lane] ^= (x_key if u32(lead & 1) else u64(0)) ^ (
                    z_key if u32(lead & 2) else u64(0)
                )
        set_all(lows, stages)
        for piece in range(pieces - 1, -1, -1):
            offset = offsets[probe, piece]
            for lane in range(width):
                state, low = u32(registers[piece, lane] ^ offset), lows[lane]
                lows[lane] = u32(16 * piece + (trailing_zeros(state) >> 1)) if state else low
        offset, offset_key = offsets[probe, pieces - 1], offset_keys[probe]
        for lane in range(width):
            length = u32(stages - lows[lane])
            ends_at_top = u32(registers[pieces - 1, lane] ^ offset) >= top_one
            length = length if ends_at_top | (length == 0) else u32(_NO_BURST)
            lengths[probe, lane] = min(length, too_long)
            shortest[lane] = min(shortest[lane], u32(length << PROBE_BITS | probe))
        for lane in range(width):
            keys[probe, lane] = running_keys[lane] ^ offset_key
        if len(powers):
            _weigh_letters(
                registers, offsets[probe], count, weighing, lengths[probe], weights[probe], lows
            )
        else:
            for lane in range(width):
                weights[probe, lane] = scales[0, u64(count), lengths[probe, lane]]
    shortest &= u32((1 << PROBE_BITS) - 1)


@called_step
def _weigh_letters(
    registers: HalfWords,
    offsets: HalfWords,
    count: int,
    weighing: Weighing,
    lengths: HalfWords,
    weights: Floats,
    letters: HalfWords,
) -> None:
    # A lane of `letters` counts the Xs, Zs and Ys in ten bits each, enough for any weighed burst.
    scales, powers = weighing
    too_long = u32(scales.shape[2] - 1)
    set_all(letters, 0)
    set_all(weights, 0)
    for piece in range(len(registers)):
        offset = offsets[piece]
        for lane in range(len(letters)):
            state = u32(registers[piece, lane] ^ offset)
            x, z = u32(state & X_PLANE), u32(state >> 1 & X_PLANE)
            xs, zs, ys = popcount(u32(x & ~z)), popcount(u32(z & ~x)), popcount(u32(x & z))
            letters[lane] += u32(xs | zs << 10 | ys << 20) * (lengths[lane] < too_long)
    for term in range(len(scales)):
        scale, by_count = scales[term, count], powers[term]
        for lane in range(len(letters)):
            length, packed = lengths[lane], letters[lane]
            xs, zs, ys = u32(packed & 1023), u32(packed >> 10 & 1023), u32(packed >> 20)
            factor = by_count[0, u32(length - xs - zs - ys)] * by_count[1, xs]
            weights[lane] += scale[length] * factor * (by_count[2, zs] * by_count[3, ys])
