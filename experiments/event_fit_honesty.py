"""False alarms, coverage and power of the fit of detection events.

The fit gets each circuit without noise. The shots come from that circuit with rates that differ
from qubit to qubit and from round to round, and in some cases from shot to shot.
"""

import dataclasses
import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import stim

import qcc_sim as qcc
from experiments.outputs import report
from qcc_sim.display import Table

TRIALS = 200
_STATES = 6  # Of a drifting device.


@cache
def circuit(name: str) -> stim.Circuit:
    if name == "xzzx":
        return qcc.memory_circuit(
            "xzzx:13:1:4", qcc.Depolarizing(0), rounds=qcc.Rounds(8, gate_noise=0.002)
        )
    task, distance, rounds, p = {
        "repetition": ("repetition_code:memory", 9, 10, 0.01),
        "one round": ("repetition_code:memory", 13, 1, 0.01),
        "surface": ("surface_code:rotated_memory_z", 5, 6, 0.002),
    }[name]
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=p,
        after_reset_flip_probability=p,
        before_measure_flip_probability=p,
        before_round_data_depolarization=p,
    )


@cache
def placement(name: str) -> qcc.Placement:
    return qcc.Placement(circuit(name).without_noise())


def uneven(nominal: stim.Circuit, by_qubit: np.ndarray, seed: int) -> stim.Circuit:
    """Scale each fault by a factor for its qubit, and by one from 0.5 to 1.5 for its moment."""
    lines, rng = [], np.random.default_rng(seed)
    for step in nominal.flattened():
        if not (stim.gate_data(step.name).is_noisy_gate and step.gate_args_copy()):
            lines.append(str(step))
            continue
        now = rng.uniform(0.5, 1.5) * np.array(step.gate_args_copy())
        for group in step.target_groups():
            rates = (now * by_qubit[group[0].value]).tolist()
            lines.append(str(stim.CircuitInstruction(step.name, group, rates)))
    return stim.Circuit("\n".join(lines))


@dataclass(frozen=True)
class Case:
    """`drift` is "slow", in order, or "fast", from shot to shot."""

    circuit: str
    shots: int
    bursts: Any = None
    drift: str | None = None
    scale: float = 1

    def samples(self, seed: int) -> Iterator[np.ndarray]:
        """In each state of a drifting device, all qubits share a factor and each has its own."""
        rng, nominal = np.random.default_rng(seed), circuit(self.circuit)
        factors = [self.scale * np.exp(rng.uniform(-1, 1, nominal.num_qubits))]
        if self.drift:
            shared = np.linspace(0.5, 1.5, _STATES)[:, np.newaxis]
            factors = list(factors[0] * shared * rng.uniform(0.5, 1.5, (_STATES, len(factors[0]))))
        # A moment that is noisier in only some of the shots would be a burst on the whole chip.
        states = [
            uneven(nominal, one, seed).compile_detector_sampler(seed=int(rng.integers(2**32)))
            for one in factors
        ]
        bursts = self.bursts and qcc.burst_sampler(placement(self.circuit), self.bursts, seed=seed)
        while True:
            sizes = rng.multinomial(self.shots, np.full(len(states), 1 / len(states)))
            events = np.vstack(
                [s.sample(n, bit_packed=True) for s, n in zip(states, sizes, strict=True)]
            )
            if self.drift == "fast":
                events = rng.permutation(events)
            yield events ^ bursts.sample(self.shots, bit_packed=True) if bursts else events

    def fits(self, trials: int, seed: int) -> list[Any]:
        options: dict[str, Any] = {"bit_order": "stim", "holds": "detectors"}
        samples = self.samples(seed)
        return [
            qcc.fit_bursts(next(samples), circuit=placement(self.circuit), **options)
            for _ in range(trials)
        ]


LINE = qcc.IndependentBursts(0.001, 4, lengths=[0, 1, 1, 1])
STREAK = qcc.StreakBursts(0.002, [0, 1, 1, 1])
DATA_STREAK = qcc.StreakBursts(0.001, [0, 1, 1], on="data")
PATCH = qcc.PatchBursts(0.01, radius=2, strength=0.3, duration=2)
CHIP = qcc.PatchBursts(0.004, radius=math.inf, strength=0.2, duration=2)

NO_BURSTS = [
    *(
        Case(name, 20_000, drift=drift)
        for name in ("repetition", "surface", "xzzx")
        for drift in (None, "slow", "fast")
    ),
    Case("repetition", 200_000, drift="fast"),
    Case("repetition", 500),
    Case("repetition", 20_000, scale=0.01),
    Case("one round", 20_000, drift="fast"),
]
PLANTED = [
    *(Case("repetition", 20_000, bursts) for bursts in (LINE, STREAK, CHIP)),
    *(Case("surface", 20_000, bursts) for bursts in (LINE, STREAK, DATA_STREAK, PATCH, CHIP)),
    *(Case("xzzx", 20_000, bursts) for bursts in (LINE, STREAK, CHIP)),
    Case("repetition", 20_000, LINE, drift="fast"),
]


class Alarms(NamedTuple):
    """Shares of the fits."""

    below_5_percent: float
    below_1_percent: float
    unexplained: float
    drift: float


class Coverage(NamedTuple):
    """Shares of the fits. Those that are covered count only the fits that found the kind."""

    found: float
    found_or_rival: float
    further_kind: float
    rate: float
    worst_size: float


def alarms(case: Case, trials: int, seed: int) -> Alarms:
    fits = case.fits(trials, seed)
    outcomes = [
        (
            fit.p_value <= 0.05,
            fit.p_value <= 0.01,
            *(word in " ".join(fit.warnings) for word in ("correlat", "drift")),
        )
        for fit in fits
    ]
    return Alarms(*np.mean(outcomes, axis=0).tolist())


def truth(bursts: Any) -> tuple[str, dict[str, float]]:
    if isinstance(bursts, qcc.PatchBursts):
        sizes = {"duration": bursts.duration, "strength": bursts.strength}
        is_chip = math.isinf(bursts.radius)
        return ("chip", sizes) if is_chip else ("patch", sizes | {"radius": bursts.radius})
    is_line = isinstance(bursts, qcc.IndependentBursts)
    weights = bursts.lengths if is_line else bursts.durations
    mean = float(np.average(np.arange(len(weights)) + 1, weights=weights))
    if is_line:
        return "line", {"mean length": mean, "duration": bursts.duration}
    return "streak" if bursts.on == "records" else "data streak", {"mean duration": mean}


def coverage(case: Case, trials: int, seed: int) -> Coverage:
    fits, (kind, sizes) = case.fits(trials, seed), truth(case.bursts)
    found = [bursts for fit in fits for bursts in fit.found if bursts.kind == kind]

    def covered(intervals: list[tuple[float, float]], value: float) -> float:
        return float(np.mean([low <= value <= high for low, high in intervals]))

    return Coverage(
        len(found) / trials,
        np.mean([any(kind in (b.kind, *b.rivals) for b in fit.found) for fit in fits]),
        np.mean([len(fit.found) > 1 for fit in fits]),
        covered([bursts.interval for bursts in found], case.bursts.p),
        min(covered([b.sizes[name].interval for b in found], sizes[name]) for name in sizes),
    )


def power(name: str, shots: int, trials: int) -> Iterator[list[object]]:
    """Plant each kind at the smallest rate that a fit without bursts states."""
    (quiet,) = Case(name, shots).fits(1, seed=1)
    for kind, bursts in quiet.smallest.items():
        fits = Case(name, shots, bursts).fits(trials, seed=1)
        shown = np.mean([fit.p_value <= 0.05 for fit in fits])
        yield [
            name,
            shots,
            repr(dataclasses.replace(bursts, p=float(f"{bursts.p:.2g}"))),
            kind,
            f"{shown:.0%}",
        ]


def _percent(shares: tuple[float, ...]) -> list[str]:
    return [f"{share:.1%}" for share in shares]


if __name__ == "__main__":
    logging.getLogger("qcc_sim").setLevel(logging.ERROR)  # The warnings are counted.
    quiet = [
        [case.circuit, case.shots, case.drift, case.scale, *_percent(alarms(case, TRIALS, seed))]
        for seed, case in enumerate(NO_BURSTS)
    ]
    planted = [
        [case.circuit, truth(case.bursts)[0], case.drift, *_percent(coverage(case, TRIALS, seed))]
        for seed, case in enumerate(PLANTED)
    ]
    warned = ["p <= 5%", "p <= 1%", "correlation warning", "drift warning"]
    named = ["found", "or a rival", "a further kind", "rate covered", "worst size covered"]
    report(
        "event_fit_honesty",
        Table(["no bursts", "shots", "drift", "noise times", *warned], quiet),
        Table(["20,000 shots", "planted", "drift", *named], planted),
        Table(
            ["smallest", "shots", "planted", "kind", "shown"],
            [*power("surface", 20_000, TRIALS // 4)],
        ),
    )
