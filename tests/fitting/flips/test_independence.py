import itertools

import numpy as np
import pytest
from scipy import stats

import qcc_sim as qcc
from qcc_sim.algebra import packing
from qcc_sim.fitting.flips.coincidences import Flips
from qcc_sim.fitting.flips.independence import independence_p_value


@pytest.mark.parametrize("table", [(5, 1, 1, 3), (10**6, 3, 2, 2), (900, 45, 47, 8), (50, 9, 9, 1)])
def test_two_qubits_get_fishers_exact_test(table):
    fit = qcc.fit_bursts(dict(zip(["00", "01", "10", "11"], table, strict=True)))
    fisher = stats.fisher_exact(np.reshape(table, (2, 2)), alternative="greater").pvalue
    assert fit.p_value == pytest.approx(fisher, rel=1e-6, abs=0)


@pytest.mark.parametrize("quarter", [10**6, 10**12])
def test_very_many_shots_get_the_normal_tail(quarter):
    shift = round(3 * (quarter / 4) ** 0.5)  # Three standard deviations.
    more, fewer = quarter + shift, quarter - shift
    fit = qcc.fit_bursts({"00": more, "01": fewer, "10": fewer, "11": more})
    assert fit.p_value == pytest.approx(stats.norm.sf(3), rel=0.11)


@pytest.mark.parametrize("totals", [(3, 3, 3), (2, 5, 3), (1, 2, 6, 1)])
@pytest.mark.parametrize("max_length", [2, 3])
def test_over_all_orders_of_the_shots_no_level_is_exceeded(totals, max_length):
    shots, line = 7, tuple(range(len(totals)))
    orders = [list(itertools.combinations(range(shots), total)) for total in totals]
    p_values = []
    for chosen in itertools.product(orders[0][:1], *orders[1:]):
        rows = packing.pack([[shot in flipped for flipped in chosen] for shot in range(shots)])
        p_values.append(independence_p_value(Flips(rows, np.ones(shots, int), line), max_length))
    levels = np.unique(np.round(p_values, 12))
    reached = np.mean(np.less_equal.outer(p_values, levels + 1e-12), axis=0)
    assert levels[0] < 0.1
    assert (reached <= levels + 1e-9).all()
    if max_length == 2:  # With one distance, nothing is lost.
        assert reached == pytest.approx(levels)


def test_flips_that_skip_a_qubit_are_found():
    assert qcc.fit_bursts({"000": 980, "101": 10, "010": 10}).p_value < 1e-20
