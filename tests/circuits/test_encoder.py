import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import random_generators

import qcc_sim as qcc

CONNECTIVITIES = ["all", "line"]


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
@pytest.mark.parametrize("name", ["5,1", "7,1", "15,3", "21,9", "35,25", "css:7:x^3+x+1", "97,1"])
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
