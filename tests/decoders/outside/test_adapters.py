import sys

import numpy as np
import pytest
import sinter
import stim

import qcc_sim as qcc
from qcc_sim.decoders.by_name import DECODER_NAMES
from qcc_sim.studies.task import strong_id

NOISE = qcc.SingleBurst(0.5, 2)


class Plain:
    def __init__(self, code):
        self.decode = qcc.TrappingDecoder(code).decode


class Batch:
    def __init__(self, code):
        self.decode_batch = qcc.TrappingDecoder(code).decode_batch


class GivesUp:
    def decode(self, syndrome):
        return stim.PauliString(5)


class AlwaysFlips:
    def decode_batch(self, syndromes):
        return np.ones((len(syndromes), 1), np.uint8)


class Recording(sinter.Decoder):
    def compile_decoder_for_dem(self, *, dem):
        self.model = dem
        return sinter.BUILT_IN_DECODERS["vacuous"].compile_decoder_for_dem(dem=dem)


class ThroughFiles(sinter.Decoder):
    def decode_via_files(self, *, num_shots, obs_predictions_b8_out_path, **paths):
        obs_predictions_b8_out_path.write_bytes(bytes(num_shots))


def test_own_decoders_get_the_counts_of_the_decoder_that_they_wrap():
    decoders = ["trapping", Plain("7,1"), Batch("7,1")]
    ours, plain, batch = qcc.compare("7,1", NOISE, decoders=decoders, shots=20_000, seed=1)
    assert ours.failures == plain.failures == batch.failures > 0
    assert (plain.exact, plain.degenerate) == (ours.exact, ours.degenerate)
    assert (batch.decoder, batch.exact, batch.degenerate) == ("Batch", None, None)
    counts = qcc.count_bursts("7,1", decoder=Plain("7,1"))
    assert (counts.total, counts.exact, counts.corrected) == (255, 57, 72)
    assert qcc.count_bursts("7,1", decoder=Batch("7,1")).exact is None


@pytest.mark.parametrize("noise", [NOISE, NOISE + qcc.Depolarizing(0)], ids=repr)
def test_a_correction_that_leaves_a_syndrome_is_a_failure(noise):
    assert qcc.exact_failure_rate("5,1", noise, decoder=GivesUp()) == pytest.approx(0.5)


def test_a_decoder_that_spoils_quiet_shots_is_charged_for_them():
    noise = qcc.SingleBurst(0, 1)
    result = qcc.simulate("5,1", noise, decoder=AlwaysFlips(), max_failures=777)
    assert (result.shots, result.failures) == (777, 777)
    assert qcc.exact_failure_rate("5,1", noise, decoder=AlwaysFlips()) == 1


def test_a_sinter_decoder_gets_the_undecomposed_model():
    decoder = Recording()
    results = qcc.compare("7,1", NOISE, decoders=[decoder, ThroughFiles()], shots=2000, seed=1)
    circuit = qcc.memory_circuit("7,1", NOISE)
    assert decoder.model == circuit.detector_error_model(approximate_disjoint_errors=True)
    assert "^" not in str(decoder.model)
    assert results[0].failures == results[1].failures > 0


@pytest.mark.filterwarnings("ignore")
def test_tesseract_fails_as_often_as_when_called_directly():
    import tesseract_decoder

    name, known = "tesseract", tesseract_decoder.make_tesseract_sinter_decoders_dict()
    circuit = qcc.memory_circuit("5,1", NOISE)
    model = circuit.detector_error_model(approximate_disjoint_errors=True)
    sampler = circuit.compile_detector_sampler(seed=1)
    syndromes, flips = sampler.sample(10_000, separate_observables=True, bit_packed=True)
    direct = known[name].compile_decoder_for_dem(dem=model)
    failed = direct.decode_shots_bit_packed(bit_packed_detection_event_data=syndromes) != flips
    assert qcc.exact_failure_rate("5,1", NOISE, decoder=name) == pytest.approx(
        failed.mean(), abs=0.015
    )


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "ldpc", None)
    with pytest.raises(qcc.MissingExtraError, match=r"pip install .*tesseract-decoder"):
        qcc.simulate("5,1", NOISE, decoder="bposd")


@pytest.mark.parametrize(
    ("decoder", "cause"),
    [
        ("traping", "Did you mean 'trapping'"),
        (42, "A decoder is a name"),
        (qcc.TrappingDecoder("7,1"), "other stabilizers"),
        (type("Unpacked", (), {"decode_batch": lambda self, s: s != 0})(), "bit-packed flips"),
        (type("Formula", (GivesUp,), {"name": "=1+1"})(), "starts with a letter"),
    ],
)
def test_a_wrong_decoder_is_refused_with_its_cause(decoder, cause):
    with pytest.raises(qcc.ArgumentError, match=cause):
        qcc.simulate("5,1", NOISE, decoder=decoder, shots=100)


class OwnMatcher(sinter.Decoder):
    def compile_decoder_for_dem(self, *, dem):
        return sinter.BUILT_IN_DECODERS["pymatching"].compile_decoder_for_dem(dem=dem)


class DeclaredMatcher(OwnMatcher):
    decompose_errors = True


def test_each_of_sinters_own_decoders_has_a_name():
    assert set(sinter.BUILT_IN_DECODERS) <= set(DECODER_NAMES)


@pytest.mark.parametrize(
    "decoder",
    [
        "pymatching",
        "pymatching-correlated",
        sinter.BUILT_IN_DECODERS["pymatching"],
        DeclaredMatcher(),
    ],
)
@pytest.mark.parametrize("code", ["surface:5", "xzzx:25:6:2"])
def test_matching_corrects_every_burst_of_two_at_distance_five(code, decoder):
    assert qcc.exact_failure_rate(code, qcc.SingleBurst(0.1, 2), decoder=decoder) == 0


def test_matching_under_gate_noise_is_no_worse_than_on_stims_decomposition():
    noise, rounds = qcc.Depolarizing(0.002), qcc.Rounds(3, gate_noise=0.003)
    circuit = qcc.memory_circuit("surface:3", noise, rounds=rounds)
    sampler = circuit.compile_detector_sampler(seed=1)
    syndromes, flips = sampler.sample(100_000, separate_observables=True)
    model = circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    predicted = sinter.predict_observables(dem=model, dets=syndromes, decoder="pymatching")
    ours = qcc.simulate("surface:3", noise, rounds=rounds, decoder="pymatching", shots=1e5, seed=1)
    assert 0.7 < ours.failures / (predicted != flips).any(axis=1).sum() < 1.05


@pytest.mark.parametrize("code", ["surface:3", "5,1"])
def test_correlated_matching_takes_bursts_that_no_detector_sees(code):
    noise = qcc.SingleBurst(0.1, 3)
    rate = qcc.exact_failure_rate(code, noise, decoder="pymatching-correlated")
    assert qcc.exact_failure_rate(code, noise, decoder="ml") <= rate < 0.1


def test_a_matcher_of_ones_own_is_told_to_ask_for_decomposition():
    with pytest.warns(UserWarning, match="decompose_errors = True"):
        qcc.simulate("surface:3", NOISE, decoder=OwnMatcher(), shots=10)


def test_matching_is_refused_where_errors_do_not_split_into_edges():
    with pytest.raises(qcc.ArgumentError, match="do not split into such pairs"):
        qcc.simulate("25,1", qcc.Depolarizing(0.01), decoder="pymatching")


def test_a_missing_decoder_of_sinters_names_its_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "mwpf", None)
    with pytest.raises(qcc.MissingExtraError, match="pip install mwpf"):
        qcc.Task("5,1", NOISE, decoders=["mw-parity-factor"])


@pytest.mark.filterwarnings("ignore")
def test_only_decoders_whose_answers_changed_lose_the_ids_that_1_0_0_gave_them():
    def identity(decoder):
        task = qcc.Task("5,1", qcc.SingleBurst(0.1, 2), decoders=[decoder])
        (name,) = task.decoders
        return strong_id(name, task.metadata(1, name))[:16]

    matcher = type(sinter.BUILT_IN_DECODERS["pymatching"])()
    matcher.settings = 1  # Without it, the id depends on the versions of Python and sinter.
    assert identity("tesseract") == "2be050f9ed3af7a1"
    assert identity("bposd") != "2be2993027eed512"
    assert identity(matcher) != "d36df57795046d5a"
    matcher.decompose_errors = False
    assert identity(matcher) == "d36df57795046d5a"


def test_a_model_that_a_decoder_refuses_is_a_clear_error():
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=3, rounds=2, before_measure_flip_probability=0.7
    )
    with pytest.raises(qcc.ArgumentError, match=r"correlated refuses .* greater than 0\.5"):
        qcc.simulate(circuit, NOISE, decoder="pymatching-correlated", shots=10)
