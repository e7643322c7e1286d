"""A probe of a chip's noise, with no code: a line of qubits is prepared, waits and is read."""

import statistics
from collections.abc import Iterable

from qiskit.providers import BackendV2

from qcc_sim import progress
from qcc_sim.arguments import choice, whole_number
from qcc_sim.circuits.chip_experiment import BASES, probe_plan
from qcc_sim.codes.code import MAX_QUBITS
from qcc_sim.errors import BackendError
from qcc_sim.hardware.backends import Account, load_backend
from qcc_sim.hardware.calibration import Calibration, Qubits
from qcc_sim.hardware.conversion import to_qiskit
from qcc_sim.hardware.device import layout
from qcc_sim.hardware.device.transpilation import check_instructions, transpiled
from qcc_sim.hardware.export.chip_circuit import ChipCircuit, circuit_id, finished
from qcc_sim.hardware.export.request import checked_decoupling, wait_seconds
from qcc_sim.hardware.export.sweep import HardwareSweep, Waits, combinations, distinct
from qcc_sim.hardware.manifest import ProbeManifest


def probe_circuits(
    qubits: int,
    *,
    backend: BackendV2 | str,
    waits: Waits = 0,
    bases: Iterable[str] | str = BASES,
    decouple: bool = False,
    path: Iterable[int] | str | None = None,
    account: str | None = None,
    instance: str | None = None,
) -> HardwareSweep:
    """Return circuits that show which qubits of a line flip together, for `fit_bursts`.

    Every qubit starts in the +1 eigenstate of a basis, waits, and is read in that basis. So bit i
    is 1 if qubit i of the line suffered one of the other two Paulis, or was misread.

    Args:
        qubits: The length of the line.
        waits, bases: One value or a list. There is a circuit for each combination.
        path: The physical qubits, such as those of a code's circuit, in place of the best line.
        backend, decouple, account, instance: As for `hardware_circuit`.

    >>> probe = probe_circuits(9, backend="fake_guadalupe", waits="5us", decouple=True)
    >>> [circuit.manifest.basis for circuit in probe]
    ['X', 'Y', 'Z']
    """
    length = whole_number("qubits", qubits, minimum=1, maximum=MAX_QUBITS)
    points = [
        (choice("basis", basis, BASES), wait_seconds(wait))
        for basis, wait in combinations(bases=bases, waits=waits)
    ]
    decouple = checked_decoupling(decouple, has_backend=True)
    names = Account(account, instance)
    chip = load_backend(backend, names)
    line = _line(chip, length, statistics.mean(wait for _, wait in points), path)
    return distinct(
        _probe(chip, names, line, basis, wait, decouple)
        for basis, wait in progress.each("Building the circuits", points)
    )


def _line(backend: BackendV2, length: int, wait: float, path: Iterable[int] | str | None) -> Qubits:
    if length > backend.num_qubits:
        raise BackendError(
            f"A line of {length} is too large for {backend.name}, which has {backend.num_qubits}."
        )
    calibration = Calibration(backend.target)
    circuit = to_qiskit(probe_plan(length, "X", wait), barriers=False)
    check_instructions(circuit, backend)
    if path is not None:
        return layout.checked_path(calibration, path, length)
    return layout.best_path(calibration, layout.circuit_load(circuit, calibration), length)


def _probe(
    backend: BackendV2, account: Account, line: Qubits, basis: str, wait: float, decouple: bool
) -> ChipCircuit:
    plan = probe_plan(len(line), basis, wait)
    manifest = ProbeManifest(
        circuit_id=circuit_id("probe", backend.name, line, str(plan), decoupled=decouple),
        kind="probe",
        backend=backend.name,
        basis=basis,
        wait=wait,
        decoupled=decouple,
        layout=(line,),
    )
    circuit = transpiled(to_qiskit(plan, barriers=False), backend, line, echo=decouple)
    return finished(ChipCircuit(circuit, manifest, backend, account))
