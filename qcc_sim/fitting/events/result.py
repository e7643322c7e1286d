"""What a fit of detection events found."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from qcc_sim.display import Table, Tabular
from qcc_sim.fitting.correlations import MeanCorrelation, PairCorrelation, some
from qcc_sim.fitting.events.kinds import NAMES, Kind, described
from qcc_sim.fitting.margins import FittedRate, Interval, p_text
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.depolarizing import Depolarizing

_SUSPECTS_SHOWN = 5
_PER = {
    "line": "qubit and round",
    "streak": "measured qubit and round",
    "data streak": "qubit and round",
    "patch": "round",
    "chip": "round",
}


@dataclass(frozen=True)
class Size:
    """A length, radius, duration or strength, and its 95% interval."""

    value: float
    interval: Interval

    @classmethod
    def among(cls, value: float, allowed: Iterable[float]) -> Self:
        low, *_, high = sorted([value, value, *allowed])
        return cls(value, (low, high))


@dataclass(frozen=True)
class FoundBursts:
    """The bursts of one kind. `rate` is the `p` of `channel`, and `rivals` fit as well."""

    kind: Kind
    rate: float
    interval: Interval
    sizes: Mapping[str, Size]
    rivals: tuple[Kind, ...]
    channel: BasicChannel


def together(found: Iterable[FoundBursts]) -> Channel:
    first, *rest = [bursts.channel for bursts in found] or [Depolarizing(0)]
    return sum(rest, first)


@dataclass(frozen=True)
class Suspect:
    """A likely burst. `score` is about the logarithm of its odds, and errs on the high side."""

    shot: int
    round: int
    kind: Kind
    qubits: tuple[int, ...]
    score: float


@dataclass(frozen=True, repr=False)
class EventFit(Tabular):
    """Bursts beyond a circuit's own faults, fitted to its detection events.

    Attributes:
        shots: The number of shots.
        detectors: The number of detectors.
        p_value: Of no bursts, whatever the rates of the faults. It is never less than 1e-30.
        rate: That of the first kind in `found`, or 0.
        interval: Its 95% interval. If nothing was found, it is that of bursts along the line.
        found: For each `.kind` that the shots show, the plainest first: its `.rate` and
            `.interval`, its `.sizes` by name, each with a `.value` and an `.interval`, the
            `.rivals` that would explain the shots as well, and its `.channel`. The kinds are
            "line", "streak", "data streak", "patch" and "chip".
        smallest: For each other kind, typical bursts at the lowest rate that would have been found
            in four of five such samples.
        suspects: For each kind found, up to 100 likely bursts, the likeliest first: `.shot`,
            `.round`, `.kind`, `.qubits` and `.score`. Counts have no order, and get none.
        by_distance: The mean correlation of detectors that share no fault, within a round of each
            other, by the faults in a chain between them: `.distance`, `.measured`, its standard
            `.error`, and `.fitted`.
        by_lag: The same for one check, by the rounds between.
        by_lag_apart: The same for different checks.
        unexplained: Detectors, as `.qubits`, whose `.measured` correlation is far from the
            `.fitted` one, the worst first. Each pair stands for its like in all rounds.
        own_noise: The events that the circuit's stated noise gives, over those that the bursts
            leave. `simulate` reproduces the shots only if this is near 1.
        limits: What the fit cannot tell apart, in words.
        warnings: What the channel does not reproduce, in words.
    """

    shots: int
    detectors: int
    p_value: float
    rate: float
    interval: Interval
    found: tuple[FoundBursts, ...]
    smallest: Mapping[Kind, BasicChannel]
    suspects: tuple[Suspect, ...]
    by_distance: tuple[MeanCorrelation, ...]
    by_lag: tuple[MeanCorrelation, ...]
    by_lag_apart: tuple[MeanCorrelation, ...]
    unexplained: tuple[PairCorrelation, ...]
    own_noise: float
    limits: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def kind(self) -> Kind | None:
        """The first kind in `found`."""
        return self.found[0].kind if self.found else None

    @property
    def channel(self) -> Channel:
        """All the bursts found, which `simulate` adds to the circuit's own noise."""
        return together(self.found)

    @property
    def bursts(self) -> Channel:
        """The same as `channel`, which has no background."""
        return self.channel

    @property
    def finding(self) -> str:
        """The kinds, their rates and the p-value, in one line."""
        found = ", ".join(f"{NAMES[bursts.kind]} at {bursts.rate:.2g}" for bursts in self.found)
        return f"{found or 'no bursts'}, p-value {p_text(self.p_value)}"

    def table(self) -> Table:
        rows: list[list[object]] = []
        for bursts in self.found:
            rate = FittedRate(bursts.rate, bursts.interval)
            rows.append([NAMES[bursts.kind], f"rate per {_PER[bursts.kind]}", *rate.cells()])
            for name, size in bursts.sizes.items():
                rows.append(["", name, *FittedRate(float(size.value), size.interval).cells()])
        verdict = "There are bursts" if self.found else "None of the bursts below show"
        notes = [
            f"{verdict} beyond the circuit's own faults: p-value {p_text(self.p_value)}, from "
            f"{self.shots:,} shots of {self.detectors:,} detectors.",
            *self.limits,
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        header = ["found", "", "fitted", "95% interval"] if rows else []
        return Table(header, rows, notes, self._not_found())

    def summary(self) -> dict[str, object]:
        """Return its row in a table of several fits."""
        rate, interval = FittedRate(self.rate, self.interval).cells()
        row = {"shots": self.shots, "p-value": p_text(self.p_value), "kind": self.kind}
        return row | {"rate": rate, "95% interval": interval}

    def to_dict(self) -> dict[str, Any]:
        """Return everything, as `--json` prints it."""
        fields = dataclasses.asdict(self)
        for entry, bursts in zip(fields["found"], self.found, strict=True):
            entry["channel"] = bursts.channel.to_dict()
        return fields | {
            "smallest": {kind: channel.to_dict() for kind, channel in self.smallest.items()},
            "own_noise": self.own_noise if math.isfinite(self.own_noise) else None,
            "kind": self.kind,
            "channel": self.channel.to_dict(),
        }

    def __repr__(self) -> str:
        return f"<EventFit: {self.finding}>"

    def _not_found(self) -> Table | None:
        rows = [
            [NAMES[kind], described(form), float(f"{form.p:.2g}"), _PER[kind]]
            for kind, form in self.smallest.items()
        ]
        header = ["not found", "such as", "would show from a rate of", "per"]
        return Table(header, rows, below=self._likeliest()) if rows else self._likeliest()

    def _likeliest(self) -> Table | None:
        rows = [
            [one.kind, one.shot, one.round, some(one.qubits), round(one.score, 1)]
            for _, of_kind in itertools.groupby(self.suspects, lambda one: one.kind)
            for one in itertools.islice(of_kind, _SUSPECTS_SHOWN)
        ]
        return Table(["likeliest", "shot", "round", "qubits", "score"], rows) if rows else None
