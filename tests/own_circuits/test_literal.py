import itertools
from collections import Counter

import numpy as np
import pytest
import stim
from channel_oracles import CHANNELS, assert_follows, distribution
from hypothesis import given
from hypothesis import strategies as st

import qcc_sim as qcc

FLIP = qcc.SingleBurst(1, 1, bias=(1, 0, 0))
E_0 = stim.CircuitInstruction("E", [stim.target_x(0)], [1])


def watched(line):
    """A circuit whose detectors 2i and 2i + 1 are the X and Z parts of the error on line[i]."""
    bell = "MPP " + " ".join(f"Z{q}*Z{q + 20} X{q}*X{q + 20}" for q in line)
    size = 2 * len(line)
    detectors = (f"DETECTOR rec[{i - size}] rec[{i - 2 * size}]" for i in range(size))
    return stim.Circuit("\n".join([bell, "TICK", bell, *detectors]))


def literal_sampler(circuit, noise, **where):
    return qcc.add_bursts(circuit, noise, **where).compile_detector_sampler(seed=1)


def injecting_sampler(circuit, noise, **where):
    return qcc.burst_sampler(circuit, noise, **where, seed=1)


both_ways = pytest.mark.parametrize("sampler_of", [literal_sampler, injecting_sampler])


@both_ways
@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
def test_the_line_gets_the_errors_of_the_channels_definition(channel, sampler_of):
    line = [7, 2, 3, 11, 0]
    bits = sampler_of(watched(line), channel, qubits=line, ticks=[0]).sample(30_000)
    letters = np.array(list("IXZY"))[bits[:, 0::2] + 2 * bits[:, 1::2]]
    assert_follows(Counter(letters.view("U5").ravel().tolist()), distribution(channel, 5))


def nested(blocks):
    loops = st.tuples(st.integers(1, 6), blocks).map(lambda b: f"REPEAT[t] {b[0]} {{\n{b[1]}\n}}")
    return st.lists(loops | blocks, min_size=1, max_size=3).map("\n".join)


circuits = st.recursive(st.sampled_from(["TICK", "TICK\nH 0", "S 0"]), nested, max_leaves=6).map(
    lambda text: stim.Circuit(f"R 0\n{text}\nTICK")
)


def struck_by_hand(circuit, ticks):
    expected, numbers = stim.Circuit(), itertools.count()
    for instruction in circuit.flattened():
        expected.append(instruction)
        if instruction.name == "TICK" and next(numbers) in ticks:
            expected.append(E_0)
    return expected


@given(circuits, st.data())
def test_noise_follows_exactly_the_chosen_ticks_of_nested_loops(circuit, data):
    numbers = st.integers(0, circuit.num_ticks - 1)
    first, last, step = data.draw(numbers), data.draw(numbers), data.draw(st.integers(1, 7))
    listed = data.draw(st.sets(numbers, min_size=1))
    spaced = range(min(first, last), max(first, last) + 1, step)
    for where, ticks in [
        ({"ticks": listed}, listed),
        ({"ticks": spaced}, spaced),
        ({"ticks": list(spaced)[::-1]}, spaced),
        ({"every": step, "start": first}, range(first, circuit.num_ticks, step)),
        ({"every": first + 1}, range(first, circuit.num_ticks, first + 1)),
    ]:
        noisy = qcc.add_bursts(circuit, FLIP, qubits=[0], **where)
        assert noisy.flattened() == struck_by_hand(circuit, ticks)


@pytest.mark.parametrize(
    "where", [{"every": 1}, {"every": 7}, {"ticks": [5, 10**11, 10**11 + 1]}, {"ticks": "3-900"}]
)
def test_a_trillion_turns_stay_a_few_loops(where):
    circuit = stim.Circuit("REPEAT 1000000 {\nREPEAT 1000000 {\nH 0\nTICK\n}\nTICK\n}")
    noisy = qcc.add_bursts(circuit, FLIP, qubits=[0], **where)
    assert noisy.num_ticks == circuit.num_ticks
    assert str(noisy).count("\n") < 500


def test_all_that_the_circuit_holds_survives_to_the_last_digit():
    text = """
        QUBIT_COORDS(0.1234567890123, 2) 0
        REPEAT[a \\C(b) {] 3 {
            X_ERROR[mine (1)](0.012345678901234567) 0 1
            I[burst] 0
            %s
            MR(1e-30) !0
            DETECTOR[d](1e20, 0.5) rec[-1]
            SHIFT_COORDS(0, 0.3333333333333333)
        }
    """
    circuit = stim.Circuit(text % "")
    assert qcc.add_bursts(circuit, FLIP) == stim.Circuit(text % E_0)
    assert circuit == stim.Circuit(text % "")


@both_ways
def test_each_request_strikes_its_own_targets_unless_a_line_is_given(sampler_of):
    circuit = stim.Circuit("""
        REPEAT 3 {
            REPEAT 3 {
                I[burst] 0
            }
            I[other] 1
        }
        I[burst] 2
        M 0 1 2
        DETECTOR rec[-3]
        DETECTOR rec[-2]
        DETECTOR rec[-1]
    """)
    assert sampler_of(circuit, FLIP).sample(1).tolist() == [[True, False, True]]
    assert not sampler_of(circuit, FLIP, qubits=[1]).sample(1).any()  # Ten flips cancel.


@both_ways
def test_a_lasting_burst_stays_on_its_line_for_its_next_moments(sampler_of):
    turn = "I[burst] 0\nMR 0\nDETECTOR rec[-1]\nI[burst] 1\nMR 1\nDETECTOR rec[-1]"
    noise = qcc.SingleBurst(0.3, 1, bias=(1, 0, 0), duration=3)
    expected = Counter()
    for begun in itertools.product([0, 1], repeat=8):
        flips = tuple(sum(begun[i::-2][:3]) % 2 for i in range(8))
        expected[flips] += 0.3 ** sum(begun) * 0.7 ** (8 - sum(begun))
    shots = sampler_of(stim.Circuit(turn) * 4, noise).sample(30_000)
    assert_follows(Counter(map(tuple, shots.astype(int).tolist())), expected)


def test_the_qubits_that_store_lasting_bursts_add_no_measurement():
    circuit = stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=4)
    noise = qcc.SingleBurst(0.01, 2, duration=2)
    noisy = qcc.add_bursts(circuit, noise, qubits=[1, 3, 5], every=7)
    assert noisy.num_measurements == circuit.num_measurements
    assert noisy.num_qubits == circuit.num_qubits + 6
    assert noisy.detector_error_model(approximate_disjoint_errors=True).num_errors


CHAIN = "E(0.5) X1\n%s\nELSE_CORRELATED_ERROR(1) X2\nM 0 1 2\n" + "".join(
    f"DETECTOR rec[{i}]\n" for i in (-3, -2, -1)
)


@both_ways
@pytest.mark.parametrize(("between", "flips"), [("TICK", 1), ("TICK\nZ_ERROR(0.1) 0\nTICK", 0)])
def test_a_chain_of_the_circuits_own_stays_exclusive(sampler_of, between, flips):
    shots = sampler_of(stim.Circuit(CHAIN % between), FLIP, qubits=[0], every=1).sample(100)
    assert set(map(tuple, shots.tolist())) == {(flips, 1, 0), (flips, 0, 1)}


@pytest.mark.parametrize(
    "text",
    [CHAIN % "TICK\nS 0", "E(0.5) X1\nREPEAT 2 {\nELSE_CORRELATED_ERROR(1) X0\nTICK\n}"],
)
def test_a_chain_that_cannot_be_kept_whole_is_refused(text):
    with pytest.raises(qcc.ArgumentError, match="cannot nest such chains"):
        qcc.add_bursts(stim.Circuit(text), FLIP, qubits=[0], every=1)


@pytest.mark.parametrize("function", [qcc.add_bursts, qcc.burst_sampler])
@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ({"qubits": [0, 9], "ticks": [0]}, "no qubit 9"),
        ({"qubits": [0, 1], "ticks": [0]}, "no qubit 1"),
        ({"qubits": [0, -1], "ticks": [0]}, "at least 0"),
        ({"qubits": [0, 2, 0], "ticks": [0]}, "lists 0 more than once"),
        ({"qubits": {0, 2}, "ticks": [0]}, "order"),
        ({"qubits": [], "ticks": [0]}, "qubits is empty"),
        ({"qubits": "0,two", "ticks": [0]}, "numbers and ranges"),
        ({"qubits": "0-99999999999", "ticks": [0]}, "at most"),
        ({"qubits": [0], "ticks": [0]}, "longer than the line's 1 qubits"),
        ({"qubits": [0, 2], "ticks": [0, 3]}, "no TICK 3: its TICKs are numbered 0 to 2"),
        ({"qubits": [0, 2], "ticks": range(-1, 2)}, "at least 0"),
        ({"qubits": [0, 2], "ticks": [1, 1]}, "lists 1 more than once"),
        ({"qubits": [0, 2], "ticks": []}, "ticks is empty"),
        ({"qubits": [0, 2], "every": 4}, "no TICK 3"),
        ({"qubits": [0, 2], "every": 1, "ticks": [0]}, "not both"),
        ({"qubits": [0, 2], "start": 1}, "give every"),
    ],
)
def test_a_place_that_the_circuit_lacks_is_refused(function, where, cause):
    circuit = stim.Circuit("MPAD 1\nREPEAT 3 {\nMPP X0*Z2\nTICK\n}")
    with pytest.raises(qcc.QccError, match=cause):
        function(circuit, qcc.SingleBurst(0.1, 2), **where)


def test_two_requests_that_stim_has_joined_are_refused():
    with pytest.raises(qcc.ArgumentError, match="put a TICK between"):
        qcc.add_bursts(stim.Circuit("I[burst] 0 1\nI[burst] 0 1"), FLIP)


def test_bursts_too_long_to_list_are_sent_to_the_sampler():
    with pytest.raises(qcc.TooLargeError, match="burst_sampler"):
        qcc.add_bursts(watched(range(20)), qcc.SingleBurst(0.1, 12), qubits=range(20), every=1)
