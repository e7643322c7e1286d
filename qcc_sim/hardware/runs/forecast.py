"""What an experiment should give on its backend, found without spending time on it."""

import os
from collections.abc import Sequence
from typing import Any

from qcc_sim import progress
from qcc_sim.arguments import choice, quoted
from qcc_sim.decoders.by_name import DecoderLike, decoder_name
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike, check_output, write_file
from qcc_sim.hardware.analysis.decoding import Origin, decoded
from qcc_sim.hardware.device.echo import announce_missing_echo
from qcc_sim.hardware.export.chip_circuit import ChipCircuit
from qcc_sim.hardware.export.sweep import HardwareSweep
from qcc_sim.hardware.manifest import CircuitManifest
from qcc_sim.hardware.manifest_file import document_text, is_sweep, parse_manifests, to_document
from qcc_sim.hardware.runs import run_file
from qcc_sim.hardware.runs.noisy import SIMULATORS, sample_counts, source_text
from qcc_sim.hardware.saved_files import read_document
from qcc_sim.noise.channel import Channel


def forecast(
    circuit: ChipCircuit | HardwareSweep | PathLike,
    *,
    bursts: Channel | None = None,
    shots: float | str = 100_000,
    seed: int | None = None,
    decoder: DecoderLike = "trapping",
    simulator: str = "stim",
    out: PathLike | None = None,
    overwrite: bool = False,
) -> Any:
    """Simulate an experiment under Pauli noise from its backend's calibration, and decode it.

    Gates depolarize, readouts and resets flip, and idle qubits relax (twirled). Crosstalk,
    leakage and coherent errors are left out. Returns a `HardwareResult` for one circuit, and a
    `SweepResult` for a sweep or a probe.

    Args:
        circuit: An experiment, a sweep or a probe that was made for a backend. Or its manifest or
            stored run, whose calibration is then that of the day on which it was made.
        bursts: A channel that also strikes the line in each wait. What it does to the middle
            qubit, it does to the unencoded qubit too. Maximum-likelihood decoders assume it.
        shots: The number of shots of each circuit.
        seed: Repeats the shots, on one machine and one version of the simulator.
        decoder: As for `decode_counts`.
        simulator: "stim", or "aer" for Aer's stabilizer method, as a far slower check.
        out: A JSON file for the counts, like that of `submit`, and marked as a forecast.
        overwrite: Whether to replace that file if it exists.

    >>> import qcc_sim as qcc
    >>> circuit = qcc.hardware_circuit("5,1", backend="fake_fez", effort=0)
    >>> qcc.forecast(circuit, shots=1000).source
    "Stim, with Pauli noise from fake_fez's calibration"
    """
    simulator = choice("simulator", simulator, SIMULATORS)
    decoder_name(decoder)
    circuits, as_sweep = _circuits(circuit, simulator)
    manifests = [one.manifest if isinstance(one, ChipCircuit) else one for one in circuits]
    shots = run_file.checked_shots(manifests, shots, stored=out is not None)
    streams = run_file.random_streams(manifests, seed, as_sweep=as_sweep)
    if bursts is not None:
        _check_bursts(bursts, manifests)
    if out is not None:
        check_output(out, overwrite=overwrite)
    points = list(zip(circuits, manifests, streams, strict=True))
    counts = {
        manifest.circuit_id: sample_counts(one, shots, rng, bursts=bursts, simulator=simulator)
        for one, manifest, rng in progress.each("Forecasting", points)
    }
    origin = Origin(source_text(manifests[0].backend, bursts, simulator), is_forecast=True)
    if out is not None:  # Before the decoding, which takes longest and may be stopped.
        run = {"source": origin.source, "forecast": True, "bursts": bursts and bursts.to_dict()}
        document = to_document(manifests, as_sweep=as_sweep) | run | run_file.decoder_entry(decoder)
        run_file.add_counts(document, manifests, counts)
        write_file(out, document_text(document), overwrite=overwrite)
    result = decoded(manifests, counts, origin, decoder, bursts, as_sweep=as_sweep)
    announce_missing_echo(manifests)
    return result


def _circuits(
    circuit: object, simulator: str
) -> tuple[Sequence[ChipCircuit | CircuitManifest], bool]:
    """Return what there is to sample, and whether it is a sweep."""
    if not isinstance(circuit, str | os.PathLike):
        return run_file.runnable(circuit), isinstance(circuit, HardwareSweep)
    if simulator != "stim":
        raise ArgumentError("A file holds its circuits in Stim's language, so Aer cannot run them.")
    document = read_document(circuit)
    manifests = parse_manifests(document, str(circuit))
    run_file.check_kind(manifests[0])
    return manifests, is_sweep(document)


def _check_bursts(bursts: object, manifests: Sequence[CircuitManifest]) -> None:
    if not isinstance(bursts, Channel):
        raise ArgumentError(f"bursts must be a channel such as SingleBurst, not {quoted(bursts)}.")
    for manifest in manifests:
        for part in bursts.parts:
            part.check_fits(len(manifest.layout[0]))
            if manifest.rounds > 1 and part.rounds_lasted > 1:
                raise ArgumentError("In a forecast each burst strikes in one wait. Use duration=1.")
