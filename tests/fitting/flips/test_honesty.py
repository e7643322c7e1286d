"""The cases of experiments/fit_honesty.py, with fewer trials and other seeds."""

import pytest
from scipy import stats

from experiments.fit_honesty import COMMON, INDEPENDENT, PLANTED, shares

QUICK = {
    "frequent bursts",
    "few shots",
    "two bursts in all",
    "qubits that never or nearly always flip",
}
TRIALS = 250


def each(cases):
    params = [
        pytest.param(case, id=name, marks=() if name in QUICK else pytest.mark.slow)
        for name, case in cases.items()
    ]
    return pytest.mark.parametrize("case", params)


def allowed(level):
    """The share that a true `level` exceeds only once in a hundred runs."""
    return stats.binom.isf(0.01, TRIALS, level) / TRIALS


@each(PLANTED)
def test_intervals_cover_planted_bursts(case):
    found = shares(case, TRIALS, seed=100)
    assert min(found.rate, found.worst_length) >= 1 - allowed(0.05)
    assert found.background >= 0.94
    assert found.warned <= allowed(0.02)
    if case.shots * min(case.bursts) >= 10:  # With many bursts they are no wider than need be.
        assert max(found.rate, found.background) <= 0.98
        assert found.below_1_percent == 1


@each(INDEPENDENT)
def test_independent_flips_raise_no_more_alarms_than_stated(case):
    found = shares(case, TRIALS, seed=100)
    assert found.below_5_percent <= allowed(0.05)
    assert found.below_1_percent <= allowed(0.01)
    assert found.warned <= allowed(0.02)
    assert min(found.rate, found.worst_length, found.background) >= 0.94


@pytest.mark.parametrize("name", ["rare events", "drift"])
def test_a_common_cause_does_not_pass_for_local_bursts(name):
    found = shares(COMMON[name], 200, seed=100)
    assert found.dependent > 0.25
    assert found.below_5_percent <= 0.05
    assert found.common_cause >= 0.8 * found.dependent


def test_the_guard_against_a_common_cause_loses_few_bursts():
    found = shares(COMMON["faint bursts of 2 to 4"], 200, seed=100)
    assert found.below_5_percent >= 0.85 * found.dependent > 0.7
