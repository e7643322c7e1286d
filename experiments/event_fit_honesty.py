"""False alarms, coverage, power and predictions of the fit of detection events.

The fit gets each circuit without noise. The shots come from that circuit with rates that differ
from qubit to qubit and from round to round, and in some cases from shot to shot.
"""

import logging
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pymatching
import stim

import qcc_sim as qcc
from experiments.outputs import IMAGES, report
from qcc_sim.display import Table

QUIET_TRIALS, PLANTED_TRIALS, FAINT_TRIALS = 100, 60, 20
_STATES = 6  # Of a drifting device.
_DEVICES = 10


@cache
def circuit(name: str) -> stim.Circuit:
    if name == "xzzx":
        rounds = qcc.Rounds(6, gate_noise=0.002, basis="Z")
        return qcc.memory_circuit("xzzx:18:3:4", qcc.Depolarizing(0), rounds=rounds)
    task, distance, count, p = {
        "repetition": ("repetition_code:memory", 9, 10, 0.01),
        "one round": ("repetition_code:memory", 13, 1, 0.01),
        "three rounds": ("repetition_code:memory", 13, 3, 0.01),
        "two rounds, surface": ("surface_code:rotated_memory_z", 5, 2, 0.002),
        "surface": ("surface_code:rotated_memory_z", 5, 6, 0.002),
    }[name]
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=count,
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
    *(
        Case(name, 200_000, drift="fast")
        for name in ("one round", "three rounds", "two rounds, surface")
    ),
]
PLANTED = [
    *(Case("repetition", 50_000, bursts) for bursts in (LINE, STREAK, CHIP)),
    *(
        Case(name, 20_000, bursts)
        for name in ("surface", "xzzx")
        for bursts in (LINE, STREAK, DATA_STREAK, PATCH, CHIP)
    ),
    Case("surface", 20_000, qcc.IndependentBursts(0.02, 4, lengths=[0, 1, 1, 1])),
    Case("repetition", 50_000, LINE, drift="fast"),
    Case("three rounds", 200_000, LINE, drift="fast"),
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
    warned: float
    rate: float
    worst_size: float


def alarms(case: Case, trials: int, seed: int) -> Alarms:
    """Drift of one pattern can mislead every fit of a device, so there are several."""
    devices = range(seed * _DEVICES, (seed + 1) * _DEVICES)
    fits = [fit for device in devices for fit in case.fits(trials // _DEVICES, device)]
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
        np.mean([len(fit.warnings) > 1 + bool(case.drift) for fit in fits]),  # One is of the rates.
        covered([bursts.interval for bursts in found], case.bursts.p),
        min(covered([b.sizes[name].interval for b in found], sizes[name]) for name in sizes),
    )


def power(name: str, shots: int, trials: int) -> Iterator[tuple[str, float, float]]:
    """Plant each kind at the smallest rate that a fit without bursts states, and count finds."""
    (quiet,) = Case(name, shots).fits(1, seed=1)
    for kind, bursts in quiet.smallest.items():
        fits = Case(name, shots, bursts).fits(trials, seed=1)
        yield kind, bursts.p, float(np.mean([fit.p_value <= 0.05 for fit in fits]))


class Loop(NamedTuple):
    """Failure rates of matching on the fitted model, and on the circuit's own for the last."""

    held_back: float
    with_the_fit: float
    circuit_alone: float


def closed_loop(name: str, bursts: Any, shots: int, seed: int) -> Loop:
    """Fit so many shots, and predict how many of as many others fail."""
    noisy = qcc.Placement(circuit(name))
    device = qcc.burst_sampler(noisy, bursts, seed=seed)
    events, flips = device.sample(2 * shots, separate_observables=True)
    channel = qcc.fit_bursts(events[:shots], circuit=noisy).channel
    matching = pymatching.Matching(qcc.burst_sampler(noisy, channel).detector_error_model())
    failed = (matching.decode_batch(events[shots:]) != flips[shots:]).any(axis=1)
    predicted = (
        qcc.simulate(noisy, noise, decoder="pymatching", shots=shots, seed=seed + 1, workers=1).rate
        for noise in (channel, qcc.Depolarizing(0))
    )
    return Loop(float(failed.mean()), *predicted)


def _percent(shares: Iterable[float]) -> list[str]:
    return [f"{share:.1%}" for share in shares]


def _alarm_table() -> Table:
    found = [alarms(case, QUIET_TRIALS, seed) for seed, case in enumerate(NO_BURSTS)]
    cases = [[case.circuit, case.shots, case.drift, case.scale] for case in NO_BURSTS]
    rows = zip([*cases, ["all", None, None, None]], [*found, np.mean(found, 0)], strict=True)
    warned = ["p <= 5%", "p <= 1%", "correlation warning", "drift warning"]
    header = ["no bursts", "shots", "drift", "noise times", *warned]
    return Table(header, [[*case, *_percent(shares)] for case, shares in rows])


def _coverage_table() -> Table:
    found = [coverage(case, PLANTED_TRIALS, seed) for seed, case in enumerate(PLANTED)]
    cases = [[c.circuit, c.shots, truth(c.bursts)[0], c.bursts.p, c.drift] for c in PLANTED]
    rows = zip([*cases, ["all", *[None] * 4]], [*found, np.mean(found, 0)], strict=True)
    named = ["found", "or a rival", "further kind", "warned", "rate covered", "worst size covered"]
    header = ["planted in", "shots", "kind", "rate", "drift", *named]
    return Table(header, [[*case, *_percent(shares)] for case, shares in rows])


def _power_table() -> Table:
    rows = [
        [name, 20_000, kind, float(f"{rate:.2g}"), *_percent([shown])]
        for name in ("repetition", "surface")
        for kind, rate, shown in power(name, 20_000, FAINT_TRIALS)
    ]
    rows += [
        ["surface", shots, kind, float(f"{bursts.p:.2g}"), None]
        for shots in (1000, 10**6)
        for kind, bursts in Case("surface", shots).fits(1, seed=1)[0].smallest.items()
    ]
    return Table(["smallest in", "shots", "kind", "stated rate", "shown at that rate"], rows)


def _loop_table() -> Table:
    rows = [
        [truth(bursts)[0], *closed_loop("surface", bursts, 200_000, seed)]
        for seed, bursts in enumerate([LINE, STREAK, DATA_STREAK, PATCH, CHIP])
    ]
    header = ["surface, 200,000 + 200,000", "failures held back", "predicted", "circuit alone"]
    return Table(header, rows)


def _draw() -> None:
    (fit,) = Case("surface", 200_000, PATCH + STREAK).fits(1, seed=1)
    qcc.plot_fit(fit, IMAGES / "fit-events.png", overwrite=True)


if __name__ == "__main__":
    logging.getLogger("qcc_sim").setLevel(logging.ERROR)  # The warnings are counted.
    report("event_fit_honesty", _alarm_table(), _coverage_table(), _power_table(), _loop_table())
    _draw()
