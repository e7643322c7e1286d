import pickle

import numpy as np
import pymatching
import pytest
import sinter
import stim

import qcc_sim as qcc
from experiments import circuit_decoding
from experiments.outputs import reference
from experiments.surface_code_bursts import data_line, memory
from qcc_sim.experiment import as_circuit
from qcc_sim.rates.intervals import binomial_interval

B = qcc.SingleBurst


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


def test_detectors_may_be_declared_in_any_order():
    lines, detectors, records = [], [], 0
    for item in memory(5, 0.003).flattened():
        if item.name == "DETECTOR":
            detectors.append([records + target.value for target in item.targets_copy()])
        else:
            lines.append(str(item))
            records += item.num_measurements
    order = np.random.default_rng(1).permutation(len(detectors))
    lines += ["DETECTOR " + " ".join(f"rec[{r - records}]" for r in detectors[i]) for i in order]
    shuffled, noise = stim.Circuit("\n".join(lines)), B(0.1, 8)
    events, _ = shots_of(memory(5, 0.003), noise, 500)
    moved = np.packbits(np.unpackbits(events, 1, bitorder="little")[:, order], 1, "little")
    flips = qcc.CircuitDecoder(memory(5, 0.003), noise).decode_batch(events)
    assert flips.sum() > 50
    assert (qcc.CircuitDecoder(shuffled, noise).decode_batch(moved) != flips).sum() <= 3


def test_each_of_seventy_observables_is_predicted():
    data = " ".join(map(str, range(210)))
    lines = [f"I[burst] {data}", f"M {data}"]
    for block in range(70):
        a, b, c = (f"rec[{3 * block + i - 210}]" for i in range(3))
        lines += [f"DETECTOR {a} {b}", f"DETECTOR {b} {c}", f"OBSERVABLE_INCLUDE({block}) {a}"]
    circuit, noise = stim.Circuit("\n".join(lines)), B(1, 1)
    events, flips = shots_of(circuit, noise, 2000)
    assert np.unpackbits(flips, axis=1).any(axis=0).sum() == 70
    assert (qcc.CircuitDecoder(circuit, noise).decode_batch(events) == flips).all()


@pytest.mark.parametrize(("code", "length"), [("31,1", 7), ("bb:72,12", 10)])
def test_a_burst_too_long_to_list_is_found_on_heavy_checks(code, length):
    noise, rounds = B(0.2, length, lengths="fixed"), qcc.Rounds(3, gate_noise=1e-5, basis="Z")
    result = qcc.simulate(code, noise, rounds=rounds, decoder="ml", shots=300, seed=1)
    assert result.failures <= 1


def test_fewer_losses_than_the_distance_are_corrected_in_every_round():
    noise = qcc.Erasure(B(1, 4, lengths="fixed"))
    column = qcc.Placement(memory(5, 0), data_line(memory(5), "columns"))
    ours, blind = qcc.compare(column, noise, shots=300, seed=1)
    assert ours.failures == 0 < 30 < blind.failures


def told_failures(experiment, events, flips):
    """Match each shot on a graph of its own, in which the lost qubits' errors cost nothing."""
    model, count, failures = experiment.model, experiment.model.detector_count, 0
    own, (detectors, observables) = model.own_errors(decomposed=True), model.effects
    for shot, flip in zip(np.unpackbits(events, 1, bitorder="little"), flips[:, 0], strict=True):
        lost = model.heralds[np.flatnonzero(shot[count:])]
        errors = [
            " ".join(["error(0.499)", *(f"D{i}" for i in seen), *["L0"] * observables.sizes[row]])
            for row in [*2 * lost, *2 * lost + 1]
            if len(seen := detectors.row(row))
        ]
        told = own + stim.DetectorErrorModel("\n".join(errors))
        failures += pymatching.Matching(told).decode(shot[:count])[0] != flip
    return failures


def test_under_losses_it_fails_no_more_than_matching_that_is_told_of_them():
    circuit, noise = memory(3, 0.004), qcc.Erasure(qcc.Depolarizing(0.1))
    events, flips = shots_of(circuit, noise, 1500)
    ours = (qcc.CircuitDecoder(circuit, noise).decode_batch(events) != flips).sum()
    assert 30 < ours <= 1.1 * told_failures(as_circuit(circuit, noise), events, flips)


@pytest.mark.slow
@pytest.mark.parametrize("known", reference("circuit_targets"), ids=lambda row: row["case"])
def test_it_is_within_a_fifth_of_the_best_rate_known(known):
    (case,) = (case for case in circuit_decoding.targets() if case.name == known["case"])
    best = min(int(known["correlated"]), int(known["inferred"])) / int(known["shots"])
    shots = min(case.shots, int(known["shots"])) // 2
    failures = qcc.simulate(case.circuit, case.noise, shots=shots, seed=1).failures
    assert binomial_interval(failures, shots)[0] <= 1.2 * best


@pytest.mark.slow
def test_it_fails_no_more_than_the_usual_decoder_on_circuits_of_other_projects():
    for package in ("qldpc", "stimbposd"):
        pytest.importorskip(package)
    for case in circuit_decoding.others():
        *_, theirs, ours = circuit_decoding.row(case._replace(shots=case.shots // 4))
        assert ours <= theirs + np.sqrt(theirs), case


def test_long_bursts_on_a_repetition_code_fail_half_as_often_as_under_correlated_matching():
    noises = ("after_clifford_depolarization", "before_measure_flip_probability")
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=25, rounds=3, **dict.fromkeys(noises, 0.02)
    )
    bursts, decoders = qcc.SingleBurst(0.2, 20, lengths="fixed"), ["ml", "pymatching-correlated"]
    ml, matching = qcc.compare(circuit, bursts, decoders=decoders, shots=2000, seed=1)
    assert ml.failures < 0.55 * matching.failures


def test_a_decoder_refuses_the_model_of_the_other_basis():
    options = {"distance": 3, "rounds": 4, "after_clifford_depolarization": 0.002}
    x, z = (stim.Circuit.generated(f"surface_code:rotated_memory_{b}", **options) for b in "xz")
    decoder = qcc.CircuitDecoder(z, qcc.SingleBurst(0.01, 3))
    decoder.compile_decoder_for_dem(dem=z.detector_error_model(decompose_errors=True))
    with pytest.raises(qcc.ArgumentError, match="another circuit"):
        decoder.compile_decoder_for_dem(dem=x.detector_error_model())
