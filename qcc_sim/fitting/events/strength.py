"""How strong patches are, and so how frequent.

Pairs of detectors measure about the rate times the strength squared, and cannot tell rare strong
bursts from frequent weak ones. Triples measure the rate times the strength cubed.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.events.circuit.structure import Structure
from qcc_sim.fitting.events.circuit.templates import typical_tuples
from qcc_sim.fitting.events.kinds import FULL_STRENGTH, Shape
from qcc_sim.fitting.events.regression import Regression
from qcc_sim.fitting.margins import FittedRate, student_quantile
from qcc_sim.fitting.solution import MAX_RATE
from qcc_sim.noise.channel import BasicChannel

_NODES = FULL_STRENGTH * 0.9 ** np.array([47, 18, 9, 5, 2, 0])
_STRENGTHS = np.geomspace(_NODES[0], _NODES[-1], 3000)
_TUPLES_FOR_HIGHER_ORDERS = 200
_MOST_STEPS, _DAMPING, _SETTLED = 8, 0.7, 0.005  # Whole steps overshoot.


def _higher_orders(structure: Structure, channel: BasicChannel, size: int) -> float:
    """Return a channel's exact coupling of pairs or triples, over that of first order."""
    footprints = structure.footprints(channel)
    tuples = typical_tuples(footprints, structure.pairs, size, _TUPLES_FOR_HIGHER_ORDERS)
    if not len(tuples):
        return 1.0
    ratio = footprints.exact_couplings(tuples).sum() / footprints.couplings(tuples).sum()
    return float(np.clip(ratio, 0.25, 4))


def tuned(regression: Regression, shape: Shape, beside: Sequence[Shape]) -> Shape:
    """Return a disc at about its best strength. Whole steps of 10% let templates be used again."""
    strength = DiscFit(regression, shape, beside, shape).strength.rate
    steps = round(math.log(strength / FULL_STRENGTH, 0.9))
    found = shape.changed(strength=FULL_STRENGTH * 0.9**steps)
    return found if regression.visible(found.forms) else shape


class DiscFit:
    """The rate and strength of one radius and duration, on the triples of the shape `typical`."""

    def __init__(
        self, regression: Regression, shape: Shape, beside: Sequence[Shape], typical: Shape
    ) -> None:
        self._regression, self._structure, self._shape = regression, regression.structure, shape
        self._typical = typical.changed(strength=_NODES[2]).forms[0]
        self._forms = [*shape.forms, *(form for other in beside for form in other.forms)]
        self._readers = regression.readers(self._forms)
        self._has_triples = len(self._structure.triples(self._typical)) > 0
        self._corrections = np.ones(2)

    def with_higher_orders(self) -> "DiscFit":
        for _ in range(_MOST_STEPS):
            if not (rate := self.rate.rate):
                break
            channel = self._shape.changed(p=rate, strength=self.strength.rate).forms[0]
            wanted = np.array([_higher_orders(self._structure, channel, n) for n in (2, 3)])
            steps = wanted / self._corrections - 1
            self._corrections *= 1 + _DAMPING * steps
            if abs(steps).max() < _SETTLED:
                break
        return self

    @property
    def rate(self) -> FittedRate:
        rates, variances, room = self._profile()
        reach = np.sqrt(np.maximum(room, 0) * variances)
        low, high = (rates - reach)[room >= 0].min(), (rates + reach)[room >= 0].max()
        low, best, high = np.clip([low, rates[self._best(room)], high], 0, 1).tolist()
        return FittedRate(best, (low, high))

    @property
    def strength(self) -> FittedRate:
        room = self._profile()[2]
        low, *_, high = np.repeat(_STRENGTHS[room >= 0], 2).tolist()
        return FittedRate(float(_STRENGTHS[self._best(room)]), (low, high))

    @staticmethod
    def _best(room: Floats) -> int:
        """Of equally good strengths, the greatest."""
        return int(np.flatnonzero(room >= room.max() - 1e-9)[-1])

    def _profile(self) -> tuple[Floats, Floats, Floats]:
        """Return, for each strength, the best rate, its variance, and the chi-squared to spare."""
        measured, covariance = self._measured
        slopes = self._slopes * self._corrections[: len(measured)]
        weighted = slopes @ np.linalg.inv(covariance)
        variances = 1 / (weighted * slopes).sum(axis=1)
        rates = variances * (weighted @ measured)
        left = measured - np.clip(rates, 0, MAX_RATE)[:, np.newaxis] * slopes
        squares = (left @ np.linalg.inv(covariance) * left).sum(axis=1)
        allowed = student_quantile(len(self._regression.batches)) ** 2
        return np.minimum(rates, MAX_RATE), variances, allowed + squares.min() - squares

    @cached_property
    def _measured(self) -> tuple[Floats, Floats]:
        """The couplings of pairs and of triples, without those of other kinds, and their errors."""
        regression, reader = self._regression, self._readers[0]
        rates = regression.batches @ self._readers.T
        values, floors = [rates[:, 0]], [reader @ reader]
        if self._has_triples:
            triples, floor = regression.triples(self._typical)
            known = [self._structure.triple_coupling(f, self._typical) for f in self._forms[1:]]
            values.append(triples - rates[:, 1:] @ np.array(known))
            floors.append(floor)
        covariance = np.atleast_2d(np.cov(values)) / len(rates)
        np.fill_diagonal(covariance, np.maximum(np.diagonal(covariance) * (1 + 1e-6), floors))
        return np.mean(values, axis=1), covariance

    @cached_property
    def _slopes(self) -> Floats:
        """What a rate of 1 gives for `_measured`, at each strength."""
        forms = [self._shape.changed(strength=strength).forms[0] for strength in _NODES]
        reader = self._readers[0] / self._regression.errors
        values = [[reader @ self._structure.template(form) for form in forms]]
        if self._has_triples:
            values.append([self._structure.triple_coupling(f, self._typical) for f in forms])
        powers = np.arange(len(values)) + 2
        smooth = np.log(np.maximum(values, 1e-100).T / _NODES[:, np.newaxis] ** powers)
        between = CubicSpline(_NODES, smooth)(_STRENGTHS).clip(smooth.min(0), smooth.max(0))
        return np.asarray(np.exp(between) * _STRENGTHS[:, np.newaxis] ** powers)
