"""The cases of experiments/event_fit_honesty.py, with fewer trials and other seeds."""

import numpy as np
import pytest
from scipy import stats

import qcc_sim as qcc
from experiments.event_fit_honesty import (
    CHIP,
    DATA_STREAK,
    LINE,
    PATCH,
    STREAK,
    Case,
    alarms,
    closed_loop,
    coverage,
    power,
)

pytestmark = pytest.mark.slow


def allowed(level, trials):
    """The share that a true `level` exceeds only once in a hundred runs."""
    return stats.binom.isf(0.01, trials, level) / trials


@pytest.mark.parametrize(
    ("name", "drift"), [("repetition", "fast"), ("surface", "slow"), ("xzzx", None)]
)
def test_uneven_and_drifting_rates_raise_no_more_alarms_than_stated(name, drift):
    found = alarms(Case(name, 10_000, drift=drift), 80, seed=100)
    assert found.below_5_percent <= allowed(0.05, 80)
    assert found.unexplained <= allowed(0.02, 80)
    assert found.drift > 0.9 if drift else found.drift <= allowed(0.01, 80)


@pytest.mark.parametrize(
    ("name", "bursts", "trials"),
    [
        ("repetition", qcc.IndependentBursts(0.003, 4, lengths=[0, 1, 1, 1]), 60),
        ("surface", STREAK, 40),
        ("surface", DATA_STREAK, 30),
        ("xzzx", PATCH, 15),
        ("xzzx", CHIP, 20),
    ],
)
def test_planted_bursts_are_named_and_covered(name, bursts, trials):
    found = coverage(Case(name, 20_000, bursts), trials, seed=100)
    assert min(found.found, found.rate, found.worst_size) >= 1 - allowed(0.05, trials) - 1e-9
    assert found.further_kind <= allowed(0.02, trials)


@pytest.mark.parametrize("name", ["one round", "three rounds"])
def test_drift_over_few_rounds_does_not_pass_for_bursts(name):
    fits = [Case(name, 500_000, drift="fast").fits(1, seed)[0] for seed in range(100, 120)]
    assert all("hard to tell from bursts" in str(fit) for fit in fits)
    assert np.mean([bool(fit.found) for fit in fits]) <= 0.05


def test_plain_bursts_show_through_drift_over_few_rounds():
    (fit,) = Case("three rounds", 200_000, LINE, drift="fast").fits(1, seed=100)
    assert fit.kind == "line"
    assert LINE.p / 4 < fit.interval[0] < LINE.p < fit.interval[1] < 1.5 * LINE.p


def test_the_rate_of_bursts_that_often_overlap_is_not_biased():
    (streak,) = Case("surface", 200_000, qcc.StreakBursts(0.06, [0, 1, 1, 1])).fits(1, seed=100)
    (chip,) = Case("surface", 200_000, qcc.PatchBursts(0.1, np.inf, 0.1)).fits(1, seed=100)
    assert streak.rate == pytest.approx(0.06, rel=0.012)
    assert chip.rate == pytest.approx(0.1, rel=0.04)


def test_the_smallest_rate_that_a_fit_states_is_found_about_four_times_in_five():
    shown = [share for _, _, share in power("repetition", 10_000, 15)]
    assert 0.67 < np.mean(shown) < 0.95


@pytest.mark.parametrize("bursts", [LINE, PATCH])
def test_half_of_the_shots_predict_the_failures_of_the_rest_where_the_circuit_cannot(bursts):
    loop = closed_loop("surface", bursts, 150_000, seed=100)
    assert loop.with_the_fit == pytest.approx(loop.held_back, rel=0.2)
    assert loop.circuit_alone < 0.6 * loop.held_back
