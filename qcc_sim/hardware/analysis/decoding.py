"""From counts back to syndromes, corrections and a logical error rate."""

import dataclasses
import logging
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcc_sim.algebra import gf4, packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bits, Bytes, Integers
from qcc_sim.decoders.by_name import DecoderLike
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike
from qcc_sim.hardware.analysis.corrector import Corrector, corrector
from qcc_sim.hardware.analysis.fault_model import logical_flips
from qcc_sim.hardware.analysis.probe_result import ProbeResult
from qcc_sim.hardware.analysis.result import (
    CircuitResult,
    ErrorRate,
    HardwareResult,
    SyndromeCount,
)
from qcc_sim.hardware.analysis.sweep_result import SweepResult
from qcc_sim.hardware.export.chip_circuit import ChipCircuit
from qcc_sim.hardware.export.sweep import HardwareSweep
from qcc_sim.hardware.manifest import CircuitManifest, Manifest
from qcc_sim.hardware.manifest_file import is_sweep, parse_manifests
from qcc_sim.hardware.saved_files import is_manifest, read_document
from qcc_sim.hardware.shots.counts import counts_by_id, spelled_counts
from qcc_sim.hardware.shots.reading import Reading
from qcc_sim.hardware.shots.sources import naming, open_shots
from qcc_sim.noise.channel import Channel

_log = logging.getLogger("qcc_sim")


class Origin(NamedTuple):
    """Where shots came from, as far as that is known."""

    source: str | None = None
    is_forecast: bool = False


def decode_counts(
    results: Any,
    manifest: ChipCircuit | HardwareSweep | CircuitManifest | PathLike | None = None,
    *,
    decoder: DecoderLike = "trapping",
    noise: Channel | None = None,
    bit_order: str | None = None,
    shots: int | None = None,
    format: str | None = None,
    where: Mapping[str, object] | Sequence[str] | None = None,
) -> Any:
    """Decode the shots of a circuit into a `HardwareResult`, or of a sweep into a `SweepResult`.

    Args:
        results: Counts (with keys such as "0110", "01 10", "0x6" or 6), a list of bit strings, an
            array of shots by bits, a table, a Sampler's result, a backend's `Result`, or a file
            that holds one of these or is in a format of Stim's. Circuits are picked out of a job
            by their ids. Bare counts of a sweep come as a list in its order, or as a dict by
            `circuit_id`.
        manifest: The circuit or sweep, its manifest or the manifest's file. A file that `submit`
            wrote carries its own.
        decoder: A decoder's name, or a decoder of one syndrome, which is then given the last.
            "ml" weighs by the noise of the very circuit, if it was made for a backend.
        noise: Bursts in each wait, which "ml" assumes on top of that noise. Without a calibration
            it is all that maximum likelihood, and the decoding of several rounds, assume.
        bit_order: "qiskit" if bit 0 is last, as it is taken to be in bit strings, or "stim" if it
            is first, as in arrays and columns.
        shots: The number of shots, where the results are probabilities.
        format: One of Stim's, such as "b8", for a file whose name does not end in it.
        where: The rows of a table to take, such as `{"wait": "2us"}`.

    >>> import qcc_sim as qcc
    >>> circuit = qcc.hardware_circuit("5,1", effort=0)
    >>> qcc.decode_counts({"000000": 99, "100000": 1}, circuit).unencoded
    ErrorRate(failures=1, shots=100)
    """
    reading = Reading.checked(bit_order, None, shots, format, where)
    return decode_source(results, manifest, reading, decoder, noise)


def decode_source(
    source: Any, manifest: object, reading: Reading, decoder: DecoderLike, noise: Channel | None
) -> CircuitResult | SweepResult:
    """As `decode_counts`, with the way to read the shots in one argument."""
    if manifest is None:
        results = open_shots(source, reading)
        if not is_manifest(results):
            raise ArgumentError(
                "Counts alone do not say what was run. Give the .manifest.json that was exported "
                "beside the circuit (--manifest)."
            )
        name = str(source) if isinstance(source, str | os.PathLike) else "The results"
        manifests, as_sweep = _manifests(results, name)
    else:
        manifests, as_sweep = _manifests(manifest, "The second argument")
        widths = tuple({one.width for one in manifests} - {0})
        results = open_shots(source, dataclasses.replace(reading, likely_bits=widths))
    with naming(source):
        counts = counts_by_id(results, manifests, reading)
    origin = Origin()
    if is_manifest(results) and isinstance(ran_on := results.get("source"), str):
        origin = Origin(ran_on, results.get("forecast") is True)
    return decoded(manifests, counts, origin, decoder, noise, as_sweep=as_sweep)


def decoded(
    manifests: Sequence[CircuitManifest],
    counts: Mapping[str, Mapping[int, int]],
    origin: Origin,
    decoder: DecoderLike,
    noise: Channel | None,
    *,
    as_sweep: bool,
) -> CircuitResult | SweepResult:
    """Decode the circuits that have counts under their ids. Bit i of a key is classical bit i."""
    points: list[CircuitResult] = []
    is_error_unexpected = False
    for manifest in manifests:
        if (own := counts.get(manifest.circuit_id)) is None:
            continue
        if isinstance(manifest, Manifest):
            correct = corrector(manifest, decoder, noise)
            is_error_unexpected |= bool(manifest.error and correct.assumes and noise is None)
            points.append(_corrected(own, correct, origin))
        else:
            spelled = spelled_counts(own, manifest.width)
            points.append(ProbeResult(manifest, origin.source, spelled, origin.is_forecast))
    if is_error_unexpected:
        _log.warning(
            "ml expects only the calibration's noise, so it may fail on the injected error. Name "
            "bursts that cover that error, or decode with trapping."
        )
    return SweepResult(tuple(points)) if as_sweep else points[0]


def _manifests(given: object, name: str) -> tuple[Sequence[CircuitManifest], bool]:
    """Return the manifests that an argument stands for, and whether they are a sweep."""
    if isinstance(given, HardwareSweep):
        return given.manifests, True
    if isinstance(given, ChipCircuit):
        return [given.manifest], False
    if isinstance(given, CircuitManifest):
        return [given], False
    document: Any = given
    if isinstance(given, str | os.PathLike):
        document, name = read_document(given), str(given)
    return parse_manifests(document, name), is_sweep(document)


def _corrected(counts: Mapping[int, int], correct: Corrector, origin: Origin) -> HardwareResult:
    manifest = correct.manifest
    code, width = manifest.code, manifest.width
    shots = np.array(list(counts.values()), np.int64)
    records = packing.to_words(list(counts), width)
    detectors = len(manifest.syndrome_bits)
    to_syndrome = LinearMap(packing.transpose(manifest.syndrome_bits, width), bits=detectors)
    distinct, group = np.unique(to_syndrome(records), axis=0, return_inverse=True)
    group = group.ravel()  # numpy 2.0.0 gives it two axes.
    histories = packing.unpack(distinct, detectors).reshape(len(distinct), -1, code.n - code.k)
    corrections = correct(histories)

    def by_syndrome(chosen: Bits | bool) -> Integers:
        totals = np.zeros(len(distinct), np.int64)
        np.add.at(totals, group, shots * chosen)
        return totals

    def rate(failed: Bits, among: Bits | bool = True) -> ErrorRate:
        return ErrorRate(int(shots @ (failed & among)), int((shots * among).sum()))

    result = HardwareResult(
        manifest,
        origin.source,
        correct.name,
        spelled_counts(counts, width),
        syndromes=(),
        assumed=correct.assumes,
        is_forecast=origin.is_forecast,
    )
    failures: list[Any] = [None] * len(distinct)
    if logical_bits := manifest.logical_bits:
        bits = packing.unpack(records, width)
        flipped = bits[:, logical_bits]
        wrong = flipped ^ logical_flips(manifest, corrections)[group]
        failures = by_syndrome(_any(wrong)).tolist()
        result = dataclasses.replace(
            result,
            logical=rate(_any(wrong)),
            uncorrected=rate(_any(flipped)),
            per_qubit=tuple(map(rate, wrong.T)),
            post_selected=rate(_any(flipped), ~_any(distinct)[group]),
            unencoded=next((rate(bits[:, i]) for i in manifest.bits_of("reference")), None),
        )
    rows = map(
        SyndromeCount,
        _spelled(histories.view(np.uint8), b"01"),
        _spelled(_symbols(corrections, code.n), gf4.PAULIS.encode()),
        by_syndrome(True).tolist(),
        failures,
    )
    ranked = sorted(rows, key=lambda row: (-row.shots, row.syndrome))
    return dataclasses.replace(result, syndromes=tuple(ranked))


def _any(rows: NDArray[Any]) -> Bits:
    return np.asarray(rows.any(axis=1))


def _symbols(corrections: Bytes, n: int) -> Bytes:
    bits = packing.unpack(corrections, 2 * n).view(np.uint8)
    return (bits[:, 0::2] | bits[:, 1::2] << 1).astype(np.uint8)[:, np.newaxis]


def _spelled(symbols: Bytes, alphabet: bytes) -> list[str]:
    """Spell each row of an array of shape (rows, words, letters), with spaces between words."""
    letters = np.frombuffer(alphabet, np.uint8)[symbols]
    spaced = np.pad(letters, [(0, 0), (0, 0), (0, 1)], constant_values=ord(" "))
    return [row.tobytes().decode().rstrip() for row in spaced]
