import pickle

import numpy as np
import pytest
from channel_oracles import CHANNELS, resized

import qcc_sim as qcc
from experiments.decoder_targets import targets
from experiments.other_sparse_codes import as_bare_matrices, colour_code, hypergraph_product
from qcc_sim.algebra import packing
from qcc_sim.decoders.likely_errors import error_search
from qcc_sim.decoders.maximum_likelihood import SEARCH_VERSION
from qcc_sim.rates.intervals import binomial_interval

ML = {"decoder": "ml", "seed": 1}


@pytest.mark.slow
@pytest.mark.parametrize("target", list(targets("sparse_targets")), ids=str)
def test_it_fails_less_than_the_best_rate_known(target):
    result = qcc.simulate(target.code, target.noise, shots=round(25 / target.achievable), **ML)
    assert binomial_interval(result.failures, result.shots)[1] <= 1.2 * target.achievable


def test_a_code_given_as_bare_matrices_reaches_the_rate_known_for_its_family():
    result = qcc.simulate(as_bare_matrices("gb:126,28"), qcc.Depolarizing(0.05), shots=5000, **ML)
    assert result.rate < 4.2e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "p"),
    [(colour_code(13), 0.12), (hypergraph_product(12, seed=1), 0.07), ("bb:90,8", 0.08)],
    ids=["colour", "hypergraph product", "bicycle"],
)
def test_on_other_sparse_codes_it_fails_less_than_bposd(code, p):
    results = qcc.compare(code, qcc.Depolarizing(p), decoders=["ml", "bposd"], shots=600, seed=1)
    assert results.differences[0].interval[1] < 0


@pytest.mark.slow
def test_knowing_the_memory_of_a_channel_at_least_halves_the_failures():
    noise = qcc.GilbertElliott(0.03, 0.3)
    blind = qcc.MaximumLikelihoodDecoder("bb:144,12", qcc.Depolarizing(noise.error_rate))
    aware, blind = qcc.compare(
        "bb:144,12", noise, decoders={"aware": "ml", "blind": blind}, shots=400, seed=1
    )
    assert 2 * aware.failures < blind.failures


@pytest.mark.slow
@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
def test_under_every_channel_it_does_as_well_as_the_tour_alone(channel, monkeypatch):
    job = "bb:72,12", resized(channel, 72)
    decoders = {"both": qcc.MaximumLikelihoodDecoder(*job, search=True)}
    monkeypatch.setattr(error_search, "is_sparse", lambda code: False)
    decoders["tour"] = qcc.MaximumLikelihoodDecoder(*job, search=True)
    (gap,) = qcc.compare(*job, decoders=decoders, shots=100, seed=1).differences
    assert gap.only_first <= gap.only_second + 2 * (gap.only_first + gap.only_second) ** 0.5


def test_more_effort_misses_less():
    low, high = (
        qcc.simulate("gb:126,28", qcc.Depolarizing(0.07), shots=600, effort=effort, **ML)
        for effort in (0.01, 2)
    )
    assert low.misses > 4 * (high.misses + 1)
    assert low.failures > high.failures


def test_an_answer_does_not_depend_on_the_other_shots_or_on_pickling():
    decoder = qcc.MaximumLikelihoodDecoder("bb:72,12", qcc.GilbertElliott(0.03, 0.3))
    syndromes = packing.pack(np.random.default_rng(1).random((30, 60)) < 0.2)
    copy = pickle.loads(pickle.dumps(decoder))
    alone = [copy.correct_batch(row[np.newaxis])[0] for row in syndromes]
    assert (decoder.correct_batch(syndromes) == alone).all()


def test_a_resumed_run_counts_what_an_unbroken_one_does(tmp_path):
    job = "bb:72,12", qcc.Depolarizing(0.06)
    qcc.simulate(*job, shots=700, out=tmp_path / "a.csv", **ML)
    resumed = qcc.simulate(*job, shots=2000, out=tmp_path / "a.csv", **ML)
    unbroken = qcc.simulate(*job, shots=2000, **ML)
    assert (resumed.failures, resumed.misses) == (unbroken.failures, unbroken.misses)


@pytest.mark.slow
def test_the_rare_estimate_agrees_with_plain_sampling():
    job = "bb:72,12", qcc.Depolarizing(0.03)
    rare = qcc.rare_failure_rate(*job, precision=0.1, **ML)
    plain = qcc.simulate(*job, shots=200_000, **ML)
    assert rare.rate == pytest.approx(plain.rate, rel=0.3)


def test_inside_sinter_it_gives_the_same_answers():
    code, noise = "bb:72,12", qcc.Depolarizing(0.06)
    circuit = qcc.memory_circuit(code, noise)
    model = circuit.detector_error_model(approximate_disjoint_errors=True)
    shots, _ = circuit.compile_detector_sampler(seed=1).sample(
        200, separate_observables=True, bit_packed=True
    )
    compiled = qcc.sinter_decoders()["qcc-ml"].compile_decoder_for_dem(dem=model)
    theirs = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots)
    assert (theirs == qcc.MaximumLikelihoodDecoder(code, noise).decode_batch(shots)).all()


def test_the_answers_are_those_of_this_version_of_the_search():
    """Stored counts rest on them. If they change, raise SEARCH_VERSION."""
    plain, lost = qcc.Depolarizing(0.07), qcc.Erasure(qcc.Depolarizing(0.1))
    jobs = [("bb:72,12", plain), ("surface:9", qcc.GilbertElliott(0.05, 0.3))]
    jobs += [("bb:72,12", plain + lost), ("25,1", plain + lost)]
    failures = [qcc.simulate(*job, shots=600, **ML).failures for job in jobs]
    assert (SEARCH_VERSION, failures) == (2, [35, 73, 98, 20])
