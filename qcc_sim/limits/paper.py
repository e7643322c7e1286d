"""Algorithms 1 and 2 of Fan and Hsieh, step by step. They are slow, and serve as checks.

Their first step, the test of H H^† = 0, has been passed by any code that exists. A pair of errors
(e, f) is held as the one word e + f, on the columns of a window and then of the last window.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from qcc_sim.algebra import gf2m, gf4
from qcc_sim.algebra.packing import Bytes, Integers
from qcc_sim.algebra.polynomial import Poly
from qcc_sim.codes.cyclic import Css, Hermitian
from qcc_sim.codes.reed_solomon import ReedSolomon
from qcc_sim.limits.collision import Collision
from qcc_sim.limits.cyclic import Side, sides


def algorithm_1(code: Hermitian | Css) -> Collision:
    """Return the first length at which a cyclic code fails. The limit is one less.

    The paper's lines 6 to 20, which look for L = 0, are the turn of the main loop for length 1.
    """
    field = gf2m.field(2)
    matrices = [(side.pauli, *_cyclic_matrices(side)) for side in sides(code)]
    first_shared = code.n
    for length in range(1, code.n):
        for pauli, h, g_dagger in matrices:
            for columns, pairs in _dependent_windows(field, h, length):
                first_shared = min(first_shared, length)
                nondegenerate = pairs[field.matmul(pairs, g_dagger[columns]).any(axis=1)]
                if len(nondegenerate):
                    errors = field.product[pauli, _errors(nondegenerate[0], columns, code.n)]
                    e, f = map(gf4.from_symbols, errors)
                    return Collision(length, first_shared, (e, f))
    raise AssertionError("The two halves of g always collide.")


def algorithm_2(code: ReedSolomon, *, overlap: int = 1) -> Collision:
    """Return the first length at which the binary image of a Reed-Solomon code fails.

    The windows have the ħ + 1 symbols of Theorem 3. In the paper they never `overlap`, which
    misses two binary bursts that share a symbol, and can overstate the limit.
    """
    field, n = gf2m.field(code.m), code.length
    h, g = _reed_solomon_matrices(code)
    hbar = code.redundancy // 2
    length = first_shared = n * code.m
    e = f = 0
    for columns, pairs in _dependent_windows(field, h, hbar + 1, overlap):
        scalars = np.array(list(itertools.product(range(n + 1), repeat=len(pairs)))[1:], np.uint8)
        words = field.matmul(scalars, pairs)
        lengths = np.maximum(*(_image_lengths(code, error) for error in np.hsplit(words, 2)))
        if len(set(columns)) == len(columns):  # Otherwise e = f is the only harmless case.
            first_shared = min(first_shared, int(lengths.min()))
        nondegenerate = field.matmul(scalars, field.matmul(pairs, g.T[columns])).any(axis=1)
        if (shorter := np.flatnonzero(nondegenerate & (lengths < length))).size:
            best = shorter[lengths[shorter].argmin()]
            length, (e, f) = int(lengths[best]), code.x_errors(_errors(words[best], columns, n))
    # A burst of ħm + 2 bits can touch more symbols than a window has. No known basis gets that far.
    assert length <= hbar * code.m + 2
    return Collision(length, min(first_shared, length), (e, f))


def _dependent_windows(
    field: gf2m.Field, h: Bytes, length: int, overlap: int = 0
) -> Iterator[tuple[list[int], Bytes]]:
    """Yield each window where M^(length) lacks full rank, with the paper's set ⊞ of pairs."""
    r, n = h.shape
    m = h[: max(r - length, 0)]  # These rows are zero in the last window.
    for start in range(n - 2 * length + 1 + overlap):
        if len(field.null_space(m[:, start : start + length])):
            columns = [*range(start, start + length), *range(n - length, n)]
            yield columns, field.null_space(h[:, columns])


def _errors(pair: Bytes, columns: list[int], n: int) -> Bytes:
    """Return e and f as two rows of n symbols."""
    errors = np.zeros((2, n), np.uint8)
    errors[np.repeat([0, 1], len(columns) // 2), columns] = pair
    return errors


def _image_lengths(code: ReedSolomon, errors: Bytes) -> Integers:
    """Return the burst length of the binary image of each row."""
    bits = gf2m.field(code.m).coordinates(code.basis)[errors].reshape(len(errors), -1)
    lengths = bits.shape[1] - bits.argmax(axis=1) - bits[:, ::-1].argmax(axis=1)
    return np.where(errors.any(axis=1), lengths, 0)


def _cyclic_matrices(side: Side) -> tuple[Bytes, Bytes]:
    """Return H and G^†. For a CSS code, G is that of the other side."""
    h = (Poly.modulus(side.n) // side.g).reciprocal()
    return _shifts(h.coefficients, side.n), _shifts(side.dual.coefficients, side.n).T


def _reed_solomon_matrices(code: ReedSolomon) -> tuple[Bytes, Bytes]:
    """Return H and G, as the shifts of the shortest word of the dual code and of the code."""
    field, n, r = gf2m.field(code.m), code.length, code.redundancy
    (h,) = field.null_space(code.power_rows(range(n - r))[:, : n - r + 1])
    (g,) = field.null_space(code.power_rows(range(1, r + 1))[:, : r + 1])
    return _shifts(h.tolist(), n), _shifts(g.tolist(), n)


def _shifts(coefficients: Sequence[int], n: int) -> Bytes:
    rows = np.zeros((n + 1 - len(coefficients), n), np.uint8)
    for shift, row in enumerate(rows):
        row[shift : shift + len(coefficients)] = coefficients
    return rows
