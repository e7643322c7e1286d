"""Detection events, and their couplings in each of some batches of shots.

The spread between the batches gives every error of the fit. Each stretch of at most 1,024 shots is
compared with its own means, so that rates which drift more slowly than that correlate nothing.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bits, Bytes, Floats, Integers, Words
from qcc_sim.errors import ArgumentError
from qcc_sim.jit import kernel
from qcc_sim.jit.intrinsics import popcount, trailing_zeros, without_lowest
from qcc_sim.progress import step

FEWEST_SHOTS = 200

_STRETCH = 1024
_MOST_BATCHES = 128
_FEWEST_IN_A_BATCH = 16
_LEAST_MEAN_SIGN = 0.2


class Events:
    """Packed shots. A detector that fires in most of them is turned over.

    Attributes:
        rates: How often each detector fires.
        used: False for a detector that is nearly random, whose couplings are all noise.
    """

    def __init__(self, rows: Bytes, detectors: int) -> None:
        if len(rows) < FEWEST_SHOTS:
            raise ArgumentError(f"A fit needs at least {FEWEST_SHOTS} shots, not {len(rows)}.")
        self._rows, self.shots, self.detectors = rows, len(rows), detectors
        self.inverted: Bits = np.zeros(detectors, bool)
        counts = np.zeros(detectors)
        for _, some in self.stretches("Counting detection events"):
            counts += np.bitwise_count(_transposed(some, detectors)).sum(axis=1)
        self.inverted = counts > self.shots / 2
        self.rates: Floats = np.minimum(counts, self.shots - counts) / self.shots
        self.used: Bits = 1 - 2 * self.rates >= _LEAST_MEAN_SIGN

    @property
    def batch_count(self) -> int:
        return min(self.shots // _FEWEST_IN_A_BATCH, _MOST_BATCHES)

    @cached_property
    def signs(self) -> Floats:
        """The mean of -1 for an event and +1 for none."""
        return np.maximum(1 - 2 * self.rates, _LEAST_MEAN_SIGN)

    @cached_property
    def variances(self) -> Floats:
        """A detector's factor in the variance of a coupling. Quiet ones must not outweigh all."""
        rates = np.maximum(self.rates, max(float(np.median(self.rates)) / 4, 1 / self.shots))
        return np.asarray(rates * (1 - rates) / self.signs**2)

    @cached_property
    def by_shot(self) -> Integers:
        """The number of events in each shot."""
        stretches = self.stretches("Counting the events of each shot")
        return np.concatenate([np.bitwise_count(some).sum(1, np.int64) for _, some in stretches])

    def stretches(self, purpose: str) -> Iterator[tuple[int, Bytes]]:
        """Yield all shots in order, a few at a time, with the number of their batch."""
        in_a_batch = -(-self.shots // (self.batch_count * _STRETCH))
        count, turned = in_a_batch * self.batch_count, packing.pack(self.inverted)
        with step(purpose) as report:
            for index in range(count):
                report(index / count)
                rows = self._rows[index * self.shots // count : (index + 1) * self.shots // count]
                yield index // in_a_batch, np.ascontiguousarray(rows ^ turned)

    def couplings(self, tuples: Integers, classes: Integers) -> Floats:
        """Return the mean coupling of each class of pairs or longer tuples, by [batch, class]."""
        add, name = (_add_pairs, "pairs") if tuples.shape[1] == 2 else (_add_tuples, "clusters")
        sizes = np.bincount(classes)
        weights = 1 / (self.signs[tuples].prod(axis=1) * sizes[classes])
        sums, stretches = np.zeros((self.batch_count, len(sizes))), 0
        for batch, some in self.stretches(f"Counting {name} of events"):
            columns = _transposed(some, self.detectors)
            counts = np.bitwise_count(columns).sum(axis=1, dtype=float)
            add(columns, counts, len(some), tuples, classes, weights, sums[batch])
            stretches += 1
        sums *= self.batch_count / stretches
        return sums


@kernel
def _transposed(rows: Bytes, detectors: int) -> Words:
    """Return a row of words for each detector, with a bit for each shot."""
    columns = np.zeros((8 * rows.shape[1], (len(rows) + 63) // 64), np.uint64)
    for shot in range(len(rows)):
        for place in range(rows.shape[1]):
            byte = u64(rows[shot, place])
            while byte:
                columns[8 * place + trailing_zeros(byte), shot >> 6] |= u64(1) << u64(shot & 63)
                byte = without_lowest(byte)
    return columns[:detectors]


@kernel
def _add_pairs(
    columns: Words,
    counts: Floats,
    n: int,
    pairs: Integers,
    classes: Integers,
    weights: Floats,
    sums: Floats,
) -> None:
    """Add the unbiased covariance of each pair."""
    scale = 1 / (n * (n - 1))
    for row in range(len(pairs)):
        i, j, both = u64(pairs[row, 0]), u64(pairs[row, 1]), 0
        for word in range(columns.shape[1]):
            both += popcount(columns[i, word] & columns[j, word])
        sums[u64(classes[row])] += weights[row] * scale * (n * both - counts[i] * counts[j])


@kernel
def _add_tuples(
    columns: Words,
    counts: Floats,
    n: int,
    tuples: Integers,
    classes: Integers,
    weights: Floats,
    sums: Floats,
) -> None:
    """Add the central moment of each tuple, scaled up for what the sample's means take off."""
    size, words = tuples.shape[1], columns.shape[1]
    scale = 1 / (n * (1 - 1 / n) ** size + (n - 1) * (-1 / n) ** size)
    # For each subset of a tuple, the shots in which all of it fires.
    together = np.full((1 << size, words), ~u64(0))
    for row in range(len(tuples)):
        moment = 0.0
        for subset in range(1 << size):
            count, rest = n, u64(without_lowest(subset))
            if subset:
                count, detector = 0, u64(tuples[row, trailing_zeros(subset)])
                for word in range(words):
                    both = together[rest, word] & columns[detector, word]
                    together[u64(subset), word], count = both, count + popcount(both)
            term = float(count)
            for member in range(size):
                if not subset >> member & 1:
                    term *= -counts[u64(tuples[row, member])] / n
            moment += term
        sums[u64(classes[row])] += weights[row] * scale * moment
