"""The finished pieces of a ranking's work, so that a second run need not do them again.

A ranking follows from its seed and from the outcomes of its pieces. So a run resumes by starting
anew and looking its pieces up, and ends with the answer of an unbroken one.
"""

import hashlib
import json
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from qcc_sim.arguments import checked_seed, quoted
from qcc_sim.errors import FormatError, OutputError
from qcc_sim.files import PathLike, check_output, decode_text, read_bytes, write_file
from qcc_sim.results.ledger import locked

_FORMAT, _VERSION = "qcc_sim journal", 1


class Journal:
    """JSON values, each under all that it depends on besides the seed. Threads may share it."""

    def __init__(self, seed: int, entries: dict[str, Any] | None = None) -> None:
        self.seed, self._entries = seed, entries or {}
        self.path: Path | None = None
        self._is_open, self._writing = True, threading.Lock()

    def get(self, key: object) -> Any:
        self.check_open()
        return self._entries.get(self._hashed(key))

    def put(self, key: object, value: object) -> None:
        line = json.dumps([hashed := self._hashed(key), value])
        with self._writing:
            self.check_open()
            self._entries[hashed] = json.loads(line)[1]
            if self.path:
                _append(self.path, line)

    def recall(self, key: object, work: Callable[[], object]) -> Any:
        """Return what `work` returns, and call it only the first time."""
        if self.get(key) is None:
            self.put(key, work())
        return self.get(key)

    def check_open(self) -> None:
        """End a thread whose run is over."""
        if not self._is_open:
            raise CancelledError

    def close(self) -> None:
        with self._writing:
            self._is_open = False

    def _hashed(self, key: object) -> str:
        return hashlib.sha256(json.dumps([self.seed, key]).encode()).hexdigest()[:24]


@contextmanager
def open_journal(path: PathLike | None, seed: int | None) -> Iterator[Journal]:
    """Yield a journal, in a file or in memory alone. The default seed is the file's."""
    seed = None if seed is None else checked_seed(seed)
    target = None if path is None else check_output(path, overwrite=True).resolve()
    if target and target.exists() and not target.is_file():
        raise OutputError(f"Cannot keep the work in {path}: it is not a regular file.")
    with locked(target) if target else nullcontext():
        journal = _from_file(target, seed) if target else Journal(checked_seed(seed))
        try:
            yield journal
        finally:
            journal.close()


def _from_file(path: Path, seed: int | None) -> Journal:
    text = decode_text(read_bytes(path), source=str(path)) if path.exists() else ""
    lines = [_parsed(line) for line in text.split("\n") if line.strip()]
    if lines:
        stored_seed = _seed_in_header(lines[0], path)
        seed = stored_seed if seed is None else seed
    # A line that a kill tore is dropped, and its piece is done again.
    pairs = [line for line in lines if isinstance(line, list) and len(line) == 2]
    entries = {str(key): value for key, value in pairs}
    journal = Journal(checked_seed(seed), entries)
    header = {"format": _FORMAT, "version": _VERSION, "seed": journal.seed}
    whole = "".join(f"{json.dumps(line)}\n" for line in [header, *entries.items()])
    journal.path = write_file(path, whole, overwrite=True)
    if entries:
        message = "Resuming with %s pieces of work from %s."
        logging.getLogger("qcc_sim").warning(message, f"{len(entries):,}", path)
    return journal


def _parsed(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _seed_in_header(header: Any, path: Path) -> int:
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise FormatError(f"{path} is no file of rank --out or order --out. Name another file.")
    if header.get("version") != _VERSION:
        raise FormatError(
            f"{path} has version {quoted(header.get('version'))}, and this release reads "
            f"{_VERSION}. Upgrade qcc_sim, or name another file."
        )
    return checked_seed(header.get("seed"))


def _append(path: Path, line: str) -> None:
    try:
        with path.open("a", encoding="utf-8", newline="\n") as file:
            file.write(f"{line}\n")
    except OSError as error:
        raise OutputError(
            f"Cannot write {path}: {error.strerror}. The same command resumes from what it holds."
        ) from error
