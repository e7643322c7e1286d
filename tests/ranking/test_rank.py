import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import qcc_sim as qcc
from qcc_sim.ranking import estimate

NOISE = qcc.SingleBurst(0.01, 3) + qcc.Depolarizing(0.001)


def optimum(entry, rounds=None):
    return qcc.exact_failure_rate(entry.name, entry.noise, decoder="ml", rounds=rounds)


def names(**options):
    return {entry.name for entry in qcc.rank_codes(qcc.Depolarizing(0), **options)}


@pytest.fixture(scope="module")
def small():
    return qcc.rank_codes(NOISE, max_n=10, seed=1)


def test_the_five_qubit_code_fails_as_its_weight_enumerator_says():
    p = 0.1
    q, r = 1 - p, p / 3
    # The stabilizers, and their products with each of the 15 single errors.
    corrected = q**5 + 15 * q * r**4 + 15 * (q**4 * r + 4 * q**2 * r**3 + 8 * q * r**4 + 3 * r**5)
    for entry in qcc.rank_codes(qcc.Depolarizing(p), max_n=5):
        assert entry.interval == pytest.approx([1 - corrected] * 2, rel=1e-9)


def test_entries_come_best_first_and_their_names_load(small):
    rates = [float(f"{entry.rate:.8e}") for entry in small]
    assert rates == sorted(rates) and rates[0] < rates[-1]
    assert all(qcc.load_code(entry.name) == entry.code for entry in small)
    assert list(small[:2]) == [small[0], small[1]] and small[-1] in small


def test_the_order_per_qubit_favours_more_logical_qubits():
    noise = qcc.SingleBurst(0.01, 1) + qcc.Depolarizing(0.001)
    options = {"family": "none", "codes": ["5,1", "10,2"]}
    assert qcc.rank_codes(noise, **options)[0].name == "5,1"
    best = qcc.rank_codes(noise, by="qubit", **options)[0]
    assert best.name == "10,2"
    assert (1 - best.rate_per_qubit) ** 2 == pytest.approx(1 - best.rate, rel=1e-12)


def test_two_copies_have_the_rate_per_qubit_of_one():
    codes = ["5,1", "interleave:2:5,1"]
    ranking = qcc.rank_codes(qcc.Depolarizing(0.1), family="none", codes=codes, by="qubit")
    assert [(entry.name, entry.places) for entry in ranking] == [(name, (1, 2)) for name in codes]


def test_interleavings_and_surface_codes_take_part_within_the_limits():
    found = names(min_n=25, max_n=27, min_k=3, max_k=3, max_check_weight=4)
    assert found == {"crc:27:3", "interleave:3:surface:3"}  # xzzx:27:6:3 is the first of them.
    assert names(family="surface") == {
        *("surface:3", "surface:4", "surface:5"),
        *("interleave:2:surface:3", "interleave:3:surface:3"),
    }


def test_a_code_with_two_names_stands_once_under_the_users_name():
    assert "10,2" in names(max_n=10) and "interleave:2:5,1" not in names(max_n=10)
    assert "10,2" not in names(max_n=10, codes="interleave:2:5,1")
    assert len(names(family="none", codes=["10,2", "interleave:2:5,1", "10,2"])) == 2


def test_limits_that_admit_too_many_codes_are_refused_at_once():
    with pytest.raises(qcc.TooLargeError, match="Narrow the range"):
        qcc.rank_codes(NOISE, max_n=1000, max_k=10**12)


@pytest.mark.parametrize("p", [1e-300, 1])
def test_extreme_noise_comes_to_an_end(p):
    options = {"family": "none", "codes": "17,1", "max_shots": 1000, "seed": 1}
    (entry,) = qcc.rank_codes(qcc.IndependentBursts(p, 3), **options)
    assert entry.rate == pytest.approx(0.75 * p, rel=0.1, abs=1e-300)


def test_named_codes_ignore_the_limits_and_may_be_objects_or_files(tmp_path):
    (tmp_path / "own.txt").write_text("XXXX\nZZZZ\n")
    codes = ["surface:7", qcc.load_code("13,1"), tmp_path / "own.txt"]
    ranking = qcc.rank_codes(qcc.Depolarizing(0), max_n=5, codes=codes)
    assert {entry.code.n for entry in ranking if entry.named} == {49, 13, 4}
    assert all(entry.name in str(ranking.table(1)) for entry in ranking if entry.named)


def test_codes_that_cannot_fail_tie_and_the_shortest_comes_first():
    ranking = qcc.rank_codes(qcc.SingleBurst(0.1, 3), max_n=15, seed=1)
    tied = [entry for entry in ranking if entry.method == "proved"]
    assert tied == list(ranking[: len(tied)]) and len(tied) > 5
    assert [entry.code.n for entry in tied] == sorted(entry.code.n for entry in tied)
    assert tied[0].code.n == 13  # The Reiger bound.
    assert {entry.places for entry in tied} == {(1, len(tied))}
    assert f"{len(tied)} codes tie for the first place" in str(ranking)


def test_rates_too_small_to_sample_keep_an_upper_limit_and_share_their_places():
    options = {"family": "none", "codes": ["29,1", "41,1", "13,1"], "max_shots": 1000, "seed": 1}
    *unseen, last = ranking = qcc.rank_codes(qcc.Depolarizing(1e-9), **options)
    assert all(entry.rate < entry.interval[1] and entry.shots == 1000 for entry in unseen)
    assert all(entry.places[0] == 1 for entry in unseen)
    assert 0 < last.rate < 1e-24
    assert "--max-shots" in str(ranking)


def test_a_seed_fixes_the_ranking_whatever_the_workers():
    options = {"min_n": 20, "max_n": 20, "min_k": 2, "top": 1, "max_shots": 4000}
    first, second = (qcc.rank_codes(NOISE, seed=1, workers=w, **options) for w in (1, 3))
    assert first == second and any(entry.dropped for entry in first)


@pytest.mark.slow
def test_a_fresh_process_ranks_on_several_threads_without_a_deadlock():
    program = "import qcc_sim as q; print(len(q.rank_codes(q.SingleBurst(0.1, 1), workers=4)))"
    assert int(subprocess.check_output([sys.executable, "-c", program], timeout=600)) > 100


@pytest.mark.slow
def test_sampled_rankings_hold_the_exact_rates_and_keep_the_true_winner(monkeypatch):
    monkeypatch.setattr(estimate, "_MOST_TABLE_BITS", 0)
    truth, covered = {}, []
    for seed in range(8):
        ranking = qcc.rank_codes(NOISE, max_n=13, top=1, precision=0.2, seed=seed, workers=1)
        truth |= {entry.name: optimum(entry) for entry in ranking if entry.name not in truth}
        winner = min(ranking, key=lambda entry: truth[entry.name])
        assert not winner.dropped and winner.places[0] == 1
        covered += [e.interval[0] <= truth[e.name] <= e.interval[1] for e in ranking]
    assert np.mean(covered) > 0.94


def test_gate_noise_puts_light_checks_before_a_larger_distance():
    options = {"family": "none", "codes": ["17,1", "xzzx:17:3:1"], "precision": 0.4, "seed": 1}
    noise, rounds = qcc.Depolarizing(0.003), qcc.Rounds(2, gate_noise=0.003)
    assert qcc.rank_codes(noise, **options)[0].name == "17,1"
    assert qcc.rank_codes(noise, rounds=rounds, **options)[0].name == "xzzx:17:3:1"


def test_rates_for_each_qubit_are_kept_at_their_length_and_averaged_at_others(caplog):
    bursts, rates = qcc.IndependentBursts(0.01, 2), [0.01] * 6 + [0.08]
    ranking = qcc.rank_codes(bursts + qcc.Depolarizing(rates), max_n=7, family="catalog")
    for entry in ranking:
        noise = bursts + qcc.Depolarizing(rates if entry.code.n == 7 else 0.02)
        assert entry.rate == pytest.approx(qcc.exact_failure_rate(entry.code, noise, decoder="ml"))
    assert len(ranking) == 2
    assert caplog.messages == list(ranking.notices) and "mean, 0.02," in caplog.text


def test_readout_rates_for_each_bit_are_averaged_too(caplog):
    rounds = qcc.Rounds(1, readout=qcc.Depolarizing([0.01, 0.03]))
    (entry,) = qcc.rank_codes(NOISE, max_n=5, family="catalog", rounds=rounds)
    assert entry.rate == pytest.approx(optimum(entry, qcc.Rounds(1, readout=0.02)))
    assert "2 syndrome bits" in caplog.text


def test_codes_shorter_than_a_burst_are_left_out_with_a_notice(caplog):
    ranking = qcc.rank_codes(qcc.SingleBurst(0.1, 6), max_n=7, family="catalog")
    assert [entry.name for entry in ranking] == ["7,1"]
    assert "does not fit 1 of the codes" in caplog.text and "5,1" in caplog.text


def test_misses_are_named_only_where_they_could_change_the_first_places(small):
    def with_misses(share):
        return str(replace(small, entries=(*small[:-1], replace(small[-1], missed_share=share))))

    assert "--effort 4" in with_misses(1)
    assert "--effort" not in with_misses(0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"noise": 0.01}, "must be a channel"),
        ({"max_n": 4}, "No code is within"),
        ({"family": "none"}, "No code is within"),
        ({"family": "surfaces"}, "Did you mean 'surface'"),
        ({"min_k": 3, "max_k": 2}, "max_k"),
        ({"by": "round"}, "Unknown order"),
        ({"top": 0}, "top"),
        ({"precision": 0}, "precision"),
        ({"max_shots": 10}, "max_shots"),
        ({"noise": qcc.SingleBurst(0.1, 31)}, "fits none of the codes"),
        ({"noise": qcc.SingleBurst(0.1, 6), "codes": ["5,1"]}, "5,1 cannot be ranked"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, cause):
    with pytest.raises(qcc.ArgumentError, match=cause):
        qcc.rank_codes(**{"noise": NOISE} | options)


def test_the_command_prints_the_ranking_and_draws_it(cli, small):
    words = ["rank", "--max-n", 10, "--p", 0.01, "--max-length", 3, "--background", 0.001]
    assert cli(*words, "--seed", 1, "--plot", "ranking.svg").stdout == f"{small}\n"
    assert "<svg" in Path("ranking.svg").read_text()
    assert cli(*words, "--plot", "ranking.svg").exit_code == 2
    entries = json.loads(cli(*words, "--seed", 1, "--json").stdout)["entries"]
    assert [(e["name"], e["rate"]) for e in entries] == [(e.name, e.rate) for e in small]


def test_the_command_takes_rounds_that_follow_p_but_no_sweep(cli):
    words = ["rank", "5,1", "--family", "none", "--p", 0.01, "--max-length", 2, "--rounds", 1]
    (entry,) = json.loads(cli(*words, "--gate-noise", "p", "--json").stdout)["entries"]
    noise, rounds = qcc.SingleBurst(0.01, 2), qcc.Rounds(1, gate_noise=0.01)
    assert entry["rate"] == qcc.exact_failure_rate("5,1", noise, decoder="ml", rounds=rounds)
    assert "one value" in cli(*words, "--rounds", 2).stderr
    assert "one value" in cli(*words, "--p", 0.02).stderr


def test_the_command_gives_each_code_bursts_up_to_its_own_limit(cli):
    words = ["rank", "--max-n", 13, "--max-k", 1, "--family", "catalog", "--p", 0.01]
    words += ["--max-length", "limit", "--background", 0.001]
    found = json.loads(cli(*words, "--json").stdout)
    for name, limit in (("5,1", 1), ("13,1", 3)):
        noise = qcc.SingleBurst(0.01, limit) + qcc.Depolarizing(0.001)
        (rate,) = (entry["rate"] for entry in found["entries"] if entry["name"] == name)
        assert rate == qcc.exact_failure_rate(name, noise, decoder="ml")
    assert "noise of its own" in found["notices"][0] and "bursts to" in cli(*words).stdout
    assert "limit is 0" in cli(*words, "surface:2").stderr


def test_a_row_of_mostly_misses_is_said_to_be_the_decoders(small):
    def with_misses(share):
        return replace(small, entries=(replace(small[0], missed_share=share), *small[1:]))

    assert "the decoder's, not the code's" in str(with_misses(0.6))
    assert with_misses(0.6).to_dict()["entries"][0]["mostly_misses"]
    assert "decoder's" not in str(with_misses(0.5))


def test_fit_writes_a_channel_for_rank_and_the_bursts_alone_for_decode(cli):
    counts = {"00000": 9000, "00011": 100, "00110": 100, "01100": 100, "11000": 100, "00001": 300}
    Path("counts.json").write_text(json.dumps(counts))
    assert cli("fit", "counts.json", "--out", "a.toml", "--out-bursts", "a.toml").exit_code == 2
    cli("fit", "counts.json", "--max-length", 2, "--out", "a.toml", "--out-bursts", "b.toml")
    bursts, background = qcc.read_channel("a.toml").parts
    assert qcc.read_channel("b.toml") == bursts and bursts.p > 0 and len(background.p) == 5
    found = json.loads(cli("rank", "--noise", "a.toml", "--max-n", 7, "--json").stdout)
    assert {entry["n"] for entry in found["entries"]} == {5, 7} and len(found["notices"]) == 1
