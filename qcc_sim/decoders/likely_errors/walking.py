"""Taking shots through the legs of a search, and weighing what each leg turns up."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qcc_sim.algebra.columns import rows_of, stacked
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.likely_errors.choosing import TIE, Found
from qcc_sim.decoders.likely_errors.coordinates import Coordinates, to_paulis, to_planes
from qcc_sim.decoders.likely_errors.matching import Matcher
from qcc_sim.decoders.likely_errors.prior import SCORE_PER_NAT
from qcc_sim.decoders.likely_errors.screening import Score, screen
from qcc_sim.decoders.likely_errors.tour import Steps

# Matching's error is light only for X and Z apart, so it takes several detours to settle.
_DETOURS_TO_SETTLE = 8


@dataclass(frozen=True)
class Leg:
    """Some steps of a tour, or with a `matcher` its answer instead. `kept` errors are weighed."""

    coordinates: Coordinates
    score: Score
    steps: Steps
    detours: Steps
    kept: int
    matcher: Matcher | None = None


class Walkers:
    """Where each shot stands on each tour."""

    def __init__(self, trapped: Words, baseline: float, costs: Callable[[Words], Floats]) -> None:
        self._trapped, self._baseline, self._costs = trapped, baseline, costs
        self._errors: dict[bool, Words] = {}

    def walk(self, leg: Leg, shots: Integers, least: Floats) -> Found:
        """Take some shots through a leg, and weigh the errors that may rival their best."""
        if leg.matcher:
            matched = leg.matcher(self._trapped[shots])
            found = Found(shots, matched, self._costs(matched))
            return self._with_detours(leg, found, least + np.inf, _DETOURS_TO_SETTLE)
        if leg.coordinates.by_changes not in self._errors:
            self._errors[leg.coordinates.by_changes] = self._trapped.copy()
        errors = self._errors[leg.coordinates.by_changes]
        found, errors[shots] = self._screened(leg, leg.steps, shots, errors[shots], least)
        return self._with_detours(leg, found, least + 2 * TIE, 1)

    def around(self, leg: Leg, found: Found, least: Floats) -> Found:
        """Weigh the close equals of each error, and follow any that is its shot's best so far."""
        if not len(leg.detours.words):
            return rows_of(found, found.shots[:0])
        close = self._screened(leg, leg.detours, found.shots, found.errors, least)[0]
        return self._with_detours(leg, close, least - TIE, _DETOURS_TO_SETTLE)

    def _with_detours(self, leg: Leg, found: Found, to_beat: Floats, times: int) -> Found:
        """Look around each error that is its shot's best so far, and again while that gains."""
        parts = [found]
        for _ in range(times if len(leg.detours.words) else 0):
            latest, best = parts[-1], to_beat.copy()
            np.minimum.at(best, latest.shots, latest.costs)
            is_best = latest.costs <= best[latest.shots] + TIE
            leaders = rows_of(latest, is_best & (latest.costs < to_beat[latest.shots]))
            leaders = rows_of(leaders, np.unique(leaders.shots, return_index=True)[1])
            if not len(leaders.shots):
                break
            parts.append(self._screened(leg, leg.detours, leaders.shots, leaders.errors, best)[0])
            to_beat = best - TIE
        return stacked(parts)

    def _screened(
        self, leg: Leg, steps: Steps, shots: Integers, errors: Words, least: Floats
    ) -> tuple[Found, Words]:
        states = to_planes(errors, leg.coordinates)
        bars = SCORE_PER_NAT * np.minimum(least[shots] - self._baseline, 1e6) + leg.score.margin
        rows, kept = screen(states, steps, leg.score, bars.round(6).astype(np.int32), leg.kept)
        kept = to_paulis(kept, leg.coordinates)
        return Found(shots[rows], kept, self._costs(kept)), to_paulis(states, leg.coordinates)
