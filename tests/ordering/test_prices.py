import itertools
import math

import numpy as np
import pytest
import stim
from oracles import anticommutations

import qcc_sim as qcc
from qcc_sim.algebra import gf4, packing
from qcc_sim.experiment import to_experiment
from qcc_sim.noise.randomness import random_state
from qcc_sim.ordering.annealing import Watchlist, _priced
from qcc_sim.ordering.line import Line
from qcc_sim.ordering.operators import Operators
from qcc_sim.ordering.prices import Prices, is_indifferent


def price(noise, letters):
    n = len(letters)
    operator = Operators(packing.to_words([gf4.from_letters(letters)], 2 * n), np.ones(1))
    return _priced(Prices.of(noise, np.zeros((n, 4))), np.arange(n), operator)[0]


def bhattacharyya(channel, letters):
    """Return the sum of sqrt(P(E) P(E L)) over all errors E of one burst."""
    n, chances = len(letters), {0: 1 - channel.p}
    for strikes, shares in channel.outcomes(n, 0):
        for error, share in zip(packing.to_ints(strikes[:, 0]), shares, strict=True):
            chances[error] = chances.get(error, 0) + channel.p * share
    operator = gf4.from_letters(letters)
    return sum(math.sqrt(p * chances.get(error ^ operator, 0)) for error, p in chances.items())


def test_lone_hits_cost_twice_the_root_of_each_probability():
    assert price(qcc.Depolarizing(0.03), "XIZIY") == pytest.approx((2 * math.sqrt(0.01)) ** 3)


@pytest.mark.parametrize(
    "letters", ["IIXYIIIIIZXI", "IIIIXZYIIIII", "XIIIIIIIIIZY", "IXIZIIIXIYII"]
)
def test_the_price_under_one_burst_is_near_the_bound_of_bhattacharyya(letters):
    noise = qcc.SingleBurst(0.01, 3)
    assert 0.5 < price(noise, letters) / bhattacharyya(noise, letters) < 2


def test_an_operator_that_two_bursts_cannot_cover_is_nearly_free():
    noise = qcc.SingleBurst(0.01, 3)
    assert price(noise, "XIIIIXIIIIXI") < 0.02 * price(noise, "XXIIIIIIIIXI")


def test_a_loss_costs_the_chance_that_it_covers_the_operator():
    # Of the 9 places of a run of 4, those from 2 and from 3 cover the qubits 3 to 5.
    noise = qcc.Erasure(qcc.SingleBurst(0.09, 4, lengths="fixed"))
    assert 2 * price(noise, "IIIXIZIIIIII") == pytest.approx(0.02, rel=0.1)
    assert price(qcc.Erasure(qcc.Depolarizing(0.1)), "XIZY") == pytest.approx(1e-3)


def test_only_bursts_on_the_line_and_uneven_rates_tell_orders_apart():
    alike = qcc.Depolarizing(0.1) + qcc.SingleBurst(0.1, 1) + qcc.PatchBursts(0.1, radius=2)
    assert is_indifferent(alike + qcc.Erasure(qcc.Depolarizing(0.1)) + qcc.SingleBurst(0, 5))
    for part in (qcc.Depolarizing([0.1, 0.2]), qcc.Erasure(qcc.IndependentBursts(0.1, 2))):
        assert not is_indifferent(alike + part)


def test_the_watchlist_holds_logical_operators_and_a_row_of_the_surface_code_first():
    code, noise = qcc.load_code("surface:5"), qcc.SingleBurst(0.01, 5)
    watched = Watchlist(Line.of(to_experiment(code, noise)), noise, size=50, state=random_state(1))
    watched.extend(np.arange(25), 1e7, lambda: None)
    rows = packing.to_ints(watched.placed(np.arange(25)).paulis)
    paulis = [packing.to_pauli_string(row, 25) for row in rows]
    assert len(set(rows)) == len(rows) >= 50
    for pauli in paulis:
        assert not any(anticommutations(pauli, code.stabilizers))
        assert any(anticommutations(pauli, code.logical_xs + code.logical_zs))
    assert np.ptp(paulis[0].pauli_indices()) == 4


def test_a_circuits_line_has_the_checks_of_its_code_and_the_faults_of_one_round():
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=5, rounds=6, before_round_data_depolarization=0.03
    )
    line = Line.of(to_experiment(circuit, qcc.SingleBurst(0.1, 2)))
    assert [column.bit_count() for column in line.columns.syndromes[::2]] == [1, 2, 2, 2, 1]
    assert not any(line.columns.syndromes[1::2])
    # X and Y act alike, and share their 0.02.
    assert np.allclose(line.on_qubits, [0, 0.01, 0, 0.01])


def test_the_watchlist_keeps_one_lightest_operator_on_each_support_beyond_its_size():
    # [[5,1]] has 30 logical operators of weight 3: three on each choice of three qubits.
    noise = qcc.SingleBurst(0.01, 2)
    watched = Watchlist(Line.of(to_experiment("5,1", noise)), noise, size=4, state=random_state(1))
    watched.extend(np.arange(5), 1e6, lambda: None)
    rows = packing.to_ints(watched.placed(np.arange(5)).paulis)
    supports = [tuple(packing.to_pauli_string(row, 5).pauli_indices()) for row in rows]
    assert sorted(supports) == list(itertools.combinations(range(5), 3))
