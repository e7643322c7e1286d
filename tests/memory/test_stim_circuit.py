import numpy as np
import pytest
import stim
from channel_oracles import (
    CHANNELS,
    assert_follows,
    assert_same_distribution,
    by_syndrome,
    distribution,
)
from oracles import anticommutations, random_generators

import qcc_sim as qcc
from qcc_sim.algebra import packing
from qcc_sim.decoders.exact.table import class_probabilities
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.shot_stream import InjectedStream, StimStream

QUIET = qcc.SingleBurst(0, 1)
NOISY_ROUNDS = [
    ("5,1", qcc.SingleBurst(0.2, 2), qcc.Rounds(2, readout=0.05)),
    ("5,1", qcc.SingleBurst(0.3, 2, duration=2), qcc.Rounds(3)),
    ("5,1", qcc.IndependentBursts(0.05, 1, duration=3), qcc.Rounds(3)),
    ("5,1", qcc.Depolarizing(0.02), qcc.Rounds(3, readout=qcc.SingleBurst(0.3, 3, duration=2))),
    ("5,1", QUIET, qcc.Rounds(2, readout=qcc.GilbertElliott(0.1, 0.4))),
    ("5,1", qcc.SingleBurst(0.1, 2), qcc.Rounds(2, gate_noise=0.01, readout=0.02)),
    ("css:4:x+1", QUIET, qcc.Rounds(3, gate_noise=0.01, reset_noise=0.05, idle_noise=0.003)),
]


def stim_samples(circuit, shots):
    """Return each shot as a number: its observables, and above them its detectors."""
    detectors, flips = circuit.compile_detector_sampler(seed=1).sample(
        shots, separate_observables=True
    )
    return as_numbers(np.hstack([flips, detectors]))


def as_numbers(bits):
    return np.asarray(bits) @ (1 << np.arange(np.shape(bits)[-1]))


def frequencies(numbers):
    return dict(zip(*(a.tolist() for a in np.unique(numbers, return_counts=True)), strict=True))


def stream_samples(stream, memory, shots):
    """Return each shot as a number: its data error, and above it its detectors."""
    numbers = []
    for batch in stream(memory, 1).shots(0, shots):
        dense = np.zeros(batch.count, np.uint64)
        dense[batch.indices] = batch.errors[:, 0] | batch.detectors[:, 0] << 2 * memory.code.n
        numbers.append(dense)
    return np.concatenate(numbers)


@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
def test_stims_samples_follow_the_channels_definition(channel):
    code = qcc.load_code("5,1")
    expected = {
        as_numbers(flips + syndrome): sum(members.values())
        for syndrome, classes in by_syndrome(code, distribution(channel, 5)).items()
        for flips, members in classes.items()
    }
    assert_follows(frequencies(stim_samples(qcc.memory_circuit(code, channel), 200_000)), expected)


@pytest.mark.parametrize(
    ("code", "noise", "rounds"),
    [
        ("13,1", qcc.SingleBurst(0.5, 4), None),
        ("css:7:x^3+x+1", qcc.IndependentBursts(0.05, 3, wrap=True) + qcc.Depolarizing(0.01), None),
        *NOISY_ROUNDS,
    ],
    ids=repr,
)
def test_injection_and_the_literal_circuit_give_the_same_distribution(code, noise, rounds):
    memory = Memory.of(code, noise, rounds)
    injected, literal = (stream_samples(s, memory, 200_000) for s in (InjectedStream, StimStream))
    assert_same_distribution(injected, literal)


@pytest.mark.parametrize(("code", "noise", "rounds"), NOISY_ROUNDS, ids=repr)
def test_the_exact_table_over_rounds_matches_stims_sampler(code, noise, rounds):
    table = class_probabilities(Memory.of(code, noise, rounds)).ravel()
    sampled = stim_samples(qcc.memory_circuit(code, noise, rounds=rounds), 400_000)
    assert_follows(frequencies(sampled), {i: p for i, p in enumerate(table.tolist()) if p})


def with_error(circuit, error):
    """Put a certain error after the opening round."""
    opening, rest = str(circuit).split("TICK", 1)
    targets = " ".join(f"{'_XYZ'[error[q]]}{q}" for q in error.pauli_indices())
    return stim.Circuit(f"{opening}E(1) {targets}\n{rest}")


@pytest.mark.parametrize("name", ["25,5", "45,8"])
def test_each_logical_operator_flips_only_its_partner_also_in_the_second_byte(name):
    code = qcc.load_code(name)
    circuit = qcc.memory_circuit(code, QUIET)
    for j, logical in enumerate(code.logical_zs + code.logical_xs):
        sampler = with_error(circuit, logical).compile_detector_sampler()
        detectors, flips = sampler.sample(1, separate_observables=True, bit_packed=True)
        assert not detectors.any()
        assert packing.to_ints(flips) == [1 << j]


def test_detector_i_is_stabilizer_i():
    code = qcc.stabilizer_code(random_generators(8, 2, seed=1))
    error = stim.PauliString("X_YZ__XY")
    (detectors,) = (
        with_error(qcc.memory_circuit(code, QUIET), error).compile_detector_sampler().sample(1)
    )
    assert tuple(detectors) == anticommutations(error, code.stabilizers)


@pytest.mark.parametrize("rounds", [None, 2, qcc.Rounds(2, gate_noise=1e-3)])
@pytest.mark.parametrize("code", ["13,1", "21,9", "css:15:x^4+x+1:x^2+x+1", "rs:3:3"])
def test_stim_finds_every_detector_and_observable_deterministic(code, rounds):
    circuit = qcc.memory_circuit(code, qcc.SingleBurst(0.1, 2, duration=2), rounds=rounds)
    model = circuit.detector_error_model(approximate_disjoint_errors=True)
    assert model.num_observables == 2 * qcc.load_code(code).k


@pytest.mark.parametrize("gate_noise", [None, 0])
def test_a_readout_burst_flips_records_and_leaves_the_data_alone(gate_noise):
    readout = qcc.SingleBurst(1, 3, lengths="fixed", density=1)
    rounds = qcc.Rounds(1, readout=readout, gate_noise=gate_noise)
    sampler = qcc.memory_circuit("5,1", QUIET, rounds=rounds).compile_detector_sampler(seed=1)
    detectors, flips = sampler.sample(200, separate_observables=True)
    assert not flips.any()
    assert {"".join(map(str, row.astype(int))) for row in detectors} == {"11101110", "01110111"}


def test_a_chain_that_is_too_long_is_refused_but_simulate_is_not():
    noise = qcc.SingleBurst(0.5, 24)
    with pytest.raises(qcc.TooLargeError, match="limit is 1,000,000"):
        qcc.memory_circuit("97,1", noise)
    result = qcc.simulate("97,1", noise, shots=50_000, seed=1)
    assert (result.shots, result.failures) == (50_000, 0)


def test_a_circuit_file_keeps_full_precision(cli):
    cli("circuit", "5,1", "--p", "0.123456789012", "--max-length", 2, "--out", "memory.stim")
    circuit = qcc.memory_circuit("5,1", qcc.SingleBurst(0.123456789012, 2))
    assert stim.Circuit.from_file("memory.stim") == circuit != stim.Circuit(str(circuit))
