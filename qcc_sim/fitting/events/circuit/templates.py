"""What some bursts give the free classes of a circuit, and the tuples that they couple most."""

import itertools

import numpy as np
from scipy.sparse import diags_array

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.fitting.events.circuit.pairs import FreePairs
from qcc_sim.fitting.footprints import Footprints

_DRAWS_FOR_A_TUPLE = 8


def class_couplings(bursts: Footprints, pairs: FreePairs) -> Floats:
    """Return the mean coupling of each class, to first order."""
    kept, copies = _up_to_shifts_in_time(bursts, pairs)
    fired, p = bursts.fired[kept], np.bincount(copies, bursts.probabilities)
    return pairs.means(fired.T @ (diags_array(p) @ fired))


def typical_tuples(bursts: Footprints, pairs: FreePairs, size: int, most: int) -> Integers:
    """Draw rows of detectors that are pairwise free, in proportion to their couplings."""
    rng, fired = np.random.default_rng(0), bursts.fired
    running = np.concatenate([[0], np.cumsum(fired.data)])
    before, totals = running[fired.indptr[:-1]], np.diff(running[fired.indptr])
    odds = bursts.probabilities * totals**size
    drawn = rng.choice(len(odds), (_DRAWS_FOR_A_TUPLE * most, 1), p=odds / odds.sum())
    draws = before[drawn] + totals[drawn] * rng.random((len(drawn), size))
    tuples = np.sort(fired.indices[np.searchsorted(running[1:-1], draws)]).astype(np.int64)
    for one, other in itertools.combinations(range(size), 2):
        tuples = tuples[pairs.class_of(tuples[:, one], tuples[:, other]) >= 0]
    return tuples[:most]


def _up_to_shifts_in_time(bursts: Footprints, pairs: FreePairs) -> tuple[Integers, Integers]:
    """Return one burst for each footprint, and which of those each burst is a copy of."""
    marks = np.random.default_rng(0).random(pairs.check_count)[pairs.checks]
    # A shift in time only turns the phase of each sum.
    waves = marks[:, np.newaxis] * np.exp(1j * np.outer(pairs.rounds, [0, 0.37, 1.13]))
    hashes = (abs(bursts.fired @ waves) @ [1, 0.61, 0.29]).round(10)
    _, kept, copies = np.unique(hashes, return_index=True, return_inverse=True)
    return kept, copies
