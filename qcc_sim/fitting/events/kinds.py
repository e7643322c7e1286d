"""The kinds of bursts that a fit looks for, and the shapes that each can have."""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.events.circuit.structure import Structure
from qcc_sim.fitting.wanted import UNIT, Wanted
from qcc_sim.noise.bursts import IndependentBursts
from qcc_sim.noise.channel import BasicChannel
from qcc_sim.noise.patches import PatchBursts, offsets
from qcc_sim.noise.streaks import StreakBursts

Kind = Literal["line", "streak", "data streak", "patch", "chip"]
NAMES: dict[Kind, str] = {
    "line": "bursts along the line",
    "streak": "streaks of records",
    "data streak": "streaks on data qubits",
    "patch": "patches",
    "chip": "bursts on the whole chip",
}
KINDS = tuple(NAMES)

FULL_STRENGTH = 0.75
_TYPICAL_STRENGTH = FULL_STRENGTH * 0.9**9
_LEAST_GROWTH = 1.1  # Of a disc, from one radius that is tried to the next.
_MOST_RADII = 16


class Shape(NamedTuple):
    """Bursts of one kind, as forms that each have a rate.

    Lines of one duration mix their lengths freely, and streaks their durations. A patch or the
    chip has one form.
    """

    kind: Kind
    forms: tuple[BasicChannel, ...]

    @property
    def disc(self) -> PatchBursts | None:
        return self.forms[0] if isinstance(self.forms[0], PatchBursts) else None

    @property
    def duration(self) -> int | None:
        """The rounds that each burst lasts. Streaks have no one duration."""
        return getattr(self.forms[0], "duration", None)

    def changed(self, **values: float) -> "Shape":
        return Shape(self.kind, tuple(dataclasses.replace(form, **values) for form in self.forms))


def extent(form: BasicChannel) -> int:
    """Return the length of a line's form, or the duration of any other."""
    if isinstance(form, IndependentBursts):
        return form.max_length
    return len(form.durations) if isinstance(form, StreakBursts) else form.duration  # type: ignore[attr-defined]


def described(form: BasicChannel) -> str:
    size = extent(form)
    if isinstance(form, IndependentBursts):
        return f"{size} qubits"
    rounds = f"{size} round{'s' * (size > 1)}"
    if not isinstance(form, PatchBursts):
        return rounds
    radius = f"radius {form.radius:.3g}, " * math.isfinite(form.radius)
    return f"{radius}{rounds}, strength {form.strength:.1g}"


def mixed(forms: Sequence[BasicChannel], rates: Sequence[float]) -> BasicChannel:
    """Return the one channel that has each form of a line or a streak at its rate."""
    by_extent = {extent(form): rate for form, rate in zip(forms, rates, strict=True) if rate}
    total = sum(by_extent.values())
    shares = [by_extent.get(size, 0) / total for size in range(1, max(by_extent) + 1)]
    if isinstance(form := forms[0], IndependentBursts):
        return dataclasses.replace(form, p=total, max_length=len(shares), lengths=shares)
    return dataclasses.replace(form, p=total, durations=shares)  # type: ignore[call-arg]


@dataclass(frozen=True)
class Catalog:
    """The shapes that a circuit has room for. A length or a streak of 1 is an ordinary fault."""

    structure: Structure
    wanted: Wanted

    def starts(self, kind: Kind) -> list[Shape]:
        """Return shapes from which to search. Their forms are what the test for bursts tries."""
        if kind in ("patch", "chip"):
            radii = self.radii[:6:2] if kind == "patch" else [math.inf]
            durations = sorted({1, min(3, self._longest)})
            sizes = itertools.product(radii, durations) if "chip" in self.structure.grids else ()
            return [Shape(kind, (self._disc(*size),)) for size in sizes]
        most = self.wanted.max_length if kind == "line" else self._longest
        forms = self._forms(kind, range(2, most + 1))
        return [Shape(kind, forms)] if forms else []

    def need(self, kind: Kind) -> str:
        """Return what is missing, for a kind that has no `starts`."""
        if "streak" in kind and self._longest < 2:
            return "two rounds, in the circuit and in max_duration"
        if "chip" not in self.structure.grids:
            return "a single line"
        return "QUBIT_COORDS" if kind == "patch" else "records in each round"

    def neighbours(self, shape: Shape) -> list[Shape]:
        """Return the shapes that differ by one step in duration, in radius, or in both."""
        if not (own := shape.duration):
            return []
        durations = range(max(own - 1, 1), min(own + 1, self._longest) + 1)
        shapes = [shape.changed(duration=duration) for duration in durations]
        if shape.kind == "patch" and shape.disc:
            at = self.radii.index(shape.disc.radius)
            radii = self.radii[max(at - 1, 0) : at + 2]
            shapes = [other.changed(radius=radius) for radius in radii for other in shapes]
        return [other for other in shapes if other != shape]

    def beyond(self, shape: Shape) -> dict[str, tuple[BasicChannel, ...]]:
        """Return forms that are longer than those asked for, by the option that rules them out."""
        length, duration = self.wanted.max_length, self.wanted.max_duration
        if not shape.duration:
            return {"max_duration": self._forms(shape.kind, _past(duration))}
        longer = {}
        if shape.kind == "line":
            lines = Shape("line", self._forms("line", _past(length)))
            longer["max_length"] = lines.changed(duration=shape.duration).forms
        if shape.duration == duration < self.structure.placement.moments:
            longer["max_duration"] = shape.changed(duration=duration + 2).forms
        return longer

    @cached_property
    def radii(self) -> list[float]:
        """Distances between qubits, up to that at which a disc is most of the chip."""
        radii: list[float] = []
        gaps, size = self._gaps, 1.0
        for radius in np.unique(gaps).tolist():
            mean_size = np.searchsorted(gaps, radius, "right") / math.sqrt(len(gaps))
            if mean_size > 0.6 * math.sqrt(len(gaps)) or len(radii) == _MOST_RADII:
                break
            if mean_size >= _LEAST_GROWTH * size:
                radii.append(radius)
                size = mean_size
        return radii

    def next_radius(self, radius: float) -> float:
        """Return the radius from which on the discs are others than at this one."""
        return float(self._gaps[np.searchsorted(self._gaps, radius, "right")])

    @cached_property
    def _gaps(self) -> Floats:
        """The distances of all pairs of qubits, sorted, and rounded up for a channel's file."""
        grids = self.structure.grids.get("chip")
        if not grids or (places := grids[0].layout.coordinates) is None:
            return np.zeros(0)
        ways = [offsets(places, at, grids[0].layout.torus) for at in places]
        gaps = np.sort(np.linalg.norm(ways, axis=2), axis=None)
        return np.asarray(np.ceil(gaps * 1e4 - 1e-6) / 1e4)

    @property
    def _longest(self) -> int:
        return min(self.wanted.max_duration, self.structure.placement.moments)

    def _disc(self, radius: float, duration: int) -> PatchBursts:
        return PatchBursts(UNIT, radius, _TYPICAL_STRENGTH, duration, bias=self.wanted.bias)

    def _forms(self, kind: Kind, extents: Sequence[int]) -> tuple[BasicChannel, ...]:
        placement = self.structure.placement
        if kind == "line":
            room = min(map(len, placement.lines))
            return self.wanted.line_forms(size for size in extents if size <= room)
        if kind == "streak" and "records" not in self.structure.grids:
            return ()
        on = "records" if kind == "streak" else "data"
        return tuple(
            StreakBursts(UNIT, [0] * (size - 1) + [1], on=on)
            for size in extents
            if size <= min(placement.moments, 100)
        )


def _past(most: int) -> tuple[int, ...]:
    return most + 1, most + 2, 2 * most + 1
