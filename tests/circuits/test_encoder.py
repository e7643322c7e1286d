import subprocess
import sys

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import random_generators, reference

import qcc_sim as qcc

CONNECTIVITIES = ["all", "line"]

# Two-qubit gates all-to-all and on a line: Qiskit 2.6's, and those of an independent beam search.
QISKIT_AND_REFERENCE = {
    "5,1": [(9, 6), (20, 7)],
    "7,1": [(20, 9), (63, 14)],
    "13,1": [(73, 20), (329, 45)],
    "15,3": [(45, 18), (161, 75)],
    "17,1b": [(130, 32), (749, 85)],
    "23,1": [(157, 47), (1099, 174)],
    "25,1": [(247, 36), (1663, 249)],
    "35,7": [(129, 42), (872, 867)],
}


def moments(circuit):
    layers = [[]]
    for instruction in circuit:
        if instruction.name == "TICK":
            layers.append([])
        else:
            groups = instruction.target_groups()
            layers[-1] += [(instruction.name, [t.value for t in group]) for group in groups]
    return layers


def assert_encodes(encoder):
    """Entangle each input with a reference qubit, encode, and look at the state in Stim."""
    code = encoder.code
    simulator = stim.TableauSimulator()
    for j, qubit in enumerate(encoder.input_qubits):
        simulator.h(code.n + j)
        simulator.cx(code.n + j, qubit)
    simulator.do(encoder.circuit)
    expected = code.stabilizers
    for letter, logicals in (("X", code.logical_xs), ("Z", code.logical_zs)):
        expected += [pauli + stim.PauliString(f"{letter}{j}") for j, pauli in enumerate(logicals)]
    assert [simulator.peek_observable_expectation(p) for p in expected] == [1] * (code.n + code.k)

    assert encoder.circuit.num_qubits == code.n
    layers = [[gate for gate in layer if len(gate[1]) == 2] for layer in moments(encoder.circuit)]
    pairs = [gate for layer in layers for gate in layer]
    assert {name for name, _ in pairs} <= {"CX", "CZ"}
    assert (encoder.two_qubit_gates, encoder.depth) == (len(pairs), sum(map(bool, layers)))
    for layer in layers:
        assert len({qubit for _, qubits in layer for qubit in qubits}) == 2 * len(layer)
    if encoder.connectivity == "line":
        assert all(abs(a - b) == 1 for _, (a, b) in pairs)


def with_random_logicals(n, k, seed):
    code = qcc.stabilizer_code(random_generators(n, 0, seed)[: n - k])
    tableau = stim.Tableau.from_stabilizers(random_generators(n, 0, seed))
    xs, zs = ([read(j) for j in range(n - k, n)] for read in (tableau.x_output, tableau.z_output))
    xs, zs = ([pauli * pauli.sign for pauli in group] for group in (xs, zs))
    return qcc.stabilizer_code(code.stabilizers, logical_xs=xs, logical_zs=zs)


@st.composite
def random_codes(draw):
    n = draw(st.integers(2, 10))
    k, seed = draw(st.integers(1, n - 1)), draw(st.integers(0, 999))
    if draw(st.booleans()):
        return with_random_logicals(n, k, seed)
    return qcc.stabilizer_code(random_generators(n, k, seed))


@pytest.mark.parametrize("connectivity", CONNECTIVITIES)
@pytest.mark.parametrize("name", ["5,1", "7,1", "15,3", "21,9", "35,25", "css:7:x^3+x+1"])
def test_the_direct_method_encodes_named_codes(name, connectivity):
    assert_encodes(qcc.encoder(name, connectivity=connectivity, effort=0))


@settings(max_examples=100)
@given(random_codes(), st.sampled_from(CONNECTIVITIES), st.sampled_from([0, 0.001]))
def test_signed_codes_with_any_logicals_are_encoded(code, connectivity, effort):
    assert_encodes(qcc.encoder(code, connectivity=connectivity, effort=effort))


@pytest.mark.parametrize("connectivity", CONNECTIVITIES)
@pytest.mark.parametrize("generators", [["ZI"], ["-IY"], ["XXII"], ["ZIIZ", "-IXII"]])
def test_idle_and_unentangled_qubits_are_encoded(generators, connectivity):
    assert_encodes(qcc.encoder(qcc.stabilizer_code(generators), connectivity=connectivity))


@pytest.mark.parametrize("connectivity", CONNECTIVITIES)
@pytest.mark.parametrize("basis", "XZ")
def test_readouts_after_the_inverse_give_the_syndrome_and_the_logical_flips(basis, connectivity):
    code = with_random_logicals(9, 3, seed=5)
    encoder = qcc.encoder(code, connectivity=connectivity, effort=0)
    rows = slice(0, 3) if basis == "X" else slice(3, 6)
    rng = np.random.default_rng(1)
    for _ in range(30):
        error = stim.PauliString(rng.integers(4, size=code.n).tolist())
        circuit = stim.Circuit()
        circuit.append(f"R{basis}", encoder.input_qubits)
        circuit += encoder.circuit + error.to_tableau().to_circuit() + encoder.inverse
        circuit.append("M", encoder.syndrome_qubits)
        circuit.append(f"M{basis}", encoder.input_qubits)
        readouts, logical = np.split(circuit.reference_sample().astype(int), [6])
        assert np.array_equal(encoder.syndrome_map @ readouts % 2, code.syndrome(error))
        flips = (logical + encoder.observable_map[rows] @ readouts) % 2
        assert np.array_equal(flips, code.observable_flips(error)[rows])


@pytest.mark.parametrize("connectivity", CONNECTIVITIES)
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name in ("5,1", "7,1") else pytest.mark.slow)
        for name in QISKIT_AND_REFERENCE
    ],
)
def test_the_default_search_beats_qiskit_and_matches_the_reference(name, connectivity):
    encoder = qcc.encoder(name, connectivity=connectivity)
    assert_encodes(encoder)
    qiskit, mark = QISKIT_AND_REFERENCE[name][connectivity == "line"]
    assert encoder.two_qubit_gates <= (0.7 if connectivity == "all" else 0.5) * qiskit
    assert encoder.two_qubit_gates <= mark


@pytest.mark.slow
@pytest.mark.parametrize("connectivity", CONNECTIVITIES)
def test_every_code_of_the_paper_is_encoded(connectivity):
    for row in reference("cyclic_codes"):
        assert_encodes(qcc.encoder(row["code"], connectivity=connectivity, effort=0.001))


@pytest.mark.slow
@pytest.mark.parametrize("connectivity", CONNECTIVITIES)
@pytest.mark.parametrize("k", [2, 60])
def test_the_search_handles_a_full_word_of_qubits(k, connectivity):
    code = qcc.interleave(with_random_logicals(32, k // 2, seed=1), 2)
    assert_encodes(qcc.encoder(code, connectivity=connectivity, effort=0.001))


@pytest.mark.slow
@pytest.mark.parametrize("connectivity", CONNECTIVITIES)
@pytest.mark.parametrize("name", ["97,1", "rs:6:55"])
def test_large_codes_take_a_few_gates_for_each_qubit_and_check(name, connectivity):
    encoder = qcc.encoder(name, connectivity=connectivity)
    assert_encodes(encoder)
    n, k = encoder.code.n, encoder.code.k
    assert encoder.two_qubit_gates <= (1 if connectivity == "all" else 3) * n * (n - k)


@pytest.mark.parametrize("connectivity", CONNECTIVITIES)
def test_more_effort_is_never_worse(connectivity):
    found = [qcc.encoder("13,1", connectivity=connectivity, effort=e) for e in (0, 0.01, 0.05, 0.2)]
    sizes = [(encoder.two_qubit_gates, encoder.depth) for encoder in found]
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[-1] < sizes[0]


@pytest.mark.slow
def test_a_seed_gives_the_same_circuit_in_another_process():
    call = "qcc.encoder('13,1', effort=0.02, seed=7).circuit"
    script = f"import qcc_sim as qcc; print({call})"
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert stim.Circuit(output.decode()) == qcc.encoder("13,1", effort=0.02, seed=7).circuit
    assert stim.Circuit(output.decode()) != qcc.encoder("13,1", effort=0.02, seed=8).circuit


def test_the_cache_shares_neither_circuits_nor_labels():
    first, second = (qcc.stabilizer_code(["XXXX", "ZZZZ"], label=label) for label in "ab")
    qcc.encoder(first).circuit.clear()
    encoder = qcc.encoder(second)
    assert_encodes(encoder)
    assert str(encoder).splitlines()[1].split()[:2] == ["b", "all"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"connectivity": "linear"}, "Did you mean 'line'"),
        ({"effort": -1}, r"effort must be a number in \[0, 100\]"),
        ({"effort": float("inf")}, "effort must be a number"),
        ({"seed": 0.5}, "seed must be a whole number"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(qcc.ArgumentError, match=message):
        qcc.encoder("5,1", **options)


def test_a_code_beyond_the_limit_is_refused():
    with pytest.raises(qcc.TooLargeError, match="at most 2,048"):
        qcc.encoder(qcc.stabilizer_code(["Z" * 2049]))
