"""What is measured and what is predicted, each against numpy or Stim."""

import itertools

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.fitting.events.circuit.structure import Structure
from qcc_sim.fitting.events.circuit.templates import class_couplings, typical_tuples
from qcc_sim.fitting.events.measured import Events
from qcc_sim.fitting.mixture import Mixture

RATES = dict.fromkeys(
    [
        "after_clifford_depolarization",
        "after_reset_flip_probability",
        "before_measure_flip_probability",
        "before_round_data_depolarization",
    ],
    0.003,
)
TASKS = ["repetition_code:memory", "surface_code:rotated_memory_x", "color_code:memory_xyz"]


def couplings(events, tuples):
    signs = 1 - 2.0 * events
    return ((signs / signs.mean(axis=0) - 1) / -2)[:, tuples].prod(axis=2).mean(axis=0)


@pytest.mark.parametrize("task", TASKS)
def test_no_fault_that_stim_knows_fires_a_pair_that_is_free_in_the_noiseless_circuit(task):
    circuit = stim.Circuit.generated(task, distance=5, rounds=4, **RATES)
    pairs = Structure(qcc.Placement(circuit.without_noise()), (), 9).pairs
    joined = {
        pair
        for line in circuit.detector_error_model().flattened()
        if line.type == "error"
        for pair in itertools.permutations(
            [t.val for t in line.targets_copy() if t.is_relative_detector_id()], 2
        )
    }
    assert not joined & set(map(tuple, pairs.members.tolist()))
    others = circuit.num_detectors * (circuit.num_detectors - 1) // 2 - len(joined) // 2
    assert len(pairs.members) > 0.8 * others


def test_checks_and_rounds_are_found_without_the_coordinates_that_stim_gives():
    circuit = stim.Circuit.generated(TASKS[1], distance=3, rounds=4)
    pairs = Structure(qcc.Placement(circuit), (), 9).pairs
    places = np.array(list(circuit.get_detector_coordinates().values()))
    assert pairs.rounds.tolist() == places[:, 2].tolist()
    assert (
        len({(*place[:2], check) for place, check in zip(places, pairs.checks, strict=True)}) == 8
    )


@pytest.mark.parametrize("size", [2, 3, 4])
def test_measured_couplings_are_those_of_the_definition(size):
    rng = np.random.default_rng(1)
    events = (rng.random((40_001, 11)) < 0.4) & (rng.random((40_001, 1)) < 0.3)
    tuples = np.array(list(itertools.combinations(range(0, 11, 2), size)))
    measured = Events(np.packbits(events, axis=1, bitorder="little"), 11)
    found = measured.couplings(tuples, np.arange(len(tuples))).mean(axis=0)
    assert found == pytest.approx(couplings(events, tuples), abs=3e-4)


PATCH = qcc.PatchBursts(0.2, 2.9, 0.4, duration=2)


@pytest.mark.parametrize(
    ("bursts", "size"), [(qcc.IndependentBursts(0.02, 4, bias="1:1:3"), 2), (PATCH, 2), (PATCH, 3)]
)
def test_predicted_couplings_are_those_of_sampled_shots_whatever_the_background(bursts, size):
    circuit = stim.Circuit.generated(TASKS[1], distance=3, rounds=4, **RATES)
    structure = Structure(qcc.Placement(circuit.without_noise()), (), 9)
    tuples = typical_tuples(footprints := structure.footprints(bursts), structure.pairs, size, 40)
    events = qcc.burst_sampler(circuit, bursts, seed=1).sample(100_000)
    expected = couplings(events, tuples).mean()
    assert footprints.exact_couplings(tuples).mean() == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize("bursts", [qcc.StreakBursts(0.01, [0, 1, 1]), qcc.PatchBursts(0.01, 2)])
def test_a_template_from_one_burst_of_each_footprint_is_that_of_all_bursts(bursts):
    structure = Structure(
        qcc.Placement(stim.Circuit.generated(TASKS[1], distance=3, rounds=7)), (), 4
    )
    footprints, pairs = structure.footprints(bursts), structure.pairs
    plain = np.bincount(pairs.classes, footprints.couplings(pairs.members)) / pairs.sizes
    assert plain.any()
    assert class_couplings(footprints, pairs) == pytest.approx(plain)


@pytest.mark.parametrize("kind", [qcc.StreakBursts, qcc.IndependentBursts])
def test_a_mixture_has_the_exact_couplings_of_its_one_channel_and_their_slopes(kind):
    def channel(rates):
        size, shares = len(rates) + 1, [0, *rates]
        if kind is qcc.StreakBursts:
            return kind(sum(rates), shares)
        return kind(sum(rates), size, lengths=shares, duration=2)

    structure = Structure(
        qcc.Placement(stim.Circuit.generated(TASKS[1], distance=3, rounds=5)), (), 4
    )
    pairs, rates = structure.pairs.members, np.array([0.05, 0.1])
    forms = [structure.footprints(channel(one)) for one in ([1e-3], [0, 1e-3])]
    values, slopes = Mixture(forms, pairs).couplings(rates)
    exact, *raised = (
        structure.footprints(channel(list(rates + step))).exact_couplings(pairs)
        for step in ([0, 0], [1e-7, 0], [0, 1e-7])
    )
    assert exact.max() > 0.01
    assert values == pytest.approx(exact, abs=1e-12)
    assert pytest.approx((np.array(raised) - exact) / 1e-7, rel=1e-4, abs=1e-6) == slopes.T
