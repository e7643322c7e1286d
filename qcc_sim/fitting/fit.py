"""From measured shots, in any form, to a fitted channel."""

import dataclasses
import logging
from collections.abc import Mapping, Sequence
from typing import Any

from qcc_sim.arguments import choice
from qcc_sim.errors import ArgumentError
from qcc_sim.fitting.line.fit import checked_model, fit_flips
from qcc_sim.fitting.line.model import BASES
from qcc_sim.fitting.line.result import BurstFit
from qcc_sim.fitting.line.runs import chosen_runs
from qcc_sim.fitting.qubit_lists import Line, checked_line
from qcc_sim.hardware.analysis.decoding import decode_source
from qcc_sim.hardware.shots.reading import Reading
from qcc_sim.hardware.shots.sources import naming, open_shots
from qcc_sim.noise.channel import BiasLike


def fit_bursts(
    counts: Any,
    max_length: int = 4,
    *,
    qubits: Line = None,
    basis: str | None = None,
    wait: float | str | None = None,
    bias: BiasLike = (1, 1, 1),
    density: float = 0.75,
    manifest: Any = None,
    bit_order: str | None = None,
    bits: int | None = None,
    shots: int | None = None,
    format: str | None = None,
    where: Mapping[str, object] | Sequence[str] | None = None,
) -> BurstFit:
    """Fit `IndependentBursts` and a background for each qubit to measured flips.

    The fit's `warnings` are also logged.

    Args:
        counts: Shots in which 1 is a flip: anything that `decode_counts` reads, or the run of a
            probe. Bit 0 is on the right of a bit string, and in column 0 of an array.
        max_length: The longest burst to fit, from 2 to 64. It is cut to the length of the line.
        qubits: The bits in their order along the line, as a list or a text such as "0-6,13-7".
            Other bits are ignored. By default all of them, from bit 0 up.
        basis: The basis in which the qubits were read, by default Z. Of a probe, which to fit.
        wait: Which wait of a probe or a table to fit, such as "20us".
        bias: The ratio X:Y:Z to assume, which one basis cannot show.
        density: The probability to assume that a qubit between a burst's ends is hit.
        manifest: The probe or its manifest, for counts that do not carry it.
        bit_order: As in `decode_counts`, and so are `shots`, `format` and `where`.
        bits: The number of bits in a shot, where the input does not say it.

    >>> fit = fit_bursts({"0000": 9800, "0001": 80, "0011": 40, "0110": 40, "1100": 40}, 2)
    >>> round(fit.rate, 3), fit.p_value < 1e-9
    (0.009, True)
    """
    fits = fit_runs(
        counts,
        Reading.checked(bit_order, bits, shots, format, where),
        max_length,
        qubits=qubits,
        basis=basis,
        wait=wait,
        bias=bias,
        density=density,
        manifest=manifest,
    )
    fit = only_fit(fits)
    for warning in fit.warnings:
        logging.getLogger("qcc_sim").warning("%s", warning)
    return fit


def fit_runs(
    counts: Any,
    reading: Reading,
    max_length: int,
    *,
    qubits: Line,
    basis: str | None,
    wait: float | str | None,
    bias: BiasLike,
    density: float,
    manifest: Any,
) -> dict[str, BurstFit]:
    """As `fit_bursts`, with a labelled fit for each chosen run of a probe or a table."""
    basis = None if basis is None else choice("basis", basis, BASES)
    line = None if qubits is None else checked_line(qubits)
    reading = dataclasses.replace(reading, likely_order="qiskit")
    if manifest is None:
        content = open_shots(counts, reading)
    else:
        content = decode_source(counts, manifest, reading, "trapping", None)
    with naming(counts):
        runs = dict(chosen_runs(content, reading, line, basis, wait))
    return {
        label: fit_flips(run, checked_model(max_length, run.basis, bias, density))
        for label, run in runs.items()
    }


def only_fit(fits: Mapping[str, BurstFit]) -> BurstFit:
    if len(fits) > 1:
        raise ArgumentError(
            f"There are {len(fits)} runs: {'; '.join(fits)}. Choose one by its basis and wait "
            "(--basis, --wait), or by a table's column (--where)."
        )
    return next(iter(fits.values()))
