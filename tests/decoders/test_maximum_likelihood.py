import itertools

import numpy as np
import pytest
from channel_oracles import CHANNELS, by_syndrome, distribution, outcome_probabilities
from oracles import anticommutations, random_generators

import qcc_sim as qcc
from qcc_sim.algebra import packing

RANDOM = [qcc.stabilizer_code(random_generators(8, k, seed=k)) for k in (1, 2, 5)]
CASES = [
    *itertools.product(["5,1", "paulis:XXIII,ZZIII,IIXZY"], CHANNELS),
    *itertools.product(["7,1", "css:6:x^2+x+1:x+1", *RANDOM], CHANNELS[:4]),
    ("13,1", qcc.SingleBurst(0.5, 5, bias=(1, 1, 8))),
    ("15,3", qcc.SingleBurst(0.5, 4, wrap=True)),
    ("35,25", qcc.SingleBurst(0.5, 3)),
    ("91,73", qcc.SingleBurst(0.5, 2)),
    (qcc.interleave("css:4:x+1", 17), qcc.SingleBurst(0.5, 2, bias=(1, 2, 3))),
]


@pytest.mark.parametrize(("code", "channel"), CASES, ids=lambda value: repr(value)[-50:])
def test_brute_force_finds_no_better_class_and_no_likelier_error(code, channel):
    code = qcc.load_code(code)
    errors = distribution(channel, code.n)
    syndromes = by_syndrome(code, errors).values()
    best_classes = sum(max(sum(m.values()) for m in classes.values()) for classes in syndromes)
    best_errors = sum(max(max(m.values()) for m in classes.values()) for classes in syndromes)

    degenerate = qcc.MaximumLikelihoodDecoder(code, channel)
    nondegenerate = qcc.MaximumLikelihoodDecoder(code, channel, degenerate=False)
    assert degenerate.optimal and nondegenerate.optimal
    assert sum(outcome_probabilities(code, errors, degenerate)[:2]) == pytest.approx(best_classes)
    assert outcome_probabilities(code, errors, nondegenerate)[0] == pytest.approx(best_errors)


@pytest.mark.parametrize(
    ("name", "channel"),
    [
        ("97,1", qcc.SingleBurst(0.1, 2)),
        ("25,1", qcc.SingleBurst(0.1, 1)),
        ("7,1", qcc.Depolarizing(0)),
    ],
)
def test_a_syndrome_without_weight_gets_the_shortest_burst(name, channel):
    code = qcc.load_code(name)
    syndromes = packing.pack(np.random.default_rng(1).integers(0, 2, (500, code.n - code.k)))
    corrections = qcc.MaximumLikelihoodDecoder(code, channel).correct_batch(syndromes)
    assert (corrections == qcc.TrappingDecoder(code).correct_batch(syndromes)).all()


def test_a_large_code_under_another_channel_is_searched_and_says_so():
    noise = qcc.IndependentBursts(0.002, 6)
    assert not qcc.MaximumLikelihoodDecoder("25,1", noise).optimal
    result = qcc.simulate("25,1", noise, decoder="ml", shots=10**5, seed=1)
    assert "looks for the likely errors" in result.note
    assert "looks for the likely errors" in str(result)
    # It can fail only where two bursts strike.
    assert 0 < result.rate < 25 * 24 / 2 * 0.002**2


def test_the_search_decodes_one_channel_alike_however_it_is_written():
    channels = qcc.Depolarizing(0.05), qcc.IndependentBursts(0.05, 1)
    decoders = {str(c): qcc.MaximumLikelihoodDecoder("25,1", c) for c in channels}
    first, second = qcc.compare("25,1", channels[0], decoders=decoders, shots=10**5, seed=1)
    assert second.failures == pytest.approx(first.failures, rel=0.1)


def test_an_exact_rate_and_a_plot_say_that_the_decoder_is_not_the_optimum(caplog):
    noise = qcc.SingleBurst(0.1, 11, lengths="fixed", bias=(0, 0, 1))
    qcc.exact_failure_rate("35,25", noise, decoder="ml")
    assert "The decoder ml is a search" in caplog.text
    figure = qcc.plot_results([qcc.simulate("35,25", noise, decoder="ml", shots=100)])
    assert "ml (a search)" in figure.axes[0].get_title()


def test_bursts_too_long_to_list_are_served_by_the_table():
    noise = qcc.SingleBurst(0.5, 13)
    decoder = qcc.MaximumLikelihoodDecoder("13,1", noise)
    assert decoder.optimal
    assert qcc.exact_failure_rate("13,1", noise, decoder=decoder) < qcc.exact_failure_rate(
        "13,1", noise
    )
    assert not qcc.MaximumLikelihoodDecoder("25,1", qcc.SingleBurst(0.5, 25)).optimal


@pytest.mark.slow
def test_the_table_reaches_24_bits_where_it_is_the_golay_decoder():
    code, noise = qcc.load_code("23,1"), qcc.Depolarizing(0.001)
    decoder = qcc.MaximumLikelihoodDecoder(code, noise)
    assert decoder.optimal
    rng = np.random.default_rng(1)
    for _ in range(300):  # The distance is 7.
        error = "*".join(f"{rng.choice(list('XYZ'))}{q}" for q in rng.choice(23, 3, replace=False))
        correction = decoder.decode(code.syndrome(error))
        flips = anticommutations(correction, code.logical_xs + code.logical_zs)
        assert flips == tuple(code.observable_flips(error))
