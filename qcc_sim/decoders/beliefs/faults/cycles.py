"""Improving a solution piece by piece.

Two solutions differ by *cycles*: connected sets of parts that flip no detector. Even a lane that
is stuck in one place may hold a cycle that helps in another. So the cycles of all lanes are pooled,
and each is added to the best solution if that makes it cheaper.
"""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Bits, Floats, Integers, Words
from qcc_sim.decoders.beliefs.faults.burst_layout import Bursts
from qcc_sim.decoders.beliefs.faults.graph import Graph
from qcc_sim.decoders.beliefs.faults.min_sum import ALL_LANES, LANES, Masks
from qcc_sim.decoders.beliefs.faults.prices import Scales, price, put
from qcc_sim.jit import called_step, step
from qcc_sim.jit.intrinsics import trailing_zeros, without_lowest

_MOST_CYCLES = 1024
_MEAN_SIZE = 32
_CLEARLY = 1e-2


class Pool(NamedTuple):
    """The best solution, and the cycles found so far.

    Attributes:
        held: Whether each part is in the solution, which `solution` lists after their number.
        cost: One number, the solution's.
        gains: How much of that each chain of bursts saves.
        counts: How many cycles there are, and how many of them were tried on this solution.
        starts, parts, prints: The cycles.
        differing, chain, parents, heads, odd: Room to cut a difference into connected sets.
    """

    held: Bits
    solution: Integers
    cost: Floats
    gains: Floats
    counts: Integers
    starts: Integers
    parts: Integers
    prints: Words
    differing: Integers
    chain: Integers
    parents: Integers
    heads: Integers
    odd: Bits


def pool_for(graph: Graph, bursts: Bursts) -> Pool:
    parts, detectors = len(graph.alone), len(graph.detector_starts) - 1

    def integers(size: int) -> Integers:
        return np.zeros(size, np.int64)

    return Pool(
        held=np.zeros(parts, np.bool_),
        solution=integers(parts + 1),
        cost=np.zeros(1),
        gains=np.zeros(len(bursts.hunches)),
        counts=integers(2),
        starts=integers(_MOST_CYCLES + 1),
        parts=integers(_MOST_CYCLES * _MEAN_SIZE + parts),
        prints=np.zeros(_MOST_CYCLES, np.uint64),
        differing=integers(parts),
        chain=integers(parts),
        parents=integers(detectors),
        heads=integers(detectors),
        odd=np.zeros(detectors, np.bool_),
    )


@called_step
def begin(graph: Graph, bursts: Bursts, scales: Scales, pool: Pool) -> None:
    """Take `pool.held` as the solution, with no cycles."""
    _list_solution(pool)
    for part in pool.solution[1 : pool.solution[0] + 1]:
        put(scales, part, ALL_LANES)
    price(graph, bursts, scales)
    _note_price(scales, pool, 0)
    pool.counts[0] = pool.counts[1] = 0


@called_step
def collect(graph: Graph, pool: Pool, chosen: Masks, wanted: int) -> None:
    """Pool the cycles by which the sets of some lanes differ from the solution."""
    held, differing, count = pool.held, pool.differing, 0
    for part in range(len(held)):
        differing[count] = part
        count += (chosen[part] ^ ALL_LANES * held[part]) & wanted != 0
    while wanted:
        lane, wanted = trailing_zeros(wanted), without_lowest(wanted)
        size = 0
        for index in range(count):  # Move this lane's to the front.
            part = differing[index]
            if chosen[part] >> lane & 1 != held[part]:
                differing[index], differing[size] = differing[size], part
                size += 1
        _cut(graph, pool, differing[:size])


@called_step
def descend(graph: Graph, bursts: Bursts, scales: Scales, pool: Pool) -> None:
    """Add cycles until none makes the solution cheaper."""
    counts, starts, costs = pool.counts, pool.starts, scales.costs
    while counts[1] < counts[0]:
        first = counts[1]
        counts[1] = min(first + LANES, counts[0])
        for part in pool.solution[1 : pool.solution[0] + 1]:
            put(scales, part, ALL_LANES)
        for cycle in range(first, counts[1]):
            for part in pool.parts[starts[cycle] : starts[cycle + 1]]:
                put(scales, part, 1 << cycle - first)
        price(graph, bursts, scales)
        best = 0
        for lane in range(counts[1] - first):
            best = lane if costs[0, lane] < costs[0, best] else best
        if costs[0, best] < pool.cost[0] - _CLEARLY:
            for part in pool.parts[starts[first + best] : starts[first + best + 1]]:
                pool.held[part] ^= True
            _list_solution(pool)
            _note_price(scales, pool, best)
            counts[1] = 0


@step
def _note_price(scales: Scales, pool: Pool, lane: int) -> None:
    pool.cost[0] = scales.costs[0, lane]
    for chain in range(len(pool.gains)):
        pool.gains[chain] = scales.heat.gains[chain, lane]


@step
def _list_solution(pool: Pool) -> None:
    held, solution, count = pool.held, pool.solution, 0
    for part in range(len(held)):
        if held[part]:
            count += 1
            solution[count] = part
    solution[0] = count


@step
def _cut(graph: Graph, pool: Pool, difference: Integers) -> None:
    """Pool the connected sets that are cycles, and their union, as partners may change together."""
    starts, detectors = graph.part_starts, graph.part_detectors
    parents, heads, odd, chain = pool.parents, pool.heads, pool.odd, pool.chain
    end, broken = -1, -2
    for part in difference:
        for detector in detectors[starts[part] : starts[part + 1]]:
            parents[detector], heads[detector], odd[detector] = detector, end, False
    for part in difference:
        root = _root(parents, np.int64(detectors[starts[part]]))
        for detector in detectors[starts[part] : starts[part + 1]]:
            parents[_root(parents, np.int64(detector))] = root
            odd[detector] ^= True
    for part in difference:
        root = _root(parents, np.int64(detectors[starts[part]]))
        for detector in detectors[starts[part] : starts[part + 1]]:
            heads[root] = broken if odd[detector] else heads[root]
        if heads[root] != broken:
            chain[part], heads[root] = heads[root], part
    union = end
    for part in difference:
        root = _root(parents, np.int64(detectors[starts[part]]))
        if heads[root] >= 0:
            last = _keep(graph, pool, heads[root])
            chain[last], union, heads[root] = union, heads[root], end
    if union != end:
        _keep(graph, pool, union)


@step
def _root(parents: Integers, member: int) -> int:
    """Return the root of a tree of a union-find forest."""
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member


@step
def _keep(graph: Graph, pool: Pool, head: int) -> int:
    """Pool a chain of parts, if it is new and there is room. Return its last."""
    count = pool.counts[0]
    has_room = count < _MOST_CYCLES and pool.starts[count] <= _MOST_CYCLES * _MEAN_SIZE
    place, fingerprint, last = pool.starts[count], np.uint64(0), head
    while head >= 0:
        if has_room:
            pool.parts[place] = head
        place, fingerprint = place + 1, fingerprint ^ graph.prints[head]
        last, head = head, pool.chain[head]
    for cycle in range(count):
        has_room &= pool.prints[cycle] != fingerprint
    if has_room:
        pool.prints[count], pool.starts[count + 1], pool.counts[0] = fingerprint, place, count + 1
    return last
