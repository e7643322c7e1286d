"""Which columns of a table hold the bits and the counts, judged by its titles and first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from qcc_sim.arguments import quoted
from qcc_sim.errors import FormatError
from qcc_sim.hardware.shots.reading import notice

Column = Sequence[str]

ROW_NUMBER = re.compile(
    r"|unnamed:? ?\d+|index|id|i|#|n[or]\.?|row|(shot|sample|trial)([ _-]?(id|index|no|number))?",
    re.IGNORECASE,
)

_OUTCOME = re.compile(r"(outcome|bit[ _]?string|bit|state|key|result)s?", re.IGNORECASE)
_COUNTS = [re.compile(title, re.IGNORECASE) for title in ("counts?", "frequency", "shots", "n")]
_PROBABILITY = re.compile(r"(quasi[ _-]?)?prob(s|abilit(y|ies))?|proportion", re.IGNORECASE)
SETTING = re.compile(r"(wait|delay|basis|run|job|circuit)([ _(\[].*)?", re.IGNORECASE)
_BIT_STRING = re.compile(r"[01][01_ ]+")


class Columns(NamedTuple):
    """The roles of a table's columns.

    Attributes:
        outcome: The column of whole outcomes, if there is one.
        bits: Else those that hold one bit each.
        counts: That of counts or probabilities. Without one, a row is a shot.
        shots: That which gives the number of shots behind the probabilities.
    """

    outcome: int | None = None
    bits: Sequence[int] = ()
    counts: int | None = None
    shots: int | None = None


@lru_cache(maxsize=1024)
def as_bit(cell: str) -> str | None:
    """Return "0" or "1" for a bit as numpy, pandas or a spreadsheet writes it.

    >>> [as_bit(cell) for cell in ("1.000000000000000000e+00", "False", "0,0", "01", "2")]
    ['1', '0', '0', None, None]
    """
    if found := re.fullmatch(r"([01])([.,]0*)?([eE][-+]?0+)?", cell):
        return found[1]
    return {"true": "1", "false": "0"}.get(cell.lower())


def find_columns(titles: Sequence[str] | None, columns: Sequence[Column]) -> Columns:
    """Give each column its role. An outcome or bits are found, or the table is refused."""
    filled = [i for i, column in enumerate(columns) if any(column)]
    found = _titled(titles, columns, filled) if titles else None
    return found or _untitled(columns, filled)


def is_running(column: Column) -> bool:
    """Recognise the numbers of the rows: 0, 1, 2 and so on, from any start."""
    if len(column) < 3 or not all(re.fullmatch(r"\d{1,18}(\.0*)?", cell) for cell in column):
        return False
    numbers = [int(cell.partition(".")[0]) for cell in column]
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _titled(titles: Sequence[str], columns: Sequence[Column], filled: list[int]) -> Columns | None:
    def named(pattern: re.Pattern[str]) -> list[int]:
        return [i for i, title in enumerate(titles) if pattern.fullmatch(title)]

    counts = [i for pattern in _COUNTS for i in named(pattern)]
    chances = named(_PROBABILITY)
    free = [i for i in filled if i not in counts + chances + named(SETTING)]
    outcomes = named(_OUTCOME) or [i for i in free if _holds_bit_strings(columns[i])]
    if len(outcomes) > 1:
        both = " and ".join(quoted(titles[i]) for i in outcomes[:2])
        raise FormatError(f"the columns {both} both hold outcomes. Keep one, or join them.")
    free = [i for i in free if i not in outcomes + named(ROW_NUMBER)]
    bits = [] if outcomes else _bit_columns(titles, [i for i in free if _holds_bits(columns[i])])
    if not outcomes and not bits:
        if (
            not counts + chances
            or len(rest := [i for i in filled if i not in counts + chances]) != 1
        ):
            return None
        outcomes = rest
    found = Columns(outcomes[0] if outcomes else None, bits)
    repeats = _has_repeats([columns[i] for i in outcomes or bits])

    totals = [i for i in counts if titles[i].lower() in ("shots", "n") and len({*columns[i]}) == 1]
    if chances and counts == totals and (not totals or len({*columns[chances[0]]}) > 1):
        return found._replace(counts=chances[0], shots=totals[0] if totals else None)
    if counts := [i for i in counts if not (repeats and is_running(columns[i]))]:
        return found._replace(counts=counts[0])
    # Beside outcomes that are all different, the one other column can only be their counts.
    others = [i for i in filled if i not in outcomes and titles[i]]
    is_count = len(others) == 1 and others[0] in free and not is_running(columns[others[0]])
    return found._replace(counts=others[0]) if outcomes and is_count and not repeats else found


def _bit_columns(titles: Sequence[str], candidates: list[int]) -> list[int]:
    """Keep q0, q1, q2 and leave out a flag that stands beside them."""
    stems = {i: re.sub(r"\d+", "0", titles[i]) for i in candidates}
    shared = Counter(stems.values())
    bits = [i for i in candidates if shared[stems[i]] > 1] or candidates
    if len(bits) < 2:
        return []
    if all(re.fullmatch(r"D\d{1,9}", titles[i]) for i in bits):  # Sorted as text, D10 precedes D2.
        bits.sort(key=lambda i: int(titles[i][1:]))
    if [re.findall(r"\d+", titles[i]) for i in bits] != [[str(k)] for k in range(len(bits))]:
        first, last = quoted(titles[bits[0]]), quoted(titles[bits[-1]])
        notice("Taking %d columns, from %s to %s, as the bits of a shot.", len(bits), first, last)
    return bits


def _untitled(columns: Sequence[Column], filled: list[int]) -> Columns:
    if len(filled) == 1:
        return Columns(filled[0])
    *first, last = filled
    bits = [i for i in filled if _holds_bits(columns[i])]
    repeats = _has_repeats([columns[i] for i in first])
    are_counts = not repeats and "0" not in map(as_bit, columns[last])
    numbers = [i for i in (first[0], last) if is_running(columns[i])]
    if len(bits) > 1 and sorted({*bits, *numbers}) == filled:
        if not are_counts or last in numbers:
            if len(bits) == 2 and [column[0] for column in columns] == ["0", "1"]:
                notice("Taking the first line, 0 and 1, as a shot and not as titles.")
            return Columns(bits=[i for i in bits if i not in numbers])
        if len(bits) > 2 and {*map(as_bit, columns[last])} == {"1"}:
            raise FormatError(
                f"column {last + 1} could be a bit or a count. Put titles above the columns, such "
                "as q0,q1,count."
            )
    if len(filled) == 2 and first[0] in numbers and _holds_bit_strings(columns[last]):
        return Columns(last)
    if len(filled) == 2 and last in numbers and (repeats or len(columns[last]) > 4):
        raise FormatError(
            f"column {last + 1} runs {', '.join(columns[last][:3])}, like a shot's number and "
            "unlike a count. Put the titles outcome,shot or outcome,count above the columns."
        )
    if len(filled) == 2 and repeats:
        notice("Taking column %d as counts, and adding those of an outcome that repeats.", last + 1)
    return Columns(first[0], counts=filled[1])


def _holds_bits(column: Column) -> bool:
    """A few other cells are mistakes, which are named by their line when the rows are read."""
    return 4 * sum(as_bit(cell) is not None for cell in column) >= 3 * len(column)


def _holds_bit_strings(column: Column) -> bool:
    strings = [cell for cell in column if _BIT_STRING.fullmatch(cell)]
    return 4 * len(strings) >= 3 * len(column) and any(cell[0] == "0" for cell in strings)


def _has_repeats(columns: Sequence[Column]) -> bool:
    return len(set(zip(*columns, strict=True))) < len(columns[0])
