import numpy as np
import pytest
import stim
from oracles import anticommutations, random_generators

import qcc_sim as qcc

CODES = {
    "non-CSS": "13,1",
    "CSS": "css:7:x^3+x+1",
    "lightest signs of -1": "25,1",
    "random signs": qcc.stabilizer_code(random_generators(7, 2, seed=3)),
}


def code_state(code):
    """Prepare a state of the code by Stim's own synthesis."""
    return stim.Tableau.from_stabilizers(code.stabilizers, allow_underconstrained=True).to_circuit()


def two_qubit_pairs(circuit):
    gates = (step for step in circuit if stim.gate_data(step.name).is_two_qubit_gate)
    return [[t.value for t in pair] for step in gates for pair in step.target_groups()]


@pytest.mark.parametrize("code", CODES.values(), ids=CODES)
@pytest.mark.parametrize("generators", ["cyclic", "lightest"])
@pytest.mark.parametrize("ancillas", [None, 1, 3])
@pytest.mark.parametrize("connectivity", ["all", "line"])
def test_records_are_zero_on_the_code_and_detectors_give_its_own_syndrome(
    code, generators, ancillas, connectivity
):
    code = qcc.load_code(code)
    checks = code.n - code.k
    rounds = qcc.syndrome_circuit(
        code, generators=generators, ancillas=ancillas, rounds=3, connectivity=connectivity
    )
    assert rounds.num_qubits == code.n + (ancillas or checks)
    records = (code_state(code) + rounds).compile_sampler().sample(20)
    assert records.shape == (20, 3 * checks)
    assert not records.any()

    letters = np.random.default_rng(1).choice(list("IXYZ"), code.n)
    noise = stim.Circuit("\n".join(f"{p}_ERROR(1) {q}" for q, p in enumerate(letters)))
    detectors = (code_state(code) + noise + rounds).compile_detector_sampler().sample(5)
    expected = anticommutations(stim.PauliString("".join(letters)), code.stabilizers)
    assert (detectors == expected * 3).all()


@pytest.mark.parametrize(("ancillas", "rounds", "slide"), [(None, 1, 12), (None, 2, 0), (5, 1, 2)])
def test_on_a_line_the_block_slides_in_order_and_keeps_its_logical_operators(
    ancillas, rounds, slide
):
    code = qcc.load_code("13,1")
    circuit = qcc.syndrome_circuit(code, ancillas=ancillas, rounds=rounds, connectivity="line")
    assert all(abs(a - b) == 1 for a, b in two_qubit_pairs(circuit))
    for logical in (*code.logical_xs, *code.logical_zs):
        simulator = stim.TableauSimulator()
        simulator.set_state_from_stabilizers([*code.stabilizers, logical])
        simulator.do(circuit)
        assert simulator.peek_observable_expectation(stim.PauliString(slide) + logical) == 1


def test_lightest_generators_cut_a_round_of_the_25_qubit_code_from_288_to_128_gates():
    circuits = (qcc.syndrome_circuit("25,1", generators=g) for g in ("cyclic", "lightest"))
    assert [len(two_qubit_pairs(circuit)) for circuit in circuits] == [288, 128]


def test_a_round_of_the_13_qubit_code_on_a_line_takes_at_most_350_gates():
    assert len(two_qubit_pairs(qcc.syndrome_circuit("13,1", connectivity="line"))) <= 350


@pytest.mark.parametrize("connectivity", ["all", "line"])
def test_only_a_reused_ancilla_is_reset(connectivity):
    def resets(**options):
        circuit = qcc.syndrome_circuit("5,1", connectivity=connectivity, **options)
        return sum(len(step.targets_copy()) for step in circuit if step.name == "R")

    assert (resets(), resets(ancillas=1), resets(rounds=3)) == (0, 3, 8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rounds": 0}, "at least 1"),
        ({"rounds": 10**9}, "at most 50,000 syndrome rounds"),
        ({"ancillas": 0}, "ancillas must be at least 1"),
        ({"generators": "light"}, "Did you mean 'lightest'"),
        ({"connectivity": "grid"}, "Unknown connectivity"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(qcc.QccError, match=message):
        qcc.syndrome_circuit("5,1", **options)
