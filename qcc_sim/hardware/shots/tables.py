"""Tables of shots or of counts, as numpy, pandas and people write them."""

import csv
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes
from qcc_sim.arguments import quoted, whole_number
from qcc_sim.errors import FormatError
from qcc_sim.hardware.saved_files import KEY, QUOTES, content_lines
from qcc_sim.hardware.shots.columns import Columns, as_bit, find_columns
from qcc_sim.hardware.shots.outcomes import Rows
from qcc_sim.hardware.shots.reading import Reading, ShotRows, notice
from qcc_sim.hardware.shots.stacked import Runs, split_rows
from qcc_sim.progress import step

Line = tuple[int, str]

_SAMPLE = 200
_ROWS_AT_ONCE = 2**14
_SPOILED_KEY = re.compile(r"\d([.,]\d+)?[eE]\+\d+")
_DECORATED = re.compile(r"""[#="'‘’“”\u00a0]""")


@dataclass(frozen=True)
class _Cells:
    """What the rows hold, column by column."""

    lines: list[int]
    keys: list[str]
    counts: list[str]
    others: dict[int, list[str]]


def read_table(text: str, reading: Reading) -> Rows | ShotRows | Runs:
    """Read one shot, or one outcome and its count, from each line.

    >>> read_table("outcome;count\\n01 1;5", Reading()).rows
    [('line 2', '01 1', '5')]
    >>> read_table("1 0 0\\n0 1 0\\n1 0 0", Reading()).counts()
    Counter({1: 2, 2: 1})
    """
    lines = content_lines(text)
    marks = _separators([line for _, line in itertools.islice(content_lines(text), _SAMPLE)])
    titles, sample = _head(lines, marks)
    spaces = _spaces_to_cut([line for _, line in sample], titles, marks)
    rows = [_split(line, marks, spaces) for _, line in sample]
    width = max(len(rows[0]), len(titles or ()) * (len(titles or ()) in map(len, rows)))
    if titles and len(titles) == width - 1 and len(titles) > 1:
        titles = [*titles, ""] if not any(row[-1] for row in rows) else ["", *titles]
    if not titles or len(titles) != width:
        titles = None
    padded = [(row + [""] * width)[:width] for row in rows]
    columns = find_columns(titles, list(zip(*padded, strict=True)))
    with step("Reading the table") as report:
        total = text.count("\n") + 1

        def reported() -> Iterator[Line]:
            for line in itertools.chain(sample, lines):
                if line[0] % _ROWS_AT_ONCE == 0:
                    report(line[0] / total)
                yield line

        cells = _read_cells(reported(), marks, spaces, width, columns, is_titled=bool(titles))
    order = _order(columns, titles, cells, reading)
    names = {i: titles[i] if titles and titles[i] else f"column {i + 1}" for i in cells.others}
    others = {names[i]: cells.others[i] for i in names if i != columns.shots}
    runs = split_rows(others, cells.keys, reading.where, are_shots=columns.counts is None)

    def one_run(rows: Sequence[int]) -> Rows | ShotRows:
        if columns.counts is None and not cells.keys[0].strip("01_ "):
            return _single_shots(cells, rows, reverse=order == "qiskit")
        counts = cells.counts or ["1"] * len(cells.keys)
        listed = [(f"line {cells.lines[i]}", cells.keys[i], counts[i]) for i in rows]
        if columns.shots is None:
            return Rows(listed, order)
        return Rows(listed, order, whole_number("shots", cells.others[columns.shots][rows[0]]))

    return one_run(runs[()]) if () in runs else Runs({s: one_run(r) for s, r in runs.items()})


def _separators(lines: Sequence[str]) -> str:
    """Put first the marks that nearly every line has, so that one inside a cell cuts nothing."""
    return "".join(
        sorted("\t;,|:", key=lambda mark: sum(mark in line for line in lines) < 0.9 * len(lines))
    )


def _head(lines: Iterator[Line], marks: str) -> tuple[list[str] | None, list[Line]]:
    """Return the line of titles, if there is one, and the first rows."""
    titles = None
    for first in lines:
        cells = _split(first[1], marks, -1)
        are_bits = 2 * sum(as_bit(cell) is not None for cell in cells) > len(cells)
        if are_bits or (_could_be_a_row(_split(first[1], marks, 1)) and not _are_names(cells)):
            sample = [first, *itertools.islice(lines, _SAMPLE)]
            if len(sample) > 1 and _number_the_columns(cells, _split(sample[1][1], marks, -1)):
                return None if cells in (["0"], ["", "0"]) else cells, sample[1:]
            return titles, sample
        titles = cells
    raise FormatError("no line holds a shot, or an outcome and its count.")


def _could_be_a_row(cells: list[str]) -> bool:
    """Tell a title from a mistyped row, which must never be dropped in silence."""
    if len(cells) == 2 and cells[1].isdigit() and (cells[0] + "#").startswith("#"):
        return True  # The outcome is missing, or is a spreadsheet's error.
    cells = [cell for cell in cells if cell]
    if all(re.fullmatch(r"[-+\d.,eE ]+|0[xX]\w+", cell) for cell in cells):
        return len(cells) > 1 or any(map(KEY.fullmatch, cells))
    return any(
        (len(cell) > 2 and 2 * len(re.findall("[01]", cell)) > len(cell)) or KEY.fullmatch(cell)
        for cell in cells
        if len(cell) > 1 and not re.search(r"\d[-/:]\d", cell)
    )


def _are_names(cells: list[str]) -> bool:
    """Recognise q0, q1 and so on up to q100, which has more bits than letters."""
    return sum(bool(re.fullmatch(r"[^\W\d]+[ \[]?\d+\]?", cell)) for cell in cells) > 1


def _number_the_columns(cells: list[str], below: list[str]) -> bool:
    """Recognise the titles that pandas gives to columns with no names."""
    if cells in (["0"], ["", "0"]):
        return len(cells) == 2 or len(below[0]) > 1
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 9]
    if len(set(numbers)) < len(numbers) or len(cells) < 3:
        return False
    counts_up = len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    is_no_shot = counts_up or sum(number > 1 for number in numbers) > 1
    return is_no_shot and sum(as_bit(cell) is not None for cell in below) >= len(numbers)


def _spaces_to_cut(lines: list[str], titles: list[str] | None, marks: str) -> int:
    """Return how many spaces, from the right, divide cells. The others divide registers."""
    rows = [_split(line, marks, -1) for line in lines]
    if titles and len(titles) > 2 and len(rows[0]) - len(titles) in (0, 1):
        return -1
    counts = [row[-1] for row in rows]
    could_be_counts = len({tuple(row[:-1]) for row in rows}) == len(rows) and not any(
        as_bit(count) == "0" or re.fullmatch("0[01]+", count) for count in counts
    )
    middles = [as_bit(cell) is not None for row in rows for cell in row[1:-1]]
    if middles and 4 * sum(middles) >= 3 * len(middles):
        return 1 if could_be_counts and {*map(as_bit, counts)} != {"1"} else -1
    shapes = {tuple(map(len, row)) for row in rows}
    are_registers = len(shapes) == 1 and max(map(len, rows[0])) > 1 and not could_be_counts
    return 0 if are_registers and not titles and not "".join(lines).strip("01 ") else 1


def _split(line: str, marks: str, spaces: int) -> list[str]:
    """Cut a line at its separator or, if it has none, at `spaces` spaces from the right."""
    is_decorated = _DECORATED.search(line)
    if is_decorated:
        line = re.split(r"\s#", line)[0].translate(QUOTES).strip(" ")
    separator = next((mark for mark in marks if mark in line), None)
    if separator is None:
        cells = line.rsplit(maxsplit=spaces)
    elif is_decorated and line.count('"') % 2 == 0:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    if is_decorated or (separator and " " in line):
        cells = [cell.strip('=" ') for cell in cells]
    return cells or [""]


def _read_cells(
    lines: Iterator[Line], marks: str, spaces: int, width: int, columns: Columns, *, is_titled: bool
) -> _Cells:
    found = _Cells([], [], [], defaultdict(list))
    rest = [i for i in range(width) if i not in (columns.outcome, columns.counts, *columns.bits)]
    is_pair = not is_titled and columns.counts is not None
    bits_of = itemgetter(*columns.bits or [0])
    for number, line in lines:
        cells = _split(line, marks, spaces)
        if is_pair and len(cells) > 2 and len(pair := [cell for cell in cells if cell]) == 2:
            key, count = pair
        else:
            cells += [""] * (width - len(cells)) if is_titled else []
            if len(cells) < width or any(cells[width:]) or (is_pair and len(cells) > 2):
                wanted = "an outcome and its count" if is_pair else f"a row of {width} cells"
                raise FormatError(f"line {number}: {quoted(line)} is not {wanted}.")
            count = "" if columns.counts is None else cells[columns.counts]
            key = _joined(bits_of(cells), number) if columns.bits else cells[columns.outcome or 0]
            for i in rest:
                found.others[i].append(cells[i])
        if "+" in key and _SPOILED_KEY.fullmatch(key):
            raise FormatError(
                f"line {number}: a spreadsheet has rounded the outcome to {key}. Import that "
                "column as text, or use the original file."
            )
        found.lines.append(number)
        found.keys.append(key)
        if columns.counts is not None:
            found.counts.append(count.replace(",", ".") if ";" in line else count)
    return found


def _joined(cells: Sequence[str], line: int) -> str:
    if len(key := "".join(cells)) == len(cells) and not key.strip("01") and all(cells):
        return key
    bits = list(map(as_bit, cells))
    if None in bits:
        raise FormatError(f"line {line}: {quoted(cells[bits.index(None)])} is not a bit, 0 or 1.")
    return "".join(map(str, bits))


def _order(columns: Columns, titles: list[str] | None, cells: _Cells, reading: Reading) -> str:
    if reading.bit_order or columns.bits or reading.format == "01":
        return reading.bit_order or "stim"
    if cells.keys[0].strip("01_ "):
        return "qiskit"
    if columns.counts is None and not titles:
        return reading.order_of_bare_strings()
    if columns.counts is None:
        notice("Taking each row as one shot, with bit 0 on the right; see --bit-order.")
    elif re.fullmatch("[01]( [01])+", cells.keys[0]):
        notice("Taking the last column as counts, and the one before it as bit 0; see --bit-order.")
    return "qiskit"


def _single_shots(cells: _Cells, rows: Sequence[int], *, reverse: bool) -> ShotRows:
    def bare(row: int) -> str:
        return cells.keys[row].replace(" ", "").replace("_", "")

    bits = len(bare(rows[0])) or 1

    def packed() -> Iterator[Bytes]:
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[first : first + _ROWS_AT_ONCE]
            keys = list(map(bare, some))
            for row, key in zip(some, keys, strict=True):
                if len(key) != bits or key.strip("01"):
                    hint = " Has a spreadsheet dropped leading zeros?" * (not key.strip("01"))
                    raise FormatError(
                        f"line {cells.lines[row]}: {quoted(cells.keys[row])} is no string of "
                        f"{bits} bits, as on line {cells.lines[rows[0]]}.{hint}"
                    )
            ones = np.frombuffer("".join(keys).encode(), np.uint8).reshape(-1, bits) & 1
            yield packing.pack(ones[:, ::-1] if reverse else ones)

    return ShotRows.joined(packed(), bits)
