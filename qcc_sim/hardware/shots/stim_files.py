"""Stim's six formats for shots, read in pieces.

Stim's own reader takes a file whole, and must be told a width that a text often shows by itself.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Integers
from qcc_sim.arguments import quoted
from qcc_sim.errors import FormatError, TooLargeError
from qcc_sim.hardware.shots.reading import MAX_BITS, MAX_PACKED_BYTES, Reading, ShotRows, notice
from qcc_sim.progress import Report

DETS_LINE = re.compile(rb"\s*shot(?:[ \t]+[DLM]\d{1,9})*+[ \t\r]*")

_PIECE = 2**21
_HITS_LINE = re.compile(rb"[ \t]*(?:\d{1,9}(?:[ \t]*,[ \t]*\d{1,9})*+)?[ \t\r]*")
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


@dataclass(frozen=True)
class OpenFile:
    """A file that can be read more than once, and whom to tell how far that has come."""

    file: BinaryIO
    size: int
    report: Report

    def pieces(self, unit: int = 1) -> Iterator[bytes]:
        """Yield the file from its start, a multiple of `unit` bytes at a time."""
        self.file.seek(0)
        while piece := self.file.read(unit * max(_PIECE // unit, 1)):
            self.report(self.file.tell() / self.size)
            yield piece

    def lines(self) -> Iterator[list[bytes]]:
        """Yield some whole lines at a time, without their ends."""
        rest = b""
        for piece in self.pieces():
            *lines, rest = (rest + piece).removeprefix(_BYTE_ORDER_MARK).split(b"\n")
            yield lines
        if rest:
            yield [rest]


def read_01(source: OpenFile, *, reverse: bool = False) -> ShotRows | None:
    """Read lines of equally many bits. Returns None if the file holds anything else."""
    source.file.seek(0)
    if not (first := re.fullmatch(rb"([01]+)(\r?\n)", source.file.readline(MAX_BITS + 2))):
        return None
    bits, end, length = len(first[1]), first[2], len(first[0])
    is_clean = True

    def packed() -> Iterator[Bytes]:
        nonlocal is_clean
        for piece in source.pieces(length):
            text = np.frombuffer(piece + end * (len(piece) % length == bits), np.uint8)
            lines = text[: len(text) // length * length].reshape(-1, length)
            digits = lines[:, :bits] ^ np.uint8(ord("0"))
            is_clean = not text[lines.size :].tobytes().strip() and digits.max(initial=0) <= 1
            if not (is_clean := is_clean and bool((lines[:, bits:] == list(end)).all())):
                return
            yield packing.pack(digits[:, ::-1] if reverse else digits)

    shots = ShotRows.joined(packed(), bits)
    return shots if is_clean else None


def read_listed(source: OpenFile, format: str) -> ShotRows:
    """Read "dets" or "hits", which list the set bits. Observables are no bits of a shot."""
    pattern = DETS_LINE if format == "dets" else _HITS_LINE
    pieces, letters, lines_before = [], set[bytes](), 0
    for lines in source.lines():
        shots = []
        for number, line in enumerate(lines, start=lines_before + 1):
            if pattern.fullmatch(line):
                shots.append(line)
            elif line.strip() and not line.startswith(b"#"):
                shown = quoted(line.decode(errors="replace"))
                raise FormatError(f"line {number}: {shown} is no shot in Stim's format {format}.")
        lines_before += len(lines)
        text = re.sub(rb"shot|L\d+", b"", b" -1 ".join([b"", *shots]))
        letters |= {letter for letter in (b"D", b"M") if letter in text}
        numbers = np.fromstring(text.translate(bytes.maketrans(b"DM,", b"   ")), np.int64, sep=" ")
        is_bit = numbers >= 0
        pieces.append(_set_bits(np.cumsum(~is_bit)[is_bit] - 1, numbers[is_bit], len(shots)))
        _check_size(sum(map(len, pieces)), max(piece.shape[1] for piece in pieces))
    if len(letters) > 1:
        raise FormatError("the shots hold both measurements (M) and detectors (D). Give one kind.")
    bits = 8 * max(piece.shape[1] for piece in pieces)
    rows = ShotRows.joined((ShotRows(p, None).with_bits(bits).rows for p in pieces), bits).rows
    if not letters:
        return ShotRows(rows, None)
    return ShotRows(rows, None, holds="detectors" if b"D" in letters else "measurements")


def read_binary(source: OpenFile, format: str, reading: Reading) -> ShotRows:
    """Read "b8", "r8" or "ptb64" with the number of bits that the file fits."""
    if not reading.widths:
        raise FormatError(
            f"Stim's format {format} does not say how long a shot is. Give --bits, or for "
            "detection events --circuit."
        )
    read = {"b8": _read_b8, "r8": _read_r8, "ptb64": _read_ptb64}[format]
    # Spare bits that are all 0 speak for a width, so that with the most of them is tried first.
    widths = sorted(set(reading.widths), key=lambda bits: (-(-bits % 8), bits))
    if format == "ptb64":
        widths = [bits for bits in widths if source.size % (8 * bits) == 0]
        if len(widths) > 1:
            raise FormatError(f"a shot could have {widths[0]} bits or {widths[1]}. Give --bits.")
    for place, bits in enumerate(widths, start=1):
        if (shots := read(source, bits)) is not None:
            sizes = {packing.byte_count(other) for other in widths[place - 1 :]}
            if format == "b8" and sum(source.size % size == 0 for size in sizes) > 1:
                notice("Taking %d bits for a shot, which the file does not say; see --bits.", bits)
            return shots
    wanted = " or ".join(map(str, sorted(set(reading.widths))))
    raise FormatError(f"its {source.size:,} bytes are no shots of {wanted} bits in {format}.")


def _read_b8(source: OpenFile, bits: int) -> ShotRows | None:
    size = packing.byte_count(bits)
    if source.size % size:
        return None
    shots = ShotRows.joined((np.frombuffer(p, np.uint8) for p in source.pieces(size)), bits)
    return shots if shots.least_bits <= bits else None


def _read_ptb64(source: OpenFile, bits: int) -> ShotRows:
    groups = (np.frombuffer(p, np.uint8).reshape(-1, bits, 8) for p in source.pieces(8 * bits))
    return ShotRows.joined((packing.pack(packing.unpack(g, 64).mT) for g in groups), bits)


def _read_r8(source: OpenFile, bits: int) -> ShotRows | None:
    """A byte counts the zeros before a 1, or 255 before none. Each shot ends in an added 1."""
    pieces, rest = [], b""
    for piece in source.pieces():
        runs = np.frombuffer(rest + piece, np.uint8)
        ones = np.flatnonzero(runs < 255)
        shots, places = np.divmod(
            np.cumsum(runs + (runs < 255), dtype=np.int64)[ones] - 1, bits + 1
        )
        ends = np.flatnonzero(places == bits)
        if len(ones) and len(ends) < shots[-1]:
            return None
        rest = runs[ones[ends[-1]] + 1 if len(ends) else 0 :].tobytes()
        kept = (places < bits) & (shots < len(ends))
        rows = _set_bits(shots[kept], places[kept], len(ends))
        pieces.append(ShotRows(rows, None).with_bits(bits).rows)
        _check_size(sum(map(len, pieces)), packing.byte_count(bits))
    return None if rest else ShotRows.joined(pieces, bits)


def _set_bits(shots: Integers, places: Integers, count: int) -> Bytes:
    if (last := int(places.max(initial=0))) >= MAX_BITS:
        raise TooLargeError(f"A shot may have {MAX_BITS:,} bits, and one has bit {last:,}.")
    _check_size(count, last // 8 + 1)
    rows = np.zeros((count, last // 8 + 1), np.uint8)
    np.bitwise_xor.at(rows, (shots, places // 8), (1 << places % 8).astype(np.uint8))
    return rows


def _check_size(shots: int, size: int) -> None:
    if shots * size > MAX_PACKED_BYTES:
        raise TooLargeError(f"The shots take more than {MAX_PACKED_BYTES >> 30} GiB.")
