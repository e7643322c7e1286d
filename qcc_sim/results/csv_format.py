"""Results as rows of sinter's CSV format. docs/reference/file-formats.md specifies them."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from qcc_sim.arguments import quoted, real_number, whole_number
from qcc_sim.errors import FormatError, QccError
from qcc_sim.files import MAX_FILE_BYTES, SPREADSHEET_ERROR, PathLike, read_text, user_path
from qcc_sim.rates import tally
from qcc_sim.rates.tally import Tally
from qcc_sim.results.parameters import flat_parameters
from qcc_sim.results.result import FORMAT_VERSION, Result, Results

HEADER = "     shots,    errors,  discards, seconds,decoder,strong_id,json_metadata,custom_counts\n"
_COLUMNS = [name.strip() for name in HEADER.split(",")]
_DISCARDS = "discards"


@dataclass(frozen=True)
class Parsed:
    """The totals of a file by strong id, and how many characters at its end are a torn line."""

    totals: dict[str, Result]
    row_count: int
    torn: int


def read_results(*paths: PathLike) -> Results:
    """Read result files, adding up the rows of each task. A torn last line is left out.

    A task that stands in several files has the same shots in each, so its longest run is kept.
    """
    totals: dict[str, Result] = {}
    for path in {user_path(path).resolve(): path for path in paths}.values():
        for strong_id, result in parse_results(read_text(path), source=str(path)).totals.items():
            known = totals.get(strong_id)
            if known and not _is_run(result.metadata):
                totals[strong_id] = added(known, result)
            elif not known or _worth(known) < _worth(result):
                totals[strong_id] = result
    return Results(result for result in totals.values() if result.shots)


def is_stripped(result: Result) -> bool:
    """Tell whether rows of ours have lost their custom_counts, as `sinter combine` can do."""
    return _is_run(result.metadata) and result.shots > 0 and tally.CHECKSUM not in result.counts


def _is_run(metadata: Mapping[str, Any]) -> bool:
    return "experiment" in metadata and "format" in metadata


def _worth(result: Result) -> tuple[int, bool]:
    return result.shots, not is_stripped(result)


def added(first: Result, second: Result) -> Result:
    return Result(first.decoder, first.metadata, first.strong_id, first.counts + second.counts)


def format_rows(results: Iterable[Result]) -> str:
    """Return a line for each result."""
    import sinter

    lines = []
    for result in results:
        custom = +result.counts
        shots, errors, discards, microseconds = (
            custom.pop(key, 0)
            for key in (tally.SHOTS, tally.FAILURES, _DISCARDS, tally.MICROSECONDS)
        )
        row = sinter.TaskStats(
            strong_id=result.strong_id,
            decoder=result.decoder,
            json_metadata=dict(result.metadata),
            shots=shots + discards,
            errors=errors,
            discards=discards,
            seconds=microseconds / 1e6,
            custom_counts=custom,
        )
        lines.append(row.to_csv_line() + "\n")
    return "".join(lines)


def parse_results(text: str, *, source: str) -> Parsed:
    """Read the text of a result file, as we wrote it or as a spreadsheet saved it again."""
    if HEADER.startswith(text):
        return Parsed({}, 0, torn=len(text) * (text != HEADER))
    csv.field_size_limit(MAX_FILE_BYTES)
    lines = text.split("\n")
    header_at, delimiter, columns = _find_header(lines, source)
    totals: dict[str, Result] = {}
    row_count = torn = 0
    for number, line in enumerate(lines[header_at + 1 :], start=header_at + 2):
        try:
            if failed_cell := SPREADSHEET_ERROR.match(line):
                raise FormatError(f"a spreadsheet left {failed_cell[1]} in a cell.")
            cells = _cells(line, delimiter)
            if not any(cells) or cells[0].startswith("#") or _names(cells) == columns:
                continue
            if line.count('"') % 2:
                raise _Incomplete("a quoted cell is not closed.")
            if len(cells) < len(columns) and not set(columns[len(cells) :]).isdisjoint(_COLUMNS):
                raise _Incomplete(f"it has {len(cells)} cells where the header has {len(columns)}.")
            row = _row(dict(zip(columns, cells, strict=False)), decimal_comma=delimiter != ",")
            # A line torn at its last comma looks stripped, but then it is the only such line.
            is_last = number == len(lines)
            if is_last and is_stripped(row) and not any(map(is_stripped, totals.values())):
                raise _Incomplete("custom_counts is missing.")
        except QccError as error:
            if number < len(lines) or not isinstance(error, _Incomplete):
                raise FormatError(f"{source}, line {number}: {error}") from error
            torn = len(line)
            break
        known = totals.get(row.strong_id)
        totals[row.strong_id] = added(known, row) if known else row
        row_count += 1
    for result in totals.values():
        _check_total(result, source)
    return Parsed(totals, row_count, torn)


class _Incomplete(FormatError):
    """A row that stops short. As a file's last line, without a line break, it is torn."""


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        reader = csv.reader(
            io.StringIO(line.strip(" ")), delimiter=delimiter, skipinitialspace=True
        )
        return [cell.strip() for cell in next(reader, [])]
    except csv.Error as error:
        raise FormatError(f"it is not CSV: {error}.") from error


def _names(cells: Iterable[str]) -> list[str]:
    return [cell.lower().strip("\ufeff ").replace(" ", "_") for cell in cells]


def _find_header(lines: list[str], source: str) -> tuple[int, str, list[str]]:
    for index, line in enumerate(lines[:50]):
        for delimiter in ",;\t|" if "strong" in line.lower() else "":
            columns = _names(_cells(line, delimiter))
            if set(_COLUMNS[:-1]) <= set(columns):
                return index, delimiter, columns
    raise FormatError(
        f"{source} is not a result file: it has no header with {', '.join(_COLUMNS[:-1])}."
    )


def _row(cells: Mapping[str, str], *, decimal_comma: bool) -> Result:
    def number(name: str) -> str:
        # Before three digits, a count's comma marks thousands.
        is_decimal = decimal_comma and (name == "seconds" or cells[name][-4:-3] != ",")
        return cells[name].replace(",", ".") if is_decimal else cells[name]

    metadata = _json(cells, "json_metadata")
    metadata = metadata if isinstance(metadata, dict) else {}
    custom = _json(cells, "custom_counts") or {}
    if not isinstance(custom, dict) or not all(type(v) is int and v >= 0 for v in custom.values()):
        raise FormatError(f"custom_counts is not a table of counts: {quoted(custom)}.")
    discards = whole_number(_DISCARDS, number(_DISCARDS))
    shots = whole_number("shots", number("shots"), minimum=discards) - discards
    errors = whole_number("errors", number("errors"), maximum=shots)
    seconds = real_number("seconds", number("seconds"), minimum=0, maximum=1e15)
    counts = Tally(custom) + Tally(
        {
            tally.SHOTS: shots,
            tally.FAILURES: errors,
            _DISCARDS: discards,
            tally.MICROSECONDS: round(seconds * 1e6),
        }
    )
    if _is_run(metadata):
        _check_our_row(metadata, counts)
    return Result(cells["decoder"], metadata, cells["strong_id"], counts)


def _json(cells: Mapping[str, str], name: str) -> Any:
    try:
        return json.loads(cells.get(name) or "null")
    except (ValueError, RecursionError) as error:
        if cells[name].startswith("{") and not cells[name].endswith("}"):
            raise _Incomplete(f"{name} is cut short.") from error
        raise FormatError(f"{name} is not JSON: {quoted(cells[name])}.") from error


def _check_our_row(metadata: Mapping[str, Any], counts: Tally) -> None:
    if metadata["format"] != FORMAT_VERSION:
        raise FormatError(
            f"it has format {quoted(metadata['format'])}, and this qcc_sim reads format "
            f"{FORMAT_VERSION}. Upgrade qcc_sim."
        )
    if counts[tally.SHOTS] and not counts[tally.CHECKSUM]:
        return  # Stripped: there is nothing to add up.
    outcomes = tally.FAILURES, tally.EXACT, tally.DEGENERATE, tally.CORRECTED
    if sum(counts[outcome] for outcome in outcomes) != counts[tally.SHOTS]:
        raise FormatError(
            "errors and custom_counts do not add up to shots. If a spreadsheet rounded them, save "
            "the file again with the columns formatted as whole numbers."
        )


def _check_total(result: Result, source: str) -> None:
    checksum = result.counts[tally.CHECKSUM]
    if checksum and checksum != result.shots**2:
        raise FormatError(
            f"{source}: rows with the strong_id {result.strong_id[:12]}... are repeated or "
            "missing, so shots would count twice. Remove the copies, or all the rows of that task."
        )
    try:
        flat_parameters([result.metadata])
    except (ValueError, TypeError) as error:
        raise FormatError(f"{source}: json_metadata is damaged: {error}") from error
