"""Writing a circuit's files, and its manifest beside them."""

from collections.abc import Sequence
from pathlib import Path

from qcc_sim.arguments import choice
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike, check_output, read_bytes, write_file
from qcc_sim.hardware import formats
from qcc_sim.hardware.circuit import HardwareCircuit, checked_circuit
from qcc_sim.hardware.manifest import document_text

FORMATS = (*formats.TEXT_FORMATS, "qpy", *formats.PICTURE_FORMATS)
MANIFEST_SUFFIX = ".manifest.json"


def export_circuit(
    circuit: HardwareCircuit,
    *paths: PathLike,
    format: str | None = None,
    qpy_version: int | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write a circuit to files, with NAME.manifest.json beside each NAME.* that is no picture.

    Nothing is written unless everything can be made. Returns the paths, manifests last.

    Args:
        circuit: What `hardware_circuit` returned.
        paths: Files that end in .stim, .qasm or .qasm2 (OpenQASM 2), .qasm3, .qpy, .svg or .png.
        format: One of those endings, for files whose names do not say it.
        qpy_version: An older version of QPY, for a service that needs one.
        overwrite: Whether to replace files that exist.
    """
    circuit = checked_circuit(circuit)
    targets = check_targets(paths, format, overwrite=overwrite)
    if qpy_version is not None and "qpy" not in targets.values():
        raise ArgumentError("A QPY version is given, but no file is written as QPY.")
    contents = {path: _content(circuit, kind, qpy_version) for path, kind in targets.items()}
    manifest = document_text(circuit.manifest.to_dict()).encode()
    for path, kind in targets.items():
        if kind not in formats.PICTURE_FORMATS:
            beside = path.with_suffix(MANIFEST_SUFFIX)
            # Another format of the same circuit shares the manifest that is there.
            is_same = beside.is_file() and read_bytes(beside) == manifest
            contents[check_output(beside, overwrite=overwrite or is_same)] = manifest
    return [write_file(path, content, overwrite=True) for path, content in contents.items()]


def check_targets(
    paths: Sequence[PathLike], file_format: str | None, *, overwrite: bool
) -> dict[Path, str]:
    """Return the format of each file, or refuse one that cannot be written."""
    if not paths:
        raise ArgumentError("Give at least one file to write, such as circuit.qasm.")
    targets = {}
    for path in paths:
        target = check_output(path, overwrite=overwrite)
        if target.name.endswith(MANIFEST_SUFFIX):
            raise ArgumentError(f"Names that end in {MANIFEST_SUFFIX} are kept for manifests.")
        if file_format is None and not target.suffix:
            raise ArgumentError(
                f"Cannot tell the format of {path}. End it in one of: .{', .'.join(FORMATS)}."
            )
        targets[target] = format_named(file_format or target.suffix)
    return targets


def format_named(name: str) -> str:
    """Return the format that a name or an ending stands for."""
    key = str(name).lower().strip(". ").removeprefix("open").replace(" ", "")
    return choice("format", "qasm2" if key == "qasm" else key, FORMATS)


def circuit_text(circuit: HardwareCircuit, file_format: str) -> str:
    """Return a circuit in one of the formats that are text."""
    if (name := format_named(file_format)) not in formats.TEXT_FORMATS:
        raise ArgumentError(f"{name.upper()} cannot be printed. Write it to a file with --out.")
    return formats.TEXT_FORMATS[name](circuit)


def _content(circuit: HardwareCircuit, file_format: str, qpy_version: int | None) -> bytes:
    if file_format == "qpy":
        return formats.qpy_bytes(circuit, qpy_version)
    if file_format in formats.PICTURE_FORMATS:
        return formats.picture(circuit, file_format)
    return circuit_text(circuit, file_format).encode()
