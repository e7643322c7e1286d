"""Steps for kernels that run many syndrome registers side by side.

A block of registers is a uint32 array [piece, lane]: one shot per lane, so every loop over lanes
is a vector loop. Piece 0 holds stages 0 to 15. numba widens all arithmetic to 64 bits, and the
casts back let LLVM keep the lanes narrow.
"""

from typing import Any

import numpy as np
from numpy import uint32 as u32
from numpy.typing import NDArray

from qcc_sim.algebra.bit_fields import xor_field
from qcc_sim.algebra.packing import Words
from qcc_sim.decoders.trapping.syndrome_register import HalfWords
from qcc_sim.jit import step

X_PLANE = 0x55555555


@step
def fill(registers: HalfWords, loaded: HalfWords, first: int, lanes: int) -> None:
    """Copy `lanes` rows from `first` on into the lanes."""
    for piece in range(len(registers)):
        for lane in range(lanes):
            registers[piece, lane] = loaded[np.uint64(first + lane), piece]


@step
def set_all(lanes: NDArray[Any], value: float) -> None:
    """Set every lane. numba's own `lanes[:] = value` is not a vector loop."""
    for lane in range(len(lanes)):
        lanes[lane] = value


@step
def feedback(lead: u32, x_tap: u32, z_tap: u32) -> u32:
    """Return what the symbol `lead` adds as it leaves the top stage."""
    return u32((x_tap if u32(lead & 1) else u32(0)) ^ (z_tap if u32(lead & 2) else u32(0)))


@step
def shift(registers: HalfWords, stages: int, taps: HalfWords, count: int, leads: HalfWords) -> None:
    """Do shift number `count`. The low two bits of `leads` get the symbols that dropped out."""
    top_bit = u32(2 * (stages - 1) & 31)
    for lane in range(len(leads)):
        leads[lane] = registers[-1, lane] >> top_bit
    # Above the lead, a lane's word carries a symbol from each piece into the next.
    for piece in range(len(registers)):
        x_tap, z_tap = taps[count, 0, piece], taps[count, 1, piece]
        for lane in range(len(leads)):
            state, lead = registers[piece, lane], leads[lane]
            registers[piece, lane] = (state << 2 | lead >> 30) ^ feedback(lead, x_tap, z_tap)
            leads[lane] = lead & 3 | state & 0xC0000000


@step
def lowest_stage(piece: u32) -> u32:
    """Return a bit that marks the lowest non-zero stage of a piece, or 0 if there is none."""
    occupied = u32((piece | piece >> 1) & X_PLANE)
    return u32(occupied & u32(0 - occupied))


@step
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
