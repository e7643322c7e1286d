import itertools
import sys

import numpy as np
import pytest
import stim
from oracles import anticommutations, bursts, random_generators
from qiskit import ClassicalRegister, QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Gate
from qiskit.quantum_info import Pauli, Statevector, random_unitary, state_fidelity
from qiskit.transpiler import InstructionProperties
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

import qcc_sim as qcc

SIGNED_CODE = qcc.stabilizer_code(random_generators(6, 2, seed=5))


def spelled(bits):
    return "".join("01"[bit] for bit in bits)


def with_error_in_the_wait(circuit, qubits, error):
    """Insert a Pauli after the first barrier on these qubits, with Qiskit alone."""
    index = next(
        i
        for i, step in enumerate(circuit)
        if step.name == "barrier" and {circuit.find_bit(q).index for q in step.qubits} == {*qubits}
    )
    struck = circuit.copy()
    for qubit, letter in zip(qubits, str(error)[1:], strict=True):
        if letter != "_":
            gate = QuantumCircuit(circuit.qubits)
            getattr(gate, letter.lower())(qubit)
            struck.data.insert(index + 1, gate.data[0])
    return struck


@pytest.mark.parametrize("code", ["5,1", "css:7:x^3+x+1", "15,3", SIGNED_CODE], ids=str)
@pytest.mark.parametrize("basis", "XYZ")
@pytest.mark.parametrize(
    "options", [{}, {"rounds": 2, "generators": "lightest", "ancillas": 3, "wait": "1us"}], ids=str
)
def test_without_noise_every_raw_bit_is_zero_in_aer(code, basis, options, make, aer_counts):
    circuit = make(code, basis=basis, connectivity="line", **options)
    assert aer_counts(circuit.qiskit_circuit) == {"0" * len(circuit.manifest.bits): 8}


@pytest.mark.parametrize("basis", "XYZ")
@pytest.mark.parametrize("logical", "XYZ")
def test_a_logical_error_flips_the_readout_in_the_other_two_bases(basis, logical, make, aer_counts):
    code = qcc.load_code("15,3")
    x, z = code.logical_xs[1], code.logical_zs[1]
    circuit = make(code, basis=basis, error={"X": x, "Y": x * z, "Z": z}[logical])
    result = qcc.decode_counts(aer_counts(circuit.qiskit_circuit), circuit)
    assert [rate.rate for rate in result.per_qubit] == [0, basis != logical, 0]


@pytest.mark.parametrize("rounds", [0, 1, 2])
def test_x_on_qubit_0_is_corrected_by_x_on_qubit_0(rounds, make, fez, aer_counts, tmp_path):
    circuit = make("13,1", backend=fez, error="X0", rounds=rounds, generators="cyclic")
    qasm, manifest = qcc.export_circuit(circuit, tmp_path / "x0.qasm")
    result = qcc.decode_counts(aer_counts(qasm2.load(qasm, strict=True)), manifest)
    (row,) = result.syndromes
    error = stim.PauliString("X" + "I" * 12)
    syndrome = spelled(anticommutations(error, qcc.load_code("13,1").stabilizers))
    assert (row.syndrome, row.correction) == (" ".join([syndrome] * (rounds + 1)), "X" + "I" * 12)
    assert result.logical.failures == 0


@pytest.mark.parametrize(
    ("basis", "stride"),
    [("Y", 16), *(pytest.param(basis, 1, marks=pytest.mark.slow) for basis in "XZ")],
)
def test_every_burst_within_the_limit_is_corrected_through_the_exported_circuit(
    basis, stride, make, torino, aer_counts, tmp_path
):
    circuit = make("13,1", backend=torino, basis=basis, wait="1us")
    qasm, manifest = qcc.export_circuit(circuit, tmp_path / "memory.qasm3")
    reloaded = qasm3.load(qasm)
    errors = list(bursts(13, 3, wrap=True))[::stride]
    struck = [with_error_in_the_wait(reloaded, circuit.manifest.layout[0], e) for e in errors]
    outcomes = [outcome for counts in aer_counts(struck, shots=2) for outcome in counts]
    result = qcc.decode_counts(outcomes, manifest)
    assert (result.logical.shots, result.logical.failures) == (624 // stride, 0)
    assert {row.correction for row in result.syndromes} == {
        str(error)[1:].replace("_", "I") for error in errors
    }


@pytest.mark.parametrize(
    ("code", "error", "options"),
    [
        ("5,1", "IIIYI", {}),
        ("5,1", "XIIII", {"ancillas": 1, "connectivity": "line"}),
        ("css:7:x^3+x+1", "IIZIIII", {"ancillas": 2, "generators": "lightest"}),
        (qcc.interleave("paulis:ZZI,IZZ", 2), "IIXXII", {"ancillas": 1}),
    ],
    ids=["5", "5 on a line", "7", "two qubits, a burst of two"],
)
@pytest.mark.parametrize("suffix", ["qasm2", "qasm3"])
def test_a_non_stabilizer_state_survives_a_burst_and_its_correction_on_the_chip(
    code, error, options, suffix, make, tmp_path
):
    def through_a_file(circuit):
        path, _ = qcc.export_circuit(circuit, tmp_path / f"{circuit.manifest.kind}.{suffix}")
        return qasm2.load(path, strict=True) if suffix == "qasm2" else qasm3.load(path)

    encoder = make(code, kind="encoder")
    correction = make(code, kind="correction", **options)
    inputs, (start, end) = list(encoder.manifest.input_qubits), correction.manifest.layout
    state = random_unitary(2 ** len(inputs), seed=1)
    encode, correct = through_a_file(encoder), through_a_file(correction)

    def fidelity(corrected):
        whole = correct.copy_empty_like()
        whole.unitary(state, inputs)
        whole.compose(encode, start, inplace=True)
        whole.append(Pauli(error[::-1]), start)
        for step in correct:
            if corrected or step.name != "if_else":
                whole.append(step)
        whole.compose(encode.inverse(), end, inplace=True)
        whole.save_density_matrix([end[qubit] for qubit in inputs], "out")
        whole.save_probabilities([q for i, q in enumerate(end) if i not in inputs], "rest")
        simulator = AerSimulator(method="statevector")
        data = simulator.run(transpile(whole, simulator, optimization_level=0), shots=4).result()
        expected = Statevector(state.data[:, 0])
        return state_fidelity(data.data()["out"], expected) * data.data()["rest"][0]

    assert fidelity(corrected=True) == pytest.approx(1)
    assert fidelity(corrected=False) == pytest.approx(0)


@pytest.mark.parametrize(
    "backend",
    [
        "fake_fez",
        "fake_torino",
        "fake_sherbrooke",  # ECR, in one direction.
        "fake_cairo",  # CX and ECR, mixed.
        "fake_almaden",  # u1, u2 and u3.
        "fake_miami",  # A square lattice.
    ],
)
def test_a_backends_circuit_is_in_its_instruction_set_and_stim_can_check_it(backend, make):
    circuit = make("5,1", backend=backend, basis="Y", error="Z1", wait="1us", rounds=1)
    assert is_isa_circuit(circuit.qiskit_circuit, circuit.backend.target) == ""
    records = circuit.stim_circuit.compile_sampler().sample(20)
    result = qcc.decode_counts([spelled(row[::-1].tolist()) for row in records], circuit)
    assert [(row.correction, row.failures) for row in result.syndromes] == [("IZIII", 0)]


@pytest.mark.parametrize("options", [{}, {"rounds": 3, "ancillas": 5}], ids=str)
def test_in_every_wait_the_code_lies_in_order_on_working_couplers(options, make, torino):
    circuit = make("15,3", backend=torino, wait="1us", **options)
    code, native = circuit.manifest.code, circuit.stim_circuit
    simulator, waits = stim.TableauSimulator(), iter(circuit.manifest.layout)
    seen = 0
    for step in native:
        simulator.do(step)
        if step.tag == "burst":
            block, seen = next(waits), seen + 1
            assert all(torino.target["cz"][pair].error < 1 for pair in itertools.pairwise(block))
            for stabilizer in code.stabilizers:
                placed = stim.PauliString(dict(zip(block, str(stabilizer)[1:], strict=True)))
                assert simulator.peek_observable_expectation(placed) == 1
    assert seen == options.get("rounds", 1)


def test_every_angle_is_clifford_and_no_two_qubit_gate_is_added(make, fez):
    circuit = make("13,1", backend=fez, basis="Y")
    angles = np.array([step.params[0] for step in circuit.qiskit_circuit if step.name == "rz"])
    assert np.allclose(np.sin(2 * angles), 0, atol=1e-12)
    encoder = qcc.encoder("13,1", connectivity="line", effort=0)
    assert circuit.two_qubit_gates == 2 * encoder.two_qubit_gates


@pytest.mark.parametrize("wait", [0, "2us"])
def test_at_level_3_the_encoder_and_its_inverse_survive_and_a_wait_is_a_delay(wait, make):
    circuit = make("5,1", wait=wait)
    left = transpile(circuit.qiskit_circuit, basis_gates=["cz", "rz", "sx"], optimization_level=3)
    assert left.count_ops()["cz"] > circuit.two_qubit_gates / 2 >= 6
    assert left.count_ops().get("delay", 0) == 6 * bool(wait)


def test_the_manifest_still_holds_after_a_free_level_3_transpile(make):
    backend = fake_provider.FakeGuadalupeV2()
    circuit = make("5,1", rounds=1, ancillas=2, error="Y4", connectivity="line")
    free = transpile(circuit.qiskit_circuit, backend, optimization_level=3, seed_transpiler=1)
    counts = AerSimulator().run(free, shots=8).result().get_counts()
    (row,) = qcc.decode_counts(counts, circuit).syndromes
    assert (row.correction, row.failures) == ("IIIIY", 0)


def test_the_manifest_names_the_physical_qubit_behind_each_bit(make, fez):
    circuit = make("7,1", backend=fez, rounds=2, ancillas=4)
    native = circuit.qiskit_circuit
    measured = [
        (native.find_bit(step.clbits[0]).index, native.find_bit(step.qubits[0]).index)
        for step in native
        if step.name == "measure"
    ]
    assert measured == [(index, bit.qubit) for index, bit in enumerate(circuit.manifest.bits)]


def test_the_duration_is_the_one_that_qiskit_estimates(make, fez):
    circuit = make("7,1", backend=fez, wait="3us", rounds=2)
    assert circuit.duration == pytest.approx(circuit.qiskit_circuit.estimate_duration(fez.target))
    assert f"{circuit.two_qubit_gates} cz" in str(circuit)
    assert f"{circuit.duration * 1e6:.4g} us" in str(circuit)


def test_a_wait_is_rounded_to_the_backends_grain(make):
    circuit = make("5,1", backend="fake_sherbrooke", wait="1.001us")
    (ticks,) = {step.params[0] for step in circuit.qiskit_circuit if step.name == "delay"}
    assert ticks == 282 * 16  # 1.001 us is 4504.5 steps of 2/9 ns.


@pytest.mark.parametrize("wait", ["20us", "20 µs", "20μs", "0.02ms", "2e4 NS", "2e-5", 2e-5])
def test_a_wait_can_be_written_in_any_unit(wait, make):
    assert make("5,1", wait=wait).manifest.wait == 2e-5


@pytest.mark.parametrize(
    ("missing", "options"),
    [
        ("reset", {"rounds": 2}),
        ("reset", {"rounds": 1, "ancillas": 1}),
        ("delay", {"wait": "1us"}),
        ("if_else", {"kind": "correction"}),
    ],
)
def test_an_instruction_that_the_backend_lacks_is_named(missing, options, make, ring):
    with pytest.raises(qcc.BackendError, match=f"has no {missing} instruction"):
        make("5,1", backend=ring(10, without=[missing], control_flow=True), **options)


def test_by_default_an_experiment_needs_neither_reset_nor_control_flow(make, ring):
    for rounds in (0, 1):
        circuit = make("5,1", backend=ring(10, without=["reset"]), rounds=rounds)
        assert set(circuit.qiskit_circuit.count_ops()) <= {*circuit.backend.target, "barrier"}


@pytest.mark.parametrize("error", ["X0", "Y2", "Z4"])
def test_correction_on_a_backend_undoes_an_error(error, make, fez, aer_counts):
    circuit = make("5,1", kind="correction", backend=fez, ancillas=1)
    assert is_isa_circuit(circuit.qiskit_circuit, fez.target) == ""
    encode = qcc.to_qiskit(qcc.encoder("5,1", effort=0).circuit)
    start, end = circuit.manifest.layout
    whole = circuit.qiskit_circuit.copy_empty_like().compose(encode, start)
    getattr(whole, error[0].lower())(start[int(error[1])])
    whole = whole.compose(circuit.qiskit_circuit).compose(encode.inverse(), end)
    whole.add_register(data := ClassicalRegister(5))
    whole.measure(end, data)
    ((data_bits, syndrome_bits),) = map(str.split, aer_counts(whole))
    assert data_bits == "00000"
    assert syndrome_bits != "0000"


def test_a_backend_with_no_qubit_to_spare_runs_without_the_unencoded_qubit(make):
    circuit = make("5,1", backend="fake_manila")
    assert [bit.role for bit in circuit.manifest.bits].count("reference") == 0
    assert "no qubit to spare" in str(qcc.forecast(circuit, shots=10))


def test_a_backend_whose_gates_cannot_make_the_circuit_is_refused(make, ring):
    backend = ring(6, without=["sx"])
    backend.target.add_instruction(Gate("other", 1, []), {(0,): InstructionProperties()})
    with pytest.raises(qcc.BackendError, match="cannot run the circuit"):
        make("5,1", backend=backend)


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        ("7,1", {"backend": "fake_manila"}, "too large for fake_manila: it needs 7 qubits"),
        ("5,1", {"backend": "fake_manila", "rounds": 1}, "5 qubits and 4 ancillas"),
        ("5,1", {"backend": "fake_lima"}, "longest found .* has 4"),
        ("5,1", {"backend": "fake_fes"}, "Unknown backend 'fake_fes'. Did you mean fake_fez"),
        ("5,1", {"backend": "torino"}, "Did you mean fake_torino"),
        ("5,1", {"backend": 7}, "a name or a Qiskit BackendV2"),
        ("5,1", {"backend": "ibm_fez"}, "saved IBM account: Unable to find account"),
        ("5,1", {"backend": "fake_manila", "connectivity": "all"}, "order is the protection"),
        ("5,1", {"path": [0, 1, 2, 3, 4]}, "needs a backend"),
        ("5,1", {"kind": "encoder", "error": "X0"}, "error does not apply"),
        ("5,1", {"kind": "correction", "rounds": 2}, "rounds does not apply"),
        ("5,1", {"generators": "lightest"}, "Set rounds"),
        ("13,1", {"kind": "correction"}, "n - k <= 8"),
        ("5,1", {"basis": "W"}, "Unknown basis"),
        ("5,1", {"error": "X5"}, "not a Pauli string on the 5 qubits"),
        ("5,1", {"wait": 20}, "a unit as in 20us"),
        ("5,1", {"wait": "-1us"}, "wait must be"),
        ("5,1", {"wait": "3 days"}, "Unknown unit of time"),
        ("5,1", {"rounds": 10**9}, "at most 200"),
    ],
)
def test_bad_input_names_its_cause(code, options, message, make):
    with pytest.raises(qcc.QccError, match=message):
        make(code, **options)


def test_a_missing_extra_names_its_install_command(make, monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_ibm_runtime", None)
    with pytest.raises(qcc.MissingExtraError, match=r"pip install .*qiskit-ibm-runtime"):
        make("5,1", backend="fake_fez")
    assert make("5,1").two_qubit_gates > 0
