"""`ml` on Stim's distance-5 memory, against correlated PyMatching on the same shots."""

from collections.abc import Iterator

import pymatching

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, seconds
from experiments.surface_code_bursts import memory


def microseconds(noise: qcc.Channel, rounds: int, shots: int) -> tuple[float, float]:
    """Return the time of each decoder for a shot, without set-up."""
    circuit = memory(5, rounds=rounds)
    sampler, decoder = qcc.burst_sampler(circuit, noise, seed=1), qcc.CircuitDecoder(circuit, noise)
    events = sampler.sample(shots, bit_packed=True)
    correlated = {"enable_correlations": True}
    matching = pymatching.Matching(sampler.detector_error_model(), **correlated)
    ours = seconds(lambda: decoder.decode_batch(events))
    theirs = seconds(lambda: matching.decode_batch(events, bit_packed_shots=True, **correlated))
    return ours / shots * 1e6, theirs / shots * 1e6


def measure() -> Iterator[Ratio]:
    bursts = qcc.SingleBurst(0.01, 6)
    cases = [
        (bursts, 50_000, 5),
        (qcc.SingleBurst(0.01, 12), 50_000, None),
        (qcc.PatchBursts(0.01, 2, 0.3, 3), 5000, None),
        (qcc.Erasure(bursts), 20_000, None),
    ]
    for noise, shots, most in cases:
        ours, theirs = microseconds(noise, 5, shots)
        detail = f"{ours:.1f} us against {theirs:.1f}"
        yield Ratio(f"ml / correlated PyMatching, {noise}", ours / theirs, detail, at_most=most)
    (long, _), (longer, _) = (microseconds(bursts, rounds, 10**5 // rounds) for rounds in (30, 300))
    yield Ratio("time at 10x the rounds", longer / long, f"from {long:.0f} us at 30", at_most=12)
