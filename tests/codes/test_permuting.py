import numpy as np
import pytest
import stim

import qcc_sim as qcc

CODES = ["13,1", "surface:3", "xzzx:13:1:4", "paulis:-XXXX,ZZZZ", "interleave:2:5,1"]


def shuffled(name):
    code = qcc.load_code(name)
    order = np.random.default_rng(2).permutation(code.n)
    return code, order, qcc.permute(code, order)


def with_qubits_back(circuit, order):
    """Return each instruction's name and qubits, in the numbers of the code as it was given."""
    numbers = [*order, *range(len(order), circuit.num_qubits)]
    return [
        (op.name, op.gate_args_copy(), [numbers[t.value] for t in op.targets_copy()])
        for op in circuit.flattened()
        if op.name in ("CX", "CY", "CZ", "DEPOLARIZE2")
    ]


@pytest.mark.parametrize("name", CODES)
def test_place_i_holds_the_letter_of_qubit_order_i(name):
    code, order, moved = shuffled(name)
    for group in ("stabilizers", "logical_xs", "logical_zs"):
        expected = [p.sign * stim.PauliString([p[q] for q in order]) for p in getattr(code, group)]
        assert getattr(moved, group) == expected


@pytest.mark.parametrize("name", CODES)
def test_the_text_rebuilds_the_code_and_the_inverse_order_undoes_it(name):
    code, order, moved = shuffled(name)
    assert qcc.load_code(moved.spec) == moved != code
    assert qcc.permute(moved, np.argsort(order)) == code
    assert qcc.permute(moved, order) == qcc.permute(code, order[order])
    assert len({code.name, moved.name, qcc.permute(code, order[::-1]).name}) == 3


@pytest.mark.parametrize("name", CODES)
def test_the_gates_and_their_order_follow_the_qubits(name):
    code, order, moved = shuffled(name)
    noise, rounds = qcc.Depolarizing(0), qcc.Rounds(2, gate_noise=0.001)
    for circuit_of in (
        lambda code: qcc.memory_circuit(code, noise, rounds=rounds),
        lambda code: qcc.syndrome_circuit(code),
        lambda code: qcc.syndrome_circuit(code, generators="lightest", ancillas=2),
    ):
        given = with_qubits_back(circuit_of(code), range(code.n))
        assert given and with_qubits_back(circuit_of(moved), order) == given


def test_the_distance_keeps_its_shipped_bounds_and_the_witness_moves():
    *_, moved = shuffled("41,1")
    found = qcc.distance(moved, budget=0)
    assert found.lower == qcc.distance("41,1", budget=0).lower > 1
    assert not moved.syndrome(found.witness).any() and moved.observable_flips(found.witness).any()


def test_interleaving_multiplies_the_limit_of_a_permuted_code():
    assert qcc.burst_limit("interleave:2:permute:x11:surface:5").length == 2 * 3


@pytest.mark.parametrize("order", ["x2", "X2", "×7", "0,2,4,1,3", "[0, 2, 4, 1, 3]", "0 2 4 1 3"])
def test_an_order_is_read_as_people_write_it(order):
    assert qcc.load_code(f"permute:{order}:5,1") == qcc.permute("5,1", [0, 2, 4, 1, 3])


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ([1, 2, 3, 4, 5], "counts from 1"),
        ([0, 1, 2, 3], "has 4 entries"),
        ([0, 1, 1, 3, 4], "1 stands 2 times"),
        ([0, 1, 2, 3, 7], "has 7"),
        ([0, 1, 2, 3, -1], "at least 0"),
        ([0, 1, 2, 3, 4.5], "whole number"),
        ("2", "write x2"),
        ("x10", "both divide by 5"),
        (2, "list of qubits"),
        ({0, 1, 2, 3, 4}, "list of qubits"),
    ],
)
def test_a_bad_order_is_refused_with_its_cause(order, cause):
    with pytest.raises(qcc.ArgumentError, match=cause):
        qcc.permute("5,1", order)


def test_a_text_without_its_code_is_refused():
    with pytest.raises(qcc.FormatError, match="permute:ORDER:CODE"):
        qcc.load_code("permute:x2")
