"""Many circuits for one job: every combination of some codes, bases, errors and waits."""

import dataclasses
import itertools
import math
import os
import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import stim
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from qcc_sim import progress
from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.display import Table, Tabular
from qcc_sim.errors import ArgumentError
from qcc_sim.hardware.backends import Account, optional_backend
from qcc_sim.hardware.export.chip_circuit import ChipCircuit
from qcc_sim.hardware.export.circuit import built
from qcc_sim.hardware.export.placement import placements
from qcc_sim.hardware.export.request import Request, checked_request
from qcc_sim.hardware.manifest import CircuitManifest, microseconds
from qcc_sim.hardware.manifest_file import MAX_CIRCUITS

Waits = Iterable[float | str] | float | str
Error: TypeAlias = stim.PauliString | str | None


@dataclass(frozen=True, repr=False, eq=False)
class HardwareSweep(Tabular):
    """The circuits of one job. It has a length, can be indexed, and prints as a table of them.

    Attributes:
        circuits: Each has a `qiskit_circuit` and a `manifest`, like a `HardwareCircuit`.
    """

    circuits: tuple[ChipCircuit, ...]

    @property
    def qiskit_circuits(self) -> list[QuantumCircuit]:
        """What a `Sampler` takes. Each carries its id, by which `decode_counts` finds it."""
        return [circuit.qiskit_circuit for circuit in self.circuits]

    @property
    def manifests(self) -> tuple[CircuitManifest, ...]:
        """The manifest of each circuit."""
        return tuple(circuit.manifest for circuit in self.circuits)

    def __len__(self) -> int:
        return len(self.circuits)

    def __iter__(self) -> Iterator[ChipCircuit]:
        return iter(self.circuits)

    def __getitem__(self, index: int) -> ChipCircuit:
        return self.circuits[index]

    def table(self) -> Table:
        lines: dict[tuple[object, ...], list[ChipCircuit]] = {}
        for circuit in self.circuits:
            lines.setdefault(circuit.manifest.subject, []).append(circuit)
        first = self.manifests[0]
        where = f" on {first.backend}" if first.backend else ""
        header = ["sweep" + where, "circuits", "two-qubit gates", "longest", "unencoded", "qubits"]
        rows = [_row(circuits) for circuits in lines.values()]
        shown = [i for i in range(len(header)) if any(row[i] for row in rows)]
        notes = ["The waits have a staggered echo."] * first.decoupled
        return Table([header[i] for i in shown], [[row[i] for i in shown] for row in rows], notes)

    def __repr__(self) -> str:
        return f"<HardwareSweep of {len(self)} circuits>"


def hardware_sweep(
    codes: Iterable[CodeLike] | CodeLike,
    *,
    backend: BackendV2 | str | None = None,
    waits: Waits = 0,
    bases: Iterable[str] | str = "Z",
    errors: Iterable[Error] | Error = None,
    path: Iterable[int] | str | None = None,
    unencoded_qubit: int | None = None,
    account: str | None = None,
    instance: str | None = None,
    **options: Any,
) -> HardwareSweep:
    """Return a circuit for each code, basis, injected error and wait, to run as one job.

    A code stays on the same physical qubits at every point: those that are best at the mean wait.
    All codes share one unencoded qubit, if the backend has room.

    Args:
        codes, waits, bases, errors: One value or a list, each as for `hardware_circuit`. Among
            the errors, None or "none" injects nothing.
        path: The physical qubits of the longest code. A shorter one takes the start of the path.
        backend, unencoded_qubit, account, instance: As for `hardware_circuit`.
        options: Its other options, such as `decouple` and `rounds`. They hold for every point.

    >>> sweep = hardware_sweep("5,1", waits=[0, "5us"], bases=["X", "Y"], effort=0)
    >>> [(point.manifest.basis, point.manifest.wait) for point in sweep]
    [('X', 0.0), ('X', 5e-06), ('Y', 0.0), ('Y', 5e-06)]
    """
    for one, several in (("wait", "waits"), ("basis", "bases"), ("error", "errors")):
        if one in options:
            raise ArgumentError(f"A sweep takes {several}, with one value or a list, not {one}.")
    loaded = [load_code(code) for (code,) in combinations(codes=codes)]
    points = combinations(bases=bases, errors=errors, waits=waits)
    whole_number("The number of circuits", len(loaded) * len(points), maximum=MAX_CIRCUITS)
    options["has_backend"] = backend is not None
    by_code = [[checked_request(code, *point, **options) for point in points] for code in loaded]
    names = Account(account, instance)
    chip = optional_backend(backend, names)
    places = placements(list(map(_typical, by_code)), chip, path, unencoded_qubit)
    placed = [(one, qubits) for own, qubits in zip(by_code, places, strict=True) for one in own]
    return distinct(
        built(request, chip, qubits, names)
        for request, qubits in progress.each("Building the circuits", placed)
    )


def combinations(**axes: object) -> list[tuple[Any, ...]]:
    """Return every combination of some values, each of which is one value or a list."""
    lists = []
    for name, values in axes.items():
        is_one = isinstance(values, str | stim.PauliString | os.PathLike)
        lists.append(list(values) if isinstance(values, Iterable) and not is_one else [values])
        if not lists[-1]:
            raise ArgumentError(f"{name} must hold at least one value.")
    whole_number("The number of circuits", math.prod(map(len, lists)), maximum=MAX_CIRCUITS)
    return list(itertools.product(*lists))


def distinct(circuits: Iterable[ChipCircuit]) -> HardwareSweep:
    """Return a sweep, unless it has a circuit twice, whose results could not be told apart."""
    by_id: dict[str, ChipCircuit] = {}
    for circuit in circuits:
        if by_id.setdefault(circuit.manifest.circuit_id, circuit) is not circuit:
            point = ", ".join(filter(None, circuit.manifest.point.values()))
            raise ArgumentError(f"The sweep has the point {point} twice. Give each value once.")
    return HardwareSweep(tuple(by_id.values()))


def circuits_of(circuits: object) -> tuple[ChipCircuit, ...]:
    """Return the circuits of a sweep, or the one circuit, and refuse anything else."""
    if isinstance(circuits, HardwareSweep):
        return circuits.circuits
    if isinstance(circuits, ChipCircuit):
        return (circuits,)
    raise ArgumentError(
        "Expected what hardware_circuit returns, or hardware_sweep or probe_circuits, not "
        f"{quoted(circuits)}."
    )


def _typical(requests: Sequence[Request]) -> Request:
    return dataclasses.replace(requests[0], wait=statistics.mean(one.wait for one in requests))


def _row(circuits: list[ChipCircuit]) -> list[object]:
    manifest = circuits[0].manifest
    longest = max(circuit.duration or 0 for circuit in circuits)
    return [
        manifest.name,
        len(circuits),
        circuits[0].two_qubit_gates,
        microseconds(longest) if longest else None,
        " ".join(map(str, manifest.unencoded_qubits)),
        " ".join(map(str, manifest.layout[0])),
    ]
