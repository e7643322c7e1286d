"""Blocks of detectors, cut out of packed rows."""

import numpy as np

from qcc_sim.algebra.bit_fields import read_field
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.jit import kernel


@kernel
def fired_blocks(detectors: Words, checks: int, count: int) -> tuple[Integers, Integers]:
    """Return the shot and the number of each block in which a detector fired."""
    fired = np.zeros((len(detectors), count), np.bool_)
    for shot, block in np.ndindex(fired.shape):
        for offset in range(0, checks, 64):
            bits = read_field(detectors, shot, block * checks + offset, checks - offset)
            fired[shot, block] |= bits != 0
    shots, blocks = np.nonzero(fired)
    return shots, blocks


@kernel
def read_blocks(detectors: Words, shots: Integers, blocks: Integers, checks: int) -> Words:
    """Return a row for each of some blocks."""
    rows = np.empty((len(shots), (checks + 63) >> 6), np.uint64)
    for row, word in np.ndindex(rows.shape):
        position = blocks[row] * checks + 64 * word
        rows[row, word] = read_field(detectors, shots[row], position, checks - 64 * word)
    return rows


def flip_blocks(
    detectors: Words, shots: Integers, blocks: Integers, rows: Words, checks: int
) -> None:
    """XOR each row into its block."""
    owners, words = np.nonzero(rows)
    first, shifts = np.divmod(blocks[owners] * checks + 64 * words, 64)
    bits, shifts = rows[owners, words], shifts.astype(np.uint64)
    np.bitwise_xor.at(detectors, (shots[owners], first), bits << shifts)
    spilled = bits >> np.uint64(1) >> np.uint64(63) - shifts
    some = spilled != 0
    np.bitwise_xor.at(detectors, (shots[owners][some], first[some] + 1), spilled[some])
