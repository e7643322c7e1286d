"""From the errors that a search found to its answer."""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import kernel, step

# Costs that are equal on paper differ by rounding, which must not break their ties.
TIE = 1e-9
_NEGLIGIBLE = 12


class Found(NamedTuple):
    """Errors, each with its cost and with the shot whose syndrome it has."""

    shots: Integers
    errors: Words
    costs: Floats


@kernel
def choose(found: Found, classes: Words, degenerate: bool, corrections: Words) -> None:
    """Give each shot the heaviest error, or the heaviest of its heaviest class.

    The errors of a shot are neighbours, and may repeat. Ties go to the first.
    """
    shots, errors, costs = found
    weights = np.empty(len(costs))
    start = 0
    while start < len(shots):
        stop = start + 1
        while stop < len(shots) and shots[stop] == shots[start]:
            stop += 1
        _weigh_distinct(found, start, stop, weights)
        best, best_total = start, 0.0
        for one in range(start, stop):
            total = weights[one]
            for other in range(start, stop if degenerate and total else start):
                total += weights[other] * ((classes[other] == classes[one]) & (other != one))
            heavier = total > best_total * (1 - TIE) and weights[one] > weights[best] * (1 + TIE)
            if total > best_total * (1 + TIE) or heavier:
                best, best_total = one, total
        for word in range(errors.shape[1]):
            corrections[shots[start], word] = errors[best, word]
        start = stop


@step
def _weigh_distinct(found: Found, start: int, stop: int, weights: Floats) -> None:
    """Set weights against the heaviest error. A repeat, or a far lighter error, gets 0."""
    _, errors, costs = found
    least = np.inf
    for one in range(start, stop):
        least = min(least, costs[one])
    for one in range(start, stop):
        weights[one] = np.exp(least - costs[one]) if costs[one] < least + _NEGLIGIBLE else 0
        for earlier in range(start, one if weights[one] else start):
            if abs(costs[earlier] - costs[one]) < TIE:
                differing = np.uint64(0)
                for word in range(errors.shape[1]):
                    differing |= errors[earlier, word] ^ errors[one, word]
                weights[one] *= differing != 0
