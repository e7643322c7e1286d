"""A circuit on a line, in a backend's instruction set and still made of Clifford gates."""

import math

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, CZGate, ECRGate, HGate, SdgGate, SXGate, YGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGNode
from qiskit.providers import BackendV2
from qiskit.transpiler import Target, TranspilerError, generate_preset_pass_manager

from qcc_sim.errors import BackendError
from qcc_sim.hardware.backends import cause
from qcc_sim.hardware.calibration import COUPLER_GATES, Calibration, Qubits
from qcc_sim.hardware.conversion import delay_seconds
from qcc_sim.hardware.device.echo import wait
from qcc_sim.hardware.device.targets import part_of

_QUARTER_TURN = math.pi / 2
# Aer's stabilizer method and the Sampler's twirling refuse these, even at Clifford angles.
_FRACTIONAL = frozenset({"rx", "rzz"})
_H = (HGate(), [1])
_CZ_FROM = {
    "cz": [(CZGate(), [0, 1])],
    "cx": [_H, (CXGate(), [0, 1]), _H],
    "ecr": [_H, (SdgGate(), [0]), (YGate(), [0]), (SXGate(), [1]), (ECRGate(), [0, 1]), _H],
}
_REMEDIES = {
    "reset": "Use at most one round, with one ancilla for each generator.",
    "if_else": "Measure the syndrome and decode it offline.",
    "delay": "Leave out the wait.",
}


def check_instructions(circuit: QuantumCircuit, backend: BackendV2) -> None:
    """Refuse a circuit with an instruction that no transpiler can make of gates."""
    for name, remedy in _REMEDIES.items():
        if name in circuit.count_ops() and name not in backend.target:
            raise BackendError(
                f"{backend.name} has no {name} instruction, which this circuit needs. {remedy}"
            )


def transpiled(
    circuit: QuantumCircuit, backend: BackendV2, layout: Qubits, *, echo: bool
) -> QuantumCircuit:
    """Return the circuit with its qubit i on `layout[i]`. No qubit is moved.

    Level 1 merges one-qubit gates and cancels inverses. The higher levels resynthesise pairs of
    qubits, with angles that are not Clifford, and trade swaps for a permutation of the outputs.
    """
    target = backend.target
    if "sx" in target and not _FRACTIONAL.isdisjoint(target):
        target = part_of(target, without=_FRACTIONAL)
    passes = generate_preset_pass_manager(
        optimization_level=1,
        target=target,
        initial_layout=list(layout),
        routing_method="none",
        translation_method="translator",
        seed_transpiler=0,
    )
    try:
        native = passes.run(_prepared(circuit, target, layout, echo))
    except TranspilerError as error:
        raise BackendError(f"{backend.name} cannot run the circuit: {cause(error)}") from error
    return _tidied(native)


def _prepared(
    circuit: QuantumCircuit, target: Target, layout: Qubits, echo: bool
) -> QuantumCircuit:
    """Give each link its own coupler's gate, and each wait the backend's unit of time."""
    calibration = Calibration(target)
    prepared = circuit.copy_empty_like()
    for step in circuit:
        if step.name in ("cx", "cz"):
            first, second = (circuit.find_bit(qubit).index for qubit in step.qubits)
            turn = [(HGate(), [second])] * (step.name == "cx")
            for gate, places in turn + _native_cz(target, layout, first, second) + turn:
                prepared.append(gate, places, copy=False)
        elif step.name == "delay":
            seconds, place = delay_seconds(step.operation, None), circuit.find_bit(*step.qubits)
            for operation in wait(seconds, calibration, place.index, echo=echo):
                prepared.append(operation, step.qubits, copy=False)
        else:
            prepared.append(step, copy=False)
    return prepared


def _native_cz(
    target: Target, layout: Qubits, first: int, second: int
) -> list[tuple[Gate, list[int]]]:
    """Return a CZ by this coupler's gate. Qiskit cannot, on a chip that mixes CX with ECR."""
    for name in COUPLER_GATES:
        for a, b in ((first, second), (second, first)):
            if target.instruction_supported(name, (layout[a], layout[b])):
                return [(gate, [(a, b)[i] for i in sides]) for gate, sides in _CZ_FROM[name]]
    raise AssertionError("The layout uses working couplers only.")


def _tidied(circuit: QuantumCircuit) -> QuantumCircuit:
    """Make a transpiled circuit fit for every simulator and format.

    Measurements come in the order of their bits, as Stim's records must. Angles lose their
    rounding errors, which Aer's stabilizer method refuses. Each `if` guards one gate, as in
    OpenQASM 2.
    """

    def rank(node: DAGNode) -> str:
        if getattr(node, "name", None) != "measure":
            return ""
        return f"{circuit.find_bit(node.cargs[0]).index:012}"

    tidy = circuit.copy_empty_like()
    for node in circuit_to_dag(circuit, copy_operations=False).topological_op_nodes(key=rank):
        if node.name == "if_else":
            for step in node.op.blocks[0]:
                with tidy.if_test(node.op.condition):
                    tidy.append(step.operation, node.qargs)
        elif node.name == "rz":
            (angle,) = node.op.params
            exact = round(angle / _QUARTER_TURN) * _QUARTER_TURN
            tidy.rz(exact if abs(angle - exact) < 1e-9 else angle, node.qargs)
        else:
            tidy.append(node.op, node.qargs, node.cargs, copy=False)
    return tidy
