"""Belief propagation on the faults and bursts of a whole history."""

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.algebra import packing
from qcc_sim.decoders.beliefs.faults.fault_search import FaultSearch
from qcc_sim.model.error_model import ErrorModel

SMALL_BICYCLE = "bb:72,12"


def single_faults(model: stim.DetectorErrorModel) -> tuple[np.ndarray, np.ndarray]:
    """Return the detectors and the observables that Stim gives for each error alone."""
    alone = np.eye(model.num_errors, dtype=np.bool_)
    sampler = model.compile_sampler()
    return sampler.sample(len(alone), recorded_errors_to_replay=alone, bit_packed=True)[:2]


def predictions(search: FaultSearch, detectors: np.ndarray, width: int = 1) -> np.ndarray:
    return search(packing.whole_words(detectors)).view(np.uint8)[:, :width]


@pytest.mark.parametrize("rounds", [3, 40])
def test_every_single_fault_of_a_surface_code_is_corrected_in_whichever_window(rounds):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        distance=3,
        rounds=rounds,
        after_clifford_depolarization=0.001,
        before_measure_flip_probability=0.001,
    )
    model = circuit.detector_error_model(flatten_loops=True)
    times = np.array([place[2] for place in model.get_detector_coordinates().values()], np.int64)
    detectors, flips = single_faults(model)
    search = FaultSearch.of(ErrorModel(model, detector_rounds=times))
    assert (predictions(search, detectors) == flips).all()


def test_every_single_circuit_fault_of_a_bicycle_code_is_corrected():
    noise, rounds = qcc.Depolarizing(0), qcc.Rounds(1, gate_noise=0.001)
    model = qcc.memory_circuit(SMALL_BICYCLE, noise, rounds=rounds).detector_error_model()
    detectors, flips = single_faults(model)
    decoder = qcc.MaximumLikelihoodDecoder(SMALL_BICYCLE, noise, rounds=rounds)
    assert (decoder.decode_batch(detectors) == flips).all()
