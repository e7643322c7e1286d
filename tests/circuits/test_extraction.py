import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st

import qcc_sim as qcc
from qcc_sim.circuits.extraction import extraction_round, gate_order

N = 5
gates = st.lists(
    st.tuples(st.integers(0, N - 1), st.integers(1, 3)), min_size=1, unique_by=lambda g: g[0]
)


def one_after_another(measurements):
    products = ("*".join(f"{'IXZY'[s]}{q}" for q, s in gates) for gates in measurements)
    return stim.Circuit("MPP " + " ".join(products))


def assert_is_a_round(n, measurements, ancillas):
    circuit = extraction_round(n, measurements, ancillas=ancillas)
    assert circuit.num_qubits == n + min(ancillas or 99, len(measurements))
    assert circuit.num_measurements == len(measurements)
    assert circuit.has_all_flows(one_after_another(measurements).flow_generators())

    used, applied, finished = [], {}, []
    for instruction in circuit:
        if instruction.name == "TICK":
            used = []
        for group in instruction.target_groups():
            ancilla, *data = (target.value for target in group)
            used += [ancilla, *data]
            if instruction.name == "RX":
                applied[ancilla] = []
            elif instruction.name == "MX":
                finished.append(applied.pop(ancilla))
            else:
                applied[ancilla].append((*data, "IXZY".index(instruction.name[1])))
        assert len(set(used)) == len(used)
    assert finished == measurements


@given(st.lists(gates, min_size=1, max_size=6), st.none() | st.integers(1, 7))
def test_a_round_equals_measuring_any_paulis_in_turn(measurements, ancillas):
    assert_is_a_round(N, measurements, ancillas)


@pytest.mark.parametrize("ancillas", [None, 1, 3])
@pytest.mark.parametrize("name", ["5,1", "css:7:x^3+x+1", "13,1"])
def test_a_round_measures_the_checks_of_a_code(name, ancillas):
    code = qcc.load_code(name)
    assert_is_a_round(code.n, [gate_order(check) for check in code.checks], ancillas)


def test_gates_that_commute_share_layers():
    repetition = [[(qubit, 2), (qubit + 1, 2)] for qubit in range(8)]
    assert extraction_round(9, repetition).num_ticks == 3


def test_a_round_needs_an_ancilla():
    with pytest.raises(qcc.ArgumentError, match="ancillas must be at least 1"):
        extraction_round(2, [[(0, 1)]], ancillas=0)
