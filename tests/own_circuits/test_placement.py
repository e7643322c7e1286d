import pickle
import re

import pytest
import stim

import qcc_sim as qcc

NOISE = qcc.SingleBurst(0.1, 2)
KINDS = [
    "repetition_code:memory",
    "surface_code:rotated_memory_x",
    "surface_code:unrotated_memory_z",
    "color_code:memory_xyz",
]


def generated(kind="surface_code:rotated_memory_z", rounds=4, distance=3):
    return stim.Circuit.generated(
        kind, distance=distance, rounds=rounds, before_round_data_depolarization=0.001
    )


def edited(circuit, pattern, replacement=""):
    return stim.Circuit(re.sub(pattern, replacement, str(circuit), flags=re.MULTILINE))


def effects(circuit):
    """Return what each error of a circuit flips."""
    model = circuit.detector_error_model(approximate_disjoint_errors=True).flattened()
    return {
        str(error.targets_copy()): error.args_copy() for error in model if error.type == "error"
    }


FORMS = {
    "as it is": lambda c: c,
    "without REPEAT": lambda c: c.flattened(),
    "without TICK": lambda c: edited(c, r"^\s*TICK$"),
    "without coordinates": lambda c: edited(c, r"^QUBIT_COORDS.*"),
    "with a layer of resets": lambda c: edited(c, r"MR (.*)", r"M \1\nTICK\nR \1"),
    "with CZ": lambda c: edited(
        c,
        r"CX (.*)",
        lambda m: "H {0}\nTICK\nCZ {1}\nTICK\nH {0}".format(" ".join(m[1].split()[1::2]), m[1]),
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_data_and_the_rounds_are_where_stim_puts_its_noise_before_a_round(kind, form):
    circuit = FORMS[form](generated(kind))
    found = qcc.add_bursts(circuit.without_noise(), qcc.Depolarizing(0.001))
    expected, ours = effects(circuit), effects(found)
    assert ours.keys() == expected.keys()
    assert all(ours[key] == pytest.approx(expected[key], rel=0.01) for key in expected)


def test_a_single_round_has_its_data_on_the_side_of_the_observable():
    placement = qcc.Placement(generated(rounds=1))
    assert (placement.qubits, placement.moments) == ((1, 3, 5, 12, 10, 8, 15, 17, 19), 1)


def test_what_was_found_is_printed_and_can_be_given(caplog):
    placement = qcc.Placement(generated())
    assert "9 data qubits" in caplog.text
    assert (
        "(1, 3, 5, 12, 10, 8, 15, 17, 19); 4 rounds, struck after TICK 0, 7, 14, 21" in caplog.text
    )
    caplog.clear()
    assert placement == qcc.Placement(generated(), "1,3,5,12,10,8,15,17,19", ticks="0,7,14,21")
    assert not caplog.text


@pytest.mark.parametrize("rounds", [qcc.Rounds(3, gate_noise=1e-3), qcc.Rounds(3, readout=0.01)])
def test_the_ideal_ends_of_a_memory_are_no_rounds(rounds):
    placement = qcc.Placement(qcc.memory_circuit("5,1", qcc.Depolarizing(0), rounds=rounds))
    assert (placement.qubits, placement.moments) == ((0, 1, 2, 3, 4), 3)


def test_ancillas_that_serve_two_checks_or_are_never_reset_make_one_round():
    one_round = "CX 0 4 1 4 2 4 3 4\nM 4\nH 4\nCX 4 0 4 1 4 2 4 3\nH 4\nM 4\n"
    placement = qcc.Placement(stim.Circuit(one_round * 3 + "M 0 1 2 3"))
    assert (placement.qubits, placement.moments) == ((0, 1, 2, 3), 3)


def test_pairs_of_ancillas_and_a_last_round_in_reverse_are_understood():
    layers = ["CZ 4 5", "CZ 0 4 2 5", "CZ 1 4 3 5", "H 0 1 2 3", "CZ 0 4 2 5", "CZ 1 4 3 5"]
    forth, back = (
        "\nTICK\n".join(["R 4 5", *part, "M 4 5", ""]) for part in (layers, layers[::-1])
    )
    placement = qcc.Placement(stim.Circuit(2 * forth + back + "M 0 1 2 3"))
    assert placement == qcc.Placement(placement.circuit, range(4), every=8, start=0)


def test_the_pair_measurements_of_a_subsystem_code_make_one_round():
    placement = qcc.Placement(stim.Circuit("TICK\nMXX 0 1 2 3\nTICK\nMZZ 0 2 1 3") * 3)
    assert placement == qcc.Placement(placement.circuit, range(4), every=2, start=0)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_the_bicycle_memories_of_another_project_are_understood():
    qldpc = pytest.importorskip("qldpc")
    from sympy.abc import x, y

    code = qldpc.codes.BBCode({x: 3, y: 3}, 1 + x + y, 1 + x**2 + y**2)
    for basis in (qldpc.objects.Pauli.Z, None):
        circuit = qldpc.circuits.get_memory_experiment(code, basis=basis, num_rounds=4)
        placement = qcc.Placement(circuit)
        assert (sorted(placement.qubits), placement.moments) == (list(range(18)), 4)


@pytest.mark.parametrize(
    ("text", "where", "advice"),
    [
        ("H 0\nTICK\nM 0 1", {}, "Give qubits"),
        ("H 0\nTICK\nM 0 1", {"qubits": [0, 1]}, "Give ticks or every"),
        ("CX 0 1\nMR 1\nCX 1 0\nMR 0\n" * 3, {}, "Give qubits"),
        ("I[burst] 0\nTICK\nI[burst]\nM 0 1", {}, "Only some"),
    ],
)
def test_what_cannot_be_found_is_asked_for(text, where, advice):
    with pytest.raises(qcc.ArgumentError, match=advice):
        qcc.Placement(stim.Circuit(text), **where)


def test_a_pickle_keeps_every_digit_and_the_torus():
    circuit = generated() + stim.Circuit("X_ERROR(0.123456789012) 1")
    placement = qcc.Placement(circuit, torus="(8, 0), (0, 8)", name="mine")
    copy = pickle.loads(pickle.dumps(placement))
    assert (copy.circuit, copy.name, copy.torus) == (circuit, "mine", ((8, 0), (0, 8)))


def test_a_request_counts_in_any_case_and_a_near_one_is_named(cli, tmp_path, caplog):
    text = "R 0 1\nI[burst] 0 1\nTICK\nI[Burst] 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]\n"
    (tmp_path / "a.stim").write_text(text)
    assert cli("add-bursts", "a.stim", "--p", 0.1, "--max-length", 1).stdout.count("\nE(") == 2
    assert qcc.Placement(stim.Circuit(text + "I[bursts] 0\nII[burst] 0 1")).moments == 2
    assert "none follows II[burst] or I[bursts]" in caplog.text


@pytest.mark.parametrize("function", [qcc.add_bursts, qcc.burst_sampler])
def test_moments_and_qubits_that_can_flip_nothing_are_named(function, caplog):
    checks = "M 0 1 2\nDETECTOR rec[-1] rec[-2]\n"
    dead = stim.Circuit(f"TICK\nR 0 1 2\n{checks}DETECTOR rec[-2] rec[-3]\nTICK")
    function(dead, NOISE, qubits=[0, 1, 2], every=1)
    assert "can flip no detector and no observable on the line 0, 1, 2" in caplog.text
    function(stim.Circuit(f"TICK\nR 0 1 2\nTICK\n{checks}TICK"), NOISE, qubits="0-2", every=1)
    assert "at moment 0, 2, counted from 0" in caplog.text
    assert "on qubit 0." in caplog.text


def test_ancillas_whose_reset_undoes_a_patch_are_named(caplog):
    circuit = edited(generated(KINDS[0]), r"^(\s*CX 0 1.*)", r"R 1 3\n\1")
    coordinates = stim.Circuit("".join(f"QUBIT_COORDS({q}) {q}\n" for q in range(5)))
    qcc.burst_sampler(coordinates + circuit, qcc.PatchBursts(0.1, 1), every=3, start=0)
    assert "can flip no detector and no observable on qubit 1, 3." in caplog.text


def test_a_model_that_cannot_be_decomposed_comes_with_a_warning():
    circuit = stim.Circuit.generated(
        KINDS[3], distance=5, rounds=3, after_clifford_depolarization=0.01
    )
    with pytest.warns(UserWarning, match="not decomposed"):
        qcc.burst_sampler(circuit, NOISE).detector_error_model()
    with pytest.raises(qcc.ArgumentError, match="Use ml, bposd or tesseract"):
        qcc.simulate(circuit, NOISE, decoder="pymatching", shots=10, workers=1)


@pytest.mark.parametrize(
    ("pattern", "replacement", "cause"),
    [
        (r"^\s*DETECTOR.*", "", "no DETECTOR"),
        (r"^OBSERVABLE.*", "", "no OBSERVABLE_INCLUDE"),
        (r"^(OBSERVABLE\S*).*", r"\1", "no OBSERVABLE_INCLUDE with a target"),
        (r"^(OBSERVABLE.*)", r"\1\nH 1\nM 1\nDETECTOR rec[-1]", "detector D32 is not determ"),
        (r"^(OBSERVABLE.*)", r"H 1\nM 1\n\1", "observable L0 is not deterministic"),
        (r"^(OBSERVABLE.*)", r"\1 rec[-999]", "Stim cannot run"),
    ],
)
def test_a_circuit_that_is_no_experiment_is_refused_with_the_cause(pattern, replacement, cause):
    with pytest.raises(qcc.ArgumentError, match=cause):
        qcc.simulate(edited(generated(), pattern, replacement), NOISE)


@pytest.mark.parametrize(
    "circuit",
    [
        generated(rounds=10**12),
        generated(rounds=4 * 10**5),
        generated() + stim.Circuit("H 0") * 10**15,
        generated() + stim.Circuit("H 16000000"),
        generated() + stim.Circuit("OBSERVABLE_INCLUDE(100000000) rec[-1]"),
    ],
    ids=["rounds", "sites", "gates", "qubits", "observables"],
)
@pytest.mark.parametrize("where", [None, {"qubits": [1, 3, 5, 8, 10, 12], "every": 7}])
def test_an_oversize_circuit_is_refused_without_running_through_it(circuit, where):
    with pytest.raises(qcc.QccError, match=r"at most|up to"):
        qcc.Task(qcc.Placement(circuit, **where) if where else circuit, NOISE)


@pytest.mark.parametrize("gate", ["SWAP", "CX"])
def test_ancillas_that_hand_their_bits_on_are_not_taken_for_the_data(gate):
    def handed_on(found):
        ancillas = list(map(int, found[1].split()))
        pairs = " ".join(f"{a} {a + 100}" for a in ancillas)
        return f"{gate} {pairs}\nMR {' '.join(str(a + 100) for a in ancillas)}"

    circuit, data = edited(generated(), r"MR (.*)", handed_on), qcc.Placement(generated()).qubits
    with pytest.raises(qcc.ArgumentError, match="Give qubits"):
        qcc.Placement(circuit)
    assert qcc.Placement(circuit, data).moments == 4


def test_data_that_is_swapped_out_is_not_taken_for_ancillas():
    circuit = edited(generated(), r"(MR .*)", r"\1\nSWAP 10 99\nR 10\nSWAP 10 99")
    with pytest.raises(qcc.ArgumentError, match="Give qubits"):
        qcc.Placement(circuit)


@pytest.mark.parametrize("where", [{}, {"every": 1}, {"ticks": [7]}])
def test_a_rate_per_round_counts_the_circuits_rounds_whatever_the_moments(where):
    placement = qcc.Placement(generated(rounds=6), **where)
    result = qcc.simulate(placement, NOISE, decoder="vacuous", shots=1000, seed=1)
    assert (1 - 2 * result.rate_per_round()) ** 6 == pytest.approx(1 - 2 * result.rate)
    assert result.failures


def test_a_circuit_without_rounds_has_no_rate_per_round():
    circuit = stim.Circuit("I[burst] 0 1\nM 0 1\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]")
    with pytest.raises(qcc.ArgumentError, match="no rate per round"):
        qcc.simulate(circuit, NOISE, decoder="vacuous", shots=10).rate_per_round()
