"""The rate and the size of each kind of burst that was found, with intervals."""

from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.events.kinds import Shape, extent, mixed
from qcc_sim.fitting.events.regression import Regression
from qcc_sim.fitting.events.result import FoundBursts, Size
from qcc_sim.fitting.events.selection import Selection, forms_of, others
from qcc_sim.fitting.events.strength import MAX_RATE, DiscFit
from qcc_sim.fitting.events.structure import UNIT
from qcc_sim.fitting.margins import LEVEL, FittedRate, Uncertain, student_quantile
from qcc_sim.noise.channel import BasicChannel

_POWER = 0.84  # The standard errors above the threshold at which four tests in five succeed.
_SPREAD_OF_A_BURST = 3  # The mean square of what one burst adds to the test, over its squared mean.
_MOST_STEPS, _SETTLED = 4, 0.02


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
    return min(own + (own**2 + score**2 * regression.variance(direction / signal)) ** 0.5, 1.0)


_Estimate = tuple[BasicChannel, FittedRate, dict[str, Size]]


def _mixture(selection: Selection, shapes: Sequence[Shape], one: Shape) -> _Estimate:
    """Intervals stand on rates that may be negative, which have no bias."""
    regression = selection.regression
    readers, best = _rates(regression, one, selection.tangent(others(shapes, one)))
    rate = _uncertain(selection, readers.sum(axis=0), one.forms[0]).as_rate(sum(best.tolist()))

    extents = np.array([extent(form) for form in one.forms], float)
    mean = float(best @ extents / best.sum())
    # Fieller's interval: the means for which the rates, weighed by their gaps to it, may add to 0.
    values = regression.batches @ np.array([extents @ readers, readers.sum(axis=0)]).T
    means = np.linspace(extents[0], extents[-1], 1001)
    gaps = values[:, :1] - values[:, 1:] * means
    margins = student_quantile(len(gaps)) * gaps.std(axis=0, ddof=1) / len(gaps) ** 0.5
    allowed = [mean, *means[abs(gaps.mean(axis=0)) <= margins].tolist()]
    name = "mean length" if one.kind == "line" else "mean duration"
    return mixed(one.forms, best.tolist()), rate, {name: Size.among(mean, allowed)}


def _rates(
    regression: Regression, one: Shape, beside: Sequence[BasicChannel]
) -> tuple[Floats, Floats]:
    """Return the readers and the best rates of a mixture, with the terms of bursts that overlap."""
    structure, forms, own = regression.structure, [*one.forms, *beside], slice(len(one.forms))
    readers, rough = regression.readers(forms)[own], regression.best_rates(forms)[own]
    best = rough = np.maximum(rough, 1e-15 * (not rough.any()))
    templates = np.transpose([structure.template(form) for form in one.forms])
    for _ in range(_MOST_STEPS):
        before = best * min(MAX_RATE / best.sum(), 1)
        factors = structure.footprints(mixed(one.forms, before.tolist())).pair_factors()
        correction = np.linalg.pinv(readers * (factors / regression.errors) @ templates)
        best = np.maximum(correction @ rough, 1e-15) * (rough > 0)
        if abs(best.sum() / before.sum() - 1) < _SETTLED:
            break
    return correction @ readers, best * min(MAX_RATE / best.sum(), 1)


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


def _uncertain(selection: Selection, reader: Floats, form: BasicChannel) -> Uncertain:
    regression = selection.regression
    widening = (student_quantile(len(regression.batches)) / student_quantile(10**9)) ** 2
    step = _SPREAD_OF_A_BURST * _one_burst(selection, form)
    return Uncertain(
        float(reader @ regression.mean), widening * regression.variance(reader), 0, step
    )


def _one_burst(selection: Selection, form: BasicChannel) -> float:
    """Return the rate at which all the shots together hold one burst."""
    regression = selection.regression
    in_a_shot = regression.structure.footprints(form).probabilities.sum() / UNIT
    return float(1 / (regression.events.shots * in_a_shot))
