import itertools

import numpy as np
import pytest
import stim
from channel_oracles import CHANNELS, assert_same_distribution, distribution
from hypothesis import given
from hypothesis import strategies as st

import qcc_sim as qcc
from qcc_sim.noise.marginals import qubit_probabilities

DATA = [1, 3, 5, 12, 10, 8, 15, 17, 19]


def surface(p=0.002):
    return stim.Circuit.generated(
        "surface_code:rotated_memory_x", distance=3, rounds=3, after_clifford_depolarization=p
    )


def as_integers(sampler, shots):
    bits = sampler.sample(shots, append_observables=True)
    return bits @ (1 << np.arange(bits.shape[1]))


@pytest.mark.parametrize(
    "noise",
    [
        qcc.SingleBurst(0.2, 4),
        qcc.IndependentBursts(0.02, 2, duration=2, wrap=True) + qcc.Depolarizing(0.003),
        qcc.MarkovDepolarizing(0.05, 0.6, bias=(1, 0, 3)),
        qcc.Depolarizing([0.001 * q * q for q in range(9)]),
    ],
    ids=repr,
)
def test_injection_and_the_literal_circuit_have_one_distribution(noise):
    where = {"qubits": DATA, "ticks": [0, 3, 10, 20]}
    literal = qcc.add_bursts(surface(), noise, **where).compile_detector_sampler(seed=1)
    injected = qcc.burst_sampler(surface(), noise, **where, seed=1)
    assert_same_distribution(as_integers(literal, 40_000), as_integers(injected, 40_000))


STEPS = [
    *("H 0", "S 1", "SQRT_X 2", "CX 0 1", "CZ 1 2", "ISWAP 0 2", "SPP X0*Y1", "R 0", "RX 1"),
    *("M 0", "MX 1", "MRY 2", "MR !1", "MPP X0*Z1*Y2", "MZZ 1 2", "MPAD 1", "HERALDED_ERASE(0) 0"),
    *("CX rec[-1] 0", "CZ rec[-2] 2", "CX sweep[0] 1", "OBSERVABLE_INCLUDE(1) Z0", "TICK", "TICK"),
    *("DETECTOR rec[-1]", "DETECTOR rec[-1] rec[-3]", "OBSERVABLE_INCLUDE(0) rec[-2]"),
]


@given(st.lists(st.sampled_from(STEPS), min_size=6, max_size=18), st.sampled_from(range(3)))
def test_any_circuit_gets_the_outcomes_that_stim_gives_it(steps, letter):
    # Detectors and observables may be random, so the sets of outcomes are compared.
    ending = "M 0 1\nDETECTOR rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]"
    circuit = stim.Circuit("M 0 1 2\nTICK") + stim.Circuit("\n".join(steps)) * 2
    circuit += stim.Circuit(ending)
    noise = qcc.SingleBurst(1, 2, lengths="fixed", bias=np.eye(3)[letter])
    literal = qcc.add_bursts(circuit, noise, qubits=[2, 0], every=1)
    injected = qcc.burst_sampler(circuit, noise, qubits=[2, 0], every=1, seed=1)
    theirs = as_integers(literal.compile_detector_sampler(seed=1), 8000)
    assert set(as_integers(injected, 100).tolist()) <= set(theirs.tolist())


def test_a_burst_of_seventy_qubits_has_its_two_ends_that_far_apart():
    line = " ".join(map(str, range(100)))
    detectors = "".join(f"DETECTOR rec[{i - 100}]\n" for i in range(100))
    circuit = stim.Circuit(f"I[burst] {line}\nM {line}\n{detectors}")
    noise = qcc.SingleBurst(1, 70, lengths="fixed", bias=(1, 0, 0))
    shots = qcc.burst_sampler(circuit, noise, seed=1).sample(40_000)  # Several blocks of strikes.
    first, last = shots.argmax(axis=1), 99 - shots[:, ::-1].argmax(axis=1)
    assert set(last - first) == {69}
    assert set(first) == set(range(31))


def certain():
    """Our sampler and Stim's, for noise that always does the same."""
    circuit = stim.Circuit("X_ERROR(1) 1 3\nTICK\nM 0 1 2 3")
    for index in range(11):
        circuit += stim.Circuit(f"DETECTOR rec[{-1 - index % 4}]")
        circuit += stim.Circuit(f"OBSERVABLE_INCLUDE({index % 9}) rec[{-1 - index % 3}]")
    arguments = circuit, qcc.Depolarizing(1, bias=(1, 0, 0))
    literal = qcc.add_bursts(*arguments, qubits=[1, 2], ticks=0)
    return qcc.burst_sampler(*arguments, qubits=[1, 2], ticks=0), literal.compile_detector_sampler()


FLAGS = "prepend_observables", "append_observables", "separate_observables", "bit_packed"


@pytest.mark.parametrize("shots", [0, 1, 300])
def test_every_option_gives_the_arrays_that_stim_gives(shots):
    ours, theirs = certain()
    for *flags, own_rows, own_flips in itertools.product([False, True], repeat=6):
        options = dict(zip(FLAGS, flags, strict=True))
        if flags[2] and any(flags[:2]):
            with pytest.raises(qcc.ArgumentError, match="separate_observables"):
                ours.sample(shots, **options)
            continue
        expected = theirs.sample(shots, **options)
        _, flips = theirs.sample(shots, separate_observables=True, bit_packed=flags[3])
        rows = expected[0] if flags[2] else expected
        dets_out = np.ones_like(rows, order="F") if own_rows else None
        obs_out = np.ones_like(flips) if own_flips else None
        found = ours.sample(shots, **options, dets_out=dets_out, obs_out=obs_out)
        arrays = [*found] if flags[2] else [found, None]
        for array, wanted in zip([*arrays, dets_out, obs_out], [rows, flips] * 2, strict=True):
            if array is not None:
                np.testing.assert_array_equal(array, wanted, strict=True)
    assert np.array_equal(ours.sample_bit_packed(shots), theirs.sample(shots, bit_packed=True))


@pytest.mark.parametrize("kind", ["01", "b8", "r8", "ptb64", "hits", "dets"])
@pytest.mark.parametrize("option", [None, "append_observables", "prepend_observables", "apart"])
def test_written_files_are_those_that_stim_writes(tmp_path, monkeypatch, kind, option):
    monkeypatch.setattr("qcc_sim.studies.burst_sampler._BITS_WRITTEN_AT_ONCE", 1)
    contents = []
    for sampler, folder in zip(certain(), (tmp_path / "ours", tmp_path / "stim"), strict=True):
        folder.mkdir()
        apart = {"obs_out_filepath": folder / "flips", "obs_out_format": kind}
        options = apart if option == "apart" else {option: True} if option else {}
        sampler.sample_write(192, filepath=folder / "shots", format=kind, **options)
        contents.append({file.name: file.read_bytes() for file in folder.iterdir()})
        if kind == "dets":  # Each bit is named, so their order within a shot means nothing.
            contents[-1]["shots"] = [set(r.split()) for r in contents[-1]["shots"].splitlines()]
    assert contents[0] == contents[1]


def test_a_seed_repeats_its_shots_and_later_calls_draw_others():
    def two_calls(seed):
        noise = qcc.SingleBurst(0.5, 9)
        sampler = qcc.burst_sampler(surface(), noise, qubits=DATA, every=7, seed=seed)
        return sampler.sample(50).tobytes(), sampler.sample(50).tobytes()

    assert two_calls(2**100) == two_calls(2**100)
    assert len({*two_calls(1), *two_calls(2), *two_calls(None)}) == 6


@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
def test_the_decoders_model_has_each_qubits_exact_probabilities(channel):
    expected = np.zeros((5, 4))
    for error, p in distribution(channel, 5).items():
        expected[range(5), ["IXZY".index(letter) for letter in error]] += p
    assert qubit_probabilities(channel.parts, 5) == pytest.approx(expected, abs=1e-12)


def test_the_model_of_lasting_bursts_counts_those_begun_earlier():
    noise = qcc.SingleBurst(0.1, 1, bias=(0, 0, 1), duration=3)
    assert qubit_probabilities([noise], 1)[0, 2] == pytest.approx((1 - 0.8**3) / 2)


def test_the_model_of_noise_without_bursts_is_stims_own():
    noise, where = qcc.Depolarizing(0.01, bias=(1, 2, 5)), {"qubits": DATA, "every": 7}
    expected = qcc.add_bursts(surface(), noise, **where).detector_error_model(
        decompose_errors=True, approximate_disjoint_errors=True
    )
    model = qcc.burst_sampler(surface(), noise, **where).detector_error_model()
    assert model.approx_equals(expected, atol=1e-12)
