"""Orders that stride evenly through the qubits: where the searches start."""

import math
from collections.abc import Iterator

import numpy as np

from qcc_sim.algebra.packing import Integers
from qcc_sim.noise.randomness import RandomState, uniforms


def multipliers(n: int) -> Iterator[Integers]:
    """Yield the orders m i mod n. Those of m and n - m are mirror images on a ring."""
    return (m * np.arange(n) % n for m in range(1, n // 2 + 1) if math.gcd(m, n) == 1)


def rotations(n: int, count: int, state: RandomState) -> Iterator[Integers]:
    """Yield orders by the fraction of q x, for random x.

    A multiplier is the case x = j / n. These spread neighbours as evenly, and there are about n^2
    of them, however few numbers are coprime to n.
    """
    return (np.argsort(np.arange(n) * x % 1, kind="stable") for x in uniforms(state, count))
