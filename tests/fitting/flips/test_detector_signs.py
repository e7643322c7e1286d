import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.algebra import packing


@pytest.mark.parametrize("shots", [500, 20_000])
@pytest.mark.parametrize(
    ("task", "rounds", "misreading"),
    [
        ("repetition_code:memory", 1, 0),
        ("repetition_code:memory", 8, 0.01),
        ("surface_code:rotated_memory_z", 1, 0),
        ("surface_code:rotated_memory_z", 4, 0.01),
        ("color_code:memory_xyz", 3, 0.01),
    ],
)
def test_events_without_their_circuit_get_a_warning(task, rounds, misreading, shots):
    circuit = stim.Circuit.generated(
        task,
        distance=5,
        rounds=rounds,
        before_round_data_depolarization=0.03,
        before_measure_flip_probability=misreading,
    )
    fit = qcc.fit_bursts(circuit.compile_detector_sampler(seed=1).sample(shots))
    assert "look like detection events" in fit.warnings[0]


@pytest.mark.parametrize("shots", [500, 20_000])
@pytest.mark.parametrize(
    "noise",
    [
        qcc.IndependentBursts(0.01, 2, lengths="fixed"),
        qcc.IndependentBursts(0.01, 10),
        qcc.SingleBurst(0.3, 4),
        qcc.Depolarizing(0.02),
    ],
)
def test_bursts_on_bare_qubits_do_not_look_like_events(noise, shots):
    flips = packing.unpack(noise.sample_errors(13, shots, np.random.default_rng(1)), 26)[:, ::2]
    assert "detection events" not in str(qcc.fit_bursts(flips))


def test_a_file_that_says_it_holds_detectors_always_gets_the_warning(tmp_path):
    (tmp_path / "shots.dets").write_text("shot D0\nshot\nshot D2\n")
    assert "These are detection events" in qcc.fit_bursts(tmp_path / "shots.dets").warnings[0]
