"""The rate and the size of each kind of burst that was found, with intervals."""

from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.events.kinds import Shape, extent, mixed
from qcc_sim.fitting.events.result import FoundBursts, Size
from qcc_sim.fitting.events.selection import Selection, forms_of, others
from qcc_sim.fitting.events.strength import DiscFit
from qcc_sim.fitting.margins import LEVEL, FittedRate, student_quantile
from qcc_sim.fitting.mixture import Mixture, Prediction
from qcc_sim.fitting.solution import Solution, Sums
from qcc_sim.fitting.wanted import UNIT
from qcc_sim.noise.channel import BasicChannel

_POWER = 0.84  # The standard errors above the threshold at which four tests in five succeed.
_SPREAD_OF_A_BURST = 3  # The mean square of what one burst adds to the test, over its squared mean.


def estimate(selection: Selection, shapes: Sequence[Shape], one: Shape) -> FoundBursts:
    method = _disc if one.disc else _line if one.kind == "line" else _mixture
    channel, rate, sizes = method(selection, shapes, one)
    rivals = tuple(selection.rivals(shapes, one))
    return FoundBursts(one.kind, rate.rate, rate.interval, sizes, rivals, channel)


def upper_limit(selection: Selection) -> float:
    """Return that on the rate of bursts along the line, where none were found."""
    lines = selection.starts.get("line")
    return _mixture(selection, lines, lines[0])[1].interval[1] if lines else 1.0


def smallest_shown(selection: Selection, shapes: Sequence[Shape], form: BasicChannel) -> float:
    """Return the rate at which bursts of one form would be found in four of five such samples."""
    regression = selection.regression
    direction = regression.apart(regression.column(form), selection.slack(shapes))
    if not (signal := float(direction @ direction)):
        return 1.0
    score = student_quantile(len(regression.batches), 2 * LEVEL / len(selection.probes)) + _POWER
    # The rate must be `score` standard errors, and its own bursts add to the error.
    own = score**2 * _SPREAD_OF_A_BURST * _one_burst(selection, form) / 2
    reader = direction / signal
    variance = regression.variance(reader) + (reader @ selection.leak(reader)) ** 2
    return min(float(own + (own**2 + score**2 * variance) ** 0.5), 1.0)


_Estimate = tuple[BasicChannel, FittedRate, dict[str, Size]]


def _mixture(selection: Selection, shapes: Sequence[Shape], one: Shape) -> _Estimate:
    solution = _solution(selection, one.forms, selection.tangent(others(shapes, one)))
    rates = np.maximum(solution.rates, 1e-15 * (not solution.rates.any()))
    extents = np.array([extent(form) for form in one.forms], float)

    def is_allowed(mean: float) -> bool:
        """Fieller's interval: the rates, weighed by their gaps to the mean, may add up to 0."""
        low, high = solution.sum_of_rates(extents - mean).bounds(LEVEL)
        return low <= 0 <= high

    means = filter(is_allowed, np.linspace(extents[0], extents[-1], 1001).tolist())
    size = Size.among(float(rates @ extents / rates.sum()), means)
    name = "mean length" if one.kind == "line" else "mean duration"
    return mixed(one.forms, rates.tolist()), solution.rate(np.ones(len(rates))), {name: size}


def _solution(
    selection: Selection, forms: Sequence[BasicChannel], beside: Sequence[BasicChannel]
) -> Solution:
    """Each sum is the rate of one form to first order, whatever the rates of those `beside`."""
    regression, structure = selection.regression, selection.regression.structure
    readers = regression.readers([*forms, *beside])[: len(forms)]
    leaks = readers @ selection.leak(regression.matrix(forms).sum(axis=1))
    covariance = regression.covariance(readers) + np.outer(leaks, leaks)
    steps = np.full(len(forms), _SPREAD_OF_A_BURST * _one_burst(selection, forms[0]))

    # For bursts that overlap, the middle pair of each class stands for all.
    whole = np.sum([structure.template(form) for form in forms], axis=0)
    mixture = Mixture([*map(structure.footprints, forms)], structure.pairs.middles[whole > 0])
    linear, first_order = readers @ regression.matrix(forms), mixture.couplings(0 * steps).slopes
    shares = whole[whole > 0] / np.where(first_order.any(axis=1), first_order.sum(axis=1), np.inf)
    weights = (readers / regression.errors)[:, whole > 0] * shares

    def predicted(rates: Floats) -> Prediction:
        values, slopes = mixture.couplings(rates)
        return Prediction(
            linear @ rates + weights @ (values - first_order @ rates),
            linear + weights @ (slopes - first_order),
        )

    return Solution(Sums(readers @ regression.mean, covariance, steps), predicted)


def _line(selection: Selection, shapes: Sequence[Shape], one: Shape) -> _Estimate:
    """The intervals cover each plausible duration."""
    plausible = selection.plausible(shapes, one)
    channels, rates, sizes = zip(*(_mixture(selection, shapes, s) for s in plausible), strict=True)
    rate = Size.among(rates[0].rate, [end for found in rates for end in found.interval])
    lengths = [size["mean length"] for size in sizes]
    durations = [shape.duration or 1 for shape in plausible]
    covering = {
        "mean length": Size.among(lengths[0].value, [end for s in lengths for end in s.interval]),
        "duration": Size.among(durations[0], durations),
    }
    return channels[0], FittedRate(rate.value, rate.interval), covering


def _disc(selection: Selection, shapes: Sequence[Shape], one: Shape) -> _Estimate:
    """The intervals cover the plausible discs with the highest and the lowest rates."""
    regression, beside = selection.regression, others(shapes, one)
    plausible = selection.plausible(shapes, one)
    by_rate = sorted(plausible, key=lambda s: regression.best_rates(forms_of([s, *beside]))[0])
    fits = [
        DiscFit(regression, shape, beside, one).with_higher_orders()
        for shape in dict.fromkeys([one, by_rate[0], by_rate[-1]])
    ]
    rates, strengths = [fit.rate for fit in fits], [fit.strength for fit in fits]
    rate = Size.among(rates[0].rate, [end for found in rates for end in found.interval])
    strength = Size.among(strengths[0].rate, [end for s in strengths for end in s.interval])
    discs = [shape.disc for shape in plausible if shape.disc]
    sizes = {"duration": Size.among(discs[0].duration, [disc.duration for disc in discs])}
    if one.kind == "patch":
        radii = [disc.radius for disc in discs]
        radii.append(selection.catalog.next_radius(max(radii)))
        sizes = {"radius": Size.among(radii[0], radii)} | sizes
    channel = one.changed(p=rate.value, strength=strength.value).forms[0]
    return channel, FittedRate(rate.value, rate.interval), sizes | {"strength": strength}


def _one_burst(selection: Selection, form: BasicChannel) -> float:
    """Return the rate at which all the shots together hold one burst."""
    regression = selection.regression
    in_a_shot = regression.structure.footprints(form).probabilities.sum() / UNIT
    return float(1 / (regression.events.shots * in_a_shot))
