"""`burst_sampler` on Stim's surface code memories, against Stim without the bursts."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import stim

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, seconds
from experiments.benchmark.studies import peak_megabytes
from experiments.streaks import streaks
from experiments.surface_code_bursts import TICKS_IN_A_ROUND, data_line, memory

SHOTS = 500_000
PATCHES = qcc.PatchBursts(0.07, radius=3, strength=0.12, duration=8)

_serial = itertools.count()


def measure() -> Iterator[Ratio]:
    yield from on_a_line()
    yield from patches_and_streaks()
    yield from scaling()


def on_a_line() -> Iterator[Ratio]:
    circuit = memory(7)
    cases = [
        ("in 1% of rounds", qcc.SingleBurst(0.01, 12), TICKS_IN_A_ROUND),
        ("in 10% of rounds", qcc.SingleBurst(0.1, 12), TICKS_IN_A_ROUND),
        ("after 1% of TICKs", qcc.SingleBurst(0.01, 12), 1),
        ("from each qubit in 0.1% of rounds", qcc.IndependentBursts(1e-3, 12), TICKS_IN_A_ROUND),
        ("in every round", qcc.SingleBurst(1, 12), TICKS_IN_A_ROUND),
    ]
    for name, noise, every in cases:
        where = {"qubits": data_line(circuit), "every": every}
        yield _against_stim(f"d = 7, bursts of up to 12 {name}", circuit, noise, **where)


def patches_and_streaks() -> Iterator[Ratio]:
    cases = {
        "patches of radius 2 for 3 rounds": qcc.PatchBursts(0.1, 2, strength=0.3, duration=3),
        "patches of radius 3 for 8 rounds": PATCHES,
        "the streaks of Kam et al.": streaks(11),
        "streaks of 2 or 3 rounds on the data": qcc.StreakBursts(0.002, [0, 1, 1], on="data"),
    }
    for name, noise in cases.items():
        yield _against_stim(f"d = 11, {name}", memory(11), noise)


def scaling() -> Iterator[Ratio]:
    def peak(rounds: int, shots: int) -> float:
        circuit, noise = _unseen(memory(11, rounds=rounds)), PATCHES + streaks(11)
        options = {"decoder": "vacuous", "shots": shots, "seed": 1, "workers": 1}
        return peak_megabytes(lambda: qcc.simulate(circuit, noise, **options))

    peak(11, 1)  # Loads the kernels.
    base = peak(44, 20_000)
    for name, more, limit in [("shots", peak(44, 200_000), 1.2), ("rounds", peak(440, 20_000), 10)]:
        detail = f"{more:.0f} MB against {base:.0f} MB"
        yield Ratio(f"memory, ten times the {name}, d = 11", more / base, detail, at_most=limit)


def _against_stim(name: str, circuit: stim.Circuit, noise: qcc.Channel, **where: Any) -> Ratio:
    # Stim runs right beside each case, so that both meet the same load on the machine.
    ours, stims = (
        seconds(partial(_build_and_sample, make))
        for make in (
            lambda: qcc.burst_sampler(_unseen(circuit), noise, **where),
            circuit.compile_detector_sampler,
        )
    )
    detail = f"{ours:.3f} s against {stims:.3f} s for {SHOTS:,} shots, with set-up"
    return Ratio(f"time / Stim's, {name}", ours / stims, detail, at_most=1.5)


def _unseen(circuit: stim.Circuit) -> stim.Circuit:
    """Return the circuit under a new hash, so that no cache spares its set-up."""
    return circuit + stim.Circuit(f"I[{next(_serial)}]")


def _build_and_sample(make: Callable[[], Any]) -> None:
    make().sample(SHOTS, separate_observables=True, bit_packed=True)
