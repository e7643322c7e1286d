"""Which kinds of bursts the couplings show, and which others would explain them as well."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.fitting.events.drift import drift_errors
from qcc_sim.fitting.events.kinds import KINDS, Catalog, Kind, Shape
from qcc_sim.fitting.events.regression import Regression
from qcc_sim.fitting.events.strength import tuned
from qcc_sim.fitting.margins import LEVEL
from qcc_sim.noise.channel import BasicChannel

FURTHER_KIND = 0.01  # The false alarms for each kind after the first.

_RULED_OUT = 0.005  # For one rival. The best fit was chosen among about ten.
_NEGLECTED_SHARE = 0.2


def forms_of(shapes: Iterable[Shape]) -> list[BasicChannel]:
    return [form for shape in shapes for form in shape.forms]


def others(shapes: Sequence[Shape], one: Shape) -> list[Shape]:
    return [shape for shape in shapes if shape.kind != one.kind]


class Selection:
    """Adds the kind that explains most for as long as anything is left, and drops the needless."""

    def __init__(self, regression: Regression, catalog: Catalog) -> None:
        self.regression, self.catalog = regression, catalog

    @cached_property
    def starts(self) -> dict[Kind, list[Shape]]:
        """The shapes of each kind that the circuit can show at all."""
        visible = {
            kind: [
                Shape(kind, tuple(self.regression.visible(s.forms)))
                for s in self.catalog.starts(kind)
            ]
            for kind in KINDS
        }
        shapes = {kind: [s for s in found if s.forms] for kind, found in visible.items()}
        return {kind: found for kind, found in shapes.items() if found}

    @property
    def probes(self) -> list[BasicChannel]:
        return forms_of(itertools.chain(*self.starts.values()))

    def p_value(self, present: Sequence[Shape] = ()) -> float:
        """Return that of no bursts but the present ones, against each form in turn."""
        kinds = self.starts.keys() - {shape.kind for shape in present}
        probes = forms_of(shape for kind in kinds for shape in self.starts[kind])
        return self.p_value_of(probes, self.slack(present), self.doubt(present))

    def p_value_of(
        self, probes: Sequence[BasicChannel], known: Sequence[BasicChannel], doubt: float
    ) -> float:
        """Return Bonferroni's bound for an excess of any probe beyond what the known forms give."""
        fit = self.regression
        each = [self.p_value_along(fit.apart(fit.column(form), known), doubt) for form in probes]
        return min(min(each, default=1) * max(len(each), 1), 1.0)

    def p_value_without(self, classes: Integers) -> float:
        """Return that of no bursts, if some classes and the drift that they suggest are ignored."""
        fit, kept = self.regression, ~self.regression.with_all_lags(classes)
        each = [self.p_value_along(fit.without_drift(fit.column(f) * kept)) for f in self.probes]
        return min(min(each) * len(each), 1.0)

    def found(self, report: Callable[[float], None]) -> list[Shape]:
        shapes: list[Shape] = []
        for attempt in range(len(KINDS)):
            report(attempt / len(KINDS))
            if self.p_value(shapes) >= (FURTHER_KIND if shapes else LEVEL):
                break
            before = {shape.kind for shape in shapes}
            options = ([*shapes, self.best(k, shapes)] for k in self.starts if k not in before)
            shapes = self._pruned(self._refined(min(options, key=self._misfit)))
            if {shape.kind for shape in shapes} == before:
                break
        return shapes

    def best(self, kind: Kind, beside: Sequence[Shape]) -> Shape:
        start = min(self.starts[kind], key=lambda shape: self._misfit([*beside, shape]))
        return self._descend(start, beside)

    def rivals(self, shapes: Sequence[Shape], one: Shape) -> list[Kind]:
        """Return the other kinds that could stand in for one."""
        rest, taken = others(shapes, one), {shape.kind for shape in shapes}
        stand_ins = (self.best(kind, rest) for kind in self.starts if kind not in taken)
        return [rival.kind for rival in stand_ins if self._is_as_good([*rest, rival], shapes)]

    def plausible(self, shapes: Sequence[Shape], one: Shape) -> list[Shape]:
        """Return the radii and durations that the couplings allow, the best first."""
        kept, tried = [one], {one}
        for shape in kept:
            new = [other for other in self.neighbours(shape) if other not in tried]
            tried.update(new)
            kept += [s for s in new if self._is_as_good([*others(shapes, one), s], shapes)]
        return kept

    def tangent(self, shapes: Sequence[Shape]) -> list[BasicChannel]:
        """Return forms that span the shapes at any rates and at nearby strengths."""
        weaker = (s.changed(strength=0.81 * disc.strength) for s in shapes if (disc := s.disc))
        return forms_of([*shapes, *weaker])

    def slack(self, shapes: Sequence[Shape]) -> list[BasicChannel]:
        """Add the nearby sizes, so that a size which is a little off is no further kind."""
        nearby = forms_of(other for shape in shapes for other in self.neighbours(shape))
        longer = (forms for shape in shapes for forms in self.catalog.beyond(shape).values())
        return [*self.tangent(shapes), *nearby, *itertools.chain(*longer)]

    def doubt(self, shapes: Sequence[Shape]) -> float:
        """Return the size of the terms of second order, which the templates leave out."""
        fitted = self.regression.fitted(forms_of(shapes))
        return _NEGLECTED_SHARE * float(np.linalg.norm(4 * fitted**2 * self.regression.errors))

    def leak(self, direction: Floats) -> Floats:
        """Return the error from drift that would look most like a direction."""
        return np.asarray(np.sign(direction) * self._drift_errors)

    @cached_property
    def _drift_errors(self) -> Floats:
        return drift_errors(self.regression, self.probes)

    def p_value_along(self, direction: Floats, doubt: float = 0) -> float:
        leak = direction @ self.leak(direction) / (np.linalg.norm(direction) or 1)
        return self.regression.p_value(direction, math.hypot(doubt, leak))

    def _misfit(self, shapes: Sequence[Shape]) -> float:
        return self.regression.misfit(forms_of(shapes))

    def neighbours(self, shape: Shape) -> list[Shape]:
        shapes = self.catalog.neighbours(shape)
        return [s for s in shapes if len(self.regression.visible(s.forms)) == len(s.forms)]

    def _descend(self, shape: Shape, beside: Sequence[Shape]) -> Shape:
        while True:
            options = [shape, *self.neighbours(shape)]
            if (best := min(options, key=lambda s: self._misfit([*beside, s]))) == shape:
                return shape
            shape = best

    def _refined(self, shapes: list[Shape]) -> list[Shape]:
        for index, shape in enumerate(shapes):
            rest = others(shapes, shape)
            start = tuned(self.regression, shape, rest) if shape.disc else shape
            shapes[index] = self._descend(start, rest)
        return shapes

    def _pruned(self, shapes: list[Shape]) -> list[Shape]:
        def p_value(one: Shape) -> float:
            return self.p_value_of(one.forms, self.tangent(others(shapes, one)), self.doubt(shapes))

        while len(shapes) > 1 and p_value(weakest := max(shapes, key=p_value)) >= FURTHER_KIND:
            shapes = others(shapes, weakest)
        return shapes

    def _is_as_good(self, rival: Sequence[Shape], best: Sequence[Shape]) -> bool:
        """Look along the gap between the two fits, as in Davidson and MacKinnon's test."""
        fit, forms = self.regression, forms_of(rival)
        active = set(itertools.compress(forms, fit.best_rates(forms)))
        free = [form for form in self.tangent(rival) if form in active or form not in forms]
        gap = fit.apart(fit.fitted(forms_of(best)), free)
        return fit.p_value(gap, self.doubt(best)) > _RULED_OUT
