"""A GF(2) matrix applied to many packed rows at once."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Words
from qcc_sim.jit import kernel
from qcc_sim.jit.intrinsics import four_local_words, trailing_zeros, xor_four_words

# Larger tables take long to build, and miss the cache so often that they save little.
_MOST_TABLE_BYTES = 2**25
_CACHED_ROWS = 512


class LinearMap:
    """The map that takes input bit i to `columns[i]`, by one table look-up for each input byte.

    >>> LinearMap([0b01, 0b11], bits=2)(np.array([[0b11], [0b10]], np.uint8)).tolist()
    [[2], [3]]
    """

    def __init__(self, columns: Sequence[int], *, bits: int) -> None:
        padded = [*columns, *[0] * (-len(columns) % 8)]
        self._columns = packing.to_words(padded, bits)

    def __call__(self, rows: NDArray[Any]) -> Words:
        """Map rows of packed bytes or words. Bits beyond the last column are ignored."""
        images = np.empty((len(rows), self._columns.shape[1]), np.uint64)
        data = np.ascontiguousarray(rows).view(np.uint8)
        if 32 * self._columns.nbytes > _MOST_TABLE_BYTES:
            _add_columns(self._columns, data, images)
        else:
            _LOOK_UPS.get(self._tables.shape[2], _look_up_wide)(self._tables, data, images)
        return images

    @cached_property
    def _tables(self) -> Words:
        """The image of each value of each input byte. Two or three words are padded to four."""
        words = self._columns.shape[1]
        columns = np.pad(self._columns, [(0, 0), (0, 4 - words if words in (2, 3) else 0)])
        images = columns.reshape(len(columns) // 8, 8, -1)
        tables = np.zeros((len(images), 256, images.shape[2]), np.uint64)
        for bit in range(8):
            tables[:, 1 << bit : 2 << bit] = tables[:, : 1 << bit] ^ images[:, bit, np.newaxis]
        return tables


def fingerprint_columns(bits: int, *, exact_up_to: int = 64) -> list[int]:
    """Return the columns of a fixed linear map from `bits` bits to one word.

    For few bits it is the identity. Beyond, two given vectors collide with probability 2^-64.
    """
    if bits <= exact_up_to:
        return [1 << bit for bit in range(bits)]
    digests = (hashlib.sha256(b"%d" % bit).digest() for bit in range(bits))
    return [int.from_bytes(digest[:8], "little") for digest in digests]


@kernel
def _look_up_one_word(tables: Words, rows: Bytes, images: Words) -> None:
    flat = images.reshape(-1)
    for first in range(0, len(rows), _CACHED_ROWS):
        start, stop = np.uint64(first), np.uint64(min(first + _CACHED_ROWS, len(rows)))
        for row in range(start, stop):
            flat[row] = tables[0, rows[row, 0], 0]
        for byte in range(1, len(tables)):
            table = tables[byte].reshape(-1)
            for row in range(start, stop):
                flat[row] ^= table[rows[row, np.uint64(byte)]]


@kernel
def _look_up_four_words(tables: Words, rows: Bytes, images: Words) -> None:
    sums, words = four_local_words(), images.shape[1]
    for row in range(len(rows)):
        sums[0] = sums[1] = sums[2] = sums[3] = 0
        for byte in range(len(tables)):
            xor_four_words(sums, tables, 4 * (256 * byte + rows[row, byte]))
        # Constant indices keep the sums in a register.
        images[row, 0], images[row, 1] = sums[0], sums[1]
        if words > 2:
            images[row, 2] = sums[2]
        if words > 3:
            images[row, 3] = sums[3]


@kernel
def _look_up_wide(tables: Words, rows: Bytes, images: Words) -> None:
    images[:] = 0
    for row in range(len(rows)):
        for byte in range(len(tables)):
            value = rows[row, byte]
            if value:
                for word in range(images.shape[1]):
                    images[row, word] ^= tables[byte, value, word]


@kernel
def _add_columns(columns: Words, rows: Bytes, images: Words) -> None:
    images[:] = 0
    for row in range(len(rows)):
        for byte in range(len(columns) // 8):
            value = np.int64(rows[row, byte])
            while value:
                column = np.uint64(8 * byte + trailing_zeros(value))
                for word in range(images.shape[1]):
                    images[row, word] ^= columns[column, word]
                value &= value - 1


_LOOK_UPS = {1: _look_up_one_word, 4: _look_up_four_words}
