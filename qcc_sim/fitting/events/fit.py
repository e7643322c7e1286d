"""From detection events and their circuit to an `EventFit`."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from qcc_sim.errors import ArgumentError
from qcc_sim.fitting.events.circuit.structure import structure_of
from qcc_sim.fitting.events.estimates import estimate, smallest_shown, upper_limit
from qcc_sim.fitting.events.kinds import Catalog, Kind, Shape
from qcc_sim.fitting.events.measured import Events
from qcc_sim.fitting.events.misfit import remarks
from qcc_sim.fitting.events.misfit.adequacy import shape_warnings
from qcc_sim.fitting.events.misfit.own_noise import OwnNoise
from qcc_sim.fitting.events.misfit.residuals import Residuals
from qcc_sim.fitting.events.reading import Detected
from qcc_sim.fitting.events.regression import Regression
from qcc_sim.fitting.events.result import EventFit
from qcc_sim.fitting.events.selection import Selection, forms_of
from qcc_sim.fitting.events.suspects import suspects
from qcc_sim.fitting.margins import LEVEL, SMALLEST_P_VALUE
from qcc_sim.fitting.wanted import Wanted
from qcc_sim.noise.channel import BasicChannel
from qcc_sim.progress import step


def fit_events(detected: Detected, wanted: Wanted) -> EventFit:
    events = Events(detected.rows, detected.placement.marked.num_detectors)
    selection = _selection(detected, events, wanted)
    structure = selection.regression.structure
    p_value = selection.p_value()
    with step("Trying each kind of burst") as report:
        shapes = selection.found(report)
    residuals = Residuals(selection, shapes)
    if len(strays := residuals.strays()):
        p_value = max(p_value, selection.p_value_without(strays))
        if p_value >= LEVEL:
            shapes, residuals = [], Residuals(selection, [])
    shapes.sort(key=lambda shape: selection.regression.misfit(forms_of([shape])))
    with step("Estimating rates and sizes"):
        found = tuple(estimate(selection, shapes, shape) for shape in shapes)
    unexplained, own_noise = tuple(residuals.unexplained()), OwnNoise(structure, events, found)
    return EventFit(
        shots=events.shots,
        detectors=events.detectors,
        p_value=max(p_value, SMALLEST_P_VALUE),
        rate=found[0].rate if found else 0.0,
        interval=found[0].interval if found else (0.0, upper_limit(selection)),
        found=found,
        smallest=_smallest(selection, shapes),
        suspects=tuple(suspects(structure, events, found) if detected.is_in_order else ()),
        by_distance=residuals.in_space(),
        by_lag=residuals.in_time(same_check=True),
        by_lag_apart=residuals.in_time(same_check=False),
        unexplained=unexplained,
        own_noise=own_noise.ratio,
        limits=tuple(remarks.limits(selection, found)),
        warnings=(
            *remarks.misfits(selection, shapes, residuals, unexplained),
            *shape_warnings(selection, shapes, found),
            *remarks.oddities(events, found, is_in_order=detected.is_in_order),
            *own_noise.warnings(),
        ),
    )


def _selection(detected: Detected, events: Events, wanted: Wanted) -> Selection:
    if np.mean(events.used) < 0.5:
        raise ArgumentError(
            "Most detectors fire in about half of the shots, so they show nothing. Check that this "
            "is the circuit that ran, the order of the bits (--bit-order), and the sweep bits."
        )
    left_out = tuple(np.flatnonzero(~events.used).tolist())
    with step("Tracing the circuit's faults"):
        # The lags beyond the longest burst show what is drift.
        structure = structure_of(detected.placement, left_out, 2 * wanted.max_duration + 2)
    if not len(structure.pairs):
        raise ArgumentError(
            "Any two detectors of this circuit can be fired by one ordinary fault, so no burst can "
            "be told from those. It takes more rounds, or a code with lighter checks."
        )
    return Selection(Regression(structure, events), Catalog(structure, wanted))


def _smallest(selection: Selection, shapes: Sequence[Shape]) -> dict[Kind, BasicChannel]:
    smallest = {}
    for kind, starts in selection.starts.items():
        forms = forms_of(starts)
        form = forms[min(3 if kind == "patch" else 1, len(forms) - 1)]
        if kind not in (shape.kind for shape in shapes):
            smallest[kind] = dataclasses.replace(form, p=smallest_shown(selection, shapes, form))
    return smallest
