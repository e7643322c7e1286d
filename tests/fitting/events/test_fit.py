import contextlib
import math

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim import progress

ROUNDS = 10
CHAIN = stim.Circuit.generated(
    "repetition_code:memory",
    distance=9,
    rounds=ROUNDS,
    before_round_data_depolarization=0.01,
    before_measure_flip_probability=0.01,
)
PLACEMENT = qcc.Placement(CHAIN)


def background(shots, seed=1):
    """Events by [shot, round, check]."""
    return CHAIN.compile_detector_sampler(seed=seed).sample(shots).reshape(shots, ROUNDS + 1, 8)


def fitted(events, circuit=PLACEMENT, **options):
    return qcc.fit_bursts(events.reshape(len(events), -1), circuit=circuit, **options)


def with_streaks(events, p, duration):
    """Make the records random by numpy, and return where each streak began."""
    rng = np.random.default_rng(1)
    starts = rng.random((len(events), ROUNDS, 8)) < p
    for later in range(duration):
        flips = (starts & (rng.random(starts.shape) < 0.5))[:, : ROUNDS - later]
        events[:, later:-1] ^= flips
        events[:, later + 1 :] ^= flips
    return starts


def covers(interval, value):
    return interval[0] <= value <= interval[1] < interval[0] + value


def test_ordinary_faults_pass_for_bursts_only_without_their_circuit():
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=13, rounds=1, before_round_data_depolarization=0.03
    )
    events = circuit.compile_detector_sampler(seed=1).sample(20_000)
    blind, fit = qcc.fit_bursts(events), qcc.fit_bursts(events, circuit=circuit)
    assert blind.rate > 0.02
    assert "look like detection events" in blind.warnings[0]
    assert (fit.found, fit.rate, fit.warnings) == ((), 0, ())
    assert fit.interval[1] < 0.002


def test_bursts_written_in_stims_own_terms_are_found_at_their_rate_and_length():
    errors = (f"E(0.002) X{q} X{q + 2} X{q + 4}" for q in range(0, 13, 2))
    text = str(CHAIN.flattened()).replace("DEPOLARIZE1", "\n".join([*errors, "DEPOLARIZE1"]))
    events = stim.Circuit(text).compile_detector_sampler(seed=1).sample(20_000)
    fit = fitted(events, bias="1:0:0", density=1)
    (found,) = fit.found
    assert (found.kind, found.rivals, fit.warnings) == ("line", (), ())
    assert covers(found.interval, 0.002)
    assert covers(found.sizes["mean length"].interval, 3)
    assert fit.channel.p == fit.rate


def test_the_circuits_rates_change_only_the_warning_about_them():
    with_streaks(events := background(10_000), 0.004, 3)
    tenfold = stim.Circuit(str(CHAIN).replace("(0.01)", "(0.1)"))
    right, wrong, missing = (fitted(events, c) for c in (CHAIN, tenfold, CHAIN.without_noise()))
    assert right.found == wrong.found == missing.found
    assert (right.kind, right.warnings) == ("streak", ())
    assert covers(right.interval, 0.004)
    assert 10 < wrong.own_noise < 12
    assert f"states {wrong.own_noise:.3g} times the ordinary noise" in wrong.warnings[0]
    assert "states none of the ordinary noise" in missing.warnings[0]


def test_the_likeliest_shots_and_rounds_hold_the_planted_bursts():
    starts = with_streaks(events := background(20_000), 0.0005, 6)
    suspects = fitted(events).suspects[:30]
    near = [starts[s.shot, max(s.round - 1, 0) : s.round + 2, s.qubits[0] // 2] for s in suspects]
    assert sum(map(np.any, near)) >= 24  # A shot and place at random: 0.15%.


def test_bare_qubits_as_detectors_give_the_rate_of_the_fit_of_flips():
    line = " ".join(map(str, range(13)))
    circuit = stim.Circuit(f"I[burst] {line}\nM(0.02) {line}")
    circuit += stim.Circuit("\n".join(f"DETECTOR rec[{q - 13}]" for q in range(13)))
    bursts = qcc.IndependentBursts(0.01, 3, lengths=[0, 1, 1])
    shots = qcc.burst_sampler(circuit, bursts, seed=1).sample(50_000)
    flips, events = qcc.fit_bursts(shots), qcc.fit_bursts(shots, circuit=circuit)
    assert events.interval == pytest.approx(flips.interval, rel=0.04)


def test_crosstalk_between_two_checks_is_named_and_is_no_burst():
    events = background(20_000)
    events[:, :, [1, 6]] ^= np.random.default_rng(1).random((20_000, ROUNDS + 1, 1)) < 0.003
    fit = fitted(events)
    assert not fit.found
    assert fit.unexplained[0].qubits == (1, 6)
    assert "nothing explains: D1 and D6" in fit.warnings[0]


def test_streaks_longer_than_those_fitted_are_pointed_out():
    with_streaks(events := background(20_000), 0.003, 6)
    fit = fitted(events, max_duration=3)
    assert fit.kind == "streak"
    assert "Try a greater max_duration" in " ".join(fit.warnings)


def test_one_leaky_ancilla_has_streaks_and_is_named():
    with_streaks(streaks := np.zeros((20_000, ROUNDS + 1, 8), bool), 0.01, 3)
    fit = fitted(background(20_000) ^ streaks & (np.arange(8) == 5))
    assert (fit.kind, fit.unexplained[0].qubits[0] % 8) == ("streak", 5)


def test_inverted_and_random_detectors_are_named_and_change_nothing_else():
    with_streaks(events := background(10_000), 0.004, 3)
    events[:, 2, 3] ^= True
    events[:, 5, 0] = np.random.default_rng(1).random(10_000) < 0.5
    fit = fitted(events)
    assert [text.split(": ")[1] for text in fit.warnings] == ["D19.", "D40."]
    assert covers(fit.interval, 0.004)


def test_a_listing_of_shots_with_fewer_rounds_than_the_circuit_is_pointed_out(tmp_path):
    events, path = background(5000)[:, :-1].reshape(5000, 80), tmp_path / "short.dets"
    stim.write_shot_data_file(data=events, path=path, format="dets", num_detectors=80)
    assert "never fire: D80, D81" in qcc.fit_bursts(path, circuit=CHAIN.without_noise()).warnings[0]


def test_a_few_shots_that_are_hot_throughout_are_named():
    events = background(20_000)
    events[[5, 777]] ^= np.random.default_rng(1).random((2, ROUNDS + 1, 8)) < 0.5
    fit = fitted(events)
    assert not fit.found
    assert "shot 5, 777" in str(fit) or "shot 777, 5" in str(fit)


def test_shots_without_any_event_show_nothing():
    fit = fitted(np.zeros((1000, 88), bool), CHAIN.without_noise())
    assert (fit.p_value, fit.found, fit.warnings, fit.own_noise) == (1, (), (), 1)


def test_bursts_that_stay_on_their_part_of_the_line_get_their_duration():
    bursts = qcc.IndependentBursts(0.002, 3, lengths=[0, 1, 1], duration=3)
    (found,) = fitted(qcc.burst_sampler(PLACEMENT, bursts, seed=1).sample(20_000)).found
    assert (found.kind, found.channel.duration, found.sizes["duration"].value) == ("line", 3, 3)
    assert covers(found.interval, 0.002)


@pytest.mark.slow
def test_two_kinds_at_once_are_told_apart():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=5, rounds=8, after_clifford_depolarization=0.002
    )
    noise = qcc.StreakBursts(0.002, [0, 1, 1]) + qcc.PatchBursts(0.002, math.inf, 0.2)
    fit = fitted(qcc.burst_sampler(circuit, noise, seed=1).sample(50_000), circuit)
    found = {bursts.kind: bursts for bursts in fit.found}
    assert found.keys() == {"streak", "chip"}
    assert all(covers(bursts.interval, 0.002) for bursts in fit.found)
    assert covers(found["chip"].sizes["strength"].interval, 0.2)
    assert fit.channel == fit.found[0].channel + fit.found[1].channel


def fixed(p, length, duration=1):
    return qcc.IndependentBursts(p, length, lengths="fixed", duration=duration)


@pytest.mark.parametrize(
    ("bursts", "options", "warning"),
    [
        (
            qcc.PatchBursts(0.02, math.inf, 0.1) + qcc.PatchBursts(0.001, math.inf, 0.7),
            {},
            "in strength",
        ),
        (fixed(0.003, 3) + fixed(0.003, 3, 2), {}, "differ in duration"),
        (fixed(0.002, 3, 4), {"max_duration": 3}, "greater max_duration"),
        (fixed(0.002, 3), {"bias": "0:0:1"}, "they fire no detector"),
    ],
)
def test_bursts_that_the_fit_cannot_describe_are_pointed_out(bursts, options, warning):
    events = qcc.burst_sampler(PLACEMENT, bursts, seed=1).sample(40_000)
    assert warning in " ".join(fitted(events, **options).warnings)


def test_kinds_and_lengths_that_were_not_looked_for_are_named_with_the_reason():
    marks = "I[burst] 0 2 4\nTICK\nI[burst] 6 8 10 12 14 16\nDEPOLARIZE1"
    two_lines = stim.Circuit(str(CHAIN).replace("DEPOLARIZE1", marks))
    limits = " ".join(fitted(background(500), two_lines).limits)
    assert "longer than the shortest line, of 3 qubits" in limits
    assert "whole chip were not looked for, which takes a single line" in limits
    assert "and in max_duration" in str(fitted(background(500), max_duration=1))


def test_counting_the_pairs_shows_its_progress():
    shares = {}

    def bar(name):
        return contextlib.nullcontext(shares.setdefault(name, []).append)

    with progress.shown_by(bar):
        fitted(background(5000))
    counting = shares["Counting pairs of events"]
    assert counting == sorted(counting)
    assert counting[0] < 0.1 < 0.9 < counting[-1]


def test_an_empty_circuit_is_refused_as_such():
    with pytest.raises(qcc.ArgumentError, match="circuit is empty"):
        fitted(background(500), stim.Circuit())
