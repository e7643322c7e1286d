"""Ordered statistics: a solution from beliefs that have not settled, by Gaussian elimination."""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.decoders.beliefs.faults.graph import Graph
from qcc_sim.decoders.beliefs.faults.min_sum import Beliefs
from qcc_sim.jit import called_step, step
from qcc_sim.jit.intrinsics import trailing_zeros

_BUCKETS = 1024


class Echelon(NamedTuple):
    """Room for an elimination.

    Attributes:
        rows: Sums of parts: in the first half their detectors, and in the second which of `taken`
            they add up. The last row is what is left of the shot.
        pivots: The row whose lowest detector is each detector, or -1.
        heads, chain: The parts, in a list for each strength of belief.
    """

    rows: Words
    pivots: Integers
    taken: Integers
    heads: Integers
    chain: Integers


def echelon_for(graph: Graph) -> Echelon:
    detectors = len(graph.detector_starts) - 1
    rows = np.zeros((detectors + 2, 2 * packing.word_count(detectors + 1)), np.uint64)
    sizes = detectors, detectors + 1, _BUCKETS, len(graph.alone)
    return Echelon(rows, *(np.zeros(size, np.int64) for size in sizes))


@called_step
def complete(graph: Graph, beliefs: Beliefs, echelon: Echelon, lane: int) -> None:
    """Make a lane's choice a solution, from as few of its likeliest parts as span the detectors.

    Detectors that no parts can explain stay unexplained.
    """
    rows, heads, chain, chosen = echelon.rows, echelon.heads, echelon.chain, beliefs.chosen
    left, rank = len(rows) - 1, 0
    heads[:], echelon.pivots[:], rows[left] = -1, -1, 0
    for part in range(len(chain)):
        bucket = min(max(beliefs.totals[part, lane] + _BUCKETS // 4, 0), _BUCKETS - 1)
        chain[part], heads[bucket] = heads[bucket], part
    for detector in range(len(beliefs.wrong)):
        if beliefs.wrong[detector] >> lane & 1:
            _flip(rows, left, detector)
    stuck = _reduce(echelon, left)
    for bucket in range(_BUCKETS):
        part = heads[bucket]
        while part >= 0 and stuck >= 0:
            _write(graph, echelon, part, rank)
            pivot = _reduce(echelon, rank)
            if pivot >= 0:
                echelon.pivots[pivot] = rank
                rank += 1
            if pivot == stuck:
                stuck = _reduce(echelon, left)
            part = chain[part]
    for row in range(rank):
        if rows[left, rows.shape[1] // 2 + (row >> 6)] >> u64(row & 63) & u64(1):
            chosen[echelon.taken[row]] ^= 1 << lane


@step
def _write(graph: Graph, echelon: Echelon, part: int, row: int) -> None:
    rows, echelon.taken[row] = echelon.rows, part
    rows[row] = 0
    _flip(rows, row, 32 * rows.shape[1] + row)
    for edge in range(graph.part_starts[part], graph.part_starts[part + 1]):
        _flip(rows, row, np.int64(graph.part_detectors[edge]))


@step
def _flip(rows: Words, row: int, bit: int) -> None:
    rows[row, bit >> 6] ^= u64(1) << u64(bit & 63)


@step
def _reduce(echelon: Echelon, row: int) -> int:
    """Clear a row's lowest detectors. Return the first that has no pivot, or -1 if none is left."""
    rows = echelon.rows
    own = rows[row]
    for word in range(len(own) // 2):
        while own[word]:
            detector = 64 * word + trailing_zeros(own[word])
            if echelon.pivots[detector] < 0:
                return int(detector)
            other = rows[echelon.pivots[detector]]
            for later in range(u64(word), u64(len(own))):
                own[later] ^= other[later]
    return -1
