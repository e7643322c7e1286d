"""The search for an order: for a burst limit at 144 qubits, and for a failure rate at 49."""

from collections.abc import Iterator

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, seconds


def measure() -> Iterator[Ratio]:
    noise, rounds = qcc.SingleBurst(0.01, 10), qcc.Rounds(10, gate_noise=1e-3)
    qcc.search_order("surface:4", noise, rounds=rounds, effort=0.01, max_shots=1000)  # Compiles.
    found = []

    def timed(*arguments: object, **options: object) -> float:
        options |= {"seed": 1, "workers": 2}
        return seconds(lambda: found.append(qcc.search_order(*arguments, **options)), repeats=1)

    wall = timed("bb:144,12")
    yield Ratio("seconds for the burst limit of [[144,12]]", wall, repr(found[-1]), at_most=10)
    wall = timed("surface:7", noise, rounds=rounds)
    yield Ratio("seconds for ten rounds of surface:7", wall, repr(found[-1]), at_most=75)
