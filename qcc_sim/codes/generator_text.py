"""Stabilizer generators as people write them: Pauli strings, or rows of an [X|Z] matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from qcc_sim.algebra import gf4
from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.code import MAX_QUBITS
from qcc_sim.errors import FormatError

_SEPARATORS = re.compile(r"""[\s,;\[\]()"'“”‘’⊗\u200b\ufeff]+""")
_GENERATOR_LABEL = re.compile(r"^\W*[gs]_?\d+\s*[:=]", re.IGNORECASE)
_FLOAT_BIT = re.compile(r"([01])\.0*(e\+?0+)?")
_MOST_ROW_LETTERS_IN_A_TITLE = 0.55


@dataclass(frozen=True)
class Generator:
    """One generator, and what messages call it. A matrix row has no sign of its own."""

    n: int
    vector: int
    sign: int | None
    place: str


def parse_generator(text: str, place: str) -> Generator:
    """Read a Pauli string or a matrix row.

    >>> parse_generator("- x z . Y", "").vector == parse_generator("1001|0101", "").vector
    True
    """
    words = _words(text)
    if words and all(re.fullmatch(r"[01|]+", _FLOAT_BIT.sub(r"\1", word)) for word in words):
        return _matrix_row("".join(_FLOAT_BIT.sub(r"\1", word) for word in words), place)
    joined = "".join(words).replace("−", "-").replace("–", "-")
    if re.fullmatch(r"[+-]?i[IXYZ_]+", joined):
        raise FormatError(
            f"{place}: the i of {quoted(text.strip())} could be a phase or an identity. "
            "A generator has the sign + or -; write an identity as I."
        )
    if not (match := re.fullmatch(r"([+-]?)([IXYZ_.]+)", joined.upper())):
        raise FormatError(
            f"{place}: {quoted(text.strip())} is neither a Pauli string (I, X, Y, Z) nor a row "
            "of a binary [X|Z] matrix."
        )
    n = whole_number(f"{place}: n", len(match[2]), maximum=MAX_QUBITS)
    return Generator(n, gf4.from_letters(match[2].replace(".", "I")), int(f"{match[1]}1"), place)


def parse_generator_lines(text: str) -> list[Generator]:
    """Read one generator a line, skipping blank lines, # comments and a title."""
    lines = [
        (f"line {number}", content)
        for number, line in enumerate(text.splitlines(), start=1)
        if _words(content := line.partition("#")[0])
    ]
    while len(lines) > 1 and _is_title(lines[0][1], body=lines[-1][1]):
        del lines[0]
    return [parse_generator(content, place) for place, content in lines]


def from_bits(bits: Sequence[int], place: str) -> Generator:
    """Read a row of n X bits and then n Z bits."""
    if len(bits) % 2 or not bits:
        raise FormatError(
            f"{place}: a row of an [X|Z] matrix has 2n entries, but this has {len(bits)}."
        )
    n = whole_number(f"{place}: n", len(bits) // 2, maximum=MAX_QUBITS)
    vector = gf4.from_symbols(x + 2 * z for x, z in zip(bits[:n], bits[n:], strict=True))
    return Generator(n, vector, None, place)


def _words(text: str) -> list[str]:
    return [word for word in _SEPARATORS.split(_GENERATOR_LABEL.sub("", text)) if word]


def _matrix_row(row: str, place: str) -> Generator:
    halves = row.strip("|").split("|")
    if len(halves) > 2 or len(halves[0]) != len(halves[-1]):
        raise FormatError(f"{place}: one | must split the row into X and Z halves of equal length.")
    return from_bits([int(bit) for bit in "".join(halves)], place)


def _is_title(line: str, *, body: str) -> bool:
    """Tell a title from a mistyped generator, which must never be dropped in silence."""
    if re.search(r"\[\[\s*([2-9]|\d\d+)\s*,\s*\d+\s*([,;]\s*\d+\s*)?\]\]", line):
        return True
    letters = "".join(_words(line)).upper()
    alphabet = "IXYZ_.+-" if re.search("[XYZxyz]", body) else "01|.E+"
    if re.fullmatch(r"[01|]+|[-+IXYZ_.]+", letters):
        return False
    wordy = re.search("[A-Z]", letters) is not None
    share = sum(letter in alphabet for letter in letters) / len(letters)
    row = "".join(_words(body)).upper().lstrip("+-")
    holds_a_row = re.search(f"[{re.escape(alphabet)}]{{{len(row)}}}", letters) is not None
    return wordy and share <= _MOST_ROW_LETTERS_IN_A_TITLE and not holds_a_row
