"""Least squares on the couplings of the free classes, with drift projected out.

Vectors have one entry for each class, in units of its standard error under independence. Rates
that differ from shot to shot couple two checks alike at every lag. That part is taken out of the
data and of every template, so only what depends on the lag can pass for a burst.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy import linalg, optimize, special

from qcc_sim.algebra.packing import Bits, Floats, Integers
from qcc_sim.fitting.events.circuit.structure import Structure
from qcc_sim.fitting.events.measured import Events
from qcc_sim.fitting.margins import student_quantile
from qcc_sim.noise.channel import BasicChannel

Forms = Iterable[BasicChannel]

_LEAST_LEFT = 0.1  # The share of a template's power that must differ from drift.
_DEPENDENT = 1e-4


class Regression:
    """The measured couplings.

    Attributes:
        errors: The standard error of each class under independence.
        batches: The couplings by [batch, class], with the drift still in.
        mean: Their mean, with the drift taken out.
    """

    def __init__(self, structure: Structure, events: Events) -> None:
        self.structure, self.events = structure, events
        pairs = structure.pairs
        self.errors = np.sqrt(pairs.mean_products(events.variances) / (pairs.sizes * events.shots))
        self.batches = events.couplings(pairs.members, pairs.classes)
        self.batches /= self.errors
        # What each class gets if all rates vary together, by a variance of 1.
        self.drift_profile = pairs.mean_products(events.variances * events.signs) / self.errors
        self.mean = self.without_drift(self.batches.mean(axis=0))
        self.column = lru_cache(2**27 // (8 * len(pairs)))(self._column)
        self.triples = lru_cache(None)(self._triples)

    def without_drift(self, vector: Floats) -> Floats:
        groups, profile = self._drift_groups, self.drift_profile
        amounts = np.bincount(groups, profile * vector) / np.bincount(groups, profile**2)
        return np.asarray(vector - profile * amounts[groups])

    def with_all_lags(self, classes: Integers) -> Bits:
        """Tell which classes have the same two checks as one of those given."""
        return np.isin(self._check_pairs, self._check_pairs[classes])

    def visible(self, forms: Forms) -> list[BasicChannel]:
        """Return the forms that leave a trace which no earlier one leaves."""
        kept: list[BasicChannel] = []
        for form in forms:
            if self.apart(self.column(form), kept).any():
                kept.append(form)
        return kept

    def apart(self, vector: Floats, forms: Forms) -> Floats:
        """Return the part of a vector that the forms cannot give, or zeros if that is rounding."""
        basis = self.basis(forms)
        rest = vector - basis @ (basis.T @ vector)
        return np.asarray(rest * (linalg.norm(rest) > _DEPENDENT * linalg.norm(vector)))

    def basis(self, forms: Forms) -> Floats:
        """Return orthonormal columns for all that the forms can give."""
        matrix = self.matrix(forms)
        matrix = matrix / np.maximum(linalg.norm(matrix, axis=0), 1e-300)
        values, vectors = np.linalg.eigh(matrix.T @ matrix)
        kept = values > _DEPENDENT**2
        return np.asarray(matrix @ (vectors[:, kept] / np.sqrt(values[kept])))

    def matrix(self, forms: Forms) -> Floats:
        return np.reshape([self.column(form) for form in forms], (-1, len(self.mean))).T

    def best_rates(self, forms: Sequence[BasicChannel]) -> Floats:
        """Return the rates that fit best, with none below 0."""
        matrix, basis = self.matrix(forms), self.basis(forms)
        if not basis.size:
            return np.zeros(len(forms))
        return np.asarray(optimize.nnls(basis.T @ matrix, basis.T @ self.mean, maxiter=2000)[0])

    def fitted(self, forms: Sequence[BasicChannel]) -> Floats:
        return self.matrix(forms) @ self.best_rates(forms)

    def misfit(self, forms: Sequence[BasicChannel]) -> float:
        return float(linalg.norm(self.mean - self.fitted(forms)) ** 2)

    def readers(self, forms: Forms) -> Floats:
        """Return a row for each form, whose product with the couplings is that form's rate."""
        matrix = self.matrix(forms)
        norms = linalg.norm(matrix, axis=0)
        return np.asarray(np.linalg.pinv(matrix / norms) / norms[:, np.newaxis])

    def variance(self, direction: Floats) -> float:
        """Return that of `direction @ mean`.

        Chance coincidences may be too rare to have been seen, but they set a floor.
        """
        values = self.batches @ direction
        return max(float(values.var(ddof=1)) / len(values), float(direction @ direction))

    def covariance(self, directions: Floats) -> Floats:
        """Return that of `directions @ mean`, with the same floor, and widened as by Student."""
        batches, chance = len(self.batches), directions @ directions.T
        chance += 1e-12 * np.diag(np.diagonal(chance))
        seen = np.atleast_2d(np.cov(directions @ self.batches.T)) / batches
        ratios, vectors = linalg.eigh(seen, chance)
        widening = (student_quantile(batches) / student_quantile(10**9)) ** 2
        root = chance @ vectors * np.sqrt(np.maximum(ratios, 1))
        return np.asarray(widening * root @ root.T)

    def p_value(self, direction: Floats, doubt: float = 0) -> float:
        """Return that of no excess along a direction, if `doubt` is the error of the model.

        Counts have a long upper tail, which makes Student's test err on the safe side.
        """
        if not (power := float(direction @ direction)):
            return 1.0
        score = direction @ self.mean / np.sqrt(self.variance(direction) + doubt**2 * power)
        return float(special.stdtr(len(self.batches) - 1, -score))

    def _column(self, form: BasicChannel) -> Floats:
        """What a form gives at a rate of 1, or zeros if it is too much like drift."""
        whole = self.structure.template(form) / self.errors
        rest = self.without_drift(whole)
        return np.asarray(rest * (rest @ rest > _LEAST_LEFT * (whole @ whole)))

    def _triples(self, form: BasicChannel) -> tuple[Floats, float]:
        """The mean coupling of a form's triples in each batch, and the variance by chance alone."""
        events, triples = self.events, self.structure.triples(form)
        chance = events.variances[triples].prod(axis=1).mean() / (len(triples) * events.shots)
        return events.couplings(triples, np.zeros(len(triples), np.int64))[:, 0], float(chance)

    @cached_property
    def _check_pairs(self) -> Integers:
        """A number for the two checks of each class, in either order."""
        pairs = self.structure.pairs
        low, high = np.sort([pairs.first, pairs.second], axis=0)
        return np.unique(low * pairs.check_count + high, return_inverse=True)[1]

    @cached_property
    def _drift_groups(self) -> Integers:
        """Each two checks have a drift of their own, but those seen at one lag share theirs."""
        pairs, both = self.structure.pairs, self._check_pairs
        lags = np.bincount(
            np.unique(both * (pairs.farthest + 1) + pairs.lags) // (pairs.farthest + 1)
        )
        has_own = (lags[both] > 1) | (pairs.first == pairs.second)
        return np.unique(np.where(has_own, both, -1), return_inverse=True)[1]
