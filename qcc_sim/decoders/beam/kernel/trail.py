"""The events of all histories in the beam, as a tree that is pruned after each block."""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.decoders.beam.kernel.states import (
    LATEST,
    LEAVING,
    NODE,
    RECORDED,
    WORDS,
    Pools,
)
from qcc_sim.jit import called_step, step

PARENT, BLOCK, KIND, TRAIL_WORDS = range(4)


class Trail(NamedTuple):
    """A row is a parent, a block, LATEST and the words."""

    rows: Integers
    least: Floats
    size: Integers


@called_step
def record(pools: Pools, pool: int, slot: int, trail: Trail, block: int) -> None:
    """Add a state's latest event to the trail, so that the state can have children."""
    rows, node = pools.rows, trail.size[0]
    if rows[pool, slot, LATEST] == RECORDED:
        return
    trail.rows[node, PARENT], trail.rows[node, BLOCK] = rows[pool, slot, NODE], block
    trail.rows[node, KIND], trail.least[node] = rows[pool, slot, LATEST], pools.least[pool, slot]
    for word in range(trail.rows.shape[1] - TRAIL_WORDS):
        trail.rows[node, TRAIL_WORDS + word] = rows[pool, slot, WORDS + 2 * pools.words + word]
    rows[pool, slot, NODE], rows[pool, slot, LATEST] = node, RECORDED
    trail.size[0] += 1


@called_step
def prune(pools: Pools, trail: Trail, first: int, places: Integers) -> None:
    """Drop the nodes from `first` on that no leaving state descends from."""
    for node in range(trail.size[0] - first):
        places[node] = -1
    for slot in range(pools.sizes[LEAVING]):
        node = pools.rows[LEAVING, slot, NODE]
        while node >= first and places[node - first] < 0:
            places[node - first], node = 0, trail.rows[node, PARENT]
    kept = first
    for node in range(first, trail.size[0]):
        if places[node - first] == 0:
            for column in range(trail.rows.shape[1]):
                trail.rows[kept, column] = trail.rows[node, column]
            parent = trail.rows[kept, PARENT]
            trail.rows[kept, PARENT] = places[parent - first] if parent >= first else parent
            trail.least[kept], places[node - first] = trail.least[node], kept
            kept += 1
    trail.size[0] = kept
    for slot in range(pools.sizes[LEAVING]):
        node = pools.rows[LEAVING, slot, NODE]
        pools.rows[LEAVING, slot, NODE] = places[node - first] if node >= first else node


@step
def read_answer(
    pools: Pools, trail: Trail, answers: Integers, costs: Floats, total: int
) -> tuple[int, float]:
    """Append the events of the best state, the latest first. Return their end, and least cost."""
    best, least = 0, np.inf
    for slot in range(pools.sizes[LEAVING]):
        best = slot if pools.costs[LEAVING, slot] < pools.costs[LEAVING, best] - 1e-9 else best
        least = min(least, pools.least[LEAVING, slot])
    node, end = pools.rows[LEAVING, best, NODE], total + 0
    while node >= 0:
        for column in range(answers.shape[1]):
            answers[end, column] = trail.rows[node, column]
        parent = trail.rows[node, PARENT]
        costs[end] = trail.least[node] - (trail.least[parent] if parent >= 0 else 0.0)
        node, end = parent, end + 1
    return end, least
