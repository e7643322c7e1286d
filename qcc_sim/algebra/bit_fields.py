"""Steps for kernels that read or write 64 bits at any bit position of a packed row."""

import numpy as np

from qcc_sim.algebra.packing import Words
from qcc_sim.jit import step


@step
def xor_field(rows: Words, row: int, position: int, value: np.uint64) -> None:
    """XOR a value into a row. Its set bits must all land inside the row."""
    word, shift = position >> 6, np.uint64(position & 63)
    rows[row, word] ^= value << shift
    if word + 1 < rows.shape[1]:
        rows[row, word + 1] ^= value >> np.uint64(1) >> np.uint64(63) - shift


@step
def read_field(rows: Words, row: int, position: int, width: int) -> np.uint64:
    """Return min(width, 64) bits of a row."""
    word, shift = position >> 6, np.uint64(position & 63)
    value: np.uint64 = rows[row, word] >> shift
    if word + 1 < rows.shape[1]:
        value |= rows[row, word + 1] << np.uint64(1) << np.uint64(63) - shift
    return value & ~np.uint64(0) >> np.uint64(64 - min(width, 64))
