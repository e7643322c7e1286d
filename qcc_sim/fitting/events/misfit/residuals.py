"""The measured correlations beside the fitted ones, and what is left between them."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import special

from qcc_sim.algebra.packing import Bits, Floats, Integers
from qcc_sim.fitting.correlations import (
    FALSE_ALARMS,
    MeanCorrelation,
    PairCorrelation,
    differ_strongly,
)
from qcc_sim.fitting.events.kinds import Shape
from qcc_sim.fitting.events.selection import Selection, forms_of
from qcc_sim.fitting.margins import student_quantile

_STRAY_SHARE = 0.55  # Of the fitted bursts' power.


class Residuals:
    """Vectors are those of `Regression`. The fit here is of the bursts and the drift together."""

    def __init__(self, selection: Selection, shapes: Sequence[Shape]) -> None:
        self._selection, self._shapes = selection, shapes
        self._regression = regression = selection.regression
        self._pairs, events = regression.structure.pairs, regression.events
        self._measured = regression.batches.mean(axis=0)
        self._fitted = self._measured - regression.mean + regression.fitted(forms_of(shapes))
        spreads = self._pairs.mean_products(np.sqrt(events.variances))
        self._as_correlation = regression.errors / spreads

    @cached_property
    def outliers(self) -> Integers:
        """The classes that depart from the fit strongly and beyond chance, the worst first."""
        regression, batches = self._regression, self._regression.batches
        measured, fitted = (v * self._as_correlation for v in (self._measured, self._fitted))
        strong = np.flatnonzero(differ_strongly(measured, fitted))
        # Where the fit expects coincidences that never came, their variance was not measured.
        floors = 1 + abs(self._fitted) / (
            regression.errors * self._pairs.sizes * regression.events.shots
        )
        variances = np.maximum(
            batches[:, strong].var(axis=0, ddof=1) / len(batches), floors[strong]
        )
        allowed = student_quantile(len(batches), FALSE_ALARMS / len(measured))
        real = strong[(self._measured - self._fitted)[strong] ** 2 > allowed**2 * variances]
        return np.asarray(real[np.argsort(-abs(measured - fitted)[real])])

    def strays(self) -> Integers:
        """Return the classes of a few pairs of checks that stand out, as under crosstalk.

        Those must not pass for bursts everywhere. One check that stands out alone has streaks.
        """
        regression, found = self._regression, self.outliers
        is_above = (self._measured > self._fitted)[found]
        found = found[is_above & (self._pairs.first != self._pairs.second)[found]]
        power = regression.fitted(forms_of(self._shapes)) ** 2
        are_few = power[regression.with_all_lags(found)].sum() < _STRAY_SHARE * power.sum()
        return np.asarray(found if are_few else found[:0])

    def unexplained(self) -> Iterator[PairCorrelation]:
        for index in self.outliers.tolist():
            values = (
                float(v[index] * self._as_correlation[index])
                for v in (self._measured, self._fitted)
            )
            yield PairCorrelation(self._pairs.example(index), int(self._pairs.lags[index]), *values)

    @cached_property
    def share_left(self) -> float:
        """The share of the real correlations' power that the fit leaves, or 0 if chance could."""
        regression, tangent = self._regression, self._selection.tangent(self._shapes)
        left = self._real_power(lambda v: regression.apart(regression.without_drift(v), tangent))
        fitted = regression.fitted(forms_of(self._shapes))
        return left and left / (left + float(fitted @ fitted))

    @cached_property
    def drift(self) -> float:
        """The relative standard deviation of the rates between nearby shots, or 0 if unseen."""
        regression, forms = self._regression, forms_of(self._shapes)
        readers = regression.readers(forms)
        bursts = np.reshape([regression.structure.template(f) for f in forms], readers.shape)

        def drifting(vector: Floats) -> Floats:
            return vector - regression.without_drift(vector)

        def of_data(vector: Floats) -> Floats:
            return drifting(vector - readers @ vector @ bursts / regression.errors)

        def transposed(vector: Floats) -> Floats:
            return np.asarray(vector - bursts @ (vector / regression.errors) @ readers)

        profile = regression.drift_profile
        return float((self._real_power(of_data, transposed) / (profile @ profile)) ** 0.25)

    def in_space(self) -> tuple[MeanCorrelation, ...]:
        """By the faults between two checks, within a round of each other."""
        distances = self._pairs.distances
        return tuple(self._means(distances, (self._pairs.lags <= 1) & np.isfinite(distances)))

    def in_time(self, *, same_check: bool) -> tuple[MeanCorrelation, ...]:
        is_same = self._pairs.first == self._pairs.second
        return tuple(self._means(self._pairs.lags, is_same == same_check))

    def _means(self, places: Floats | Integers, chosen: Bits) -> Iterator[MeanCorrelation]:
        for place in np.unique(places[chosen]).tolist():
            sizes = self._pairs.sizes * (chosen & (places == place))
            weights = self._as_correlation * sizes / sizes.sum()
            measured, fitted = float(weights @ self._measured), float(weights @ self._fitted)
            error = self._regression.variance(weights) ** 0.5
            yield MeanCorrelation(int(place), measured, error, fitted)

    def _real_power(
        self,
        part: Callable[[Floats], Floats],
        transposed: Callable[[Floats], Floats] = lambda vector: vector,
    ) -> float:
        """Return the squared length of a linear part of the couplings, or 0 if that may be 0.

        Half of the batches give a direction, and the other half is tested along it.
        """
        batches = self._regression.batches
        values = batches[1::2] @ transposed(part(batches[::2].mean(axis=0)))
        margin = -special.stdtrit(len(values) - 1, FALSE_ALARMS / 2) * values.std(ddof=1)
        return float(values.mean()) if values.mean() > margin / len(values) ** 0.5 + 1e-9 else 0.0
