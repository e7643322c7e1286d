"""Random numbers inside kernels.

The generator is numpy's SFC64, stepped here so that a draw costs no call, and so that what a
seed gives does not depend on how a version of numpy shapes its distributions.
"""

import math
from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import inlined, kernel

RandomState = Words


def random_state(seed: int, *stream: int) -> RandomState:
    """Return the state of one of a seed's independent streams. Kernels advance it in place."""
    generator = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream))
    return np.array(generator.state["state"]["state"], np.uint64)


def thresholds(weights: Sequence[float] | Floats) -> Floats:
    """Return the cumulative shares that `pick` takes. The last is exactly 1."""
    totals = np.cumsum(weights, dtype=np.float64)
    shares: Floats = totals / totals[-1]
    return shares


@inlined
def random_word(state: RandomState) -> np.uint64:
    a, b, c, counter = state[0], state[1], state[2], state[3]
    word: np.uint64 = a + b + counter
    state[0] = b ^ b >> np.uint64(11)
    state[1] = c + (c << np.uint64(3))
    state[2] = (c << np.uint64(24) | c >> np.uint64(40)) + word
    state[3] = counter + np.uint64(1)
    return word


@inlined
def uniform(state: RandomState) -> float:
    """Draw from [0, 1), on a grid of 2^-53."""
    return float(np.int64(random_word(state) >> np.uint64(11))) * 2.0**-53


@inlined
def pick(state: RandomState, shares: Floats) -> int:
    """Draw an index. Counting beats a binary search, whose branches cannot be predicted."""
    draw, index = uniform(state), 0
    for place in range(len(shares) - 1):
        index += shares[place] <= draw
    return index


@inlined
def pick_symbol(state: RandomState, shares: tuple[float, float, float]) -> np.uint64:
    """Draw a GF(4) symbol, given the cumulative shares of the first three."""
    draw = uniform(state)
    return np.uint64((draw >= shares[0]) + (draw >= shares[1]) + (draw >= shares[2]))


@kernel
def uniforms(state: RandomState, count: int) -> Floats:
    """Draw `count` numbers from [0, 1)."""
    draws = np.empty(count)
    for index in range(count):
        draws[index] = uniform(state)
    return draws


@kernel
def successes(state: RandomState, trials: int, p: float) -> Integers:
    """Return, in order, which of some independent trials succeed. The cost is per success."""
    found = np.empty(int(trials * p + 4 * math.sqrt(trials * p)) + 1, np.int64)
    if p == 0:
        return found[:0]
    scale = 0.0 if p == 1 else 1 / math.log1p(-p)
    trial = count = 0
    while True:
        while count < len(found):
            gap = math.log(1 - uniform(state)) * scale
            if gap >= trials - trial:
                return found[:count]
            found[count] = trial + int(gap)
            trial += int(gap) + 1
            count += 1
        found = np.concatenate((found, found))
