import json
import math

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.memory.code_circuit import CodeCircuit
from qcc_sim.ordering.strides import multipliers
from qcc_sim.ranking.orders import contest, guesses
from qcc_sim.ranking.orders.result import Rate
from qcc_sim.rates.intervals import binomial_interval

NOISE = qcc.SingleBurst(0.05, 3) + qcc.Depolarizing(0.002)
QUICK = {"effort": 0.05, "seed": 1, "workers": 1}


def exact(code, noise=NOISE):
    return qcc.exact_failure_rate(code, noise, decoder="ml")


def memory(distance=3):
    return stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=distance, rounds=3,
        after_clifford_depolarization=1e-3,
    )  # fmt: skip


@pytest.mark.parametrize(
    ("name", "given", "by_a_multiplier"),
    [("surface:5", 2, 3), ("surface:7", 3, 9), ("bb:72,12", 3, 10), ("bb:144,12", 10, 27)],
)
def test_a_short_search_reaches_the_limit_of_the_best_multiplier(name, given, by_a_multiplier):
    found = qcc.search_order(name, effort=0.02, seed=1)
    assert found.limits[0] == given
    assert qcc.burst_limit(found.text).length == found.limits[1] >= by_a_multiplier
    assert found.best == qcc.permute(name, found.order)


@pytest.mark.slow
def test_the_search_beats_every_multiplier_of_a_surface_code():
    best = max(qcc.burst_limit(qcc.permute("surface:9", m)).length for m in multipliers(81))
    assert qcc.burst_limit(qcc.best_order("surface:9", seed=1)).length >= best + 3 == 17


def test_a_code_at_the_bound_stays_as_it_is_and_a_notice_says_so(caplog):
    assert qcc.best_order("25,1", seed=1) == qcc.load_code("25,1")
    assert "limit of 6 meets the Reiger bound" in caplog.text


def test_a_reed_solomon_code_does_at_least_as_well_as_with_its_best_basis():
    assert qcc.search_order("rs:5:13", effort=0.01, seed=1).limits[1] >= 20


def test_an_order_of_an_order_is_one_order_of_the_base():
    found = qcc.search_order("permute:x7:surface:5", aim="erasure", **QUICK)
    assert found.text.count("permute") == 1
    assert qcc.erasure_limit(found.text).length == found.limits[1] >= found.limits[0]


@pytest.mark.slow
def test_the_order_for_a_rate_beats_multipliers_and_shuffles_in_exact_rates():
    code, rng = qcc.load_code("xzzx:13:1:4"), np.random.default_rng(1)
    found = qcc.search_order(code, NOISE, **QUICK)
    rivals = [*multipliers(13), *(rng.permutation(13) for _ in range(10))]
    assert exact(found.best) <= 1.1 * min(exact(qcc.permute(code, order)) for order in rivals)
    assert found.gain == pytest.approx(exact(code) / exact(found.best))
    assert found.gain > 1


@pytest.mark.parametrize(
    "noise",
    [
        qcc.GilbertElliott(0.01, recovery=0.4),
        qcc.MarkovDepolarizing(0.02, memory=0.5),
        qcc.IndependentBursts(0.005, 3, wrap=True, bias=(1, 0, 10)),
        qcc.Depolarizing([0.1] * 3 + [0.001] * 6),
    ],
    ids=lambda noise: type(noise).__name__,
)
def test_every_channel_gets_a_better_order_than_row_by_row(noise):
    best = qcc.best_order("surface:3", noise, **QUICK)
    assert exact(best, noise) < 0.95 * exact("surface:3", noise)


def test_a_guess_that_is_worse_never_replaces_the_given_order(monkeypatch):
    given = qcc.permute("surface:3", "x4")
    back = tuple(np.argsort(given.construction.order).tolist())
    assert exact(qcc.permute(given, back)) > exact(given)
    monkeypatch.setattr(guesses, "orders_by_rate", lambda *_, **__: iter([back]))
    found = qcc.search_order(given, NOISE, **QUICK)
    assert (found.best, found.gain) == (given, 1)
    assert "the given one stays" in str(found)


def test_the_luck_of_the_winner_does_not_reach_the_reported_rate(monkeypatch):
    def lucky_winner(contest, estimates, *_):
        *_, order = estimates
        estimates[order].rate, estimates[order].interval = 1e-9, (1e-9, 1e-9)
        return order

    monkeypatch.setattr(contest.Contest, "_winner", lucky_winner)
    found = qcc.search_order("surface:3", NOISE, **QUICK)
    assert found.is_new
    assert found.rates[1].rate == pytest.approx(exact(found.best))


@pytest.mark.slow
def test_a_seed_fixes_the_order_and_its_rates_whatever_the_workers_and_a_file_resumes(tmp_path):
    options = {"effort": 0.05, "max_shots": 2000, "seed": 3, "out": tmp_path / "work"}
    first = qcc.search_order("surface:5", NOISE, workers=1, **options)
    assert first == qcc.search_order("surface:5", NOISE, workers=2, **options | {"out": None})
    assert first == qcc.search_order("surface:5", NOISE, **options | {"seed": None})
    assert first.gain_interval[0] > 5


def test_the_interval_of_a_gain_holds_the_true_ratio_in_95_of_100_samples():
    def rate(failures):
        return Rate(failures / 1000, binomial_interval(int(failures), 1000), "sampled", 1000, 0)

    counts = np.random.default_rng(1).binomial(1000, [0.02, 0.004], (500, 2))
    ends = [rate(top).over(rate(bottom))[1] for top, bottom in counts]
    assert 0.95 <= np.mean([low <= 5 <= high for low, high in ends]) < 1
    assert rate(20).over(rate(0))[1][1] == math.inf


def test_a_placement_gets_another_line_and_keeps_its_circuit_and_moments():
    given = qcc.Placement(circuit := memory(5))
    found = qcc.search_order(given, **QUICK)
    assert found.limits[0] < found.limits[1]
    assert found.best == qcc.Placement(circuit, qubits=found.text, every=7, start=0)
    assert found.best.qubits == tuple(given.qubits[place] for place in found.order)
    assert found.best.name != given.name


@pytest.mark.parametrize(
    ("aim", "limit"), [("burst", qcc.burst_limit), ("erasure", qcc.erasure_limit)]
)
def test_the_limits_of_a_circuit_that_tracks_all_observables_are_its_codes(aim, limit):
    code = qcc.load_code("surface:5")
    found = qcc.search_order(CodeCircuit.of(code, NOISE, qcc.Rounds(3)).placement, aim=aim, **QUICK)
    assert found.limits == (limit(code).length, limit(qcc.permute(code, found.order)).length)


@pytest.mark.slow
def test_the_line_for_a_rate_fails_less_often_in_a_simulation_of_its_own():
    noise = qcc.SingleBurst(0.1, 5)
    found = qcc.search_order(memory(5), noise, max_shots=2000, **QUICK)
    given, best = (qcc.simulate(p, noise, shots=2000, seed=2) for p in (found.given, found.best))
    assert best.interval[1] < given.interval[0]


def test_ctrl_c_leaves_the_best_order_so_far():
    def press(done):
        if done > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(qcc.Interrupted) as stop:
        qcc.best_order("surface:7", progress=press, **QUICK)
    found = stop.value.found
    assert not found.complete
    assert qcc.burst_limit(found.best).length == found.limits[1] >= 9
    with pytest.raises(qcc.Interrupted, match="guess") as stop:
        qcc.best_order("surface:3", NOISE, progress=lambda done: press(2 * done), **QUICK)
    assert "No rate has been measured" in str(stop.value.found)


@pytest.mark.parametrize(
    ("code", "options", "cause"),
    [
        ("5,1", {"aim": "rate"}, "needs a channel"),
        ("5,1", {"aim": "erasure", "noise": NOISE}, "does not depend on noise"),
        ("5,1", {"aim": "distance"}, "aim"),
        ("5,1", {"rounds": 3}, "rounds applies to a failure rate"),
        ("5,1", {"noise": 0.1}, "must be a channel"),
        ("5,1", {"noise": qcc.SingleBurst(0.1, 6)}, "longer than"),
        ("5,1", {"noise": NOISE, "max_shots": 5}, "max_shots"),
        ("surface:33", {}, "up to 1,024"),
    ],
)
def test_bad_input_is_refused_with_its_cause(code, options, cause):
    with pytest.raises(qcc.QccError, match=cause):
        qcc.best_order(code, **options)


def test_the_command_prints_a_code_that_other_commands_take(cli):
    shown = cli("order", "surface:5", "--seed", 1, "--effort", 0.1).stdout
    assert "The burst limit of 4 is 2 below the Reiger bound" in shown
    assert json.loads(cli("info", shown.split()[-1], "--json").stdout)["limit"] == 4


def test_the_command_takes_noise_and_circuits(cli):
    flags = "--p", 0.05, "--max-length", 3, "--background", 0.002, "--effort", 0.05, "--json"
    shown = json.loads(cli("order", "surface:3", *flags).stdout)
    assert shown["rates"][1]["rate"] == pytest.approx(exact(shown["best"]))
    memory().to_file("mine.stim")
    line = cli("order", "mine.stim", "--aim", "erasure", "--effort", 0.05).stdout.split()[-1]
    assert sorted(map(int, line.split(","))) == [1, 3, 5, 8, 10, 12, 15, 17, 19]
    assert "qcc-sim order" in cli("reorder", "surface:3").stderr


def test_a_ranking_searches_the_order_of_its_baseline_and_says_so():
    ranking = qcc.rank_codes(NOISE, min_n=9, max_n=9, max_k=1, codes="surface:3", seed=1)
    named, baseline = (
        next(e for e in ranking if e.label == "surface:3" and e.named == is_named)
        for is_named in (True, False)
    )
    assert (named.order, named.rate) == ("given", pytest.approx(exact("surface:3")))
    assert (baseline.order, baseline.rate) == ("found", pytest.approx(exact(baseline.name)))
    assert baseline.rate < 0.9 * named.rate
    assert {e.order for e in ranking if e.label != "surface:3"} == {"given"}
    assert "Only the surface codes' orders were searched" in str(ranking)
    assert f"is {baseline.name}" in str(ranking)


def test_in_best_orders_each_code_stands_once_and_does_no_worse():
    names = ["5,1", "7,1", "surface:3"]
    ranking = qcc.rank_codes(NOISE, family="none", codes=names, best_orders=True, seed=1)
    assert sorted(e.label for e in ranking) == names
    for entry in ranking:
        assert entry.order in ("found", "kept")
        assert entry.rate == pytest.approx(exact(entry.name))
        assert entry.rate <= exact(entry.label) * (1 + 1e-9)
    assert "Each code has the better of" in str(ranking)


@pytest.mark.slow
def test_with_a_basis_a_ranking_has_the_rates_of_standard_memories():
    rounds = qcc.Rounds(3, gate_noise=1e-2, basis="Z")
    options = {"family": "surface", "max_n": 9, "max_shots": 3000, "precision": 0.05, "seed": 1}
    (entry,) = ranking = qcc.rank_codes(NOISE, rounds=rounds, **options)
    alone = qcc.simulate(entry.name, NOISE, rounds=rounds, decoder="ml", shots=3000, seed=2)
    assert entry.rate == pytest.approx(alone.rate, rel=0.25)
    assert "poor in the other" in str(ranking)
    found = qcc.search_order("surface:3", NOISE, rounds=rounds, max_shots=1000, **QUICK)
    assert "poor in the other" in str(found)


def test_a_code_without_a_basis_is_left_out_with_a_notice_or_refused_if_named():
    options = {"rounds": qcc.Rounds(1, basis="X"), "max_shots": 1000, "seed": 1, "workers": 1}
    ranking = qcc.rank_codes(NOISE, family="catalog", codes="css:7:x^3+x+1", max_n=5, **options)
    assert [entry.code.n for entry in ranking] == [7]
    assert "[[5,1]] has no basis" in ranking.notices[0]
    with pytest.raises(qcc.QccError, match=r"5,1 cannot be ranked.* no basis"):
        qcc.rank_codes(NOISE, family="none", codes="5,1", **options)
