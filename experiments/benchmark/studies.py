"""Exact counts, noisy rounds, rare failures and scaling."""

import tracemalloc
from collections.abc import Callable, Iterator

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, seconds
from experiments.benchmark.main_job import CODE, NOISE, decoding_ns, simulation_ns, stim_ns

BURSTS = qcc.SingleBurst(p=1e-3, max_length=3)


def peak_megabytes(work: Callable[[], object]) -> float:
    """Return the peak of what Python, numpy and the kernels allocate."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def counting() -> Iterator[Ratio]:
    decoding = decoding_ns(qcc.TrappingDecoder("29,1")) * qcc.count_bursts("29,1").total / 1e9
    one, two = (seconds(lambda w=w: qcc.count_bursts("29,1", workers=w), repeats=2) for w in (1, 2))
    optimal = seconds(lambda: qcc.count_bursts("29,1", decoder="ml", workers=2), repeats=1)
    detail = f"{one:.2f} s against {decoding:.0f} s, one core each"
    yield Ratio("decode_batch / count_bursts, [[29,1]]", decoding / one, detail, at_least=20)
    yield Ratio("seconds to count, two cores", two, f"ml: {optimal:.2f} s", at_most=5)
    yield Ratio("MB to count", peak_megabytes(lambda: qcc.count_bursts("29,1")), at_most=500)


def circuit_level() -> Iterator[Ratio]:
    def job(shots: int = 4 * 10**6, rounds: int = 10, workers: int = 1) -> Callable[[], object]:
        schedule = qcc.Rounds(rounds, gate_noise=1e-4)
        options = {"rounds": schedule, "shots": shots, "seed": 1, "workers": workers}
        return lambda: qcc.simulate("13,1", BURSTS, **options)

    stim = stim_ns(qcc.memory_circuit("13,1", BURSTS, rounds=qcc.Rounds(10, gate_noise=1e-4)))
    base, memory = seconds(job()), peak_megabytes(job())
    detail = f"{base * 250:.0f} ns a shot against {stim:.0f}"
    yield Ratio("simulate / Stim sampling, circuit level", base * 250 / stim, detail, at_most=3)
    more_shots = seconds(job(shots=4 * 10**7))
    two_workers = seconds(job(shots=4 * 10**7, workers=2))
    yield Ratio("one worker / two, circuit level", more_shots / two_workers, at_least=1.7)
    yield Ratio("time at 10x the shots", more_shots / base, at_most=11)
    growth = peak_megabytes(job(shots=4 * 10**7)) / memory
    yield Ratio("memory at 10x the shots", growth, f"from {memory:.0f} MB", at_most=1.1)
    yield Ratio("time at 10x the rounds", seconds(job(rounds=100)) / base, at_most=11)
    yield Ratio("memory at 10x the rounds", peak_megabytes(job(rounds=100)) / memory, at_most=10)


def measure() -> Iterator[Ratio]:
    yield from counting()
    yield from circuit_level()
    one, two = (simulation_ns(CODE, NOISE, 5 * 10**8, workers=workers) for workers in (1, 2))
    yield Ratio("one worker / two, main job", one / two, at_least=1.7)

    noise = qcc.IndependentBursts(1.6e-7, 3)
    rare = seconds(lambda: qcc.rare_failure_rate("13,1", noise, precision=0.1, seed=1))
    rate = qcc.rare_failure_rate("13,1", noise, precision=0.1, seed=1).rate
    plain = simulation_ns("13,1", qcc.IndependentBursts(1e-3, 3), 10**7) / 100
    detail = f"rate {rate:.2g} in {rare * 1e3:.1f} ms; plain at p = 0.001: {plain * 1e3:.1f} ms"
    yield Ratio("10% interval near 1e-12 / 1e7 plain shots", rare / plain, detail, at_most=1)
