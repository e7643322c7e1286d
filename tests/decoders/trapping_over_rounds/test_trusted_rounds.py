import itertools

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.algebra import packing


def test_a_burst_and_misread_bits_are_corrected_across_word_boundaries():
    code = qcc.load_code("97,1")
    decoder = qcc.MultiRoundDecoder(code, qcc.SingleBurst(0.01, 24), qcc.Rounds(5, readout=0.001))
    error = stim.PauliString("X60*Y70*Z80*I96")
    blocks = np.zeros((6, 96), bool)
    blocks[2] = code.syndrome(error)
    for t, bit in [(1, 63), (2, 64), (2, 95), (4, 0)]:
        blocks[t : t + 2, bit] ^= True
    assert decoder.decode(blocks.ravel()) == error


@pytest.mark.parametrize(("p", "max_length"), [(0.001, 1), (0.02, 1), (0.05, 1), (0.02, 2)])
def test_three_rounds_on_five_qubits_come_close_to_the_optimum(p, max_length):
    noise, rounds = qcc.SingleBurst(p, max_length), qcc.Rounds(3, readout=p)
    ours, best = (
        qcc.exact_failure_rate("5,1", noise, decoder=name, rounds=rounds)
        for name in ("trapping", "ml")
    )
    assert best * (1 - 1e-9) <= ours <= 1.5 * best


def test_the_kernel_finds_the_cheapest_of_all_choices_of_trusted_rounds():
    p, q, count = 0.05, 0.04, 4
    code = qcc.load_code("5,1")
    singles = {code.syndrome(e).tobytes(): e for e in stim.PauliString.iter_all(5, max_weight=1)}
    garbled = -2 * np.log(4 * q) + 4 * np.log(2)

    def jump_cost(history, start, end):
        def misreading(t, truth):
            return min((history[t] ^ history[truth]).sum() * np.log((1 - q) / q), garbled)

        moved = (history[start] ^ history[end]).any()
        return min(
            sum(misreading(t, start if t < struck else end) for t in range(start + 1, end))
            + moved * (-np.log(p / 15) if struck <= count else -2 * np.log(p) + 6 * np.log(2))
            for struck in range(start + 1, end + 1)
        )

    noise, rounds = qcc.SingleBurst(p, 1), qcc.Rounds(count, readout=q)
    decoder = qcc.MultiRoundDecoder(code, noise, rounds)
    louder = qcc.memory_circuit(
        code, qcc.SingleBurst(0.3, 1), rounds=qcc.Rounds(count, readout=0.1)
    )
    for detectors in louder.compile_detector_sampler(seed=1).sample(150):
        history = np.bitwise_xor.accumulate(np.pad(detectors, (4, 0)).reshape(-1, 4))
        costs = {}
        for trusted in itertools.product([False, True], repeat=count):
            path = [0, *itertools.compress(range(1, count + 1), trusted), count + 1]
            correction = stim.PauliString(5)
            for start, end in itertools.pairwise(path):
                correction *= singles[(history[start] ^ history[end]).tobytes()]
            cost = sum(jump_cost(history, *jump) for jump in itertools.pairwise(path))
            costs[str(correction)[-5:]] = min(cost, costs.get(str(correction)[-5:], np.inf))
        assert costs[str(decoder.decode(detectors))[-5:]] == pytest.approx(min(costs.values()))


def failing_mechanisms(name, gate_order):
    """Decode each mechanism of Stim's own error model, and add up those that fail."""
    noise, rounds = qcc.Depolarizing(0), qcc.Rounds(3, gate_noise=1e-6, gate_order=gate_order)
    model = qcc.memory_circuit(name, noise, rounds=rounds).detector_error_model().flattened()
    decoder = qcc.MultiRoundDecoder(name, noise, rounds)
    total = 0
    for error in (line for line in model if line.type == "error"):
        detectors, flips = (
            np.zeros(model.num_detectors, bool),
            np.zeros(model.num_observables, bool),
        )
        for target in error.targets_copy():
            (flips if target.is_logical_observable_id() else detectors)[target.val] = True
        predicted = packing.unpack(
            decoder.decode_batch(packing.pack(detectors[None])), 2 * decoder.code.k
        )
        total += error.args_copy()[0] * (predicted != flips).any()
    return total


@pytest.mark.parametrize("name", ["13,1", "17,1"])
def test_no_single_circuit_fault_fails_on_the_larger_codes(name):
    assert failing_mechanisms(name, "searched") == 0


def test_the_searched_gate_order_lets_fewer_single_faults_through():
    searched = failing_mechanisms("7,1", "searched")
    assert 0 < searched < 0.7 * failing_mechanisms("7,1", "ascending")
    estimate = qcc.rare_failure_rate(
        "7,1", qcc.Depolarizing(0), rounds=qcc.Rounds(3, gate_noise=1e-6), seed=1
    )
    assert estimate.rate == pytest.approx(searched, rel=0.01)


def test_a_decoder_for_other_rounds_is_refused():
    with pytest.raises(qcc.ArgumentError, match="number of rounds"):
        qcc.simulate("5,1", qcc.SingleBurst(0.1, 1), rounds=3, decoder=qcc.TrappingDecoder("5,1"))
