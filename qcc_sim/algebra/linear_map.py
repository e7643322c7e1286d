"""A GF(2) matrix applied to many packed rows at once."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Words
from qcc_sim.jit import kernel


class LinearMap:
    """The map that takes input bit i to `columns[i]`, by one table look-up for each input byte.

    >>> LinearMap([0b01, 0b11], bits=2)(np.array([[0b11], [0b10]], np.uint8)).tolist()
    [[2], [3]]
    """

    def __init__(self, columns: Sequence[int], *, bits: int) -> None:
        padded = [*columns, *[0] * (-len(columns) % 8)]
        images = packing.to_words(padded, bits).reshape(len(padded) // 8, 8, -1)
        self._tables = np.zeros((len(images), 256, images.shape[2]), np.uint64)
        for bit in range(8):
            lower = self._tables[:, : 1 << bit]
            self._tables[:, 1 << bit : 2 << bit] = lower ^ images[:, bit, np.newaxis]

    def __call__(self, rows: NDArray[Any]) -> Words:
        """Map rows of packed bytes or words. Bits beyond the last column are ignored."""
        images = np.empty((len(rows), self._tables.shape[2]), np.uint64)
        _look_up(self._tables, np.ascontiguousarray(rows).view(np.uint8), images)
        return images


def fingerprint_columns(bits: int) -> list[int]:
    """Return the columns of a fixed linear map from `bits` bits to one word.

    Up to 64 bits it is the identity. Beyond, two given vectors collide with probability 2^-64.
    """
    if bits <= 64:
        return [1 << bit for bit in range(bits)]
    digests = (hashlib.sha256(b"%d" % bit).digest() for bit in range(bits))
    return [int.from_bytes(digest[:8], "little") for digest in digests]


@kernel
def _look_up(tables: Words, rows: Bytes, images: Words) -> None:
    byte_count, _, word_count = tables.shape
    if word_count == 1:
        flat = images.reshape(-1)
        for row in range(len(rows)):
            flat[row] = tables[0, rows[row, 0], 0]
        for byte in range(1, byte_count):
            table = tables[byte].reshape(-1)
            for row in range(len(rows)):
                flat[row] ^= table[rows[row, np.uint64(byte)]]
        return
    images[:] = 0
    for row in range(len(rows)):
        for byte in range(byte_count):
            value = rows[row, byte]
            if value:
                for word in range(word_count):
                    images[row, word] ^= tables[byte, value, word]
