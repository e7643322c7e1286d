import numpy as np
import pytest
from oracles import anticommutations, random_generators

import qcc_sim as qcc
from qcc_sim.algebra import packing
from qcc_sim.decoders.likely_errors.coordinates import coordinates_for, to_paulis, to_planes
from qcc_sim.decoders.likely_errors.screening import Score, score_counts, screen, visited
from qcc_sim.decoders.likely_errors.tour import plan_tour

CODES = [
    "13,1",
    "51,19",
    "97,1",
    "surface:5",
    qcc.stabilizer_code(random_generators(33, 4, seed=1)),
]
CHANNELS = [qcc.Depolarizing(0.05, bias=(1, 9, 0)), qcc.MarkovDepolarizing(0.05, 0.5)]


@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
@pytest.mark.parametrize("code", CODES, ids=lambda code: str(code)[:12])
def test_every_word_of_a_tour_commutes_with_the_stabilizers(code, channel):
    code = qcc.load_code(code)
    view = coordinates_for(channel, code.n)[-1]
    tour = plan_tour(code, view, 300)
    words = np.concatenate([steps.words for steps in (*tour.legs, tour.detours)])
    stabilizers = code.stabilizers
    for word in packing.to_ints(to_paulis(words, view))[::7]:
        assert not any(anticommutations(packing.to_pauli_string(word, code.n), stabilizers))


@pytest.mark.parametrize("n", [5, 32, 33, 97])
def test_a_run_of_one_pauli_is_two_changes_and_comes_back(n):
    view = coordinates_for(qcc.MarkovDepolarizing(0.1, 0.9), n)[-1]
    run = packing.to_words([int("3" * (n - 2) + "0", 4)], 2 * n)
    assert score_counts(to_planes(run, view))[0, 0] == 2
    assert (to_paulis(to_planes(run, view), view) == run).all()


@pytest.mark.parametrize("code", CODES, ids=lambda code: str(code)[:12])
def test_the_kernel_keeps_the_lowest_states_of_the_plain_walk(code):
    code, noise = qcc.load_code(code), qcc.IndependentBursts(0.05, 3)
    (view,) = coordinates_for(noise, code.n)
    steps = plan_tour(code, view, 50).legs[0]
    start = to_planes(noise.sample_errors(code.n, 140, np.random.default_rng(1)), view)
    states, prices = start.copy(), (3, 2, 1, 1)
    rows, kept = screen(states, steps, Score(*prices, 10**6), np.full(140, 10**6, np.int32), 8)
    for row in range(0, 140, 11):
        walk = list(visited(packing.to_ints(start)[row], steps))
        assert walk[-1] == packing.to_ints(states)[row]
        distinct = packing.to_words(list(set(walk)), 32 * start.shape[1]).view(np.uint32)
        assert set(packing.to_ints(kept[rows == row])) <= set(walk)
        lowest = sorted(score_counts(distinct) @ prices)[:8]
        assert sorted(score_counts(kept[rows == row]) @ prices) == lowest
