"""A result file that a run appends to, and that no interruption can spoil."""

import errno
import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from qcc_sim.errors import OutputError
from qcc_sim.files import PathLike, check_output, decode_text, read_bytes, write_file
from qcc_sim.results.csv_format import HEADER, added, format_rows, is_stripped, parse_results
from qcc_sim.results.result import Result

SECONDS_BETWEEN_WRITES = 1.0
_SPARE_ROWS = 10_000
_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)

_log = logging.getLogger("qcc_sim")


class Ledger:
    """The counts of a run, by strong id. This base keeps them in memory alone."""

    def __init__(self) -> None:
        self.totals: dict[str, Result] = {}

    def record(self, result: Result) -> None:
        _accumulate(self.totals, result)

    def save(self, *, now: bool = False) -> None:
        """Store what was recorded, if it is time to."""


class ResultFile(Ledger):
    """A ledger that starts from a file's rows and appends to them."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._saved_at = path, time.monotonic()
        self._unsaved: dict[str, Result] = {}
        data = read_bytes(path) if path.exists() else b""
        text = decode_text(data, source=str(path))
        parsed = parse_results(text, source=str(path))
        self.totals, self._rows = parsed.totals, parsed.row_count
        if any(map(is_stripped, self.totals.values())):
            raise OutputError(
                f"{path} has lost its custom_counts, so a run cannot resume it. Name another file."
            )
        if parsed.torn == len(text):
            self._rewrite()
        elif not data.startswith(HEADER.encode()) or data != text.encode():
            self._keep_original(data)
            self._rewrite()
        elif parsed.torn:
            self._append("", keeping=len(text[: -parsed.torn].encode()))
        elif not text.endswith("\n"):
            self._append("\n")

    def record(self, result: Result) -> None:
        super().record(result)
        _accumulate(self._unsaved, result)

    def save(self, *, now: bool = False) -> None:
        if not self._unsaved:
            return
        if now or time.monotonic() - self._saved_at >= SECONDS_BETWEEN_WRITES:
            # Taken before they are written: an interruption may lose rows, but never repeat them.
            rows, self._unsaved = self._unsaved, {}
            self._append(format_rows(rows.values()))
            self._saved_at, self._rows = time.monotonic(), self._rows + len(rows)
            if not now and self._rows > len(self.totals) + _SPARE_ROWS:
                self._rewrite()

    def _append(self, text: str, *, keeping: int | None = None) -> None:
        try:
            with self._path.open("r+b", buffering=0) as file:
                size = file.seek(0, os.SEEK_END) if keeping is None else file.truncate(keeping)
                try:
                    data = text.encode()
                    while data:
                        data = data[file.write(data) :]
                    os.fsync(file.fileno())
                except OSError:
                    file.truncate(size)
                    raise
        except OSError as error:
            raise OutputError(
                f"Cannot write {self._path}: {error.strerror}. What it holds is intact, and the "
                "same command resumes from there."
            ) from error

    def _rewrite(self) -> None:
        """Replace the file, all at once, by one row for each task."""
        write_file(self._path, HEADER + format_rows(self.totals.values()), overwrite=True)
        self._rows = len(self.totals)

    def _keep_original(self, data: bytes) -> None:
        copy = self._path
        while copy.exists():
            copy = copy.with_name(f"{copy.name}.orig")
        write_file(copy, data)
        _log.warning(
            "%s was saved by another program. That version is kept as %s.", self._path, copy
        )


@contextmanager
def open_ledger(path: PathLike | None) -> Iterator[Ledger]:
    """Yield a ledger, and save it however the block ends. Runs on one file take turns."""
    if path is None:
        yield Ledger()
        return
    target = check_output(path, overwrite=True).resolve()
    if target.exists() and not target.is_file():
        raise OutputError(f"Cannot keep results in {path}: it is not a regular file.")
    with locked(target):
        ledger = ResultFile(target)
        try:
            yield ledger
        finally:
            ledger.save(now=True)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait until no other run writes to this file, and keep the others out."""
    # The system drops the lock when its holder dies, so a killed run leaves none behind.
    lock_path = path.with_name(f".{path.name}.lock")
    lock = filelock.FileLock(lock_path)
    try:
        _check_flock(lock_path)
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            _log.warning("Another run is writing to %s. Waiting for it to end.", path)
            lock.acquire()
    except OSError as error:
        hint = " Keep the results on a file system that has flock." * (error.errno in _NO_FLOCK)
        raise OutputError(f"Cannot lock {path}: {error.strerror}.{hint}") from error
    try:
        yield
    finally:
        lock.release()


def _check_flock(path: Path) -> None:
    """Without flock, filelock by its version crashes, waits for ever or leaves stale locks."""
    if sys.platform != "win32":
        import fcntl

        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file, suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _accumulate(totals: dict[str, Result], result: Result) -> None:
    known = totals.get(result.strong_id)
    totals[result.strong_id] = added(known, result) if known else result
