import sys

import numpy as np
import pytest
import sinter
import stim

import qcc_sim as qcc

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
@pytest.mark.parametrize("name", ["bposd", "tesseract"])
def test_bposd_and_tesseract_fail_as_often_as_when_called_directly(name):
    import stimbposd
    import tesseract_decoder

    known = stimbposd.sinter_decoders() | tesseract_decoder.make_tesseract_sinter_decoders_dict()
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
    monkeypatch.setitem(sys.modules, "stimbposd", None)
    with pytest.raises(qcc.MissingExtraError, match=r'pip install "\.\[decoders\]"'):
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
