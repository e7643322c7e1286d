"""The parts, their detectors and their pairs, as kernels read them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qcc_sim.algebra.packing import Words
from qcc_sim.decoders.beliefs.faults.parts import ABSENT, Parts, detector_prints

Indices = NDArray[np.uint32]
Singles = NDArray[np.float32]
Shorts = NDArray[np.int16]

LEAST_ODDS = 2.0**-36


class Graph(NamedTuple):
    """Three sparse matrices by rows: detector to parts, part to detectors, and part to partners.

    Attributes:
        pair_odds: Those of the fault that is the sum of a part and its partner.
        alone: The odds of each part as a fault of its own.
        overall: Its odds, alone or with any partner.
        prints: A fingerprint of each part. That of a set is their XOR.
        surest: The greatest message, so that those to one part add up within 16 bits.
    """

    detector_starts: Indices
    detector_parts: Indices
    part_starts: Indices
    part_detectors: Indices
    pair_starts: Indices
    partners: Indices
    pair_odds: Singles
    alone: Singles
    overall: Singles
    prints: Words
    surest: int


def graph_of(parts: Parts) -> Graph:
    count = parts.detectors.shape[0]
    first, second = parts.sums.T
    is_single = (first != ABSENT) & (second == ABSENT)
    is_pair = (second != ABSENT) & (parts.odds > 0)
    alone = np.bincount(first[is_single], parts.odds[is_single], count) + LEAST_ODDS
    pairs = sparse.csr_array((parts.odds[is_pair], parts.sums[is_pair].T), shape=(count, count))
    pairs = (pairs + pairs.T).tocsr()
    by_detector = parts.detectors.T.tocsr()
    matrices = by_detector, parts.detectors, pairs
    indices = (a.astype(np.uint32) for matrix in matrices for a in (matrix.indptr, matrix.indices))
    odds = (a.astype(np.float32) for a in (pairs.data, alone, alone + pairs.sum(axis=1)))
    surest = min(1000, 28_000 // int(np.diff(parts.detectors.indptr).max(initial=1)))
    return Graph._make([*indices, *odds, detector_prints(count), surest])
