"""Sampling and trapping, on one core, against the time that Stim takes only to sample."""

import re
from collections.abc import Iterator

import numba
import numpy as np
import stim

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, seconds

CODE, NOISE = "25,1", qcc.SingleBurst(p=0.1, max_length=4)
SIZES = ["5,1", "13,1", "25,1", "41,1", "65,1", "97,1", "rs:6:33"]
LONG_CYCLIC = ["41,1", "97,1", "interleave:15:17,1"]


def random_syndromes(code: qcc.StabilizerCode, count: int) -> np.ndarray:
    bits = np.random.default_rng(1).integers(0, 2, (count, code.n - code.k), np.uint8)
    return np.packbits(bits[bits.any(axis=1)], axis=1, bitorder="little")


def decoding_ns(decoder: qcc.TrappingDecoder | qcc.MaximumLikelihoodDecoder) -> float:
    syndromes = random_syndromes(decoder.code, 10_000_000 // decoder.code.n)
    return seconds(lambda: decoder.decode_batch(syndromes), repeats=15) / len(syndromes) * 1e9


def stim_ns(circuit: stim.Circuit, *, calls: int = 64) -> float:
    sampler, batch = circuit.compile_detector_sampler(seed=1), 2**14

    def sample() -> None:
        for _ in range(calls):
            sampler.sample(batch, separate_observables=True, bit_packed=True)

    return seconds(sample, repeats=5) / (calls * batch) * 1e9


def simulation_ns(code: str, noise: qcc.Channel, shots: int, **options: object) -> float:
    options = {"shots": shots, "seed": 1, "workers": 1} | options
    return seconds(lambda: qcc.simulate(code, noise, **options)) / shots * 1e9


def vector_lanes() -> int:
    """Compile the trapping loop afresh, and read its vector width from the generated code."""
    from qcc_sim.decoders.trapping.shortest_burst import sweep_narrow

    lanes, taps = numba.uint32[::1], numba.uint32[:, :, ::1]
    signature = (lanes, numba.int64, taps, lanes, lanes)
    generated = numba.njit(signature)(sweep_narrow.py_func).inspect_llvm(signature)
    return max(map(int, re.findall(r"select <(\d+) x i1>", generated)), default=1)


def measure() -> Iterator[Ratio]:
    sampling = stim_ns(qcc.memory_circuit(CODE, NOISE))
    whole, trapping = simulation_ns(CODE, NOISE, 10**8), decoding_ns(qcc.TrappingDecoder(CODE))
    against = f"ns a shot against {sampling:.0f}"
    yield Ratio("Stim sampling / simulate", sampling / whole, f"{whole:.1f} {against}", at_least=20)
    yield Ratio(
        "Stim sampling / decode_batch", sampling / trapping, f"{trapping:.1f} {against}", at_least=5
    )
    yield Ratio("vector lanes in the trapping loop", vector_lanes(), at_least=4)

    for length in (4, 12):
        ml = decoding_ns(qcc.MaximumLikelihoodDecoder(CODE, qcc.SingleBurst(0.1, length)))
        yield Ratio(f"ml / trapping, bursts <= {length}", ml / trapping, f"{ml:.0f} ns", at_most=10)

    for code in map(qcc.load_code, LONG_CYCLIC):
        runs = decoding_ns(qcc.TrappingDecoder(code))
        # Given by its generators, the same code takes the n shifts.
        shifts = decoding_ns(qcc.TrappingDecoder(qcc.stabilizer_code(code.stabilizers)))
        detail = f"{runs:.0f} ns a syndrome against {shifts:.0f}"
        yield Ratio(f"shifts / zero runs, n = {code.n}", shifts / runs, detail, at_least=1.5)

    for name in SIZES:
        code = qcc.load_code(name)
        limit = qcc.burst_limit(code).length
        shot = simulation_ns(
            name, qcc.SingleBurst(0.1, limit), 10**9 // code.n // (1 + code.n // 100)
        )
        syndrome = decoding_ns(qcc.TrappingDecoder(code))
        detail = f"bursts <= {limit}; decode_batch {syndrome:.0f} ns a syndrome"
        yield Ratio(f"ns a shot, {code.name}", shot, detail)
