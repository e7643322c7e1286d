"""Steps for kernels that run many syndrome registers side by side.

A block of registers is a uint32 array [piece, lane]: one shot per lane, so every loop over lanes
is a vector loop. Piece 0 holds stages 0 to 15. numba widens all arithmetic to 64 bits, and the
casts back let LLVM keep the lanes narrow.
"""

import numpy as np
from numpy import uint32 as u32

from qcc_sim.algebra.bit_fields import xor_field
from qcc_sim.algebra.packing import Words
from qcc_sim.decoders.register import HalfWords
from qcc_sim.jit import inlined

X_PLANE = 0x55555555


@inlined
def fill(registers: HalfWords, loaded: HalfWords, first: int, lanes: int) -> None:
    """Copy `lanes` rows from `first` on into the lanes."""
    for piece in range(len(registers)):
        for lane in range(lanes):
            registers[piece, lane] = loaded[np.uint64(first + lane), piece]


@inlined
def feedback(lead: u32, x_tap: u32, z_tap: u32) -> u32:
    """Return what the symbol `lead` adds as it leaves the top stage."""
    return u32((x_tap if lead & 1 else u32(0)) ^ (z_tap if lead & 2 else u32(0)))


@inlined
def shift(registers: HalfWords, stages: int, taps: HalfWords, count: int, leads: HalfWords) -> None:
    """Shift every register once more after `count` shifts, leaving what dropped out in `leads`."""
    last, top_bit = len(registers) - 1, u32(2 * (stages - 1) & 31)
    for lane in range(len(leads)):
        leads[lane] = registers[last, lane] >> top_bit
    for piece in range(last, 0, -1):
        x_tap, z_tap = taps[count, 0, piece], taps[count, 1, piece]
        here, below = registers[piece], registers[piece - 1]
        for lane in range(len(leads)):
            here[lane] = (here[lane] << 2 | below[lane] >> 30) ^ feedback(leads[lane], x_tap, z_tap)
    x_tap, z_tap = taps[count, 0, 0], taps[count, 1, 0]
    for lane in range(len(leads)):
        registers[0, lane] = registers[0, lane] << 2 ^ feedback(leads[lane], x_tap, z_tap)


@inlined
def lowest_stage(piece: u32) -> u32:
    """Return a bit that marks the lowest non-zero stage of a piece, or 0 if there is none."""
    occupied = u32((piece | piece >> 1) & X_PLANE)
    return u32(occupied & u32(0 - occupied))


@inlined
def place(
    registers: HalfWords, shifts: HalfWords, lanes: int, n: int, bottom: int, corrections: Words
) -> None:
    """Rotate each register to its qubits, given its shifts and stage 0's qubit before any."""
    bits = 2 * n
    if n <= 32:
        last, all_qubits = len(registers) - 1, ~np.uint64(0) >> np.uint64(64 - bits)
        single_words = corrections.reshape(-1)
        for lane in range(lanes):
            value = np.uint64(registers[0, lane] | registers[last, lane] << 32 * last)
            at = 2 * (bottom - np.int64(shifts[lane]))
            at += bits if at < 0 else 0
            wrapped = value >> np.uint64(1) >> np.uint64(bits - 1 - at)
            single_words[lane] = (value << np.uint64(at) | wrapped) & all_qubits
        return
    corrections[:lanes] = 0
    for lane in range(lanes):
        at = 2 * (bottom - np.int64(shifts[lane]))
        at += bits if at < 0 else 0
        for piece in range(len(registers)):
            fitting = min(bits - int(at), 32)
            value, room = np.uint64(registers[piece, lane]), np.uint64(fitting)
            corrections[lane, 0] ^= value >> room
            xor_field(corrections, lane, at, value ^ value >> room << room)
            at += 32 - (bits if at + 32 >= bits else 0)
