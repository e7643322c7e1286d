from collections import Counter

import numpy as np
import pytest
import stim
from channel_oracles import CHANNELS, assert_follows, distribution

import qcc_sim as qcc
from qcc_sim.algebra import gf4, packing
from qcc_sim.algebra.xor_weights import Totals
from qcc_sim.noise.chain import exclusive_errors
from qcc_sim.noise.description import channel_from_dict
from qcc_sim.noise.randomness import random_state, successes, uniforms

each_channel = pytest.mark.parametrize("channel", CHANNELS, ids=repr)


@each_channel
def test_samples_follow_the_definition(channel):
    values, counts = np.unique(
        channel.sample_errors(5, 10**6, np.random.default_rng(1)), return_counts=True
    )
    sampled = {gf4.letters(int(v), 5): int(c) for v, c in zip(values, counts, strict=True)}
    assert_follows(sampled, distribution(channel, 5))


@each_channel
def test_the_exact_table_equals_the_definition(channel):
    totals = Totals.start()
    for part in channel.parts:
        totals = part.spread(totals, [[1 << column for column in range(10)]])
    table = {gf4.letters(error, 5): p for error, p in enumerate(totals.weights) if p}
    assert table == pytest.approx(distribution(channel, 5), rel=1e-12, abs=0)


def test_bursts_cross_word_boundaries_and_wrap():
    channel = qcc.SingleBurst(1, 40, lengths="fixed", density=1, wrap=True)
    errors = packing.to_ints(channel.sample_errors(97, 20_000, np.random.default_rng(2)))
    supports = ("".join("I" if c == "I" else "*" for c in gf4.letters(e, 97)) for e in errors)
    starts = Counter((2 * support).index("I" + "*" * 40 + "I") % 97 for support in supports)
    assert_follows(starts, dict.fromkeys(range(97), 1 / 97))


def test_a_gilbert_elliott_channel_has_its_rate_and_correlation_on_a_long_line():
    channel = qcc.GilbertElliott(0.02, 0.18, p_bad=0.5)
    errors = packing.unpack(channel.sample_errors(70, 10**5, np.random.default_rng(3)), 140)
    hits = errors[:, 0::2] | errors[:, 1::2]
    assert hits.mean(axis=0) == pytest.approx(np.full(70, 0.1 * 0.5), abs=0.003)
    assert (hits[:, 1:] & hits[:, :-1]).mean() == pytest.approx(0.1 * 0.82 * 0.25, rel=0.02)


@each_channel
def test_parameters_rebuild_the_channel(channel):
    assert channel_from_dict(channel.to_dict()) == channel


def test_three_exclusive_errors_get_conditional_arguments_and_never_fire_together():
    circuit = stim.Circuit("\n".join(exclusive_errors(["X0", "X1", "X2"], [0.2] * 3)))
    assert [line.name for line in circuit] == [
        "E",
        "ELSE_CORRELATED_ERROR",
        "ELSE_CORRELATED_ERROR",
    ]
    assert [line.gate_args_copy()[0] for line in circuit] == pytest.approx([0.2, 0.25, 1 / 3])
    fired = (circuit + stim.Circuit("M 0 1 2")).compile_sampler(seed=1).sample(10**5)
    assert_follows(Counter((fired @ [1, 2, 4]).tolist()), {0: 0.4, 1: 0.2, 2: 0.2, 4: 0.2})


def test_exclusive_errors_beyond_a_total_of_one_are_refused():
    with pytest.raises(qcc.ArgumentError, match=r"1\.2 > 1"):
        exclusive_errors(["X0", "X1", "X2"], [0.4] * 3)


def test_the_kernels_generator_is_numpys():
    expected = np.random.Generator(np.random.SFC64(np.random.SeedSequence(5, spawn_key=(7,))))
    assert (uniforms(random_state(5, 7), 100) == expected.random(100)).all()


def test_each_trial_succeeds_independently():
    state = random_state(1)
    patterns = Counter(tuple(successes(state, 3, 0.3)) for _ in range(30_000))
    assert len(patterns) == 8
    assert_follows(patterns, {key: 0.3 ** len(key) * 0.7 ** (3 - len(key)) for key in patterns})
    assert (len(successes(state, 10, 0)), len(successes(state, 10, 1))) == (0, 10)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: qcc.SingleBurst(1.5, 3), r"p must be a number in \[0, 1\]"),
        (lambda: qcc.SingleBurst(float("nan"), 3), "p must be"),
        (lambda: qcc.SingleBurst(0.1, 0), "max_length must be at least 1"),
        (lambda: qcc.SingleBurst(0.1, 2.5), "whole number"),
        (lambda: qcc.SingleBurst(0.1, 3, lengths="geometrc"), "Did you mean 'geometric'"),
        (lambda: qcc.SingleBurst(0.1, 3, lengths=[1, 2]), "2 weights"),
        (lambda: qcc.SingleBurst(0.1, 3, decay=0.9), "geometric"),
        (lambda: qcc.SingleBurst(0.1, 3, bias=(0, 0, 0)), "above 0"),
        (lambda: qcc.SingleBurst(0.1, 3, bias="1:2"), "three weights"),
        (lambda: qcc.SingleBurst(0.1, 3, wrap="false"), "true or false"),
        (lambda: qcc.GilbertElliott(0, 0), "undefined"),
        (lambda: qcc.Rounds(10**9), "at most 100,000"),
        (lambda: qcc.Rounds(3, idle_noise=0.1), "gate_noise"),
        (lambda: qcc.simulate("5,1", qcc.SingleBurst(0.1, 6)), "longer than the code"),
        (lambda: qcc.simulate("5,1", 0.1), "must be a channel"),
    ],
)
def test_bad_noise_is_refused_with_its_cause(make, cause):
    with pytest.raises(qcc.QccError, match=cause):
        make()
