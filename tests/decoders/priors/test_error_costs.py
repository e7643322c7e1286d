import itertools
import math

import numpy as np
import pytest
from channel_oracles import CHANNELS, distribution

import qcc_sim as qcc
from qcc_sim.algebra import gf4, packing
from qcc_sim.decoders.priors.error_costs import ErrorCosts

ON_A_LINE = [c for c in CHANNELS if not any(getattr(part, "wrap", False) for part in c.parts)]


def probabilities(channel, texts):
    errors = packing.to_words([gf4.from_letters(text) for text in texts], 2 * len(texts[0]))
    return np.exp(-ErrorCosts(channel.parts, len(texts[0]))(errors))


@pytest.mark.parametrize("channel", ON_A_LINE, ids=repr)
def test_every_error_has_the_probability_of_the_channels_definition(channel):
    texts = ["".join(letters) for letters in itertools.product("IXYZ", repeat=5)]
    expected = distribution(channel, 5)
    found = probabilities(channel, texts)
    # Of overlapping bursts only the latest is followed, which moves a little weight about.
    overlaps = any(isinstance(p, qcc.IndependentBursts) and p.max_length > 2 for p in channel.parts)
    distance = np.abs(found - [expected.get(text, 0) for text in texts]).sum()
    assert distance < (3e-3 if overlaps else 1e-12)


@pytest.mark.parametrize(
    "channel",
    [qcc.SingleBurst(0.3, 3, wrap=True, density=0.4), qcc.IndependentBursts(1e-4, 3, wrap=True)],
    ids=repr,
)
def test_a_burst_across_the_ends_of_a_ring_has_its_probability(channel):
    texts = ["ZIIIIIXY", "XYIIIIIZ", "YIIIIIIX", "IIXIZIII"]
    inside = [1 - channel.density, channel.density / 3]
    at_a_place = channel.p / 3 / (8 if isinstance(channel, qcc.SingleBurst) else 1) / 9
    expected = [at_a_place * share for share in (inside[1], inside[1], 1, inside[0])]
    assert probabilities(channel, texts) == pytest.approx(expected, rel=3e-3)


def test_the_kernel_equals_the_plain_form_across_words_and_lanes():
    channel = qcc.SingleBurst(0.5, 9) + qcc.GilbertElliott(0.02, 0.3) + qcc.Depolarizing(0.01)
    errors = channel.sample_errors(70, 130, np.random.default_rng(1))
    costs = ErrorCosts(channel.parts, 70)
    plain = [-math.log(costs.probability(error)) for error in packing.to_ints(errors)]
    assert costs(errors) == pytest.approx(plain, rel=1e-12)


def test_an_error_far_below_the_smallest_float_keeps_its_cost():
    everywhere = packing.to_words([gf4.from_letters("Y" * 500)], 1000)
    cost = ErrorCosts([qcc.Depolarizing(3e-9)], 500)(everywhere)
    assert cost == pytest.approx(500 * math.log(1e9), rel=1e-12)


def test_several_kinds_of_independent_bursts_weigh_as_their_sum():
    channel = qcc.IndependentBursts(1e-3, 2) + qcc.IndependentBursts(2e-3, 3, lengths="fixed")
    expected, texts = distribution(channel, 5), ["IIIII", "IXIII", "IXYII", "IXIZI", "IIIZZ"]
    assert probabilities(channel, texts) == pytest.approx([expected[t] for t in texts], rel=0.01)


def test_a_sum_of_very_many_parts_keeps_the_memory_of_the_strongest():
    strong = qcc.GilbertElliott(0.01, 0.2)
    channel = sum((qcc.GilbertElliott(1e-9 * i, 0.5) for i in range(1, 20)), strong)
    expected, texts = distribution(strong, 5), ["IIIII", "IXIII", "ZXYZI"]
    assert probabilities(channel, texts) == pytest.approx([expected[t] for t in texts], rel=1e-4)
