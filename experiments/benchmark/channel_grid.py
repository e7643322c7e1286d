"""All of `simulate` with trapping, on one core, against Stim's sampling alone, over channels.

To measure as a machine with AVX2 alone, give numba that processor and a cache of its own:

    NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES= NUMBA_CACHE_DIR=$(mktemp -d) \\
        python -m experiments.benchmark channel_grid
"""

import itertools
from collections.abc import Iterator

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio
from experiments.benchmark.main_job import simulation_ns, stim_ns

CODES = ["13,1", "25,1", "41,1", "97,1"]
CHANNELS = {
    "one burst <= 4, p = 0.1": qcc.SingleBurst(0.1, 4),
    "one burst <= 4, p = 1": qcc.SingleBurst(1, 4),
    "depolarizing 0.02": qcc.Depolarizing(0.02),
    "independent bursts <= 3, 0.01": qcc.IndependentBursts(0.01, 3),
    "one burst <= 3, 0.1, over 0.01": qcc.SingleBurst(0.1, 3) + qcc.Depolarizing(0.01),
}


def measure() -> Iterator[Ratio]:
    for name, (label, noise) in itertools.product(CODES, CHANNELS.items()):
        code = qcc.load_code(name)
        sampling = stim_ns(qcc.memory_circuit(code, noise), calls=8)
        whole = simulation_ns(name, noise, 2 * 10**8 // code.n)
        yield Ratio(
            f"Stim / simulate, {code.name}, {label}",
            sampling / whole,
            f"{whole:.1f} ns a shot against {sampling:.0f}",
            at_least=4,
        )
