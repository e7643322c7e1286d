import pickle

import numpy as np
import pytest
from oracles import anticommutations, bursts, random_generators

import qcc_sim as qcc
from experiments.decoder_targets import targets
from qcc_sim.algebra import packing
from qcc_sim.rates.intervals import binomial_interval

CHANNELS = [
    qcc.IndependentBursts(0.02, 3),
    qcc.IndependentBursts(1e-6, 4),
    qcc.IndependentBursts(0.03, 4, bias=(1, 0, 10), density=1),
    qcc.SingleBurst(0.2, 5, wrap=True) + qcc.Depolarizing(0.01),
    qcc.GilbertElliott(0.01, 0.3),
    qcc.GilbertElliott(0.01, 0.1, p_bad=0.3, p_good=0.005, bias=(1, 20, 1)),
    qcc.Depolarizing(0.03),
    qcc.Depolarizing(0.1, bias=(0, 0, 1)),
    qcc.MarkovDepolarizing(0.03, 0.5),
    qcc.MarkovDepolarizing(0.05, 0.9),
]
NOT_CYCLIC = qcc.stabilizer_code(random_generators(11, 2, seed=3))


@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
@pytest.mark.parametrize("code", ["5,1", "7,1", "13,1", NOT_CYCLIC], ids=lambda c: str(c)[:8])
def test_forced_onto_a_small_code_it_is_within_three_percent_of_the_table(code, channel):
    forced = qcc.MaximumLikelihoodDecoder(code, channel, search=True)
    ours, best = (qcc.exact_failure_rate(code, channel, decoder=d) for d in (forced, "ml"))
    assert best * (1 - 1e-9) <= ours <= 1.03 * best + 1e-300


@pytest.mark.parametrize("channel", [CHANNELS[4], CHANNELS[7], CHANNELS[9]], ids=repr)
def test_the_nondegenerate_search_finds_the_likeliest_error_of_the_table(channel):
    decoders = {
        str(search): qcc.MaximumLikelihoodDecoder("7,1", channel, degenerate=False, search=search)
        for search in (True, False)
    }
    ours, best = qcc.compare("7,1", channel, decoders=decoders, shots=2 * 10**5, seed=1)
    assert ours.exact == pytest.approx(best.exact, abs=300)


def test_summing_over_classes_gains_on_a_code_with_light_stabilizers():
    noise = qcc.Depolarizing(0.1)
    decoders = ["ml", "ml-nondegenerate"]
    results = qcc.compare("surface:5", noise, decoders=decoders, shots=4 * 10**4, seed=1)
    assert results.differences[0].interval[1] < 0


def never_worse_than_trapping(code, channel, shots):
    if max(getattr(part, "max_length", 1) for part in channel.parts) > code.n:
        return True
    forced = qcc.MaximumLikelihoodDecoder(code, channel, search=True)
    results = qcc.compare(code, channel, decoders=[forced, "trapping"], shots=shots, seed=1)
    (gap,) = results.differences
    return gap.only_first <= gap.only_second + 3 * (gap.only_first + gap.only_second) ** 0.5


@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
@pytest.mark.parametrize("name", ["25,1", "35,25", "91,73", "crc:27:3"])
def test_it_is_never_worse_than_trapping(name, channel):
    assert never_worse_than_trapping(qcc.load_code(name), channel, 1000)


@pytest.mark.slow
@pytest.mark.parametrize("entry", list(enumerate(qcc.list_codes())), ids=lambda e: e[1].name)
def test_it_is_never_worse_than_trapping_across_the_catalog(entry):
    number, code = entry[0], qcc.load_code(entry[1].name)
    at_the_limit = qcc.SingleBurst(0.3, max(entry[1].limit, 1)) + qcc.Depolarizing(1e-4)
    for channel in (at_the_limit, CHANNELS[number % len(CHANNELS)]):
        assert never_worse_than_trapping(code, channel, 1000)


@pytest.mark.parametrize("degenerate", [True, False])
@pytest.mark.parametrize(("name", "limit"), [("13,1", 3), ("25,1", 4), ("35,25", 2)])
def test_every_burst_within_the_limit_is_corrected_over_a_faint_background(name, limit, degenerate):
    code, noise = qcc.load_code(name), qcc.SingleBurst(0.1, limit) + qcc.Depolarizing(1e-6)
    decoder = qcc.MaximumLikelihoodDecoder(code, noise, degenerate=degenerate, search=True)
    errors, stabilizers = list(bursts(code.n, limit, wrap=False)), code.stabilizers
    logicals = code.logical_xs + code.logical_zs
    syndromes = packing.pack(np.array([anticommutations(e, stabilizers) for e in errors]))
    flips = packing.pack(np.array([anticommutations(e, logicals) for e in errors]))
    assert (decoder.decode_batch(syndromes) == flips).all()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "limit"), [("97,1", 24), ("rs:6:33", 40)])
def test_long_bursts_within_the_limit_are_corrected_on_the_largest_codes(name, limit):
    noise = qcc.SingleBurst(1, limit) + qcc.Depolarizing(1e-9)
    assert qcc.simulate(name, noise, decoder="ml", shots=2000, seed=1).failures == 0


@pytest.mark.slow
def test_a_reed_solomon_image_of_378_qubits_gains():
    noise = qcc.IndependentBursts(0.001, 10)
    ml, trapping = qcc.compare("rs:6:33", noise, decoders=["ml", "trapping"], shots=2000, seed=1)
    assert 10 * (ml.failures + 1) < trapping.failures


@pytest.mark.parametrize("target", [t for t in targets() if not t.rounds], ids=str)
def test_it_reaches_the_best_rate_known(target):
    result = qcc.simulate(target.code, target.noise, decoder="ml", shots=3 * 10**5, seed=1)
    assert binomial_interval(result.failures, result.shots)[0] <= 1.2 * target.achievable


def test_an_answer_does_not_depend_on_the_other_shots_or_on_the_object():
    noise = qcc.GilbertElliott(0.03, 0.3)
    syndromes = packing.pack(np.random.default_rng(1).integers(0, 2, (200, 40)))
    first, second = (qcc.MaximumLikelihoodDecoder("41,1", noise) for _ in range(2))
    one_by_one = [second.correct_batch(row[np.newaxis])[0] for row in syndromes]
    assert (first.correct_batch(syndromes) == one_by_one).all()


def test_without_noise_nothing_fails_and_any_syndrome_gets_an_answer():
    noise = qcc.Depolarizing(0)
    assert qcc.simulate("29,1", noise, decoder="ml", shots=100, seed=1).failures == 0
    code = qcc.load_code("29,1")
    syndrome = code.syndrome("Z3*Y4")
    assert (
        code.syndrome(qcc.MaximumLikelihoodDecoder(code, noise).decode(syndrome)) == syndrome
    ).all()


def test_misses_are_the_failures_whose_error_is_lighter_than_the_correction():
    # Under depolarizing noise the lighter error is the likelier, and the nondegenerate answer is
    # the likeliest that was found.
    options = {"decoder": "ml-nondegenerate", "effort": 0.02, "shots": 1500, "seed": 1}
    noise = qcc.Depolarizing(0.08)
    failures = [s for s in qcc.sample_shots("41,1", noise, **options) if s.outcome == "failure"]
    lighter = sum(shot.error.weight < shot.correction.weight for shot in failures)
    assert 0 < lighter < len(failures)
    assert qcc.simulate("41,1", noise, **options).misses == lighter


def test_more_effort_misses_less():
    options = {"decoder": "ml", "shots": 3000, "seed": 1}
    low, high = (
        qcc.simulate("41,1", qcc.Depolarizing(0.1), effort=e, **options) for e in (0.02, 2)
    )
    assert low.misses > 5 * (high.misses + 1)
    assert low.failures > high.failures


@pytest.mark.parametrize(("name", "p"), [("surface:17", 0.1), ("xzzx:221:20:2", 0.1)])
def test_on_a_large_sparse_code_it_fails_no_more_than_correlated_matching(name, p):
    decoders, options = ["ml", "pymatching-correlated"], {"shots": 300, "seed": 1, "effort": 0.1}
    ml, matching = qcc.compare(name, qcc.Depolarizing(p), decoders=decoders, **options)
    assert ml.failures <= matching.failures + 2 < 20


@pytest.mark.parametrize("rounds", [None, qcc.Rounds(2, readout=0.02)], ids=repr)
def test_a_searching_decoder_survives_pickling_with_its_answers(rounds):
    decoder = qcc.MaximumLikelihoodDecoder("surface:5", qcc.Depolarizing(0.05), rounds=rounds)
    bits = np.random.default_rng(1).random((50, decoder.detector_count)) < 0.15
    answers = decoder.correct_batch(packing.pack(bits))
    assert (pickle.loads(pickle.dumps(decoder)).correct_batch(packing.pack(bits)) == answers).all()
