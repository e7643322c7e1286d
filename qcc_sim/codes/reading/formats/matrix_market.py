"""Matrix Market files, with the conventions of the GAP package QDistRnd.

There, a comment may name the field, the complex entry a + ib is the Pauli X^a Z^b, and entries
are taken modulo 2, so that -1 is 1.
"""

import io
import re
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.reading.matrix import Stored, check_shape, from_ones, no_bit
from qcc_sim.codes.reading.stated_sizes import claims_in
from qcc_sim.errors import FormatError

_BANNER = re.compile(r"[%\s]*MatrixMarket", re.IGNORECASE)

_VALUES_IN_AN_ENTRY = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "complex": 2}
_FIELD = re.compile(r"^%+\s*Field\s*:\s*(\S+)", re.IGNORECASE)
_ALTERNATING = re.compile(r"intercalated|^%+\s*pair\s*:?=\s*1\s*$", re.IGNORECASE)
_HALVES = re.compile(r"^%+\s*pair\s*:?=\s*2\s*$", re.IGNORECASE)
_PAIR_1 = (
    "With QDistRnd's pair=1 the columns alternate as x0, z0, x1, z1: for that reading put the line "
    "'% pair=1' below the first, and for [X|Z] '% pair=2'."
)


def read_matrix_market(text: str) -> Stored:
    """Read one binary matrix, or the complex matrix of a whole code."""
    banner, *others = [
        (f"line {number}", line.strip())
        for number, line in enumerate(text.splitlines(), start=1)
        if line.strip()
    ]
    comments = [(place, line) for place, line in others if line.startswith("%")]
    fields = {match[1].upper() for _, line in comments if (match := _FIELD.match(line))}
    for field in fields - {"GF(2)", "GF(2^1)"}:
        raise FormatError(f"The matrix is over {field}. Codes on qubits need one over GF(2).")
    body = [(place, line.split()) for place, line in others if not line.startswith("%")]
    entries = _entries(_BANNER.sub("", banner[1]).lower().split(), body)
    height, width = entries.shape
    ones = _ones(entries, entries.data.real, any_integer=bool(fields))
    kind = ""
    if np.iscomplexobj(entries.data):
        z_part = _ones(entries, entries.data.imag, any_integer=bool(fields))
        kind, ones, width = "xz", ones + [(r, c + width) for r, c in z_part], 2 * width
        check_shape(height, width)
    elif width % 2 == 0 and any(_HALVES.search(line) for _, line in comments):
        kind = "xz"
    elif width % 2 == 0 and any(_ALTERNATING.search(line) for _, line in comments):
        kind, ones = "xz", [(r, c // 2 + c % 2 * width // 2) for r, c in ones]
    claims = [c for place, line in comments for c in claims_in(line, place, is_title=False)]
    return Stored({kind: from_ones((height, width), ones)}, claims, other_reading=_PAIR_1)


def _entries(banner: list[str], body: list[tuple[str, list[str]]]) -> Any:
    """Return scipy's reading, after the checks that it lacks: it would drop or round a value."""
    if len(banner) != 4 or banner[2] not in _VALUES_IN_AN_ENTRY or not body:
        raise FormatError(
            "A Matrix Market file starts as in '%%MatrixMarket matrix coordinate integer general', "
            "and then gives its size."
        )
    _, layout, values, symmetry = banner
    is_listed = layout == "coordinate"
    (place, sizes), *lines = body
    if len(sizes) != 2 + is_listed:
        raise FormatError(f"{place}: {quoted(' '.join(sizes))} is not the size of the matrix.")
    height, width, *count = (whole_number(f"{place}: a size", size, minimum=0) for size in sizes)
    check_shape(height, width)
    declared = count[0] if is_listed else height * width
    # Of a symmetric array, the file holds about half.
    if len(lines) != declared and (is_listed or symmetry == "general" or len(lines) < declared / 4):
        raise FormatError(f"{place} declares {declared:,} entries, but {len(lines):,} follow.")
    for place, line in lines:
        _check_entry(place, line, (height, width) if is_listed else (), _VALUES_IN_AN_ENTRY[values])
    values = "real" if "integer" in values else values
    plain = [f"%%MatrixMarket matrix {layout} {values} {symmetry}"]
    plain += [" ".join(line) for _, line in body]
    try:
        entries = scipy.sparse.coo_array(scipy.io.mmread(io.StringIO("\n".join([*plain, ""]))))
    except (ValueError, OverflowError) as error:
        raise FormatError(f"It is no valid Matrix Market file: {error}") from error
    places, repeats = np.unique(
        entries.row.astype(np.int64) * width + entries.col, return_counts=True
    )
    for row, column in (divmod(int(at), width) for at in places[repeats > 1]):
        raise FormatError(f"The entry in row {row + 1}, column {column + 1} is given twice.")
    return entries


def _check_entry(place: str, line: list[str], shape: tuple[int, ...], values: int) -> None:
    numbers = all(re.fullmatch(r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?", word) for word in line)
    if len(line) != len(shape) + values or not numbers:
        raise FormatError(
            f"{place}: {quoted(' '.join(line))} is not an entry of {len(shape) + values} numbers."
        )
    for name, index, size in zip(("row", "column"), line, shape, strict=False):
        if not index.isdigit() or not 1 <= float(index) <= size:
            raise FormatError(f"{place}: {name} {index} is not among the {name}s 1 to {size}.")


def _ones(entries: Any, values: Any, *, any_integer: bool) -> list[tuple[int, int]]:
    """Return where the odd values are. Unless the field is stated, a 2 may mean another field."""
    largest = 2**53 if any_integer else 1
    for at in np.flatnonzero((np.abs(values) > largest) | (values != np.round(values)))[:1]:
        raise no_bit(int(entries.row[at]), int(entries.col[at]), values[at].item())
    odd = values % 2 == 1
    return list(zip(entries.row[odd].tolist(), entries.col[odd].tolist(), strict=True))
