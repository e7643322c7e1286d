"""Vectors over GF(4), which are also Pauli strings up to phase.

A vector is a Python int with symbol i in bits 2i and 2i + 1. The symbols 0, 1, 2 = w and 3 = w^2
stand for I, X, Z and Y, so bit 2i is the X part of qubit i and bit 2i + 1 its Z part. Addition
is XOR. Polynomials and the kernels use the same layout.
"""

from collections.abc import Iterable

PAULIS = "IXZY"
INVERSE = (0, 1, 3, 2)

_SYMBOL_OF_LETTER = str.maketrans("I_XZY", "00123")


def x_mask(length: int) -> int:
    """Return the vector of `length` ones: the mask of the X parts."""
    return (1 << 2 * length) // 3


def planes(vector: int) -> tuple[int, int]:
    """Return the X part and the Z part, each as a vector of zeros and ones."""
    mask = x_mask((vector.bit_length() + 1) // 2)
    return vector & mask, vector >> 1 & mask


def scale(vector: int, scalar: int) -> int:
    """Multiply every symbol by a scalar.

    >>> symbols(scale(from_symbols([0, 1, 2, 3]), 2), 4)
    [0, 2, 3, 1]
    """
    if scalar < 2:
        return vector * scalar
    x, z = planes(vector)
    times_w = z | (x ^ z) << 1
    return times_w if scalar == 2 else times_w ^ vector


def conjugate(vector: int) -> int:
    """Square every symbol, which swaps w and w^2."""
    return vector ^ planes(vector)[1]


def swap_planes(vector: int) -> int:
    """Swap X and Z. Paulis a and b anticommute when a & swap_planes(b) has odd weight."""
    x, z = planes(vector)
    return z | x << 1


def anticommute(a: int, b: int) -> bool:
    """Tell whether two Paulis anticommute."""
    return (a & swap_planes(b)).bit_count() % 2 == 1


def weight(vector: int) -> int:
    """Return the number of non-zero symbols."""
    x, z = planes(vector)
    return (x | z).bit_count()


def rotate(vector: int, shift: int, n: int) -> int:
    """Move symbol i to position (i + shift) mod n."""
    moved = vector << 2 * (shift % n)
    return moved & (1 << 2 * n) - 1 | moved >> 2 * n


def from_symbols(values: Iterable[int]) -> int:
    """Pack symbols, position 0 first."""
    return sum(int(value) << 2 * position for position, value in enumerate(values))


def symbols(vector: int, n: int) -> list[int]:
    """Unpack the first n symbols."""
    return [vector >> 2 * position & 3 for position in range(n)]


def from_letters(text: str) -> int:
    """Pack a string of I (or _), X, Y and Z, qubit 0 first."""
    return int(text.translate(_SYMBOL_OF_LETTER)[::-1] or "0", 4)


def letters(vector: int, n: int) -> str:
    """Spell a Pauli on n qubits, qubit 0 first.

    >>> letters(from_letters("XZ_Y"), 5)
    'XZIYI'
    """
    return "".join(PAULIS[symbol] for symbol in symbols(vector, n))
