"""Long paths of low cost in a chip's graph of couplers."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qcc_sim import progress
from qcc_sim.hardware.calibration import Qubits


def longest_possible(couplers: Iterable[Qubits]) -> int:
    """Return a number of qubits that no path exceeds. A coupler is listed in both directions.

    A path of n qubits matches n - 1 of them to a next one, within one piece of the chip. So the
    largest matching bounds it, which tells on a lattice with more edges than corners.

    >>> longest_possible([(0, 1), (1, 0), (0, 2), (2, 0), (0, 3), (3, 0)])
    3
    """
    starts, ends = np.array(list(couplers), np.int32).T
    graph = sparse.csr_array((np.ones(len(starts)), (starts, ends)))
    _, pieces = sparse.csgraph.connected_components(graph)
    matched = np.bincount(pieces, sparse.csgraph.maximum_bipartite_matching(graph) >= 0)
    return int(np.minimum(matched + 1, np.bincount(pieces)).max())


def cheapest_path(
    couplers: Mapping[Qubits, float], costs: NDArray[np.float64], links: Sequence[float], beam: int
) -> Qubits:
    """Return the cheapest path found through all places, or else through as many as were reached.

    Args:
        couplers: The error of each coupler, in both directions.
        costs: What each place of the line costs on each qubit.
        links: What the link from each place to the next costs, per error of its coupler.
        beam: The paths kept for each end qubit, which keeps the search spread over the chip.
    """
    pairs = sorted(couplers)
    (starts, targets), errors = np.array(pairs).T, np.array([couplers[pair] for pair in pairs])
    degrees, firsts = np.bincount(starts), np.searchsorted(starts, np.arange(costs.shape[1]))
    bits = np.packbits(np.eye(costs.shape[1], dtype=np.bool_), axis=1)
    # The paths stay in lexicographic order, which settles ties.
    ends = np.unique(starts)
    totals, visited = costs[0, ends], bits[ends]
    layers = [(ends, ends)]
    for place in progress.each("Finding a path on the chip", range(1, len(costs))):
        fans = degrees[ends]
        parents = np.repeat(np.arange(len(ends)), fans)
        steps = np.arange(len(parents)) + (firsts[ends] + fans - np.cumsum(fans))[parents]
        is_new = visited[parents, targets[steps] // 8] & (128 >> targets[steps] % 8) == 0
        if not is_new.any():
            break
        parents, steps = parents[is_new], steps[is_new]
        ends = targets[steps]
        totals = totals[parents] + (links[place - 1] * errors[steps] + costs[place, ends])
        order = np.lexsort((totals, ends))
        ranks = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
        kept = np.sort(order[ranks < beam])
        parents, ends, totals = parents[kept], ends[kept], totals[kept]
        visited = visited[parents] | bits[ends]
        layers.append((parents.astype(np.int32), ends.astype(np.int32)))
    path, index = [], int(totals.argmin())
    for parents, ends in reversed(layers):
        path.append(int(ends[index]))
        index = parents[index]
    return tuple(path[::-1])
