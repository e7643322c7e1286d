"""The fields GF(2^m), with arithmetic on whole numpy arrays.

An element is a byte whose bit i is the coefficient of a^i, a being the root of the Conway
polynomial. For m = 2 these are the symbols of `gf4`. Addition is XOR.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from qcc_sim.algebra.packing import Bytes

_CONWAY = {2: 0x7, 3: 0xB, 4: 0x13, 5: 0x25, 6: 0x5B, 7: 0x83, 8: 0x11D}


@dataclass(frozen=True, eq=False)
class Field:
    """Tables of a^i as `power[i]`, of x*y as `product[x, y]`, of 1/x and of Tr(x).

    >>> gf8 = field(3)
    >>> gf8.power.tolist(), int(gf8.product[3, 6]), int(gf8.inverse[3])
    ([1, 2, 4, 3, 6, 7, 5], 1, 6)
    """

    m: int
    power: Bytes
    product: Bytes
    inverse: Bytes
    trace: Bytes

    def coordinates(self, basis: Sequence[int]) -> Bytes:
        """Return the m bits of each element in a self-dual basis, given as exponents of a."""
        return self.trace[self.product[:, self.power[list(basis)]]]

    def matmul(self, left: Bytes, right: Bytes) -> Bytes:
        """Multiply two matrices."""
        total = np.zeros((len(left), right.shape[1]), np.uint8)
        for column, row in zip(left.T, right, strict=True):
            total ^= self.product[:, row][column]
        return total

    def null_space(self, matrix: Bytes) -> Bytes:
        """Return rows that span the solutions of matrix @ x = 0, by Gaussian elimination."""
        rows = matrix.copy()
        width = rows.shape[1]
        pivots: list[int] = []
        for column in range(width):
            rank = len(pivots)
            if (usable := rows[rank:, column].nonzero()[0]).size:
                pivot = rows[rank + usable[0]]
                unit = self.product[self.inverse[pivot[column]], pivot]
                pivot[:] = rows[rank]
                rows ^= self.product[:, unit][rows[:, column]]
                rows[rank] = unit
                pivots.append(column)
        free = [column for column in range(width) if column not in pivots]
        solutions = np.eye(width, dtype=np.uint8)[free]
        solutions[:, pivots] = rows[: len(pivots), free].T
        return solutions

    def self_dual_bases(self, start: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
        """Yield each self-dual basis as increasing exponents of a, in lexicographic order."""
        if len(start) == self.m:
            yield start
            return
        for exponent in range(start[-1] + 1 if start else 0, len(self.power)):
            if self.trace_of_power(2 * exponent) and not any(
                self.trace_of_power(exponent + earlier) for earlier in start
            ):
                yield from self.self_dual_bases((*start, exponent))

    def trace_of_power(self, exponent: int) -> int:
        """Return Tr(a^exponent)."""
        return int(self.trace[self.power[exponent % len(self.power)]])


@cache
def field(m: int) -> Field:
    """Return GF(2^m), for m from 2 to 8."""
    size = 1 << m
    powers = [1]
    for _ in range(size - 2):
        doubled = powers[-1] << 1
        powers.append(doubled ^ _CONWAY[m] if doubled & size else doubled)
    power = np.array(powers, np.uint8)
    exponents = np.arange(size - 1)
    product = np.zeros((size, size), np.uint8)
    product[np.ix_(power, power)] = power[np.add.outer(exponents, exponents) % (size - 1)]
    inverse, trace = np.zeros((2, size), np.uint8)
    inverse[power] = power[-exponents]
    for squarings in range(m):
        trace[power] ^= power[(exponents << squarings) % (size - 1)]
    return Field(m, power, product, inverse, trace)
