"""Mutually exclusive errors as Stim instructions."""

import math
from collections.abc import Sequence

import numpy as np

from qcc_sim.errors import ArgumentError

MAX_CHAIN_LINES = 1_000_000


def exclusive_errors(errors: Sequence[str], probabilities: Sequence[float]) -> list[str]:
    """Return the lines that apply at most one of some errors, each with its probability.

    Stim's arguments are conditional on no earlier line having fired. Nothing may come between
    the lines, not even a TICK.

    >>> exclusive_errors(["X0", "Y0 Z1"], [0.2, 0.2])
    ['E(0.2) X0', 'ELSE_CORRELATED_ERROR(0.25) Y0 Z1']
    """
    total = math.fsum(probabilities)
    if total > 1 + 1e-9:
        raise ArgumentError(f"Exclusive errors cannot have a total probability of {total:g} > 1.")
    # Summing from the end, in place of subtracting from 1, keeps the last lines accurate.
    unspent = max(1 - total, 0) + np.cumsum(probabilities[::-1])[::-1]
    kept = [(e, p / left) for e, p, left in zip(errors, probabilities, unspent, strict=True) if p]
    return [
        f"{'ELSE_CORRELATED_ERROR' if index else 'E'}({float(argument)!r}) {error}"
        for index, (error, argument) in enumerate(kept)
    ]
