"""From measured flips, in any form of counts, to a fitted channel."""

import logging
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Integers
from qcc_sim.arguments import choice, quoted, whole_number
from qcc_sim.errors import ArgumentError, FormatError, TooLargeError
from qcc_sim.fitting.line.coincidences import Flips
from qcc_sim.fitting.line.fit import MAX_LINE, checked_model, fit_flips
from qcc_sim.fitting.line.model import BASES
from qcc_sim.fitting.line.result import BurstFit
from qcc_sim.hardware.analysis.probes import is_probe, probe_flips
from qcc_sim.hardware.export.request import wait_seconds
from qcc_sim.hardware.saved_files import is_manifest, read_document
from qcc_sim.hardware.shots.counts import bare_counts
from qcc_sim.noise.channel import BiasLike

Line = Iterable[int] | str | None

_MAX_BIT = 2**16
_log = logging.getLogger("qcc_sim")


class _Run(NamedTuple):
    basis: str
    flips: Flips
    names: tuple[int, ...]


def fit_bursts(
    counts: Any,
    max_length: int = 4,
    *,
    qubits: Line = None,
    basis: str | None = None,
    wait: float | str | None = None,
    bias: BiasLike = (1, 1, 1),
    density: float = 0.75,
) -> BurstFit:
    """Fit `IndependentBursts` and a background for each qubit to measured flips.

    The fit's `warnings` are also logged.

    Args:
        counts: Shots in which 1 is a flip. Either anything that `decode_counts` reads, with bit 0
            on the right as Qiskit gives it; or an array of shots by qubits, whose column i is
            bit i; or the run of a probe.
        max_length: The longest burst to fit, from 2 to 64. It is cut to the length of the line.
        qubits: The bits in their order along the line, as a list or a text such as "0-6,13-7".
            Other bits are ignored. By default all of them, from bit 0 up.
        basis: The basis in which the qubits were read, by default Z. Of a probe, which to fit.
        wait: Which of a probe's waits to fit, such as "20us".
        bias: The ratio X:Y:Z to assume, which one basis cannot show.
        density: The probability to assume that a qubit between a burst's ends is hit.

    >>> fit = fit_bursts({"0000": 9800, "0001": 80, "0011": 40, "0110": 40, "1100": 40}, 2)
    >>> round(fit.rate, 3), fit.p_value < 1e-9
    (0.009, True)
    """
    fits = fit_runs(
        counts, max_length, qubits=qubits, basis=basis, wait=wait, bias=bias, density=density
    )
    fit = only_fit(fits)
    for warning in fit.warnings:
        _log.warning("%s", warning)
    return fit


def fit_runs(
    counts: Any,
    max_length: int,
    *,
    qubits: Line,
    basis: str | None,
    wait: float | str | None,
    bias: BiasLike,
    density: float,
) -> dict[str, BurstFit]:
    """As `fit_bursts`, with a labelled fit for each chosen basis and wait of a probe."""
    basis = None if basis is None else choice("basis", basis, BASES)
    line = None if qubits is None else _checked_line(qubits)
    path = counts if isinstance(counts, str | os.PathLike) else None
    counts = counts if path is None else read_document(path)
    try:
        runs = dict(_runs(counts, line, basis, wait))
    except FormatError as error:
        if path is None:
            raise
        raise FormatError(f"{path}: {error}") from error
    return {
        label: fit_flips(run.flips, checked_model(max_length, run.basis, bias, density), run.names)
        for label, run in runs.items()
    }


def only_fit(fits: Mapping[str, BurstFit]) -> BurstFit:
    if len(fits) > 1:
        raise ArgumentError(
            f"The probe holds {len(fits)} runs: {'; '.join(fits)}. Choose one by its basis and "
            "wait (--basis, --wait)."
        )
    return next(iter(fits.values()))


def _runs(
    counts: Any, line: tuple[int, ...] | None, basis: str | None, wait: float | str | None
) -> Iterator[tuple[str, _Run]]:
    if not is_probe(counts):
        if wait is not None:
            raise ArgumentError(
                "wait chooses among the runs of a probe, and these are plain counts."
            )
        if is_manifest(counts):
            _log.warning("These are a code's syndrome and logical bits, not a line of qubits.")
        flips = _flips(counts, line)
        yield "", _Run(basis or "Z", flips, flips.line)
        return
    seconds = None if wait is None else wait_seconds(wait)
    probes = {f"{run.basis}, {run.wait * 1e6:.9g}us": run for run in probe_flips(counts)}
    chosen = {
        label: run
        for label, run in probes.items()
        if basis in (None, run.basis) and seconds in (None, run.wait)
    }
    if not chosen:
        raise ArgumentError(f"The probe has no such basis and wait. It has: {'; '.join(probes)}.")
    for label, run in chosen.items():
        flips = _flips(run.counts, line)
        yield label, _Run(run.basis, flips, tuple(run.qubits[bit] for bit in flips.line))


def _flips(counts: Any, line: tuple[int, ...] | None) -> Flips:
    read = _from_array if _is_array(counts) else _from_counts
    rows, repeats, width = read(counts, line)
    if line is None:
        line = _checked_line(range(width))
    if max(line) >= width:
        raise ArgumentError(f"qubits lists bit {max(line)}, but the bits are 0 to {width - 1}.")
    return Flips(rows, repeats, line)


def _is_array(counts: Any) -> bool:
    if isinstance(counts, list | tuple) and counts:
        first = counts[0]
        is_row = isinstance(first, list | tuple | np.ndarray) and len(first) > 0
        return is_row and not isinstance(first[0], str)
    return hasattr(counts, "__array__") and np.asarray(counts).dtype.kind in "biuf"


def _from_array(counts: Any, line: tuple[int, ...] | None) -> tuple[Bytes, Integers, int]:
    try:
        shots = np.asarray(counts)
    except ValueError as error:
        raise FormatError("The shots hold different numbers of bits.") from error
    if shots.ndim != 2 or not shots.size:
        raise FormatError(f"An array must be of shots by qubits, but its shape is {shots.shape}.")
    rows = []
    for block in np.array_split(shots, 1 + shots.size // 2**22):
        if (strange := block[(block != 0) & (block != 1)]).size:
            raise FormatError(
                f"An array of shots holds 0 or 1 for each qubit, not {quoted(strange.item(0))}. "
                "Unpack bytes, and give counts as a dict."
            )
        rows.append(packing.pack(block == 1))
    return np.concatenate(rows), np.ones(len(shots), np.int64), shots.shape[1]


def _from_counts(counts: Any, line: tuple[int, ...] | None) -> tuple[Bytes, Integers, int]:
    tally, width = bare_counts(counts)
    if width is None:
        width = max(max(tally).bit_length(), max(line or [1]) + 1)
        if line is None:
            _log.warning("The keys state no number of bits. Taking %d; qubits sets it.", width)
    rows = packing.to_words(list(tally), width).view(np.uint8)
    return rows, np.fromiter(tally.values(), np.int64, len(tally)), width


def _checked_line(qubits: object) -> tuple[int, ...]:
    """Read a list of bits.

    >>> _checked_line("0-2, 7-5, 9")
    (0, 1, 2, 7, 6, 5, 9)
    """
    if isinstance(qubits, str):
        words = re.findall(r"[^\s,;\[\]()]+", re.sub(r"\s*(-|–|\.\.)\s*(?=\d)", "-", qubits))
        line = tuple(bit for word in words for bit in _bit_range(word))
    elif isinstance(qubits, Iterable) and not isinstance(qubits, Set | Mapping):
        line = tuple(map(_bit, qubits))
    else:
        raise ArgumentError(
            f"qubits lists the bits along the line, in order, not {quoted(qubits)}."
        )
    if len(line) < 2:
        raise ArgumentError(f"A burst needs a line of at least 2 qubits, not {len(line)}.")
    if len(line) > MAX_LINE:
        raise TooLargeError(
            f"A line may have {MAX_LINE:,} qubits, not {len(line):,}. Choose some with qubits; an "
            "array has one shot in each row."
        )
    if repeated := [bit for bit in line if line.count(bit) > 1]:
        raise ArgumentError(f"qubits lists bit {repeated[0]} twice.")
    return line


def _bit_range(word: str) -> Iterable[int]:
    if not (ends := re.fullmatch(r"(\d+)-(\d+)", word)):
        return [_bit(word)]
    first, last = map(_bit, ends.groups())
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


def _bit(value: object) -> int:
    return whole_number("Each of qubits", value, maximum=_MAX_BIT)
