from dataclasses import replace

import numpy as np
import pytest
from coins import Coin

import qcc_sim as qcc
from qcc_sim.ranking.candidates import Candidate
from qcc_sim.ranking.race import Rules
from qcc_sim.ranking.standings import Standings

FIVE, SURFACE = qcc.load_code("5,1"), qcc.load_code("surface:3")


def settled(truths, seed, *, surfaces=(), show=1):
    """Rank coins, each of which is named for its number."""
    rng, codes = np.random.default_rng(seed), [FIVE] * len(truths) + [SURFACE] * len(surfaces)
    coins = {
        Candidate(str(number), code): Coin(truth, rng)
        for number, (code, truth) in enumerate(zip(codes, [*truths, *surfaces], strict=True))
    }
    standings = Standings(coins, Rules(1, 0.3, 10**7, lambda rate, k: rate), show=show, workers=1)
    standings.settle(lambda done: None)
    return standings.entries()


def test_the_first_of_many_equal_codes_is_not_flattered():
    # On the shots that chose it, it reads a quarter too low.
    rates = [settled([0.1] * 16, seed)[0].rate for seed in range(30)]
    assert np.mean(rates) == pytest.approx(0.1, rel=0.07)


def test_the_baseline_is_the_best_surface_code_however_far_behind_it_is():
    for seed in range(8):
        entries = settled([1e-4], seed, surfaces=[0.04] * 12 + [0.02])
        assert entries[1].name == "13" and entries[1].fresh and not entries[1].dropped


def test_no_row_stands_before_one_that_is_told_apart_as_better():
    for seed in range(5):
        entries = settled(np.geomspace(0.01, 0.3, 30), seed, show=12)
        assert all(entry.fresh for entry in entries[:12])
        for place, entry in enumerate(entries, start=1):
            assert entry.places[0] <= place <= entry.places[1]
            assert all(entry.interval[0] <= later.interval[1] for later in entries[place:])


def test_the_table_says_which_rows_were_not_measured_again():
    ranking = qcc.rank_codes(qcc.Depolarizing(0.1), max_n=5)
    ranking = replace(ranking, entries=settled([0.01, 0.02, 0.2], 1), show=1)
    assert "fresh shots" in str(ranking) and "lucky" not in str(ranking)
    assert "perhaps lucky: 1 and 2." in str(ranking.table(3))
