import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.quantum_info import Operator, Statevector

import qcc_sim as qcc
from qcc_sim.hardware.conversion import to_stim

UNITARIES = [
    gate for gate in stim.gate_data().values() if gate.is_unitary and not gate.takes_pauli_targets
]


@pytest.mark.parametrize("gate", UNITARIES, ids=lambda gate: gate.name)
def test_every_gate_of_stim_keeps_its_matrix(gate):
    targets = "0 1" if gate.is_two_qubit_gate else "0"
    converted = qcc.to_qiskit(stim.Circuit(f"{gate.name} {targets}"))
    assert Operator(converted).equiv(gate.unitary_matrix, atol=1e-6)


def test_qubit_0_stays_qubit_0_and_so_is_printed_on_the_right():
    state = Statevector(qcc.to_qiskit(stim.Circuit("X 0\nI 2")))
    assert state.probabilities_dict() == {"001": 1}


@pytest.mark.parametrize(
    "text",
    [
        "RX 0\nRY 1\nZ 0\nMX 0 0\nMY 1 !1 1",
        "X 0\nMR 0 0\nH 1\nZ 1\nMRX !1 1\nMX 1\nRY 2\nX 2\nMRY 2 2",
        "H 0\nCX 0 1\nMPP X0*X1 Y0*Y1 !Z0*Z1\nMXX 0 !1\nMYY 0 1\nMZZ 0 1",
        "REPEAT 3 {\nX 0\nM 0\nDETECTOR rec[-1]\n}",
        "X 0\nM 0 1\nCX rec[-2] 2 rec[-1] 2\nYCZ 3 rec[-2]\nH 1\nCZ 1 rec[-2]\nMX 1\nM 2 3",
        "SPP X0*Y1 X0*Y1\nX_ERROR(0) 0\nM 0 1",
    ],
)
def test_measurements_resets_loops_and_feedback_give_stims_records(text, aer_counts):
    circuit = stim.Circuit(text)
    expected = "".join("01"[int(bit)] for bit in circuit.reference_sample()[::-1])
    assert aer_counts(qcc.to_qiskit(circuit)) == {expected: 8}


def test_a_parity_of_records_reloads_from_openqasm_3():
    converted = qcc.to_qiskit(stim.Circuit("M 0 1\nCX rec[-1] 2 rec[-2] 2"))
    assert qasm3.loads(qasm3.dumps(converted)).count_ops() == {"measure": 2, "if_else": 2}


def test_ticks_keep_an_encoder_and_its_inverse_from_cancelling():
    encoder = qcc.encoder("5,1", effort=0)
    there_and_back = encoder.circuit + stim.Circuit("TICK") + encoder.inverse

    def gates_left(**options):
        converted = qcc.to_qiskit(there_and_back, **options)
        left = transpile(converted, basis_gates=["cz", "rz", "sx"], optimization_level=3)
        return left.count_ops().get("cz", 0)

    assert gates_left() == 2 * encoder.two_qubit_gates
    assert gates_left(barriers=False) < 2 * encoder.two_qubit_gates


@pytest.mark.parametrize(
    ("circuit", "message"),
    [
        (stim.Circuit("DEPOLARIZE1(0.1) 0"), "without_noise"),
        (stim.Circuit("M(0.1) 0"), "without_noise"),
        (stim.Circuit("CX sweep[0] 1"), "only an earlier record"),
        (stim.Circuit("CX rec[-1] 1"), "only an earlier record"),
        (stim.Circuit("MPAD 1"), "MPAD"),
        (stim.Circuit("REPEAT 1000000000000 {\nX 0\n}"), "at most 20,000,000"),
        (stim.Circuit("X 10000000"), "at most 65,536"),
        ("H 0", "takes a stim.Circuit"),
    ],
)
def test_what_qiskit_cannot_hold_is_refused(circuit, message):
    with pytest.raises(qcc.QccError, match=message):
        qcc.to_qiskit(circuit)


def test_native_gates_go_back_to_stim_with_their_matrix():
    circuit = QuantumCircuit(2)
    circuit.rz(np.pi / 2, 0)
    circuit.sx(1)
    circuit.ecr(1, 0)
    circuit.u(np.pi / 2, np.pi, -np.pi / 2, 0)
    circuit.cx(0, 1)
    matrix = to_stim(circuit, None).to_tableau().to_unitary_matrix(endian="little")
    assert Operator(circuit).equiv(matrix, atol=1e-6)


@pytest.mark.parametrize("angle", [np.pi / 4, np.pi / 2 + 0.01, 1e-4])
def test_an_angle_that_is_not_clifford_is_never_rounded(angle):
    circuit = QuantumCircuit(1)
    circuit.rz(angle, 0)
    with pytest.raises(qcc.ArgumentError, match="no Clifford gate"):
        to_stim(circuit, None)
