"""What a text or a file holds: the generators of a code, or one of its two check matrices."""

import contextlib
import itertools
import logging
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qcc_sim.algebra import gf4
from qcc_sim.arguments import quoted
from qcc_sim.codes.reading.formats.by_content import load_content, stored_matrices
from qcc_sim.codes.reading.generator_text import Generator, holds_bits, parse_generators, words
from qcc_sim.codes.reading.layout import Layout, Row, read_layout
from qcc_sim.codes.reading.matrix import (
    Matrix,
    Stored,
    check_shape,
    css_generators,
    symplectic_generators,
)
from qcc_sim.codes.reading.orientation import oriented
from qcc_sim.codes.reading.stated_sizes import Claim, claims_in
from qcc_sim.errors import CodeError, FormatError, QccError

HOW_TO_GIVE_CHECKS = (
    "For the Hx and Hz of a CSS code, write checks:HX_FILE:HZ_FILE (checks:FILE if one holds "
    "both), or call css_code_from_checks(hx, hz)."
)


@dataclass(frozen=True)
class Reading:
    """Generators, and what their source states about them.

    Attributes:
        is_guess: They are the rows of a matrix that does not say that it is [X|Z].
        is_doubted: That guess deserves a notice, unless a claim confirms it.
        other_reading: What else the matrix may be with the same n and k, so that no claim can.
    """

    generators: Sequence[Generator]
    claims: Sequence[Claim] = ()
    is_guess: bool = False
    is_doubted: bool = True
    other_reading: str = ""


@contextlib.contextmanager
def told_as_guess(is_guess: bool, other_reading: str = "") -> Iterator[None]:
    """Add to a refusal how the matrix was read, as that may be its cause."""
    try:
        yield
    except (CodeError, FormatError) as error:
        if not is_guess:
            raise
        hints = f"{other_reading} {HOW_TO_GIVE_CHECKS}".strip()
        raise type(error)(f"{error} The matrix was read as [X|Z]. {hints}") from error


@contextlib.contextmanager
def blamed_on(source: object) -> Iterator[None]:
    """Start a refusal with the name of the file or the argument."""
    try:
        yield
    except QccError as error:
        raise type(error)(f"{source}: {error}") from error


def read_code_file(path: Path, check: Callable[[Reading], object]) -> Reading:
    """Return the generators of a file that holds a whole code. `check` refuses what is no code."""
    content = load_content(path)
    with blamed_on(path):
        if stored := stored_matrices(content, suffix=path.suffix):
            (stored,) = oriented([stored], lambda one: check(_from_stored(one)), str(path))
        reading = _from_stored(stored) if stored else read_code_text(str(content))
    return replace(reading, claims=[*reading.claims, *_claims_of_name(path)])


def read_matrix_file(path: Path) -> Stored:
    """Return the matrices of a file. Two blocks of rows without headings are Hx and then Hz."""
    content = load_content(path)
    with blamed_on(path):
        if stored := stored_matrices(content, suffix=path.suffix):
            return stored
        layout = read_layout(str(content))
        if not layout.rows:
            raise FormatError("It holds no matrix.")
        if layout.order:
            return Stored({"xz": _matrix(layout.rows)})
        return Stored(_sections(layout.rows) or _unmarked(layout.rows), layout.claims)


def read_code_text(text: str) -> Reading:
    """Read Pauli strings, the rows of an [X|Z] matrix, or Hx and Hz one below the other."""
    if re.search(r"^[ \t]*(DETECTOR|OBSERVABLE_INCLUDE)\b.*rec\[", text, re.MULTILINE):
        raise FormatError("It is a Stim circuit. To be run as one, its name must end in .stim.")
    layout = read_layout(text)
    rows = layout.rows
    are_bits = bool(rows) and all(holds_bits(row.text) for row in rows)
    if are_bits and not layout.order and (checks := _hx_and_hz(layout)):
        return Reading(css_generators(checks["x"], checks["z"]), layout.claims)
    has_headings = {"x", "z"} <= {row.section for row in rows}
    is_guess = are_bits and not (layout.order or has_headings or _has_halves(rows[0]))
    with told_as_guess(is_guess):
        stated_n = {claim.n for claim in layout.claims}
        generators = parse_generators([(row.place, row.text) for row in rows], stated_n=stated_n)
    if are_bits and layout.order == "zx":
        generators = [replace(row, vector=gf4.swap_planes(row.vector)) for row in generators]
    return Reading(generators, layout.claims, is_guess)


def _from_stored(stored: Stored) -> Reading:
    matrices = stored.matrices
    if matrices.keys() == {"x", "z"}:
        return Reading(css_generators(matrices["x"], matrices["z"]), stored.claims)
    ((kind, matrix),) = matrices.items()
    if kind in ("x", "z"):
        raise _half_a_code(kind)
    with told_as_guess(not kind):
        return Reading(
            symplectic_generators(matrix),
            stored.claims,
            is_guess=not kind,
            other_reading=stored.other_reading,
        )


def _hx_and_hz(layout: Layout) -> dict[str, Matrix] | None:
    """Return the two matrices that some rows of bits are, or None if they are one [X|Z] matrix."""
    rows, stated_n = layout.rows, {claim.n for claim in layout.claims}
    if not any(row.section for row in rows):
        width = len(_bits(rows[0]))
        is_too_wide = width % 2 or (width in stated_n and width // 2 not in stated_n)
        if not is_too_wide or len({row.block for row in rows}) != 2:
            return None
        logging.getLogger("qcc_sim").warning("Reading the two blocks of rows as Hx and then Hz.")
        return {kind: matrix for kind, matrix in _unmarked(rows).items() if kind}
    if _is_whole_matrix(rows, stated_n):
        return None
    sections = _sections(rows)
    if len(sections) == 1 and "|" not in rows[0].text:
        raise _half_a_code(next(iter(sections)))
    return sections if len(sections) == 2 else None


def _is_whole_matrix(rows: Sequence[Row], stated_n: set[int]) -> bool:
    """Tell whether the headings only mark the X-type and the Z-type rows of an [X|Z] matrix."""
    whole = _matrix(rows)
    half, odd = divmod(whole.width, 2)
    if odd or whole.width in stated_n:
        return False
    sections = list(zip((row.section for row in rows), whole.rows, strict=True))
    on_left = {section for section, bits in sections if bits & (1 << half) - 1}
    on_right = {section for section, bits in sections if bits >> half}
    if (on_left, on_right) == ({"z"}, {"x"}):
        raise FormatError("The rows seem to be [Z|X]. If so, put a line # [Z|X] above them.")
    if len({row.section for row in rows}) == 1:
        # Either heading may be missing, and then no row reaches into both halves.
        is_split = not any(bits >> half and bits & (1 << half) - 1 for bits in whole.rows)
        return is_split or half in stated_n
    return ("z" not in on_left and "x" not in on_right) or half in stated_n


def _sections(rows: Sequence[Row]) -> dict[str, Matrix]:
    kinds = sorted({row.section for row in rows})
    for row in (row for row in rows if row.section == "logical"):
        raise FormatError(f"{row.place} is a logical operator. Keep only Hx and Hz in the file.")
    if len(kinds) > 1 and not rows[0].section:
        raise FormatError(f"{rows[0].place} stands above the headings: it is in neither Hx nor Hz.")
    return {kind: _matrix([row for row in rows if row.section == kind]) for kind in kinds if kind}


def _unmarked(rows: Sequence[Row]) -> dict[str, Matrix]:
    blocks = [list(block) for _, block in itertools.groupby(rows, key=lambda row: row.block)]
    two = {"x": _matrix(blocks[0]), "z": _matrix(blocks[1])} if len(blocks) == 2 else {}
    return {"": _matrix(rows), **two}


def _matrix(rows: Sequence[Row]) -> Matrix:
    texts = [_bits(row) for row in rows]
    check_shape(len(rows), len(texts[0]))
    for row, bits in zip(rows, texts, strict=True):
        if len(bits) != len(texts[0]):
            raise FormatError(
                f"{rows[0].place} has {len(texts[0])} entries and {row.place} has {len(bits)}."
            )
    places = [row.place for row in rows]
    return Matrix(len(texts[0]), [int(bits[::-1], 2) for bits in texts], places)


def _bits(row: Row) -> str:
    if not holds_bits(row.text):
        raise FormatError(f"{row.place}: {quoted(row.text.strip())} is no row of zeros and ones.")
    return "".join(words(row.text)).replace("|", "")


def _has_halves(row: Row) -> bool:
    return "|" in row.text or (len(parts := words(row.text)) == 2 and len(parts[0]) > 1)


def _half_a_code(kind: str) -> FormatError:
    return FormatError(f"It holds H{kind} alone, which is half of a code. {HOW_TO_GIVE_CHECKS}")


def _claims_of_name(path: Path) -> list[Claim]:
    return [replace(c, is_bare=False) for c in claims_in(path.name, "Its name", is_title=True)]
