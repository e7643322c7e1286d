"""What every run shares: the circuits that can run, their random streams, and the counts' file."""

import zlib
from collections.abc import Mapping, Sequence

import numpy as np

from qcc_sim.arguments import whole_number
from qcc_sim.decoders.by_name import DecoderLike, decoder_name
from qcc_sim.errors import ArgumentError, TooLargeError
from qcc_sim.files import MAX_FILE_BYTES, PathLike
from qcc_sim.hardware.export.chip_circuit import RUNNABLE_KINDS, ChipCircuit, required_backend
from qcc_sim.hardware.export.sweep import circuits_of
from qcc_sim.hardware.manifest import CircuitManifest
from qcc_sim.hardware.manifest_file import Document, circuit_entries
from qcc_sim.hardware.saved_files import nested, read_document
from qcc_sim.hardware.shots.counts import spelled_counts
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.description import channel_from_dict

MAX_RECORDED_BITS = 2 * 10**8
"""The largest shots * bits. Every distinct shot is kept, and its file must stay readable."""


def runnable(circuit: object) -> tuple[ChipCircuit, ...]:
    """Return the circuits of a sweep, or the one circuit, and refuse any that cannot run."""
    circuits = circuits_of(circuit)
    for one in circuits:
        check_kind(one.manifest)
        required_backend(one)
    return circuits


def check_kind(manifest: CircuitManifest) -> None:
    if manifest.kind not in RUNNABLE_KINDS:
        raise ArgumentError(
            f"Only a whole experiment can be run, not a circuit of kind {manifest.kind!r}."
        )


def checked_shots(manifests: Sequence[CircuitManifest], shots: object, *, stored: bool) -> int:
    """Return the shots of each circuit, if they fit in memory and, when stored, in one file."""
    bits = sum(manifest.width + 16 for manifest in manifests)
    count = whole_number("shots", shots, minimum=1, maximum=MAX_RECORDED_BITS // bits)
    lines = sum(min(count, 2**one.width) * (one.width + 17) for one in manifests)
    noise = sum(len(manifest.noisy_circuit or "") for manifest in manifests)
    if stored and lines + 1.2 * noise > MAX_FILE_BYTES:
        raise TooLargeError(
            f"The file could exceed {MAX_FILE_BYTES >> 20} MiB. Use fewer shots or fewer points."
        )
    return count


def random_streams(
    manifests: Sequence[CircuitManifest], seed: object, *, as_sweep: bool
) -> list[np.random.Generator]:
    """Return each circuit's random numbers. In a sweep they do not depend on the other points."""
    if seed is None:
        return [np.random.default_rng() for _ in manifests]
    number = whole_number("seed", seed)
    if not as_sweep:
        return [np.random.default_rng(number)]
    return [np.random.default_rng([number, zlib.crc32(m.circuit_id.encode())]) for m in manifests]


def decoder_entry(decoder: DecoderLike | None) -> Document:
    """Return what a run's file records of its decoder. One given as an object cannot be."""
    return {"decoder": decoder_name(decoder)} if isinstance(decoder, str) else {}


def own_decoding(path: PathLike) -> tuple[str, Channel | None]:
    """Return the decoder that a run was made with, and any bursts that a forecast told it of."""
    document = read_document(path)
    decoder, bursts = nested(document, "decoder"), nested(document, "bursts")
    return str(decoder or "trapping"), channel_from_dict(bursts) if bursts else None


def add_counts(
    document: Document,
    manifests: Sequence[CircuitManifest],
    counts: Mapping[str, Mapping[int, int]],
) -> Document:
    """Give each circuit of a document the counts under its id, or null."""
    for entry, manifest in zip(circuit_entries(document), manifests, strict=True):
        own = counts.get(manifest.circuit_id)
        entry["counts"] = own and spelled_counts(own, manifest.width)
    return document
