"""Whether the bursts of each kind are as alike, and as short, as the fit takes them to be."""

from collections.abc import Iterator, Sequence

import numpy as np

from qcc_sim.fitting.correlations import FALSE_ALARMS
from qcc_sim.fitting.events.circuit.templates import typical_tuples
from qcc_sim.fitting.events.kinds import NAMES, Shape
from qcc_sim.fitting.events.regression import Regression
from qcc_sim.fitting.events.result import FoundBursts, together
from qcc_sim.fitting.events.selection import Selection, forms_of, others
from qcc_sim.fitting.margins import student_quantile

_TUPLES = 1000
_NOTABLE_SPREAD = 0.05


def shape_warnings(
    selection: Selection, shapes: Sequence[Shape], found: Sequence[FoundBursts]
) -> Iterator[str]:
    """Yield at most one for each kind."""
    tangent, doubt = selection.tangent(shapes), selection.doubt(shapes)
    off = "which puts the rates and sizes off"
    for shape, bursts in zip(shapes, found, strict=True):
        name, longer = NAMES[shape.kind], selection.catalog.beyond(shape)
        by_option = {o: selection.p_value_of(forms, tangent, doubt) for o, forms in longer.items()}
        nearby = forms_of(selection.neighbours(shape))
        if by_option and min(by_option.values()) < FALSE_ALARMS / len(by_option):
            option = min(by_option, key=by_option.__getitem__)
            yield f"Some {name} are longer than those fitted, {off}. Try a greater {option}."
        elif selection.p_value_of(nearby, tangent, doubt) < FALSE_ALARMS:
            yield f"The {name} differ in duration or size, {off} and can pass for a further kind."
        elif _needs_a_negative_rate(selection, shapes, shape):
            yield (
                f"No mixture of {name} quite gives these correlations, {off}. They may strike "
                "only some places or rounds."
            )
        elif shape.disc and _differ_in_strength(selection.regression, bursts, found):
            yield (
                f"The {name} differ in strength. So there are more than the rate says, and the "
                "strongest cause more failures than the channel does."
            )


def _needs_a_negative_rate(selection: Selection, shapes: Sequence[Shape], one: Shape) -> bool:
    forms = [*one.forms, *selection.tangent(others(shapes, one))]
    readers, doubt = selection.regression.readers(forms)[: len(one.forms)], selection.doubt(shapes)
    least = min(selection.p_value_along(-reader, doubt) for reader in readers)
    return least * len(readers) < FALSE_ALARMS / 2


def _differ_in_strength(
    regression: Regression, one: FoundBursts, found: Sequence[FoundBursts]
) -> bool:
    """Couplings of k detectors go as the kth moment of the strength.

    Two and three settle the fit. Any spread makes those of four greater than it predicts.
    """
    structure = regression.structure
    own, whole = structure.footprints(one.channel), structure.footprints(together(found))
    shares = []
    for size in 2, 3, 4:
        if not len(tuples := typical_tuples(own, structure.pairs, size, _TUPLES)):
            return False
        measured = regression.events.couplings(tuples, np.zeros(len(tuples), np.int64))[:, 0]
        shares.append(measured / whole.exact_couplings(tuples).mean())
    # An error in the rate or in the strength cancels in this.
    excess = np.diff(shares, 2, axis=0)[0]
    margin = student_quantile(len(excess), FALSE_ALARMS) * excess.std(ddof=1) / len(excess) ** 0.5
    return bool(excess.mean() > max(margin, _NOTABLE_SPREAD))
