"""The sparse Paulis on a ring that commute with their own shifts, up to symmetry.

Two factors with different letters, t qubits apart, anticommute under the shifts by t and -t. So a
Pauli commutes with all its shifts when each such gap, other than n/2, occurs an even number of
times. Shifts, multipliers i -> u i and a renaming of X, Y and Z keep that, and keep k and the
distance. They can put X on qubit 0 and Z on a divisor of n, which is where the search starts.

A factor is the number 4 * qubit + symbol.
"""

import math
from collections.abc import Iterator

import numpy as np

from qcc_sim.algebra import gf4
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.jit import allocating_step, called_step, kernel
from qcc_sim.jit.intrinsics import popcount

MAX_LENGTH = 127  # The gaps below n/2 fit one word.

Factors = tuple[int, ...]

_X, _Z = 1, 2


def multipliers(n: int) -> list[int]:
    return [u for u in range(1, n) if math.gcd(u, n) == 1]


def multiplied(generator: Factors, u: int, n: int) -> Factors:
    """Move the factor on qubit i to qubit u i."""
    return tuple(factor // 4 * u % n * 4 + factor % 4 for factor in generator)


def packed(generator: Factors) -> int:
    return sum(factor % 4 << factor // 4 * 2 for factor in generator)


def logical_qubits(generator: Factors, n: int) -> int:
    """Return k: the degree of the gcd of x^n - 1, the X part and the Z part."""
    gcd = 1 << 2 * n | 1  # With two bits to a symbol, these are all binary polynomials in x^2.
    for rest in gf4.planes(packed(generator)):
        while rest:
            while (shift := gcd.bit_length() - rest.bit_length()) >= 0:
                gcd ^= rest << shift
            gcd, rest = rest, gcd
    return gcd.bit_length() // 2


def classes(n: int, weight: int) -> Iterator[Factors]:
    """Yield one generator of each class that has at least two different letters.

    >>> [gf4.letters(packed(generator), 5) for generator in classes(5, 4)]
    ['XZZXI']
    """
    qubits, symbols = np.divmod(np.arange(4 * n), 4)
    gaps = abs(qubits - qubits[:, None])
    gaps = np.minimum(gaps, n - gaps)
    counts = (symbols != symbols[:, None]) & (2 * gaps < n)
    gap_bits = counts.astype(np.uint64) << gaps.astype(np.uint64)
    for divisor in range(1, n):
        if n % divisor == 0:
            found = _commuting(gap_bits, np.array(multipliers(n)), divisor, weight)
            yield from map(tuple, found.tolist())


@kernel
def _commuting(gap_bits: Words, units: Integers, divisor: int, weight: int) -> Integers:
    """Add factors to X_0 Z_divisor, on increasing qubits, until no gap is odd."""
    n = len(gap_bits) // 4
    factors = np.full(weight, 4, np.int64)
    factors[0], factors[1] = _X, 4 * divisor + _Z
    # At each level, the odd gaps among the earlier factors, and those of each factor with them.
    odd, adds = np.zeros(weight, np.uint64), np.zeros((weight, 4 * n), np.uint64)
    odd[2] = gap_bits[factors[0], factors[1]]
    for later in range(4 * n):
        adds[2, later] = gap_bits[factors[0], later] ^ gap_bits[factors[1], later]
    found = []
    level = 2
    while level >= 2:
        factors[level] += 1
        factor = factors[level]
        if factor >= 4 * n:
            level -= 1
        elif factor % 4 and factor // 4 != divisor:
            gaps = odd[level] ^ adds[level, factor]
            if level == weight - 1:
                if gaps == 0 and _is_least_of_class(factors, units, n):
                    found.append(factors.copy())
            elif popcount(gaps) <= (weight * (weight - 1) - level * (level + 1)) // 2:
                level += 1
                odd[level], factors[level] = gaps, factor // 4 * 4 + 4
                for later in range(factors[level], 4 * n):
                    adds[level, later] = adds[level - 1, later] ^ gap_bits[factor, later]
    result = np.empty((len(found), weight), np.int64)
    for row, generator in enumerate(found):
        for column in range(weight):
            result[row, column] = generator[column]
    return result


@called_step
def _is_least_of_class(factors: Integers, units: Integers, n: int) -> bool:
    """Compare with every other way to make two of the factors the first X and Z."""
    divisor, own = factors[1] // 4, _rank(factors, factors[0], factors[1], 1, n)
    for x in factors:
        for z in factors:
            if x % 4 == z % 4:
                continue
            for unit in units:
                gap = (z // 4 - x // 4) * unit % n
                if gap < divisor or (gap == divisor and _rank(factors, x, z, unit, n) < own):
                    return False
    return True


@allocating_step
def _rank(factors: Integers, x: int, z: int, unit: int, n: int) -> int:
    """Number the generator in which x has become X_0, z a Z, and the qubits are multiplied."""
    moved = np.empty_like(factors)
    for i, factor in enumerate(factors):
        symbol = _X if factor % 4 == x % 4 else _Z if factor % 4 == z % 4 else _X + _Z
        moved[i] = (factor // 4 - x // 4) * unit % n * 4 + symbol
    rank = 0
    for factor in moved:
        place = 0
        for other in moved:
            place += other > factor
        rank |= factor << 9 * place
    return rank
