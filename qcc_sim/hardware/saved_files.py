"""Files of counts, and of manifests, as JSON or as Python prints them."""

import contextlib
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from qcc_sim.arguments import quoted
from qcc_sim.errors import FormatError, QccError
from qcc_sim.files import SPREADSHEET_ERROR, PathLike, read_text

FORMAT = "qcc-sim manifest"

QUOTES = str.maketrans("'‘’“”\u00a0", '""""" ')
KEY = re.compile(r"0[xX][0-9a-fA-F_]+|(0[bB])?[01][01_ ]*")

_CHARACTERS_AT_ONCE = 2**20
_NUMPY_NUMBER = re.compile(r"(?:np|numpy)\.(?:u?int\d+|float\d+|str_)\(([^()]*)\)")
_BARE_KEY = re.compile(r"(?<=[{,])\s*(\d+)(?=\s*:)")


def read_document(path: PathLike) -> Any:
    """Return the JSON that a file holds, or None if it is some other text."""
    text = read_text(path)
    try:
        return parse_document(text)
    except FormatError as error:
        raise FormatError(f"{path}: {error}") from error


def is_manifest(document: object) -> bool:
    """Tell whether some JSON says that it is a manifest, of one circuit or of a sweep."""
    return isinstance(document, Mapping) and document.get("format") == FORMAT


def is_hardware_file(path: PathLike) -> bool:
    """Tell a manifest or a stored run, even a damaged one, from any other file or none."""
    try:
        text = read_text(path)
    except QccError:
        return False
    return text.lstrip().startswith("{") and f'"{FORMAT}"' in text


def nested(value: Any, *keys: str) -> Any:
    """Follow keys into a document. Returns None where there is no such entry."""
    for key in keys:
        value = value.get(key) if isinstance(value, Mapping) else None
    return value


def parse_document(text: str) -> Any:
    """Read JSON, or a printed Python dict or list. Returns None for any other text.

    >>> parse_document("{'01': 5, '10': 7,}")
    {'01': 5, '10': 7}
    """
    if re.match(r'\s*(\{|\[\s*[{"])', text):
        with contextlib.suppress(json.JSONDecodeError, RecursionError):  # Clean JSON needs no copy.
            return _loads(text)
    lines, is_empty = content_lines(text), True
    for _, line in lines:
        if opening := re.match(r'(\w+\s*[=:]\s*)?(\w+\()?(?=\{|\[\s*([{["\'\]]|$))', line):
            body = "\n".join([line, *(line for _, line in lines)])[opening.end() :]
            return _json(text, body.rstrip(");"))
        is_empty = False
        if KEY.match(line.translate(QUOTES).lstrip('="')):
            break
    if is_empty:
        raise FormatError("the file is empty.")
    return None


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines that are neither blank nor comments, each with its number."""
    start = number = 0
    while start < len(text):
        end = text.find("\n", start + _CHARACTERS_AT_ONCE) % (len(text) + 1)
        for raw in text[start:end].split("\n"):
            number += 1
            if _has_content(line := raw.strip(" \u00a0\u200b\ufeff")):
                yield number, line
        start = end + 1


def _has_content(line: str) -> bool:
    is_comment = line.lstrip().startswith(("#", "//", "```")) and not SPREADSHEET_ERROR.match(line)
    return bool(line.strip(',;|\t"-: ')) and not is_comment


def _json(text: str, body: str) -> Any:
    pythonic = _BARE_KEY.sub(r'"\1"', _NUMPY_NUMBER.sub(r"\1", body.translate(QUOTES)))
    problem = None
    for candidate in (text, body, re.sub(r",(?=\s*[}\]])", "", pythonic)):
        try:
            return _loads(candidate)
        except (json.JSONDecodeError, RecursionError) as error:
            problem = problem or error
    if '"PrimitiveResult"' in text[:100]:
        raise FormatError(
            "the Sampler's result is cut short, as RuntimeEncoder leaves it when it fails on the "
            "job's metadata. Save list(result) in place of the result."
        )
    raise FormatError(f"not valid JSON: {problem}.")


def _loads(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except (json.JSONDecodeError, FormatError):
        raise
    except ValueError as error:
        raise FormatError("a number has too many digits.") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise FormatError(f"{quoted(key)} is listed twice, and JSON would keep only one.")
        entries[key] = value
    return entries
