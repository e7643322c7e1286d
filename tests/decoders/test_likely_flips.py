import pickle

import numpy as np
import pytest
import sinter
import stim

import qcc_sim as qcc
from experiments.surface_code_bursts import memory

B, QUIET = qcc.SingleBurst, qcc.Depolarizing(0)


def generated(kind, distance, rounds, p):
    noises = "after_clifford_depolarization", "before_measure_flip_probability"
    return stim.Circuit.generated(
        kind, distance=distance, rounds=rounds, **dict.fromkeys(noises, p)
    )


def shots_of(circuit, noise, count):
    sampler = qcc.burst_sampler(circuit, noise, seed=1)
    return sampler.sample(count, separate_observables=True, bit_packed=True)


def exact_odds(circuit):
    """Return the probability of each [observables, detectors], by XOR of the circuit's errors."""
    model = circuit.detector_error_model(approximate_disjoint_errors=True).flattened()
    size = model.num_detectors
    odds = np.zeros(2 ** (size + model.num_observables))
    odds[0], indices = 1, np.arange(len(odds))
    for error in (item for item in model if item.type == "error"):
        (p,), targets = error.args_copy(), error.targets_copy()
        mask = sum(1 << t.val + size * t.is_logical_observable_id() for t in targets)
        odds = (1 - p) * odds + p * odds[indices ^ mask]
    return odds.reshape(-1, 2**size)


def every_shot(detectors):
    numbers = np.arange(2**detectors, dtype="<u4")
    return numbers.view(np.uint8).reshape(-1, 4)[:, : (detectors + 7) // 8]


@pytest.mark.parametrize(
    ("circuit", "noise"),
    [
        (generated("repetition_code:memory", 5, 2, 0.01), B(0.05, 4)),
        (generated("repetition_code:memory", 4, 3, 0.01), qcc.IndependentBursts(0.005, 3)),
        (generated("surface_code:rotated_memory_x", 3, 1, 0.003), B(0.05, 3)),
        (generated("color_code:memory_xyz", 3, 3, 0.002), B(0.02, 2)),
    ],
    ids=["repetition", "independent bursts", "surface", "colour"],
)
def test_on_small_circuits_it_is_within_a_tenth_of_the_optimum(circuit, noise):
    odds = exact_odds(qcc.add_bursts(circuit, noise))
    flips = qcc.CircuitDecoder(circuit, noise).decode_batch(every_shot(circuit.num_detectors))
    ours, best = 1 - odds[flips[:, 0], np.arange(len(flips))].sum(), 1 - odds.max(axis=0).sum()
    assert best * (1 - 1e-9) <= ours <= 1.1 * best


def test_knowing_the_bursts_it_fails_a_third_as_often_as_correlated_matching():
    ours, theirs = qcc.compare(memory(5), B(0.2, 6), shots=5000, seed=1)
    assert (ours.decoder, theirs.decoder) == ("ml", "pymatching-correlated")
    assert 0 < 3 * ours.failures < theirs.failures


def test_an_answer_depends_only_on_its_own_shot_and_survives_a_pickle():
    decoder = qcc.CircuitDecoder(memory(5), B(0.3, 10))
    events, _ = shots_of(memory(5), B(0.3, 10), 150)
    flips = decoder.decode_batch(events)
    assert flips.any()
    assert (pickle.loads(pickle.dumps(decoder)).decode_batch(events[::-3]) == flips[::-3]).all()


def test_it_is_a_sinter_decoder_of_its_own_circuit_only():
    decoder = qcc.CircuitDecoder(memory(3), B(0.1, 3))
    events, _ = shots_of(memory(3), B(0.1, 3), 200)
    model = qcc.add_bursts(memory(3), B(0.1, 3)).detector_error_model(
        approximate_disjoint_errors=True
    )
    assert isinstance(decoder, sinter.Decoder)
    flips = sinter.predict_observables_bit_packed(
        dem=model, dets_bit_packed=events, decoder="ours", custom_decoders={"ours": decoder}
    )
    assert (flips == decoder.decode_batch(events)).all()
    with pytest.raises(qcc.ArgumentError, match="a decoder of its own"):
        decoder.compile_decoder_for_dem(dem=memory(5).detector_error_model())
    with pytest.raises(qcc.ArgumentError, match="must be bit-packed"):
        decoder.decode_batch(np.zeros((2, 24), bool))


@pytest.mark.parametrize("decomposed", [True, False])
def test_given_only_an_error_model_it_is_within_a_twentieth_of_the_optimum(decomposed):
    circuit = qcc.add_bursts(generated("repetition_code:memory", 5, 2, 0.01), B(0.05, 3))
    model = circuit.detector_error_model(
        approximate_disjoint_errors=True, decompose_errors=decomposed
    )
    decoder, odds = qcc.sinter_decoders()["qcc-ml"], exact_odds(circuit)
    flips = decoder.compile_decoder_for_dem(dem=model).decode_shots_bit_packed(
        bit_packed_detection_event_data=every_shot(12)
    )
    assert 1 - odds[flips[:, 0], np.arange(2**12)].sum() <= 1.05 * (1 - odds.max(axis=0).sum())
