import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.decoders.by_name import decoder_for
from qcc_sim.decoders.outside.set_ups import SetUp
from qcc_sim.experiment import to_experiment

APART = "bposd:schedule=parallel:osd_order=7:apart=true"


def failures(code, noise, decoders, shots, rounds=None):
    options = {"decoders": decoders, "rounds": rounds, "shots": shots, "seed": 1, "workers": 1}
    return [result.failures for result in qcc.compare(code, noise, **options)]


def told(code, noise, rounds=None):
    """Return the note on a sinter decoder, and the probability of each error that it is told."""

    class Listener:
        def compile_decoder_for_dem(self, *, dem):
            errors = (item for item in dem.flattened() if item.type == "error")
            self.rates = {str(e).partition(" ")[2]: e.args_copy()[0] for e in errors}

    decoder = decoder_for(to_experiment(code, noise, rounds), listener := Listener())
    return decoder.note, listener.rates


def test_bposd_apart_fails_as_often_as_ldpc_does_on_the_papers_matrices():
    from ldpc import BpOsdDecoder

    code, p = qcc.load_code("bb:72,12"), 0.06
    shift = np.roll(np.eye(6), 1, axis=1)
    x, y = np.kron(shift, np.eye(6)), np.kron(np.eye(6), shift)
    a, b = x @ x @ x + y + y @ y, y @ y @ y + x + x @ x
    hz = np.hstack([b.T, a.T]).astype(np.uint8)
    options = {"ms_scaling_factor": 0.625, "max_iter": 100, "osd_method": "osd_cs", "osd_order": 7}
    direct = BpOsdDecoder(hz, error_rate=p, bp_method="minimum_sum", **options)
    logicals = np.array([operator.to_numpy()[1] for operator in code.logical_zs], np.uint8)
    errors = (np.random.default_rng(1).random((3000, 72)) < p).astype(np.uint8)
    expected = sum((logicals @ (direct.decode(hz @ e % 2) ^ e) % 2).any() for e in errors)
    (found,) = failures(code, qcc.Depolarizing(p, bias=(1, 0, 0)), [APART], 3000)
    assert found == pytest.approx(expected, rel=0.12)


@pytest.mark.slow
def test_bposd_is_good_on_both_large_codes_where_product_sum_overflows():
    earlier = "bposd:bp_method=product_sum:schedule=parallel:max_iter=30:every_check=false"
    now, before = failures("bb:288,12", qcc.Depolarizing(0.06), ["bposd", earlier], 600)
    assert now <= 1 < 10 < before
    assert failures("bb:144,12", qcc.Depolarizing(0.06), ["bposd"], 3000)[0] < 0.005 * 3000


def test_errors_that_share_their_detectors_get_their_likeliest_observables():
    model = stim.DetectorErrorModel("error(0.1) D0\nerror(0.01) D0 L0\nerror(0.1) D1 L0")
    decode = SetUp.of("bposd").decoder().compile_decoder_for_dem(dem=model).decode_shots_bit_packed
    shots = np.array([[0], [1], [2], [3]], np.uint8)
    assert decode(bit_packed_detection_event_data=shots).ravel().tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("name", ["bposd", "relay-bp:num_sets=5"])
def test_an_answer_does_not_depend_on_the_shots_before_it(name):
    pytest.importorskip({"b": "ldpc", "r": "relay_bp"}[name[0]])
    circuit = qcc.memory_circuit("bb:72,12", noise := qcc.Depolarizing(0.12))
    shots = circuit.compile_detector_sampler(seed=1).sample(60, bit_packed=True)
    first, second = (decoder_for(to_experiment("bb:72,12", noise), name) for _ in range(2))
    singly = [second.decode_batch(shot[None])[0] for shot in shots]
    assert (first.decode_batch(shots) == singly).all()


@pytest.mark.parametrize("name", ["bposd", APART, "relay-bp", "relay-bp:apart=true"])
@pytest.mark.parametrize(
    ("noise", "rounds"),
    [
        (qcc.Depolarizing(0), None),
        (qcc.SingleBurst(0.5, 1), None),
        (qcc.Erasure(qcc.SingleBurst(0.5, 2)), None),
        (qcc.Depolarizing(0), qcc.Rounds(2, gate_noise=1e-4, basis="X")),
    ],
    ids=repr,
)
def test_every_set_up_corrects_light_noise_of_each_kind(name, noise, rounds):
    pytest.importorskip({"b": "ldpc", "r": "relay_bp"}[name[0]])
    assert failures("bb:72,12", noise, [name], 40, rounds) == [0]


def test_a_channel_too_long_to_list_is_given_as_its_mean_rates():
    # A quarter of the places are bad, and so fully depolarized: three independent flips, which
    # leave each Pauli the expectation (1 - 2p)^2 = 3/4.
    note, rates = told("bb:72,12", qcc.GilbertElliott(0.1, 0.3))
    assert note.startswith("on mean rates")
    assert list(rates.values()) == pytest.approx([(1 - 0.75**0.5) / 2] * 216)


def test_long_bursts_of_misread_bits_are_given_as_mean_rates_too():
    readout = qcc.SingleBurst(0.1, 24, lengths="fixed", density=0.5)
    note, rates = told("25,1", qcc.Depolarizing(0), qcc.Rounds(1, readout=readout))
    assert note
    assert (rates["D0 D24"], rates["D5 D29"]) == pytest.approx((0.1, 0.05))


def test_a_result_says_when_its_decoder_knew_only_mean_rates():
    decoders, noise = ["pymatching", "pymatching:mean_rates=true"], qcc.SingleBurst(0.1, 2)
    listed, mean = results = qcc.compare("surface:3", noise, decoders=decoders, shots=100)
    assert not listed.note
    assert f"pymatching:mean_rates=true on surface:3: {mean.note}" in str(results)
    assert "mean rates" in mean.note
    assert not told("surface:3", qcc.Depolarizing(0.1), qcc.Rounds(2, basis="Z"))[0]
    assert told("surface:3", noise, qcc.Rounds(2, basis="Z"))[0]


def test_counts_of_the_earlier_bposd_stay_readable_and_apart(tmp_path):
    out = shutil.copy(Path(__file__).parent / "bposd-of-1.1.0.csv", tmp_path)
    (before,) = qcc.read_results(out)
    qcc.simulate("5,1", qcc.SingleBurst(0.1, 2), decoder="bposd", shots=500, seed=1, out=out)
    old, new = results = qcc.read_results(out)
    assert (old.shots, old.failures, new.shots) == (1000, before.failures, 500)
    assert [row["decoder"] for row in results.to_rows()] == ["bposd", "bposd #2"]


def test_sinter_keeps_counts_of_the_earlier_bposd_apart():
    circuit = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=2)
    task = qcc.sinter_burst_sampler("bposd").task(circuit, qcc.SingleBurst(0.1, 2))
    assert "minimum_sum" in task.json_metadata["decoder_settings"]


def test_options_work_in_a_study_file_however_they_are_spelled(tmp_path):
    (path := tmp_path / "study.toml").write_text(
        'codes = ["5,1"]\nchannels = [{p = 0.1, max_length = 1}]\nshots = 100\n'
        'decoders = ["BPOSD: osd-order = 3, max_iter=100", "tesseract:det_beam=5"]\n'
    )
    results = qcc.load_study(path).run()
    assert [r.decoder for r in results] == ["bposd:osd_order=3", "tesseract:det_beam=5"]
    assert [r.failures for r in results] == [0, 0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bposd:osd_ordre=3", "Did you mean 'osd_order'"),
        ("bposd:7", "NAME=VALUE"),
        ("bposd:max_iter=0", "at least 1"),
        ("bposd:max_iter=5:max-iter=6", "twice"),
        ("bposd:osd_method=osd_e", "at most 15"),
        ("bposd:apart=true", "CSS code"),
        ("ml:effort=4", "takes no options"),
        ("", "Unknown decoder"),
    ],
)
def test_a_wrong_option_is_refused_before_any_work(text, cause):
    with pytest.raises(qcc.ArgumentError, match=cause):
        qcc.Task("5,1", qcc.Depolarizing(0.1), decoders=[text])


def test_a_missing_relay_bp_names_the_version_that_has_wheels(monkeypatch):
    monkeypatch.setitem(sys.modules, "relay_bp", None)
    with pytest.raises(qcc.MissingExtraError, match=r"pip install relay-bp==0\.2\.1"):
        qcc.Task("5,1", qcc.Depolarizing(0.1), decoders=["relay-bp"])
