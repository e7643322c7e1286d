"""In words: what a fit cannot tell, and what its channel does not reproduce."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from qcc_sim.fitting.correlations import FALSE_ALARMS, PairCorrelation, some
from qcc_sim.fitting.events.drift import FEW_ROUNDS
from qcc_sim.fitting.events.kinds import KINDS, NAMES, Shape, extent
from qcc_sim.fitting.events.measured import Events
from qcc_sim.fitting.events.misfit.residuals import Residuals
from qcc_sim.fitting.events.result import FoundBursts
from qcc_sim.fitting.events.selection import Selection, forms_of
from qcc_sim.fitting.solution import MAX_RATE

_NOTABLE_SHARE_LEFT = 0.2
_NOTABLE_DRIFT = 0.05


def limits(selection: Selection, found: Sequence[FoundBursts]) -> Iterator[str]:
    """Yield what these shots of this circuit cannot tell apart."""
    for bursts in found:
        name = NAMES[bursts.kind].capitalize()
        if bursts.rivals:
            yield f"{name} cannot be told from {' or '.join(NAMES[k] for k in bursts.rivals)}."
        strength = bursts.sizes.get("strength")
        if strength and strength.interval[1] > 2 * strength.interval[0]:
            yield f"{name} may be rare and strong, or frequent and weak."
    catalog = selection.catalog
    if any(bursts.kind in ("patch", "chip") for bursts in found):
        yield "Patches and bursts on the whole chip are each taken to have one strength."
    sizes = [len(line) for line in catalog.structure.placement.lines]
    if min(sizes) < min(max(sizes), catalog.wanted.max_length):
        yield f"Bursts longer than the shortest line, of {min(sizes)} qubits, were not looked for."
    for kind in KINDS:
        possible, visible = catalog.starts(kind), selection.starts.get(kind)
        name = NAMES[kind].capitalize()
        if not possible and kind != "line":
            yield f"{name} were not looked for, which takes {catalog.need(kind)}."
        elif not visible and kind != "line":
            yield f"{name} cannot be told from this circuit's faults or drift."
        elif not visible or visible[0].disc:
            continue
        elif hidden := set(possible[0].forms) - set(visible[0].forms):
            size = "length" if kind == "line" else "duration"
            extents = some(sorted(map(extent, hidden)))
            yield f"The rate of {NAMES[kind]} leaves out {size} {extents}, which cannot be seen."
    yield "A burst on one qubit in one round is an ordinary fault, and is not counted."


def misfits(
    selection: Selection,
    shapes: Sequence[Shape],
    residuals: Residuals,
    pairs: Sequence[PairCorrelation],
) -> Iterator[str]:
    if "line" not in selection.starts:
        forms = forms_of(selection.catalog.starts("line"))
        footprints = map(selection.catalog.structure.footprints, forms)
        why = (
            "any two detectors that they fire, one ordinary fault of this circuit can fire too. A "
            "probe of bare qubits shows them"
            if any(bursts.fired.count_nonzero() for bursts in footprints)
            else "on this line and with this bias, they fire no detector"
        )
        yield f"Bursts along the line were not tested: {why}."
    if pairs:
        shown = some(
            "D{} and D{}".format(*pair.qubits) + f" ({pair.measured:.3f}, fitted {pair.fitted:.3f})"
            for pair in pairs
        )
        yield (
            f"Strong correlations are left that nothing explains: {shown}, each with its like in "
            "other rounds. Check the circuit and the order of the bits. The channel omits these."
        )
    if shapes and residuals.share_left > _NOTABLE_SHARE_LEFT:
        yield (
            f"The fit leaves {residuals.share_left:.0%} of the correlations unexplained, by their "
            "squares. Its intervals describe the model, and not the device."
        )
    elif residuals.share_left and not shapes and not pairs:
        yield "Detectors that share no fault are correlated, but not as by any of these bursts."
    if max(residuals.drift, slow_drift(selection.regression.events)) > _NOTABLE_DRIFT:
        counted = (
            "In so few rounds that is hard to tell from bursts, so only plain ones show."
            if selection.regression.structure.pairs.rounds.max() <= FEW_ROUNDS
            else "That is not counted as bursts, and the channel leaves it out."
        )
        yield (
            "The rates differ between shots: there is drift, or events that last as long as a "
            f"shot. {counted}"
        )


def oddities(events: Events, found: Sequence[FoundBursts], *, is_in_order: bool) -> Iterator[str]:
    faults = {
        "These detectors fire in most shots, and were turned over": events.inverted & events.used,
        "These detectors are nearly random, and were left out": ~events.used,
    }
    for fault, detectors in faults.items():
        if detectors.any():
            yield f"{fault}: {some(f'D{index}' for index in np.flatnonzero(detectors))}."
    if any(bursts.rate > 0.999 * MAX_RATE for bursts in found):
        yield f"The rate of bursts is held at {MAX_RATE}, the most that can be fitted."
    has_discs = any(bursts.kind in ("patch", "chip") for bursts in found)
    if not has_discs and (crowded := _crowded(events)):
        which = f": shot {some(crowded)}" * is_in_order
        yield f"Far more events than usual are in {len(crowded):,} of the shots{which}."


def slow_drift(events: Events) -> float:
    """Return the relative standard deviation of the rates between batches, or 0 if unseen."""
    batches = np.array_split(events.by_shot, events.batch_count)
    means = np.array([batch.mean() for batch in batches])
    chance = np.mean([batch.var(ddof=1) / len(batch) for batch in batches])
    allowed = special.chdtri(len(means) - 1, FALSE_ALARMS / 10) / (len(means) - 1)
    spread = means.var(ddof=1)
    return float((spread - chance) ** 0.5 / means.mean()) if spread > allowed * chance else 0.0


def _crowded(events: Events) -> list[int]:
    """Square roots of counts have about the same spread at any rate."""
    roots = np.sqrt(events.by_shot)
    middle, high = np.quantile(roots, [0.5, 0.975])
    margin = -special.ndtri(1e-4 / events.shots) * max(high - middle, 1.2) / 1.96
    shots = np.flatnonzero(roots > max(middle + margin, 5))
    return list(shots[np.argsort(-roots[shots], kind="stable")].tolist())
