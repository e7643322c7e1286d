import subprocess
import sys
import tracemalloc
from collections import Counter

import pytest
import sinter
from channel_oracles import CHANNELS, assert_follows, distribution, outcome_probabilities
from oracles import anticommutations

import qcc_sim as qcc

NOISE = qcc.SingleBurst(0.3, 6)


def counts(result):
    return result.shots, result.exact, result.degenerate, result.failures


@pytest.mark.parametrize("engine", ["injection", "stim"])
@pytest.mark.parametrize(
    ("name", "channel"),
    [*(("5,1", c) for c in CHANNELS), ("7,1", CHANNELS[0]), ("13,1", NOISE)],
    ids=repr,
)
def test_the_three_outcomes_agree_with_brute_force(name, channel, engine):
    code = qcc.load_code(name)
    expected = outcome_probabilities(code, distribution(channel, code.n), qcc.TrappingDecoder(code))
    shots = 10**6 if engine == "injection" else 10**5
    result = qcc.simulate(code, channel, shots=shots, seed=1, engine=engine)
    assert_follows(dict(enumerate(counts(result)[1:])), dict(enumerate(expected)))


@pytest.mark.parametrize("limits", [{"shots": 3_000_001}, {"max_failures": 100_000}])
def test_one_seed_gives_the_same_counts_on_any_number_of_workers(limits):
    first, *others = (qcc.simulate("13,1", NOISE, seed=7, workers=w, **limits) for w in (1, 2, 5))
    assert [counts(other) for other in others] == [counts(first)] * 2
    assert counts(qcc.simulate("13,1", NOISE, seed=8, **limits)) != counts(first)


def test_a_run_without_a_seed_reports_the_one_that_repeats_it():
    result = qcc.simulate("13,1", NOISE)
    assert counts(qcc.simulate("13,1", NOISE, seed=result.seed)) == counts(result)


def test_single_shots_are_those_that_simulate_counts():
    code = qcc.load_code("13,1")
    shots = qcc.sample_shots(code, NOISE, shots=3000, seed=4)
    for shot in shots:
        assert tuple(shot.syndrome) == anticommutations(shot.error, code.stabilizers)
        left = shot.error * shot.correction
        flipped = any(anticommutations(left, code.logical_xs + code.logical_zs))
        assert shot.outcome == ("failure" if flipped else "degenerate" if left.weight else "exact")
    seen = Counter(shot.outcome for shot in shots)
    result = qcc.simulate(code, NOISE, shots=3000, seed=4)
    assert counts(result) == (3000, seen["exact"], seen["degenerate"], seen["failure"])

    failures = [number for number, shot in enumerate(shots, 1) if shot.outcome == "failure"]
    for goal in (1, 100):
        stopped = qcc.simulate(code, NOISE, max_failures=goal, seed=4)
        assert (stopped.shots, stopped.failures) == (failures[goal - 1], goal)


def test_the_paired_difference_counts_the_shots_on_which_decoders_disagree():
    names = ["ml", "trapping"]
    ml, trapping = (
        [
            shot.outcome == "failure"
            for shot in qcc.sample_shots("13,1", NOISE, decoder=d, shots=5000, seed=2)
        ]
        for d in names
    )
    results = qcc.compare("13,1", NOISE, decoders=names, shots=5000, seed=2)
    (difference,) = results.differences
    pairs = Counter(zip(ml, trapping, strict=True))
    assert (difference.only_first, difference.only_second) == (pairs[1, 0], pairs[0, 1])
    assert difference.value == pytest.approx(results["ml"].rate - results["trapping"].rate)
    low, high = difference.interval
    assert high - low < results["ml"].interval[1] - results["ml"].interval[0]


def test_a_comparison_stops_when_its_best_decoder_has_failed_enough():
    results = qcc.compare("13,1", NOISE, max_failures=500, seed=1)
    assert min(result.failures for result in results) == 500
    assert len({result.shots for result in results}) == 1


def test_tasks_do_not_disturb_each_other_and_repeats_count_once():
    tasks = [qcc.Task("13,1", qcc.SingleBurst(p, 6), shots=1e5) for p in (0.1, 0.3, 0.3)]
    fractions = []
    results = qcc.run_tasks(tasks, seed=1, progress=fractions.append)
    assert len(results) == 2
    assert counts(results[1]) == counts(qcc.simulate("13,1", NOISE, shots=1e5, seed=1))
    assert fractions[-1] == 1


def test_no_failures_show_as_an_upper_limit():
    assert "< 0.00299" in str(qcc.simulate("13,1", qcc.SingleBurst(0.1, 3), shots=1000))


@pytest.mark.parametrize(("p", "shots", "failures"), [(0, 10**15, 0), (1, 1000, 1000)])
def test_the_extreme_probabilities_work(p, shots, failures):
    result = qcc.simulate("5,1", qcc.SingleBurst(p, 2, lengths="fixed"), shots=shots)
    assert (result.shots, result.failures) == (shots, failures)


def test_rates_are_per_shot_and_convert_to_rates_per_round_as_in_sinter():
    result = qcc.simulate("5,1", qcc.SingleBurst(0.3, 2), rounds=10, shots=10_000, seed=1)
    assert result.rate == result.failures / 10_000 > 0.5
    expected = sinter.shot_error_rate_to_piece_error_rate(result.rate, pieces=10, values=2)
    assert result.rate_per_round(values=2) == pytest.approx(expected, rel=1e-12)
    assert result.rate_per_round() == result.rate_per_round(values=2)


def test_memory_does_not_grow_with_the_shots():
    def peak(shots):
        tracemalloc.start()
        qcc.simulate("13,1", NOISE, shots=shots, seed=1, workers=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(2 * 10**6) * 1.2 > peak(2 * 10**7)


@pytest.mark.slow
def test_a_script_without_a_main_guard_works(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import qcc_sim as qcc\nprint(qcc.simulate('5,1', qcc.SingleBurst(0.1, 1)).exact)"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "1000000\n"
