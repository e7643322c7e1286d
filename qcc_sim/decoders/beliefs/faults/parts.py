"""Faults as sums of at most two *parts*, such as an X part and a Z part.

The 15 faults of a gate share their detectors in so many ways that belief propagation on them is
slow and often goes in circles. Their parts are a quarter as many and half as heavy. A fault of two
parts then only makes each of them likelier, given the other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qcc_sim.algebra import packing
from qcc_sim.algebra.linear_map import fingerprint_columns
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import kernel, step

ABSENT = -1
_MOST_SPLITS = 4  # For each fault, on average.
_BALLOTS = 8


class Faults(NamedTuple):
    """Independent faults, one in each row.

    Attributes:
        detectors: A matrix of zeros and ones.
        classes: A linear fingerprint of the observables that each flips.
        flips: What a correction holds for each: those observables, or the error that it leaves.
    """

    probabilities: Floats
    detectors: sparse.csr_array
    classes: Words
    flips: Words


class Parts(NamedTuple):
    """The distinct parts, and the faults as their sums.

    Attributes:
        sums: For each fault its two parts. The second is `ABSENT` if it is a part itself, and both
            are if it flips no detector.
        odds: Those of each fault.
    """

    detectors: sparse.csr_array
    flips: Words
    sums: Integers
    odds: Floats


def split(faults: Faults) -> Parts:
    """Write as many faults as possible as two lighter ones that share no detector."""
    detectors = faults.detectors
    keys = row_prints(detectors, detector_prints(detectors.shape[1]))
    # Sorted by their detectors, which a binary search then finds. Equal faults become one.
    order = np.lexsort((-faults.probabilities, faults.classes, keys))
    order = order[np.diff(detectors.indptr)[order] > 0]
    is_first = np.ones(len(order), np.bool_)
    is_first[1:] = (np.diff(keys[order]) != 0) | (np.diff(faults.classes[order]) != 0)
    leaders, distinct = order[is_first], np.cumsum(is_first) - 1
    rows = detectors[leaders].sorted_indices()
    lowest = rows.indices[rows.indptr[:-1]].astype(np.int64)
    by_lowest = np.argsort(lowest, kind="stable")
    matrix = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
    splits = _splits(*matrix, keys[leaders], faults.classes[leaders], by_lowest)
    halves = _fewest_parts(splits, len(leaders))

    whole = by_lowest[halves[by_lowest, 1] == ABSENT]
    numbers = np.full(len(leaders) + 1, ABSENT)
    numbers[whole] = np.arange(len(whole))
    sums = np.full((len(keys), 2), ABSENT)
    sums[order] = numbers[halves[distinct]]
    odds = faults.probabilities / np.maximum(1 - faults.probabilities, 1e-6)
    return Parts(rows[whole], faults.flips[leaders[whole]], sums, odds)


def detector_prints(count: int) -> Words:
    """Return a fingerprint for each detector. That of a set is their XOR."""
    return packing.to_words(fingerprint_columns(count), 64).ravel()


def row_prints(rows: sparse.csr_array, prints: Words) -> Words:
    """Return the XOR of `prints[j]` over the ones j of each row."""
    running = np.zeros((rows.nnz + 1, *prints.shape[1:]), np.uint64)
    np.bitwise_xor.accumulate(prints[rows.indices], axis=0, out=running[1:])
    found: Words = running[rows.indptr[1:]] ^ running[rows.indptr[:-1]]
    return found


def _fewest_parts(splits: Integers, count: int) -> Integers:
    """Return the halves of each fault. One that is the half of another stays whole.

    Each fault shares a vote among its splits, in favour of halves that have many votes already.
    """
    faults, halves = splits[:, 0], splits[:, 1:]
    votes: NDArray[np.floating] = np.ones(count)
    shares = np.ones(len(splits))
    for _ in range(_BALLOTS):
        shares = votes[halves].prod(axis=1)
        shares /= np.bincount(faults, shares)[faults]
        votes = np.bincount(halves.ravel(), shares.repeat(2), count) + 1e-6
    order = np.lexsort((-shares.round(6), faults))
    chosen = splits[order[np.unique(faults[order], return_index=True)[1]]]
    chosen = chosen[~np.isin(chosen[:, 0], chosen[:, 1:])]
    best = np.column_stack([np.arange(count), np.full(count, ABSENT)])
    best[chosen[:, 0]] = chosen[:, 1:]
    return best


@kernel
def _splits(
    starts: Integers, targets: Integers, keys: Words, classes: Words, by_lowest: Integers
) -> Integers:
    """List each fault with two others that share out its detectors and add up to its class."""
    found, count = np.empty((_MOST_SPLITS * len(keys), 3), np.int64), 0
    sizes, sketches = np.empty(len(keys), np.int64), np.zeros(len(keys), np.int64)
    for fault in range(len(keys)):
        sizes[fault] = starts[fault + 1] - starts[fault]
        for detector in targets[starts[fault] : starts[fault + 1]]:
            sketches[fault] |= 1 << (detector & 63)
    low = high = 0
    for place, fault in enumerate(by_lowest):
        if place == high:  # One half has the fault's lowest detector.
            low, lowest = high, targets[starts[fault]]
            while high < len(keys) and targets[starts[by_lowest[high]]] == lowest:
                high += 1
        for first in by_lowest[low:high]:
            if sketches[first] & ~sketches[fault]:
                continue
            key = keys[fault] ^ keys[first]
            second = _place(keys, key)
            while second < len(keys) and keys[second] == key and count < _MOST_SPLITS * (place + 1):
                adds_up = classes[first] ^ classes[second] == classes[fault]
                if adds_up and sizes[first] + sizes[second] == sizes[fault]:
                    found[count, 0], found[count, 1], found[count, 2] = fault, first, second
                    count += 1
                second += 1
    return found[:count]


@step
def _place(keys: Words, key: np.uint64) -> int:
    """Do as `np.searchsorted`, which takes seconds to compile."""
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low
