"""Reading files as people save them, and writing files without losing one."""

import codecs
import csv
import io
import os
import re
import secrets
from collections.abc import Iterable
from pathlib import Path

from qcc_sim.arguments import choice
from qcc_sim.errors import FormatError, OutputError, TooLargeError

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20

# What a spreadsheet saves for a cell that failed or did not fit. It must not pass for a comment.
SPREADSHEET_ERROR = re.compile(
    r'(?:^|[,;\t])"?(#(?:DIV/0!|N/A|REF!|VALUE!|NAME\?|NUM!|NULL!|##+(?="?[,;\t] *\w)))'
)

_FORMULA = re.compile(r"\s*[-+=@－＋＝＠]")

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def user_path(path: PathLike) -> Path:
    """Expand a leading ~. Unlike pathlib, leave it alone if there is no such user."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def read_bytes(path: PathLike) -> bytes:
    """Return the content of a file of at most `MAX_FILE_BYTES`."""
    try:
        with user_path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            fits = size <= MAX_FILE_BYTES
            data = file.read(size + 1) if fits else b""
            if len(data) > size:  # A pipe reports no size, so the read is bounded as well.
                data += file.read(MAX_FILE_BYTES + 1 - len(data))
    except OSError as error:
        raise FormatError(f"Cannot read {path}: {error.strerror}.") from error
    if not fits or len(data) > MAX_FILE_BYTES:
        raise TooLargeError(f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB.")
    return data


def read_text(path: PathLike) -> str:
    """Return the text of a file, with any byte-order mark removed and lines ending in "\\n"."""
    return decode_text(read_bytes(path), source=str(path))


def decode_text(data: bytes, *, source: str) -> str:
    """Decode UTF-8, UTF-16 or UTF-32. A legacy code page cannot be told, so it is refused."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FormatError(
            f"{source}, line {line}: not {encoding.upper()} text. Save the file as UTF-8."
        ) from error
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def check_output(path: PathLike, *, overwrite: bool = False) -> Path:
    """Refuse a path that cannot or must not be written. Call this before long work."""
    target = user_path(path)
    if re.search(r"[\x00-\x1f]", str(target)):
        raise OutputError(f"The file name {str(path)!r} holds a control character.")
    try:
        if target.is_dir():
            raise OutputError(f"Cannot write {path}: it is a folder.")
        if target.exists() and not overwrite:
            raise OutputError(
                f"{path} exists already. Choose another name, or replace it with --overwrite "
                "(overwrite=True in Python)."
            )
        folder = next(parent for parent in target.absolute().parents if parent.exists())
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror}.") from error
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise OutputError(f"Cannot write {path}: {folder} is not a writable folder.")
    return target


def check_figure_path(path: PathLike, *, overwrite: bool) -> str:
    """Return the format of a plot's file, refusing a path that will not do."""
    kind = choice("plot format", Path(path).suffix[1:], ["png", "svg", "pdf"])
    check_output(path, overwrite=overwrite)
    return kind


def write_file(path: PathLike, content: str | bytes, *, overwrite: bool = False) -> Path:
    """Write a whole file or nothing, making its folder if need be."""
    target = check_output(path, overwrite=overwrite)
    data = content.encode() if isinstance(content, str) else content
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A device or a pipe must not be renamed over.
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise OutputError(f"Cannot write {path}: {error.strerror}.") from error
    return target


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV. Text that a spreadsheet would take for a formula gets a ' before it.

    >>> csv_text([["=1+1", "a", -1]])
    "'=1+1,a,-1\\n"
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in row)
    return text.getvalue()


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
