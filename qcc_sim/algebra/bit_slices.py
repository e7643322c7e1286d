"""Steps for kernels that hold a block of packed rows as *slices*: slice i has bit i of every row.

A slice is one vector of `lanes`, so one instruction works on all rows of the block, and moving
bits along a row is only a matter of indices. Rows are taken in pieces of 32 bits.
"""

from collections.abc import Sequence

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from qcc_sim.algebra import packing
from qcc_sim.jit import called_step
from qcc_sim.jit.lanes import lane_array, lane_count, load, store

Pieces = NDArray[np.int32]
Slices = NDArray[np.int32]

BLOCK = 32 * lane_count(np.int32)
SUMS = 8 * 16  # The slices that `multiply` needs as room.


def new_slices(count: int) -> Slices:
    return lane_array(count, np.int32)


def sliced_matrix(columns: Sequence[int], *, bits: int) -> Pieces:
    """Return what `multiply` takes for the map from input bit i to `columns[i]`."""
    rows = packing.to_words(packing.transpose(columns, bits), len(columns)).view(np.int32)
    return np.ascontiguousarray(rows.T[: (len(columns) + 31) // 32])


@called_step
def to_slices(rows: Pieces, first: int, pieces: int, slices: Slices) -> None:
    """Slice the first pieces of the block of rows from `first` on."""
    for piece in range(pieces):
        for row in range(min(BLOCK, len(rows) - first)):
            slices.flat[BLOCK * piece + row] = rows[u64(first + row), u64(piece)]
    _transpose(slices, pieces)


@called_step
def from_slices(slices: Slices, first: int, pieces: int, rows: Pieces) -> None:
    """Undo `to_slices`, which spoils the slices."""
    _transpose(slices, pieces)
    for piece in range(pieces):
        for row in range(min(BLOCK, len(rows) - first)):
            rows[u64(first + row), u64(piece)] = slices.flat[BLOCK * piece + row]


@called_step
def _transpose(slices: Slices, pieces: int) -> None:
    """Transpose each lane's squares of 32 by 32 bits, by swapping ever smaller corners."""
    size, mask = 16, 0xFFFF
    while size:
        for pair in range(16 * pieces):
            upper = pair + (pair & -size)
            above, below = load(slices, upper), load(slices, upper + size)
            swapped = (above >> size ^ below) & mask
            store(slices, upper, above ^ swapped << size)
            store(slices, upper + size, below ^ swapped)
        size >>= 1
        mask ^= mask << size


@called_step
def multiply(matrix: Pieces, inputs: Slices, sums: Slices, outputs: Slices) -> None:
    """Apply a `sliced_matrix`. All 16 sums of each four inputs are made once, and then picked."""
    for output in range(len(outputs)):
        store(outputs, output, 0)
    for piece in range(len(matrix)):
        for group in range(8):
            store(sums, 16 * group, 0)
            for bit in range(4):
                term = load(inputs, 32 * piece + 4 * group + bit)
                for lower in range(16 * group, 16 * group + (1 << bit)):
                    store(sums, lower + (1 << bit), load(sums, lower) ^ term)
        for output in range(matrix.shape[1]):
            picks = matrix[piece, output]
            if picks:
                total = load(outputs, output)
                for group in range(8):
                    total ^= load(sums, 16 * group + (picks >> 4 * group & 15))
                store(outputs, output, total)
