"""A binary matrix from an array or a file, and the generators that it can stand for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.code import MAX_QUBITS
from qcc_sim.codes.reading.generator_text import Generator
from qcc_sim.codes.reading.stated_sizes import Claim
from qcc_sim.errors import CodeError, FormatError, TooLargeError

MAX_ROWS = 8 * MAX_QUBITS
MAX_COLUMNS = 2 * MAX_QUBITS


@dataclass(frozen=True)
class Matrix:
    """Rows with column i in bit i, each with what messages call it."""

    width: int
    rows: Sequence[int]
    places: Sequence[str]

    @classmethod
    def numbered(cls, width: int, rows: Sequence[int]) -> "Matrix":
        return cls(width, rows, [f"row {number}" for number in range(1, len(rows) + 1)])

    def transposed(self) -> "Matrix":
        return Matrix.numbered(len(self.rows), packing.transpose(self.rows, self.width))


@dataclass(frozen=True)
class Stored:
    """What a file of matrices holds.

    Attributes:
        matrices: "x" and "z" for Hx and Hz, "xz" for a matrix known to be [X|Z], or "" for a
            matrix that does not say what it is.
        may_be_transposed: The file does not say which of its two sizes counts the qubits.
        other_reading: What else that matrix may be in this format, and how to ask for it.
    """

    matrices: dict[str, Matrix]
    claims: Sequence[Claim] = field(default=())
    may_be_transposed: bool = False
    other_reading: str = ""

    def transposed(self) -> "Stored":
        """Return the file's other orientation, or itself if it has only one."""
        if not self.may_be_transposed:
            return self
        return replace(self, matrices={k: m.transposed() for k, m in self.matrices.items()})


def check_shape(rows: int, columns: int) -> None:
    """Refuse a matrix that no code here could have. Call this before allocating it."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise TooLargeError(
            f"A matrix of {rows:,} by {columns:,} is beyond the limit of {MAX_ROWS:,} rows on "
            f"{MAX_QUBITS:,} qubits."
        )


def check_field(order: int) -> None:
    if order != 2:
        raise FormatError(f"The matrix is over GF({order}). Codes on qubits need one over GF(2).")


def from_ones(shape: Sequence[int], ones: Iterable[tuple[int, int]]) -> Matrix:
    """Return the matrix with a 1 at each (row, column), counted from 0."""
    rows = [0] * shape[0]
    for row, column in ones:
        rows[row] |= 1 << column
    return Matrix.numbered(shape[1], rows)


def from_array(array: Any) -> Matrix:
    """Read nested lists, or an array of numpy, scipy, galois or pandas. A vector is one row."""
    if isinstance(order := getattr(type(array), "order", None), int):
        check_field(order)
    if hasattr(array, "tocoo"):
        return _from_sparse(array)
    try:
        dense = np.asarray(array)
    except ValueError as error:
        raise FormatError("The rows differ in length.") from error
    if dense.ndim not in (1, 2) or dense.dtype.kind not in "biufO":
        raise FormatError(f"{quoted(array)} is no matrix of zeros and ones.")
    dense = dense.reshape(0, 0) if dense.shape == (0,) else np.atleast_2d(dense)
    check_shape(*dense.shape)
    ones = dense == 1
    if (others := ~ones & (dense != 0)).any():
        row, column = divmod(int(others.argmax()), dense.shape[1])
        raise no_bit(row, column, dense.item(row, column))
    return Matrix.numbered(dense.shape[1], packing.to_ints(packing.pack(ones)))


def no_bit(row: int, column: int, value: object) -> FormatError:
    return FormatError(
        f"row {row + 1}, column {column + 1} holds {quoted(value)}, which is neither 0 nor 1. "
        "If the matrix is over the integers, reduce it modulo 2."
    )


def symplectic_generators(matrix: Matrix) -> list[Generator]:
    """Read each row as n X bits and then n Z bits."""
    n, odd = divmod(matrix.width, 2)
    if odd or not n:
        raise FormatError(
            f"A row of an [X|Z] matrix has 2n entries, but these have {matrix.width}."
        )
    return [
        Generator(n, _spread(row & (1 << n) - 1) | _spread(row >> n) << 1, None, place)
        for row, place in zip(matrix.rows, matrix.places, strict=True)
    ]


def css_generators(hx: Matrix, hz: Matrix) -> list[Generator]:
    """Return an X-type generator for each row of Hx, then a Z-type one for each row of Hz."""
    if hx.rows and hz.rows and hx.width != hz.width:
        transposed = len(hx.rows) in (len(hz.rows), hz.width) or len(hz.rows) == hx.width
        raise CodeError(
            f"Hx has {hx.width} columns and Hz has {hz.width}, but each needs one for each qubit."
            + " Is one of them transposed?" * transposed
        )
    n = whole_number("n", hx.width if hx.rows else hz.width, maximum=MAX_QUBITS)
    return [
        Generator(n, _spread(row) << part, None, f"{place} of {name}")
        for part, (name, matrix) in enumerate([("Hx", hx), ("Hz", hz)])
        for row, place in zip(matrix.rows, matrix.places, strict=True)
    ]


def _from_sparse(array: Any) -> Matrix:
    shape = (1, *array.shape)[-2:]
    check_shape(*shape)
    entries = array.tocoo(copy=True).reshape(shape)
    entries.sum_duplicates()
    ones = entries.data == 1
    for at in np.flatnonzero(~ones & (entries.data != 0))[:1]:
        raise no_bit(int(entries.row[at]), int(entries.col[at]), entries.data[at].item())
    return from_ones(
        shape, zip(entries.row[ones].tolist(), entries.col[ones].tolist(), strict=True)
    )


def _spread(bits: int) -> int:
    """Move bit i to bit 2i."""
    return int(f"{bits:b}", 4)
