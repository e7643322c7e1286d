"""MacKay's alist: the sizes, the weights, and then each column's rows and each row's columns."""

import itertools
import re
from collections.abc import Iterator, Sequence

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.reading.matrix import Stored, check_field, check_shape, from_ones
from qcc_sim.errors import FormatError

# Two sizes that are no bits, perhaps a field, and then the two largest weights.
_OPENING = re.compile(
    r"(?:[ \t]*(?:#.*)?\n)*[ \t]*(?:[2-9]|[1-9]\d+)(?:[ \t]+\d+){1,2}[ \t]*\n"
    r"\s*\d+[ \t]+\d+[ \t]*\n"
)
_ORDER = re.compile(r"#\s*(row|column)s?[ -]first", re.IGNORECASE)


def is_alist(text: str) -> bool:
    """Tell an alist from rows of bits, even from rows in two halves such as "10010 01100"."""
    below_sizes = re.sub("#.*", "", text).strip().partition("\n")[2]
    return bool(_OPENING.match(text) and re.search("[2-9]", below_sizes))


def read_alist(text: str) -> Stored:
    """Read an alist. Zeros that pad a list are optional.

    MacKay's first size counts the columns, and that of the package ldpc the rows. A comment may
    say which.
    """
    lines = [
        [whole_number(f"line {number}: an entry", word) for word in words]
        for number, line in enumerate(text.splitlines(), start=1)
        if (words := line.partition("#")[0].split())
    ]
    sizes = lines[0] if lines else []
    if len(sizes) not in (2, 3):
        raise FormatError(f"An alist starts with its columns and rows, not {quoted(sizes)}.")
    width, height, *field = sizes
    check_field(field[0] if field else 2)
    check_shape(height, width)
    numbers = itertools.islice(itertools.chain(*lines[1:]), 2, None)
    column_weights, row_weights = _take(numbers, width), _take(numbers, height)
    indices = filter(None, numbers)
    by_column = [(row, column) for column, row in _lists(indices, column_weights)]
    by_row = _lists(indices, row_weights)
    if next(indices, None):
        raise FormatError("The alist has more entries than its weights declare.")
    for row, column in sorted(set(by_column) ^ set(by_row))[:1]:
        raise FormatError(
            f"The alist's lists of columns and of rows disagree on row {row + 1}, column "
            f"{column + 1}."
        )
    if len(set(by_row)) < max(len(by_row), len(by_column)):
        raise FormatError("A list of the alist names one entry twice.")
    matrix = from_ones((height, width), by_row)
    if not (stated := _ORDER.search(text)):
        return Stored({"": matrix}, may_be_transposed=True)
    return Stored({"": matrix.transposed() if stated[1].lower() == "row" else matrix})


def _lists(indices: Iterator[int], weights: Sequence[int]) -> list[tuple[int, int]]:
    """Return each list's number with each of its indices, both counted from 0."""
    return [
        (at, index - 1) for at, weight in enumerate(weights) for index in _take(indices, weight)
    ]


def _take(numbers: Iterator[int], count: int) -> list[int]:
    taken = list(itertools.islice(numbers, count))
    if len(taken) < count:
        raise FormatError("The alist ends before all that its sizes and weights declare.")
    return taken
