"""From a file or an object to the shots in it, whatever wrote them."""

import dataclasses
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from qcc_sim.errors import ArgumentError, FormatError, TooLargeError
from qcc_sim.files import MAX_FILE_BYTES, PathLike, decode_text, read_bytes, user_path
from qcc_sim.hardware.saved_files import parse_document
from qcc_sim.hardware.shots import arrays, stim_files
from qcc_sim.hardware.shots.reading import MAX_PACKED_BYTES, STIM_FORMATS, Reading
from qcc_sim.hardware.shots.stim_files import OpenFile
from qcc_sim.hardware.shots.tables import read_table
from qcc_sim.progress import step


def open_shots(source: Any, reading: Reading) -> Any:
    """Return what `counts.py` takes: JSON and Qiskit's objects as they are, the rest as rows."""
    if not isinstance(source, str | os.PathLike):
        return _from_object(source, reading)
    with _opened(source) as file, naming(source):
        return _from_file(file, source, reading)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put a file's name before each complaint about its content."""
    try:
        yield
    except FormatError as error:
        if not isinstance(source, str | os.PathLike) or str(error).startswith(str(source)):
            raise
        raise FormatError(f"{source}: {error}") from error


def _from_object(data: Any, reading: Reading) -> Any:
    if hasattr(data, "to_csv"):  # Of pandas. Titles and an index of outcomes are a table's.
        is_plain = all(isinstance(title, int) for title in getattr(data, "columns", [""]))
        if not (is_plain and arrays.is_array(data)):
            has_outcomes = data.index.dtype.kind not in "iuM" or data.index.name
            return read_table(data.to_csv(index=bool(has_outcomes)), reading)
    _no_conditions(reading)
    if isinstance(data, np.ndarray) and data.dtype.kind in "SUO" and data.ndim == 1:
        return data.astype(str).tolist()
    return arrays.read_array(data, reading) if arrays.is_array(data) else data


def _from_file(file: BinaryIO, path: PathLike, reading: Reading) -> Any:
    size, _, start = file.seek(0, os.SEEK_END), file.seek(0), file.read(2**16)
    if not size:
        raise FormatError("the file is empty.")
    if start.startswith((b"\x93NUMPY", b"PK\x03\x04")) and not reading.format:
        return _from_numpy(file, path, reading)
    suffix = Path(path).suffix[1:].lower()
    if not reading.format and suffix in STIM_FORMATS:
        reading = dataclasses.replace(reading, format=suffix)
    is_dets = all(map(stim_files.DETS_LINE.fullmatch, start.split(b"\n", 2)[:2]))
    format = reading.format or ("dets" if is_dets else None)
    with step(f"Reading {Path(path).name}") as report:
        source = OpenFile(file, size, report)
        if format not in (None, "01"):
            _no_conditions(reading)
            if format in ("dets", "hits"):
                return stim_files.read_listed(source, format)
            return stim_files.read_binary(source, str(format), reading)
        order = reading.bit_order or ("stim" if format else reading.likely_order)
        if (shots := stim_files.read_01(source, reverse=order == "qiskit")) is not None:
            _no_conditions(reading)
            if not format:
                reading.order_of_bare_strings()
            return shots
    text = _text(file, size, path)
    if (document := parse_document(text)) is None:
        return read_table(text, reading)
    return _from_object(document, reading)


def _text(file: BinaryIO, size: int, path: PathLike) -> str:
    if size > MAX_FILE_BYTES:
        raise TooLargeError(
            f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB. Only .npy files and "
            "Stim's formats, with nothing but shots in them, may be larger."
        )
    file.seek(0)
    hint = "If it is in a binary format of Stim's, give --format."
    try:
        text = decode_text(file.read(), source=str(path))
    except FormatError as error:
        raise FormatError(f"{error} {hint}") from error
    if "\0" in text[: 2**16]:
        raise FormatError(f"this is no text. {hint}")
    return text


def _from_numpy(file: BinaryIO, path: PathLike, reading: Reading) -> Any:
    def load() -> Any:
        file.seek(0)
        is_mapped = file.read(2) != b"PK" and not isinstance(file, io.BytesIO)
        file.seek(0)
        try:
            loaded = np.load(user_path(path), "r") if is_mapped else np.load(file)
            return loaded if isinstance(loaded, np.ndarray) else _only_array(loaded)
        except (FormatError, TooLargeError):
            raise
        except (ValueError, OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise FormatError(
                "this is no whole numpy file of numbers or text. Python objects are never loaded: "
                "save counts as JSON."
            ) from error

    array = load()
    if not isinstance(array, np.memmap) or array.dtype.kind not in "biuf":
        return _from_object(array, reading)
    _no_conditions(reading)
    return arrays.read_mapped(load, reading)


def _only_array(archive: Any) -> Any:
    with archive:
        members = archive.zip.infolist()
        if len(members) != 1 or not members[0].filename.endswith(".npy"):
            names = ", ".join(archive.files[:5])
            raise FormatError(f"the archive holds {names}. Save the shots alone, as .npy or CSV.")
        if members[0].file_size > MAX_PACKED_BYTES:
            raise TooLargeError(f"The shots take more than {MAX_PACKED_BYTES >> 30} GiB.")
        return archive[archive.files[0]]


def _no_conditions(reading: Reading) -> None:
    if reading.where:
        raise ArgumentError("where chooses rows by a table's columns, and these shots have none.")


def _opened(path: PathLike) -> BinaryIO:
    """Open a file so that it can be read twice, which a pipe cannot."""
    try:
        if user_path(path).is_file():
            return user_path(path).open("rb")
    except OSError as error:
        raise FormatError(f"Cannot read {path}: {error.strerror}.") from error
    return io.BytesIO(read_bytes(path))
