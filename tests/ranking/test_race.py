import numpy as np
import pytest
from coins import Coin

from qcc_sim.ranking.race import Rules, race


def run(truths, seed, *, top=1, max_shots=10**7, kept=(), progress=None):
    rng = np.random.default_rng(seed)
    coins = [Coin(truth, rng) for truth in truths]
    rules = Rules(top, 0.1, max_shots, lambda rate, k: rate)
    kept = [coins[index] for index in kept]
    return coins, race(coins, rules, kept=kept, workers=1, progress=progress)


@pytest.mark.slow
def test_a_winner_that_joins_last_and_leads_by_a_hair_is_never_dropped():
    for seed in range(100):
        coins, dropped = run([0.0101] * 40 + [0.01], seed)
        assert coins[-1] not in dropped


def test_the_intervals_of_dropped_codes_hold_their_true_rates():
    races = [run(np.geomspace(1e-3, 0.5, 30), seed) for seed in range(40)]
    losers = [coin for _, dropped in races for coin in dropped]
    assert len(losers) > 900
    assert np.mean([coin.interval[0] <= coin.truth <= coin.interval[1] for coin in losers]) > 0.94
    assert all(coin.interval[1] <= 2 * coin.rate for coin in losers)


def test_losers_get_few_shots_unless_they_are_kept():
    coins, dropped = run([1e-4] + [0.05] * 60, 1, kept=[1])
    assert dropped == set(coins[2:])
    assert max(coin.failures for coin in dropped) < 60 < 380 < coins[1].failures


def test_each_of_the_top_places_is_measured_in_full():
    coins, dropped = run([0.3, 0.1, 0.01, 1e-3, 1e-4], 1, top=3)
    assert [coin.failures > 380 and coin not in dropped for coin in coins[2:]] == [True] * 3


def test_codes_that_never_fail_stop_at_the_budget_and_progress_reaches_one():
    seen = []
    coins, dropped = run([0] * 20, 1, max_shots=5000, progress=seen.append)
    assert {coin.shots for coin in coins} == {5000} and not dropped
    assert seen == sorted(seen) and seen[-1] == 1
