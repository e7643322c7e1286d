"""The kernels of the search, against the definitions of their scores worked out in Stim."""

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import random_generators

import qcc_sim as qcc
from qcc_sim.circuits.encoding import moves
from qcc_sim.circuits.encoding.span import SpanScore
from qcc_sim.circuits.encoding.weight import WeightScore

sizes = st.integers(3, 7).flatmap(lambda n: st.tuples(st.just(n), st.integers(1, n - 1)))
seeds = st.integers(0, 999)


def after_move(paulis, move):
    circuit = stim.Circuit()
    for a, p, b, q in moves.gates_of(int(move)):
        circuit.append(f"{'IXZY'[p]}C{'IXZY'[q]}", [a, b])
    return [pauli.after(circuit) for pauli in paulis]


def unpacked(state, rows, n):
    return [
        stim.PauliString(["IXZY"[(x >> q & 1) + 2 * (z >> q & 1)] for q in range(n)])
        for x, z in state.T[:rows].tolist()
    ]


def group(generators):
    members = [stim.PauliString(len(generators[0]))]
    for generator in generators:
        members += [member * generator for member in members]
    return {str(member).lstrip("+-i") for member in members}


def entanglement(generators):
    """Sum, over the cuts of the line, the generators that cannot be kept to one side."""
    members, total = group(generators), 0
    for cut in range(1, len(generators[0])):
        total += len(generators)
        for side in (slice(cut), slice(cut, None)):
            total -= sum(set(member[side]) == {"_"} for member in members).bit_length() - 1
    return total


def span_score(checks, logicals):
    k, own = len(logicals) // 2, entanglement(checks)
    return 2 * own + sum(entanglement(checks + logicals[j::k]) - own for j in range(k))


def proposals(score, state):
    keys, offered = score.propose(state[None])
    return [pair for pair in zip(keys.flat, offered.flat, strict=True) if pair[0] != moves.NO_KEY]


def test_there_are_nineteen_two_qubit_cliffords_up_to_one_qubit_gates():
    assert np.bincount(moves.GATE_COUNTS).tolist() == [0, 9, 9, 1]  # 720 / 6^2 with the identity.


@settings(max_examples=25)
@given(sizes, seeds)
def test_the_span_score_is_the_entanglement_across_the_cuts(size, seed):
    code = qcc.stabilizer_code(random_generators(*size, seed))
    rng = np.random.default_rng(seed)
    score = SpanScore(code.checks, code.logicals, code.n, rng, logical_price=1)
    checks, logicals = code.stabilizers, code.logical_xs + code.logical_zs
    state = score.start.copy()
    for _ in range(8):
        key, move = (offered := proposals(score, state))[rng.integers(len(offered))]
        checks, logicals = after_move(checks, move), after_move(logicals, move)
        assert key >> 32 == span_score(checks, logicals)
        assert score.advance(state[None], np.array([move])).tolist() == [key]


@settings(max_examples=25)
@given(sizes, seeds, st.integers(0, 2))
def test_the_weight_score_prices_each_gate_and_keeps_the_code(size, seed, focus):
    code = qcc.stabilizer_code(random_generators(*size, seed))
    score = WeightScore(code.checks, code.logicals, code.n, np.random.default_rng(0), focus=focus)
    rows, r = code.stabilizers + code.logical_xs + code.logical_zs, code.n - code.k
    for key, move in proposals(score, score.start):
        moved = after_move(rows, move)
        assert key >> 32 == sum(score.prices[i, row.weight] for i, row in enumerate(moved))

        state = score.start.copy()
        score.advance(state[None], np.array([move]))
        lightened = unpacked(state, len(rows), code.n)
        assert all(new.weight <= old.weight for new, old in zip(lightened, moved, strict=True))
        stabilizers = group(moved[:r])
        assert group(lightened[:r]) == stabilizers
        for new, old in zip(lightened[r:], moved[r:], strict=True):
            assert str(new * old).lstrip("+-i") in stabilizers


@pytest.mark.parametrize(("second", "commute"), [((0, 2), True), ((1, 2), False)])
def test_two_orders_of_gates_share_a_hash_just_when_they_commute(second, commute):
    start = moves.first_state([1], 3, np.random.default_rng(0))
    cx = list(moves.CLIFFORDS).index(((2, 1),))
    hashes = []
    for order in ([(0, 1), second], [second, (0, 1)]):
        state = start.copy()
        for a, b in order:
            moves.make_move(state, 1, moves.move_of.py_func(a, b, cx))
        hashes.append(moves.probe_hash(state, 1))
    assert (hashes[0] == hashes[1]) == commute
