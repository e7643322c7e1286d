"""Any stabilizer code, from its generators."""

import dataclasses
import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import stim

from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.reading.contents import (
    HOW_TO_GIVE_CHECKS,
    Reading,
    blamed_on,
    read_code_file,
    told_as_guess,
)
from qcc_sim.codes.reading.generator_text import Generator
from qcc_sim.codes.reading.objects import read_generators, read_logicals
from qcc_sim.codes.reading.stated_sizes import is_confirmed
from qcc_sim.errors import ArgumentError, CodeError


def stabilizer_code(
    generators: str | Iterable[Any],
    *,
    logical_xs: Any = None,
    logical_zs: Any = None,
    label: str | None = None,
) -> StabilizerCode:
    """Return the code of some commuting generators. Dependent ones are dropped.

    Args:
        generators: Paulis, rows of a binary [X|Z] matrix (dense or sparse), or the text of a
            [code file](code-files.md). A Pauli is text ("XZZXI" or "X0*Z1*Z2*X3"), a
            `stim.PauliString`, the pair from its `to_numpy`, or Qiskit's `Pauli`. Text has qubit 0
            first, so pass Qiskit's `PauliList` itself and not its labels.
        logical_xs, logical_zs: Paired logical operators to use in place of the standard ones, in
            any of those forms.
        label: What tables and plots call the code.

    >>> stabilizer_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ", "ZZXIX"]).k
    1
    """
    code, kept = _checked(read_generators(generators))
    logicals = None
    if logical_xs is not None or logical_zs is not None:
        xs = read_logicals(logical_xs, "logical X", code.n)
        zs = read_logicals(logical_zs, "logical Z", code.n)
        logicals = _checked_logicals(kept, xs, zs)
    return dataclasses.replace(code, chosen_logicals=logicals, label=label)


def code_of(reading: Reading) -> StabilizerCode:
    """Return the code of some generators, held against what their source states."""
    return _checked(reading)[0]


def code_from_file(path: Path) -> StabilizerCode:
    """Return the code in a file, named for it."""
    if path.suffix.lower() == ".stim":
        raise ArgumentError(f"{path} is a circuit, and this needs a code. Use simulate.")
    reading = read_code_file(path, lambda one: independent_generators(one.generators))
    with blamed_on(path):
        code, _ = _checked(reading, source=str(path))
    return dataclasses.replace(code, label=f"{path.stem} {code.name}")


def independent_generators(rows: Sequence[Generator]) -> list[Generator]:
    """Return the generators that are no product of earlier ones, and refuse what is no code."""
    if not rows:
        raise CodeError("No generators were given.")
    _check_lengths(rows, rows[0])
    if not (kept := _independent(rows)):
        raise CodeError("Every generator is the identity, so the code has no parity checks.")
    if len(kept) == (n := rows[0].n):
        raise CodeError(f"{n} independent generators on {n} qubits leave k = 0 logical qubits.")
    return kept


def _checked(
    reading: Reading, source: str = "the matrix"
) -> tuple[StabilizerCode, list[Generator]]:
    """Return the code, and the generators that were kept."""
    with told_as_guess(reading.is_guess, reading.other_reading):
        kept = independent_generators(reading.generators)
        n = kept[0].n
        confirmed = is_confirmed(reading.claims, n, n - len(kept))
    code = StabilizerCode(
        n, tuple(row.vector for row in kept), tuple(row.sign or 1 for row in kept)
    )
    if reading.is_guess and reading.is_doubted and (reading.other_reading or not confirmed):
        message = "Reading %s as [X|Z], which gives %s. %s"
        hints = f"{reading.other_reading} {HOW_TO_GIVE_CHECKS}".strip()
        logging.getLogger("qcc_sim").warning(message, source, code.name, hints)
    return code, kept


def _places(rows: Iterable[Generator]) -> str:
    *others, last = (row.place for row in rows)
    return f"{', '.join(others)} and {last}" if others else last


def _check_lengths(rows: Sequence[Generator], first: Generator) -> None:
    for row in rows:
        if row.n != first.n:
            raise CodeError(
                f"The operators differ in length: {first.place} has {first.n} qubits and "
                f"{row.place} has {row.n}."
            )


def _anticommuting_pairs(rows: Sequence[Generator]) -> Iterator[tuple[int, int]]:
    # By columns, the work follows the weight of the rows and not the square of their number.
    columns = packing.transpose([gf4.swap_planes(row.vector) for row in rows], 2 * rows[0].n)
    for i, row in enumerate(rows):
        yield from ((i, i + j) for j in gf2.set_bits(gf2.combine(columns, row.vector) >> i))


def _independent(rows: Sequence[Generator]) -> list[Generator]:
    """Check that the generators commute, and drop each that is a product of earlier ones."""
    span = gf2.Span()
    products = [span.add(row.vector) for row in rows]
    kept = [row for row, selection in zip(rows, products, strict=True) if selection is None]
    if kept and (pair := next(_anticommuting_pairs(kept), None)):
        raise CodeError(f"The generators of {_places(kept[i] for i in pair)} anticommute.")
    for row, selection in zip(rows, products, strict=True):
        if selection is not None and row.sign is not None:
            _check_sign([*(rows[index] for index in gf2.set_bits(selection)), row])
    return kept


def _check_sign(factors: Sequence[Generator]) -> None:
    product = stim.PauliString(factors[0].n)
    for factor in factors:
        product *= packing.to_pauli_string(factor.vector, factor.n, factor.sign or 1)
    if product.sign == -1:
        raise CodeError(
            f"The generators of {_places(factors)} multiply to -I, so no state satisfies them. "
            "Change one sign, or drop one of them."
        )


def _checked_logicals(
    checks: list[Generator], xs: list[Generator], zs: list[Generator]
) -> tuple[int, ...]:
    k = checks[0].n - len(checks)
    if not len(xs) == len(zs) == k:
        raise CodeError(
            f"The code has k = {k}, but {len(xs)} logical Xs and {len(zs)} logical Zs were given."
        )
    rows = [*xs, *zs, *checks]
    _check_lengths(rows, checks[0])
    if signed := [row for row in rows[: 2 * k] if row.sign == -1]:
        raise CodeError(f"Logical operators take no sign. Drop the - of {_places(signed)}.")
    partners = {(j, k + j) for j in range(k)}
    if wrong := partners ^ set(_anticommuting_pairs(rows)):
        pair = min(wrong)
        rule = "anticommute" if pair in partners else "commute"
        raise CodeError(f"The operators {_places(rows[i] for i in pair)} must {rule}, but do not.")
    return tuple(row.vector for row in rows[: 2 * k])
