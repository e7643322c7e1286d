"""Outcomes and their counts as people write them: bit strings, hex, or decimal numbers."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.errors import FormatError
from qcc_sim.hardware.shots.reading import MAX_SHOTS, notice

MISMATCH = "The results do not match the manifest"

Row = tuple[str | None, object, object]
"""A place for messages, if the outcome alone does not tell it; the outcome; and its count."""

_DECIMAL = re.compile(r"0|[1-9][0-9]{0,4000}")


@dataclass(frozen=True)
class Rows:
    """Outcomes with their counts or probabilities.

    Attributes:
        rows: As they were listed.
        bit_order: That of the bit strings among them.
        shots: The number of shots behind probabilities, if it is known.
    """

    rows: Sequence[Row]
    bit_order: str | None = None
    shots: int | None = None


def tally(listed: Rows, width: int | None) -> tuple[Counter[int], int | None]:
    """Add up rows. Returns the counts and the length of the bit strings, which must be `width`."""
    rows = _as_counts(listed.rows, listed.shots)
    decimal = _are_decimal(rows, width)
    counts: Counter[int] = Counter()
    first = None
    for place, key, count in rows:
        shots = _shots(count, key, place)
        outcome, length = (int(str(key)), None) if decimal else read_outcome(key, place)
        if length is not None:
            first = first or (key, length)
            if length != (width or first[1]):
                raise FormatError(_wrong_length(key, length, width, first, rows))
            if listed.bit_order == "stim":
                outcome = int(f"{outcome:0{length}b}"[::-1], 2)
        counts[outcome] += shots
    return counts, first and first[1]


def read_outcome(key: object, place: str | None) -> tuple[int, int | None]:
    """Return an outcome, and its length if it is a bit string. Qiskit puts bit 0 on the right."""
    if isinstance(key, int | np.integer) and key >= 0:
        return int(key), None
    text = key if isinstance(key, str) else ""
    if text.strip("01"):
        text = re.sub(r"[\s_]", "", text).lower()
    if text and not text.strip("01"):
        return int(text, 2), len(text)
    if re.fullmatch("0x[0-9a-f]+|0b[01]+", text):
        return int(text, 0), None
    raise FormatError(f"{_named(place, key)}: {quoted(key)} is not an outcome such as 0110 or 0x6.")


def _as_counts(rows: Sequence[Row], shots: int | None) -> Sequence[Row]:
    """Turn probabilities into counts, and leave anything else as it is."""
    if any(type(count) is int and count > 1 for _, _, count in rows):
        return rows
    try:
        chances = [float(str(count)) for _, _, count in rows]
    except ValueError:
        return rows
    if not math.isclose(sum(chances), 1, rel_tol=0.02) or (max(chances) == 1 and not shots):
        return rows
    if shots is None:
        raise FormatError(
            "These are probabilities, and a count must be a whole number. Give the number of "
            "shots (--shots)."
        )
    if min(chances) < 0:
        raise FormatError("A probability is negative, as after mitigation. Give the raw counts.")
    counts = [round(chance * shots) for chance in chances]
    if sum(counts) != shots or any(
        abs(chance * shots - count) > 0.25 for chance, count in zip(chances, counts, strict=True)
    ):
        notice(
            "The probabilities are no whole counts of %s shots. Rounding them gives %s shots.",
            *(f"{total:,}" for total in (shots, sum(counts))),
        )
    return [(place, key, count) for (place, key, _), count in zip(rows, counts, strict=True)]


def _are_decimal(rows: Sequence[Row], width: int | None) -> bool:
    """Recognise `get_int_counts()` turned into text, where the keys cannot be bit strings."""
    if not all(isinstance(key, str) and _DECIMAL.fullmatch(key) for _, key, _ in rows):
        return False
    if any(isinstance(count, str) and re.match(r"0\d", count) for _, _, count in rows):
        return False  # The columns are the other way round.
    keys = {str(key) for _, key, _ in rows}
    reads_alike = width is not None and keys <= {"0", "1"}
    return reads_alike or any(key.strip("01") for key in keys)


def _shots(count: object, key: object, place: str | None) -> int:
    if type(count) is int and 0 <= count <= MAX_SHOTS:
        return count
    # 1.000 could be a thousand, and 0.25 is a probability.
    if isinstance(count, str) and re.fullmatch(r"\s*\d{1,3}\.\d{3}\s*", count):
        raise FormatError(f"{_named(place, key)}: write the count {count} as a plain whole number.")
    return whole_number(f"{_named(place, key)}: the count", count, maximum=MAX_SHOTS)


def _wrong_length(
    key: object, length: int, width: int | None, first: tuple[object, int], rows: Sequence[Row]
) -> str:
    found = f"{quoted(key)} has {length} bits"
    message = (
        f"{MISMATCH}: {found}, and it has {width}."
        if width
        else f"The outcomes differ in length: {found}, and {quoted(first[0])} has {first[1]}."
    )
    if length > (width or length) or not all(_DECIMAL.fullmatch(str(row[1])) for row in rows):
        return message
    return (
        f"{message} Has a spreadsheet dropped leading zeros, or is this get_int_counts(), whose "
        "10 is ten? Save get_counts(), as text."
    )


def _named(place: str | None, key: object) -> str:
    return place or f"The entry {quoted(key)}"
