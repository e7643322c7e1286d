"""From measured shots, in any form, to a fitted channel."""

import dataclasses
import logging
from collections.abc import Mapping, Sequence
from typing import Any

from qcc_sim.arguments import choice
from qcc_sim.display import Table
from qcc_sim.errors import ArgumentError
from qcc_sim.fitting.events.chip_runs import run_events, runs_with_rounds
from qcc_sim.fitting.events.fit import fit_events
from qcc_sim.fitting.events.reading import read_events
from qcc_sim.fitting.events.result import EventFit
from qcc_sim.fitting.flips.bare_line import BASES
from qcc_sim.fitting.flips.fit import fit_flips
from qcc_sim.fitting.flips.result import BurstFit
from qcc_sim.fitting.flips.runs import chosen_runs
from qcc_sim.fitting.qubit_lists import Line, checked_line
from qcc_sim.fitting.wanted import Wanted
from qcc_sim.hardware.analysis.decoding import decode_source
from qcc_sim.hardware.shots.reading import Reading
from qcc_sim.hardware.shots.sources import naming, open_shots
from qcc_sim.noise.channel import BiasLike
from qcc_sim.own_circuits.placement import CircuitLike, to_placement

Fit = BurstFit | EventFit


def fit_bursts(
    counts: Any,
    max_length: int = 4,
    *,
    circuit: CircuitLike | None = None,
    qubits: Line = None,
    max_duration: int = 6,
    basis: str | None = None,
    wait: float | str | None = None,
    bias: BiasLike = (1, 1, 1),
    density: float = 0.75,
    manifest: Any = None,
    holds: str | None = None,
    sweeps: Any = None,
    bit_order: str | None = None,
    bits: int | None = None,
    shots: int | None = None,
    format: str | None = None,
    where: Mapping[str, object] | Sequence[str] | None = None,
) -> Any:
    """Fit bursts to the flips of a line of qubits, or to the detection events of a circuit.

    Flips give a `BurstFit`. Events give an `EventFit`, and so does the run of a code with several
    rounds. The fit's `warnings` are also logged.

    Args:
        counts: Shots in which 1 is a flip or an event: anything that `decode_counts` reads, or a
            run. Bit 0 is on the right of a bit string, and in column 0 of an array.
        max_length: The longest burst along the line to fit, from 2 to 64.
        circuit: The `stim.Circuit`, .stim file or `Placement` that the shots are of. Its noise
            may be wrong or missing.
        qubits: The line, as a list or a text such as "0-6,13-7". Of flips, these are bits, by
            default all from bit 0 up. Of a circuit, they are qubits, by default its data.
        max_duration: The most rounds that a streak or a patch of a circuit lasts, up to 48.
        basis: The basis in which the qubits were read, by default Z. Of a run, which to fit.
        wait: Which wait of a run or a table to fit, such as "20us".
        bias: The ratio X:Y:Z to assume.
        density: The probability to assume that a qubit between a burst's ends is hit.
        manifest: The probe, the chip's circuit or their manifest, for counts that lack it.
        holds: "detectors" or "measurements", where the width of a circuit's shots does not say it.
        sweeps: The sweep bits of each shot, which measurement records need if the circuit has any.
        bit_order: As in `decode_counts`, and so are `shots`, `format` and `where`.
        bits: The number of bits in a shot, where the input does not say it.

    >>> fit = fit_bursts({"0000": 9800, "0001": 80, "0011": 40, "0110": 40, "1100": 40}, 2)
    >>> round(fit.rate, 3), fit.p_value < 1e-9
    (0.009, True)

    >>> import qcc_sim as qcc, stim
    >>> circuit = stim.Circuit.generated(
    ...     "repetition_code:memory", distance=7, rounds=12, after_clifford_depolarization=0.01
    ... )
    >>> streaks = qcc.StreakBursts(0.004, durations=[0, 0, 1])
    >>> events = qcc.burst_sampler(circuit, streaks, seed=1).sample(50_000)
    >>> fit = fit_bursts(events, circuit=circuit.without_noise())
    >>> fit.kind, round(fit.rate, 3), round(fit.found[0].sizes["mean duration"].value)
    ('streak', 0.004, 3)
    """
    fit = only_fit(
        fit_runs(
            counts,
            Reading.checked(bit_order, bits, shots, format, where),
            Wanted.checked(max_length, max_duration, bias, density),
            circuit=circuit,
            placing={"qubits": qubits},
            basis=basis,
            wait=wait,
            manifest=manifest,
            holds=holds,
            sweeps=sweeps,
        )
    )
    for warning in fit.warnings:
        logging.getLogger("qcc_sim").warning("%s", warning)
    return fit


def fit_runs(
    counts: Any,
    reading: Reading,
    wanted: Wanted,
    *,
    circuit: CircuitLike | None,
    placing: Mapping[str, Any],
    basis: str | None,
    wait: float | str | None,
    manifest: Any,
    holds: str | None,
    sweeps: Any,
) -> Mapping[str, Fit]:
    """As `fit_bursts`, with a labelled fit for each chosen run. `placing` goes to `Placement`."""
    if circuit is not None:
        _refuse("does not go with circuit", basis=basis, wait=wait, manifest=manifest)
        placement = to_placement(circuit, **placing)
        return {"": fit_events(read_events(counts, placement, reading, holds, sweeps), wanted)}
    moments = dict(placing)
    qubits = moments.pop("qubits", None)
    _refuse("needs the circuit (--circuit)", holds=holds, sweeps=sweeps, **moments)
    basis = None if basis is None else choice("basis", basis, BASES)
    line = None if qubits is None else checked_line(qubits)
    reading = dataclasses.replace(reading, likely_order="qiskit")
    if manifest is None:
        content = open_shots(counts, reading)
    else:
        content = decode_source(counts, manifest, reading, "trapping", None)
    with naming(counts):
        if line is None and (results := runs_with_rounds(content, basis, wait)):
            return {label: fit_events(run_events(run), wanted) for label, run in results.items()}
        runs = dict(chosen_runs(content, reading, line, basis, wait))
    return {label: fit_flips(run, wanted) for label, run in runs.items()}


def only_fit(fits: Mapping[str, Fit]) -> Fit:
    if len(fits) > 1:
        raise ArgumentError(
            f"There are {len(fits)} runs: {'; '.join(fits)}. Choose one by its basis and wait "
            "(--basis, --wait), or by a table's column (--where)."
        )
    return next(iter(fits.values()))


def comparison(fits: Mapping[str, Fit]) -> Table:
    """Return one row for each of several labelled fits."""
    rows = [{"run": label} | fit.summary() for label, fit in fits.items()]
    notes = [f"Warning, {label}: {text}" for label, fit in fits.items() for text in fit.warnings]
    return Table(list(rows[0]), [list(row.values()) for row in rows], notes)


def _refuse(why: str, **options: object) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise ArgumentError(f"{given[0]} {why}.")
