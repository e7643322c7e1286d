"""Which lines of a text are rows, and what the others say about them.

A lost row or column would still give a code, so doubt is an error.
"""

import itertools
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.reading.generator_text import split_rows, words
from qcc_sim.codes.reading.matrix import MAX_ROWS
from qcc_sim.codes.reading.prose import column_order, heading, is_prose
from qcc_sim.codes.reading.stated_sizes import SIZES, Claim, claims_in, size_line
from qcc_sim.codes.reading.table_header import Header, read_header, without_index
from qcc_sim.errors import FormatError
from qcc_sim.files import SPREADSHEET_ERROR


@dataclass(frozen=True)
class Row:
    """The text of one generator or one row of a matrix.

    Attributes:
        section: "x", "z" or "logical" below a heading such as Hx, Hz or Lx, and otherwise "".
        block: Rows of one block have no empty line and no end of a matrix between them.
    """

    place: str
    text: str
    section: str = ""
    block: int = 0


@dataclass
class Layout:
    """A text, taken apart.

    Attributes:
        order: "xz" or "zx" if the text says which half of a row comes first.
    """

    rows: list[Row] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)
    order: str = ""


def read_layout(text: str) -> Layout:
    """Find one row on each line, or all on one line, among comments, titles and footers."""
    whole_number("The number of lines", text.count("\n"), maximum=MAX_ROWS)
    layout = Layout()
    lines = list(_lines(text, layout))
    lines, header = _without_prose(lines, layout)
    for _, section in itertools.groupby(lines, key=lambda line: line.section):
        layout.rows += _rows(list(section), header)
    if header and header.letters == "xz":
        layout.order = "xz"
    return layout


def _lines(text: str, layout: Layout) -> Iterator[Row]:
    """Yield the lines that hold something, and note what headings and comments say."""
    section, block = "", 0
    for place, line, comment in _unwrapped(text):
        layout.claims += claims_in(comment, place, is_title=False)
        if order := column_order(line if words(line) else comment):
            layout.order, line = order, ""
        elif not words(line):
            kind, _ = heading(comment) or (section, "")
            # Among other comments, one on logical operators need not be a heading.
            section = kind if section or kind != "logical" else ""
        elif (found := heading(line)) and found[0] != "logical":
            layout.claims += claims_in(line, place, is_title=True)
            section, line = found
        if words(line):
            yield Row(place, line, section, block)
        block += "]]" in line or not (words(line) or comment)


def _unwrapped(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield each line's place, content and comment. A row of a nested list may span lines."""
    held: list[str] = []
    depth = 0
    for number, line in enumerate(text.splitlines(), start=1):
        if failed_cell := SPREADSHEET_ERROR.search(line):
            raise FormatError(f"line {number}: a spreadsheet left {failed_cell[1]} in a cell.")
        content, comment = (*re.split("#|//|^%", line, maxsplit=1), "")[:2]
        held.append(re.sub(r"\b(dtype=[\w.]+|shape=\([\d, ]+\))", "", content))
        depth = max(depth + content.count("[") - content.count("]"), 0)
        if depth < 2:
            yield f"line {number - len(held) + 1}", " ".join(held), comment
            held = []
    if held:
        raise FormatError(f"line {number - len(held) + 1}: a bracket is never closed.")
    if depth:
        logging.getLogger("qcc_sim").warning("A bracket is never closed. Is the text cut short?")


def _sample_row(lines: list[Row]) -> str:
    """Return the last line that is no footer, which shows what the rows are made of."""
    texts = [line.text for line in reversed(lines)]
    plain = (text for text in texts if not re.search(r"[A-HJ-Wa-hj-w]{2}", " ".join(words(text))))
    return next((text for text in plain if not SIZES.search(text)), texts[0] if texts else "")


def _without_prose(lines: list[Row], layout: Layout) -> tuple[list[Row], Header | None]:
    """Drop the titles and footers, and take out the header of the columns."""
    sample = _sample_row(lines)

    def skip(line: Row, kind: str) -> None:
        claims = claims_in(line.text, line.place, is_title=True)
        layout.claims += claims
        if not any(claim.is_bare for claim in claims):
            message = "Skipping %s as a %s: %s"
            logging.getLogger("qcc_sim").warning(message, line.place, kind, quoted(line.text))

    above_bits = not re.search("[XYZxyz]", sample)
    first, end, header, sizes = 0, len(lines), None, None
    while end - first > 1:
        line = lines[first]
        if found := None if header else read_header(line.place, line.text, above_bits=above_bits):
            header = found
        elif not sizes and size_line(words(line.text)):
            sizes = line
        elif [word.lower() for word in words(line.text)] in (["n", "k"], ["n", "k", "d"]):
            pass
        elif is_prose(line.text, sample=sample):
            skip(line, "title")
        elif above_bits or words(line.text) != ["0"]:  # What pandas calls a lone column.
            break
        first += 1
    while end - first > 1 and is_prose(lines[end - 1].text, sample=sample, is_footer=True):
        end -= 1
        skip(lines[end], "footer")
    layout.claims += _claims_of_sizes(sizes, lines[first:end]) if sizes else []
    return lines[first:end], header


def _claims_of_sizes(sizes: Row, rows: list[Row]) -> list[Claim]:
    """A line of sizes gives n and k, unless it is the shape of the matrix below it."""
    n, k, has_distance = size_line(words(sizes.text)) or (0, 0, False)
    shape = len(rows), len("".join(words(rows[0].text)).replace("|", ""))
    if not has_distance and sorted([n, k]) == sorted(shape):
        return []
    return [Claim(n, k, sizes.place, is_title=True, is_bare=True)]


def _rows(lines: list[Row], header: Header | None) -> list[Row]:
    texts = [line.text for line in lines]
    if len(lines) == 1 and not (header and header.spans(texts[0])):
        (line,), texts = lines, split_rows(texts[0])
        places = [f"{line.place}, entry {number}" for number in range(1, len(texts) + 1)]
        lines = [replace(line, place=place) for place in places] if len(texts) > 1 else lines
    _check_no_gaps([replace(line, text=text) for line, text in zip(lines, texts, strict=True)])
    if header:
        texts = [header.arranged(line.place, text) for line, text in zip(lines, texts, strict=True)]
    else:
        texts = without_index(texts)
    return [replace(line, text=text) for line, text in zip(lines, texts, strict=True)]


def _check_no_gaps(rows: list[Row]) -> None:
    """Refuse empty cells, which would shift the columns, unless every row has the same ones."""
    filled = [
        [column for column, cell in enumerate(re.split("[,;\t]", row.text)) if cell.strip(" \"'")]
        for row in rows
    ]
    are_alike = all(columns == filled[0] for columns in filled)
    for row, columns in zip(rows, filled, strict=True):
        gaps = set(range(columns[-1])) - set(columns) if len(columns) > 1 else set()
        if gaps and not are_alike:
            raise FormatError(
                f"{row.place}: cell {min(gaps) + 1} is empty. Write an identity as I or 0."
            )
