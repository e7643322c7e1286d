"""The runs that some shots hold: one, or one for each basis and wait of a probe or a table."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from qcc_sim.arguments import choice
from qcc_sim.errors import ArgumentError, FormatError
from qcc_sim.fitting.flips.bare_line import BASES
from qcc_sim.fitting.flips.coincidences import Flips
from qcc_sim.fitting.qubit_lists import checked_line
from qcc_sim.fitting.settings import chosen_labels
from qcc_sim.hardware.analysis.probes import is_probe, probe_flips
from qcc_sim.hardware.analysis.result import CircuitResult
from qcc_sim.hardware.analysis.sweep_result import SweepResult
from qcc_sim.hardware.saved_files import is_manifest
from qcc_sim.hardware.shots.counts import bare_shots
from qcc_sim.hardware.shots.reading import Reading, ShotRows, notice
from qcc_sim.hardware.shots.stacked import Runs


class Run(NamedTuple):
    """Flips, the basis in which they were read, and the qubits' numbers in reports."""

    basis: str
    flips: Flips
    names: tuple[int, ...]
    are_detectors: bool


class _Found(NamedTuple):
    shots: Any
    basis: str | None = None
    wait: float | str | None = None
    qubits: tuple[int, ...] | None = None


def chosen_runs(
    content: Any,
    reading: Reading,
    line: tuple[int, ...] | None,
    basis: str | None,
    wait: float | str | None,
) -> Iterator[tuple[str, Run]]:
    """Yield each run of that basis and wait, with its label."""
    found = dict(_found(content))
    if wait is not None and all(run.wait is None for run in found.values()):
        raise ArgumentError(
            "wait chooses among the runs of a probe or a table, and these are plain counts."
        )
    settings = {label: (run.basis, run.wait) for label, run in found.items()}
    for label in chosen_labels(settings, basis, wait):
        run = found[label]
        shots = bare_shots(run.shots, reading if run.qubits is None else Reading())
        flips = _on_line(shots, line)
        names = flips.line if run.qubits is None else tuple(run.qubits[bit] for bit in flips.line)
        yield label, Run(run.basis or basis or "Z", flips, names, shots.holds == "detectors")


def _found(content: Any) -> Iterator[tuple[str, _Found]]:
    if is_probe(content):
        for run in probe_flips(content):
            label = f"{run.basis}, {run.wait * 1e6:.9g}us"
            yield label, _Found(run.counts, run.basis, run.wait, run.qubits)
    elif isinstance(content, Runs):
        for setting, shots in content.by_setting.items():
            values = {column.casefold(): value for column, value in setting}
            label = ", ".join(f"{column}={value}" for column, value in setting)
            yield label, _Found(shots, _basis(values), values.get("wait"))
    elif isinstance(content, CircuitResult | SweepResult):
        raise FormatError("This is the run of a code, and no probe. It needs several rounds.")
    else:
        if is_manifest(content):
            notice("These are a code's syndrome and logical bits, not a line of qubits.")
        yield "", _Found(content)


def _basis(values: Mapping[str, str]) -> str | None:
    return choice("basis in the table", values["basis"], BASES) if "basis" in values else None


def _on_line(shots: ShotRows, line: tuple[int, ...] | None) -> Flips:
    if (bits := shots.bits) is None:
        bits = max(shots.least_bits, max(line or [1]) + 1)
        if line is None:
            notice("The shots state no number of bits. Taking %d; --bits sets it.", bits)
    line = line or checked_line(range(bits))
    if max(line) >= bits:
        raise ArgumentError(f"qubits lists bit {max(line)}, but the bits are 0 to {bits - 1}.")
    if shots.repeats is not None:
        return Flips(shots.with_bits(bits).rows, shots.repeats, line)
    if len(shots.rows) < bits:
        notice("Taking each row as a shot: %d shots of %d bits.", len(shots.rows), bits)
    return Flips(shots.with_bits(bits).rows, np.ones(len(shots.rows), np.int64), line)
