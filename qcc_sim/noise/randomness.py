"""Random numbers inside kernels.

The generator is numpy's SFC64, stepped here so that a draw costs no call, and so that what a
seed gives does not depend on how a version of numpy shapes its distributions.
"""

import math
from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import local_copy

RandomState = Words

_BLOCK = 256
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_LOG_TOLERANCE = 1e-12  # Thirty times the relative error of `_rough_log`.


def random_state(seed: int, *stream: int) -> RandomState:
    """Return the state of one of a seed's independent streams. Kernels advance it in place."""
    generator = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream))
    return np.array(generator.state["state"]["state"], np.uint64)


def thresholds(weights: Sequence[float] | Floats) -> Floats:
    """Return the cumulative shares that `pick` takes. The last is exactly 1."""
    totals = np.cumsum(weights, dtype=np.float64)
    shares: Floats = totals / totals[-1]
    return shares


@step
def copy_state(source: RandomState, target: RandomState) -> None:
    """Hand back a `local_copy` of a state, which a hot loop keeps in registers."""
    target[0], target[1], target[2], target[3] = source[0], source[1], source[2], source[3]


@step
def random_word(state: RandomState) -> np.uint64:
    a, b, c, counter = state[0], state[1], state[2], state[3]
    word: np.uint64 = a + b + counter
    state[0] = b ^ b >> np.uint64(11)
    state[1] = c + (c << np.uint64(3))
    state[2] = (c << np.uint64(24) | c >> np.uint64(40)) + word
    state[3] = counter + np.uint64(1)
    return word


@step
def uniform(state: RandomState) -> float:
    """Draw from [0, 1), on a grid of 2^-53."""
    return float(np.int64(random_word(state) >> np.uint64(11))) * 2.0**-53


@step
def pick(state: RandomState, shares: Floats) -> int:
    """Draw an index. Counting beats a binary search, whose branches cannot be predicted."""
    draw, index = uniform(state), 0
    for place in range(len(shares) - 1):
        index += shares[place] <= draw
    return index


@step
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
    found = np.empty(int(trials * p + 4 * math.sqrt(trials * p)) + _BLOCK, np.int64)
    if p == 0:
        return found[:0]
    scale = 0.0 if p == 1 else 1 / math.log1p(-p)
    local, draws, gaps = local_copy(state), np.empty(_BLOCK), np.empty(_BLOCK)
    trial = count = 0
    while True:
        if count + _BLOCK > len(found):
            found = np.concatenate((found, found))
        copy_state(local, state)
        for index in range(_BLOCK):
            draws[index] = 1 - uniform(local)
        whole_gaps(draws, scale, gaps)
        for index in range(_BLOCK):
            if gaps[index] >= trials - trial:
                for _ in range(index + 1):  # The rest of the block counts as never drawn.
                    random_word(state)
                return found[: count + index]
            trial += int(gaps[index]) + 1
            found[np.uint64(count + index)] = trial - 1
        count += _BLOCK


@kernel
def whole_gaps(draws: Floats, scale: float, gaps: Floats) -> None:
    """Set `gaps` to floor(log(draws) * scale), exactly as the C library's log would give it.

    That log is no vector loop, so it only settles what a rough one leaves in doubt.
    """
    doubts = 0
    for index in range(len(draws)):
        gap = _rough_log(draws[index]) * scale
        low, high = np.floor(gap * (1 - _LOG_TOLERANCE)), np.floor(gap * (1 + _LOG_TOLERANCE))
        gaps[index] = low if low == high else -1
        doubts += low != high
    for index in range(len(draws) if doubts else 0):
        if gaps[index] < 0:
            gaps[index] = np.floor(math.log(draws[index]) * scale)


@step
def _rough_log(x: float) -> float:
    """Write x as 2^e m with m near 1, and sum the series of log(m) = 2 artanh(s)."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> 52
    m = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (m - 1) / (m + 1)
    series = 0.0
    for odd in range(15, 0, -2):
        series = series * (s * s) + 2 / odd
    return float(np.int32(exponent) * math.log(2) + s * series)
