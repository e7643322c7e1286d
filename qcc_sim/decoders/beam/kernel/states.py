"""The states of the beam, and the pools that keep the best of them.

A state is a history so far: the events that it has used, and what they leave to explain. It is a
row of int64, and so is an event's *effect*. Both start with the columns below. Then come the
words of the detectors now, of those one block later, and of an error. In a state these words are
what is left to explain, followed by the words of its latest event.
"""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.jit import called_step, step
from qcc_sim.jit.intrinsics import trailing_zeros

# Linear fingerprints of the detectors now and later, and of the logical class.
PRINT, LATER_PRINT, CLASS, EFFECT_WORDS = range(4)
# The tag of `tags`; the history before the latest event; that event's index in the list.
TAG, NODE, INDEX, LATEST, WORDS = range(3, 8)
# What LATEST can say of the latest event.
RECORDED, EXPLAINED, UNEXPLAINED = range(3)
# The pools: the states that enter a block, two layers of those under way, and those that leave it.
ENTERING, LAYER, NEXT_LAYER, LEAVING, SCRATCH = range(5)

_MIXERS = -7046029254386353131, -4658895280553007687, -7723592293110705685


class Pools(NamedTuple):
    """States by [pool, slot].

    `costs` covers all the histories that were merged into a state, and `least` the likeliest of
    them. A *rank* adds an estimate of what is left. A state enters only below its pool's bar.
    """

    rows: Integers
    keys: Integers
    costs: Floats
    least: Floats
    ranks: Floats
    sizes: Integers
    bars: Floats
    width: int
    words: int
    degenerate: bool


@step
def clear(pools: Pools, pool: int) -> None:
    pools.sizes[pool], pools.bars[pool] = 0, np.inf


@step
def copy(pools: Pools, pool: int, slot: int, to_pool: int, to_slot: int) -> None:
    source, target = pools.rows[pool, slot], pools.rows[to_pool, to_slot]
    for column in range(len(source)):
        target[column] = source[column]
    pools.keys[to_pool, to_slot] = pools.keys[pool, slot]
    pools.costs[to_pool, to_slot] = pools.costs[pool, slot]
    pools.least[to_pool, to_slot] = pools.least[pool, slot]
    pools.ranks[to_pool, to_slot] = pools.ranks[pool, slot]


@step
def draft(
    pools: Pools, pool: int, slot: int, effects: Integers, row: int, cost: float, to_slot: int
) -> None:
    """Write into a scratch slot what a state becomes through one more event."""
    rows, open_words = pools.rows, 2 * pools.words
    for column in range(EFFECT_WORDS):
        rows[SCRATCH, to_slot, column] = rows[pool, slot, column] ^ effects[row, column]
    for word in range(open_words):
        left = rows[pool, slot, WORDS + word] ^ effects[row, EFFECT_WORDS + word]
        rows[SCRATCH, to_slot, WORDS + word] = left
    unrecorded = -np.int64(rows[pool, slot, LATEST] != RECORDED)  # Then both count as one event.
    for word in range(effects.shape[1] - EFFECT_WORDS):
        earlier = rows[pool, slot, WORDS + open_words + word] & unrecorded
        rows[SCRATCH, to_slot, WORDS + open_words + word] = (
            effects[row, EFFECT_WORDS + word] ^ earlier
        )
    for column in range(TAG, LATEST):
        rows[SCRATCH, to_slot, column] = rows[pool, slot, column]
    rows[SCRATCH, to_slot, LATEST] = EXPLAINED
    pools.costs[SCRATCH, to_slot] = pools.costs[pool, slot] + cost
    pools.least[SCRATCH, to_slot] = pools.least[pool, slot] + cost


@called_step
def admit(pools: Pools, pool: int, rank: float) -> None:
    """Move the first scratch state into a pool, or merge it with its equal there."""
    rows, size = pools.rows, pools.sizes[pool]
    key = rows[SCRATCH, 0, INDEX]
    for column in range(TAG + 1):
        key = (key ^ rows[SCRATCH, 0, column]) * _MIXERS[column % 3]
        key ^= np.int64(np.uint64(key) >> np.uint64(29))
    pools.keys[SCRATCH, 0], pools.ranks[SCRATCH, 0] = key, rank
    keys, equal = pools.keys[pool], -1
    for slot in range(size):
        equal = max(equal, slot if keys[slot] == key else -1)
    if equal < 0:
        copy(pools, SCRATCH, 0, pool, size)
        pools.sizes[pool] += 1
        if size + 1 == 2 * pools.width:
            trim(pools, pool)
        return
    one, other = pools.costs[pool, equal], pools.costs[SCRATCH, 0]
    gain = np.log1p(np.exp(-abs(one - other))) if pools.degenerate else 0.0
    if pools.least[SCRATCH, 0] < pools.least[pool, equal] - 1e-9:
        copy(pools, SCRATCH, 0, pool, equal)
    pools.costs[pool, equal] = min(one, other) - gain
    pools.ranks[pool, equal] = rank - other + pools.costs[pool, equal]


@called_step
def trim(pools: Pools, pool: int) -> None:
    """Lower a pool's bar until at most its width of states is below, and drop the rest."""
    ranks, size, width = pools.ranks, pools.sizes[pool], pools.width
    low, high = np.inf, -np.inf
    for slot in range(size):
        low, high = min(low, ranks[pool, slot]), max(high, ranks[pool, slot])
    for _ in range(10 if size > width else 0):
        middle, below = (low + high) / 2, 0
        for slot in range(size):
            below += ranks[pool, slot] <= middle
        low, high = (low, middle) if below >= width else (middle, high)
    kept, spare = 0, width
    for slot in range(size if size > width else 0):
        spare -= ranks[pool, slot] < low
    for slot in range(size):
        rank = ranks[pool, slot]
        borderline = size > width and rank >= low
        if rank < pools.bars[pool] and rank <= high and (spare > 0 or not borderline):
            copy(pools, pool, slot, pool, kept)
            kept, spare = kept + 1, spare - borderline
    pools.sizes[pool] = kept
    if size > width:
        pools.bars[pool] = min(pools.bars[pool], high + 1e-9)


@step
def hand_over(pools: Pools, pool: int, to_pool: int) -> None:
    """Move all states to another pool, the best first, so that it lowers the bars for the rest."""
    best = 0
    for slot in range(pools.sizes[pool]):
        best = slot if pools.ranks[pool, slot] < pools.ranks[pool, best] else best
    for slot in range(pools.sizes[pool]):
        copy(pools, pool, best if slot == 0 else 0 if slot == best else slot, to_pool, slot)
    pools.sizes[to_pool] = pools.sizes[pool]
    clear(pools, pool)


@step
def lowest_detector(pools: Pools, pool: int, slot: int) -> int:
    """Return the lowest detector of this block that a state has yet to explain, or -1."""
    for word in range(pools.words):
        if pools.rows[pool, slot, WORDS + word]:
            return 64 * word + trailing_zeros(pools.rows[pool, slot, WORDS + word])  # type: ignore[no-any-return]
    return -1
