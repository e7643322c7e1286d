import math

import pytest
from channel_oracles import CHANNELS, distribution, outcome_probabilities, resized
from scipy import stats

import qcc_sim as qcc
from qcc_sim.decoders.by_name import make_decoder

DECODERS = ["trapping", "ml", "ml-nondegenerate"]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
def test_the_exact_rate_equals_brute_force(channel, decoder):
    code = qcc.load_code("5,1")
    built = make_decoder(decoder, code, channel)
    expected = outcome_probabilities(code, distribution(channel, 5), built)[2]
    assert qcc.exact_failure_rate(code, channel, decoder=decoder) == pytest.approx(expected)


@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
@pytest.mark.parametrize(("code", "rounds"), [("7,1", None), ("5,1", qcc.Rounds(2, readout=0.02))])
def test_monte_carlo_agrees_with_the_exact_rate(code, rounds, channel):
    channel = resized(channel, qcc.load_code(code).n)
    for result in qcc.compare(code, channel, rounds=rounds, shots=200_000, seed=1):
        rate = qcc.exact_failure_rate(code, channel, decoder=result.decoder, rounds=rounds)
        assert stats.binomtest(result.failures, result.shots, rate).pvalue > 1e-4


@pytest.mark.slow
def test_intervals_hold_the_exact_rate_95_times_in_100():
    noise = qcc.GilbertElliott(0.02, 0.3)
    rate = qcc.exact_failure_rate("7,1", noise)
    intervals = [
        qcc.simulate("7,1", noise, shots=20_000, seed=seed).interval for seed in range(300)
    ]
    assert 274 <= sum(low <= rate <= high for low, high in intervals) <= 296


def test_a_tiny_rate_keeps_its_precision():
    # The five-qubit code is perfect, so each of the 90 errors of weight 2 fails.
    rate = qcc.exact_failure_rate("5,1", qcc.Depolarizing(1e-20))
    assert rate == pytest.approx(90 * (1e-20 / 3) ** 2, rel=1e-12, abs=0)


def test_one_burst_on_a_code_too_large_for_the_table():
    noise = qcc.SingleBurst(0.2, 5)
    rate = qcc.exact_failure_rate("35,25", noise)
    assert stats.binomtest(qcc.simulate("35,25", noise, seed=1).failures, 10**6, rate).pvalue > 1e-3
    assert qcc.exact_failure_rate("97,1", qcc.SingleBurst(0.2, 24)) == 0


def test_what_is_infeasible_is_refused_with_the_size_needed():
    with pytest.raises(qcc.TooLargeError, match=r"2\^98 entries"):
        qcc.exact_failure_rate("97,1", qcc.Depolarizing(0.1))
    with pytest.raises(qcc.TooLargeError, match="bursts where the limit"):
        qcc.exact_failure_rate("97,1", qcc.SingleBurst(0.1, 30))


@pytest.mark.parametrize(
    ("code", "noise", "rounds", "decoder"),
    [
        ("13,1", qcc.IndependentBursts(1.6e-7, 3), None, "trapping"),
        ("13,1", qcc.IndependentBursts(1e-7, 3) + qcc.Depolarizing(3e-7), None, "ml"),
        ("13,1", qcc.IndependentBursts(1e-9, 5), None, "trapping"),
        ("13,1", qcc.Depolarizing(1e-5), None, "ml"),
        ("13,1", qcc.IndependentBursts(0.1, 3), None, "trapping"),
        ("13,1", qcc.GilbertElliott(1e-9, 0.5), None, "trapping"),
        ("5,1", qcc.SingleBurst(1, 2) + qcc.Depolarizing(0.01), None, "trapping"),
        ("5,1", qcc.SingleBurst(1e-4, 1), qcc.Rounds(3, readout=1e-4), "trapping"),
        ("5,1", qcc.SingleBurst(1e-4, 1, duration=2), qcc.Rounds(2, gate_noise=1e-3), "trapping"),
    ],
    ids=repr,
)
def test_sampling_by_events_finds_the_exact_rate(code, noise, rounds, decoder):
    options = {"rounds": rounds, "decoder": decoder}
    exact = qcc.exact_failure_rate(code, noise, **options)
    estimate = qcc.rare_failure_rate(code, noise, precision=0.02, seed=1, **options)
    low, high = estimate.interval
    assert high - low <= 0.04 * estimate.rate
    assert estimate.truncation_bound <= 1e-3 * exact
    assert abs(estimate.rate - exact) <= high - low + estimate.truncation_bound + 1e-9 * exact


def test_rare_intervals_hold_the_exact_rate_and_truncation_is_reported_apart():
    noise = qcc.IndependentBursts(1.6e-7, 3)
    exact = qcc.exact_failure_rate("13,1", noise)
    estimates = [qcc.rare_failure_rate("13,1", noise, precision=0.1, seed=s) for s in range(200)]
    assert 182 <= sum(e.interval[0] <= exact <= e.interval[1] for e in estimates) <= 198
    assert len(estimates[0].strata) == 3
    assert estimates[0].truncation_bound == pytest.approx(
        math.comb(13, 3) * 1.6e-7**3, rel=1e-4, abs=0
    )


def test_a_failure_that_was_never_seen_leaves_an_upper_limit():
    estimate = qcc.rare_failure_rate("97,1", qcc.SingleBurst(1e-6, 25), max_shots=10_000, seed=1)
    assert estimate.interval == pytest.approx((0, 1e-6 * 3 / 10_000), rel=0.01, abs=0)
