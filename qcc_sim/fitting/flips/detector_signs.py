"""Whether some flips are really detection events, nearly each of which has a partner."""

from collections.abc import Iterator

import numpy as np

from qcc_sim.algebra.packing import Bits, Floats
from qcc_sim.fitting.flips.coincidences import Flips

_SURELY = 4  # Standard errors.
_MANY_PARTNERS = 0.4  # For each event. Those at a boundary have none.


def detector_warnings(flips: Flips, visibility: float, *, is_stated: bool) -> Iterator[str]:
    """`visibility` is the chance that the end of a burst flips."""
    if is_stated or _come_in_pairs(flips, visibility):
        yield (
            f"These {'are' if is_stated else 'look like'} detection events, of which one ordinary "
            "fault fires two. Fitted as the flips of qubits, they show bursts that are not there. "
            "Give their circuit (--circuit)."
        )


def _come_in_pairs(flips: Flips, visibility: float) -> bool:
    """Bursts couple qubits less with each step along the line, while faults pick their partners."""
    is_live = flips.variances > 0
    if (live := int(is_live.sum())) < 3:
        return False
    signs = np.maximum(abs(flips.polarisations), 0.2)
    events = float(np.minimum(flips.rates, 1 - flips.rates).sum())
    sums = _by_distance(flips.covariances / np.outer(signs, signs))
    chance = _by_distance(np.outer(flips.variances / signs**2, flips.variances / signs**2))
    pairs = np.maximum(_by_distance(np.outer(is_live, is_live)), 1)
    means = sums / pairs
    margins = (_SURELY * np.sqrt(chance / flips.shots) + 2 / flips.shots) / pairs
    if (means[1:] > 2 * np.maximum(means[:-1], 0) + margins[1:]).any():
        return bool(2 * sums[means > margins].sum() > _MANY_PARTNERS * events)
    # In a chain only neighbours coincide, and more surely than a burst of two makes them.
    is_chain = means[0] > margins[0] and means[1] < means[0] / 10 + margins[1] / 2
    excess = max(0.2 * visibility, 2.5 / np.sqrt(events * flips.shots))
    return bool(is_chain and 2 * means[0] * live / events > visibility + excess)


def _by_distance(matrix: Floats | Bits) -> Floats:
    return np.array([np.trace(matrix, distance) for distance in range(1, len(matrix))], float)
