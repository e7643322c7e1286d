"""The pairs of detectors that share no fault, and so are independent unless there are bursts.

A *check* is what a detector compares in each round. A *class* holds the pairs of two checks at one
lag, through all the rounds. It is *free* if no fault of the circuit fires any of its pairs.
"""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np
import stim
from scipy.sparse import coo_array, csgraph

from qcc_sim.algebra.packing import Bits, Floats, Integers
from qcc_sim.errors import TooLargeError
from qcc_sim.fitting.events.circuit.ordinary_faults import sharing_a_fault
from qcc_sim.own_circuits.structure.records import Records
from qcc_sim.own_circuits.structure.steps import unrolled

MAX_PAIRS = 3 * 10**7
MAX_CHECKS = 4096


class FreePairs:
    """The free classes up to some lag, among the detectors that are `used`.

    Attributes:
        checks: The check of each detector.
        rounds: Its round. The data's final readout is one more.
        first: For each class, the check of the earlier detector.
        second: That of the later.
        lags: The rounds from the one to the other.
        members: A row of two detectors for each pair, class by class.
        classes: The class of each row of `members`.
    """

    def __init__(self, marked: stim.Circuit, used: Bits, farthest: int) -> None:
        self.used, self.farthest = used, farthest
        self.checks, self.rounds = _checks_and_rounds(Records(unrolled(marked)))
        self.check_count = int(self.checks.max()) + 1
        self._joined = sharing_a_fault(marked).nonzero()
        first, second = self._near_pairs()
        keys = self._keys(first, second)
        free = np.flatnonzero(~np.isin(keys, self._keys(*self._joined), kind="sort"))
        free = free[np.argsort(keys[free], kind="stable")]
        self.members = np.column_stack([first[free], second[free]])
        self._class_keys, self.classes, self.sizes = np.unique(
            keys[free], return_inverse=True, return_counts=True
        )
        checks, self.lags = np.divmod(self._class_keys, farthest + 1)
        self.first, self.second = np.divmod(checks, self.check_count)

    def __len__(self) -> int:
        return len(self.sizes)

    def class_of(self, one: Integers, other: Integers) -> Integers:
        """Return the class of each pair of detectors, or -1 if it is not free."""
        keys = self._keys(one, other)
        places = np.minimum(np.searchsorted(self._class_keys, keys), len(self) - 1)
        return np.where(self._class_keys[places] == keys, places, -1)

    def example(self, index: int) -> tuple[int, int]:
        """Return the first pair of detectors in a class."""
        one, other = sorted(self.members[np.searchsorted(self.classes, index)].tolist())
        return one, other

    @property
    def middles(self) -> Integers:
        """The middle pair of each class."""
        return self.members.take(np.cumsum(self.sizes) - (self.sizes + 1) // 2, axis=0)

    def mean_products(self, by_detector: Floats) -> Floats:
        """Return, for each class, the mean of `by_detector[i] * by_detector[j]`."""
        products = by_detector[self.members[:, 0]] * by_detector[self.members[:, 1]]
        return np.bincount(self.classes, products) / self.sizes

    def means(self, symmetric: Any) -> Floats:
        """Return the mean over each class of a sparse matrix of detectors by detectors."""
        cells = symmetric.tocoo()
        upper = cells.row < cells.col
        classes = self.class_of(cells.row[upper], cells.col[upper])
        return np.bincount(classes + 1, cells.data[upper], len(self) + 1)[1:] / self.sizes

    @cached_property
    def distances(self) -> Floats:
        """For each class, the fewest faults in a chain from its one check to the other."""
        ends = tuple(self.checks[detectors] for detectors in self._joined)
        graph = coo_array((np.ones(len(ends[0])), ends), shape=(self.check_count,) * 2)
        steps = csgraph.shortest_path(graph.toarray() > 0, unweighted=True)
        return np.asarray(steps[self.first, self.second])

    def _keys(self, one: Integers, other: Integers) -> Integers:
        a, b, lags = self.checks[one], self.checks[other], self.rounds[other] - self.rounds[one]
        is_turned = (lags < 0) | ((lags == 0) & (b < a))
        checks = np.where(is_turned, b * self.check_count + a, a * self.check_count + b)
        return np.where(abs(lags) <= self.farthest, checks * (self.farthest + 1) + abs(lags), -1)

    def _near_pairs(self) -> tuple[Integers, Integers]:
        order = np.flatnonzero(self.used)
        order = order[np.argsort(self.rounds[order], kind="stable")]
        places, rounds = np.arange(len(order)), self.rounds[order]
        partners = np.searchsorted(rounds, rounds + self.farthest, "right") - places - 1
        if partners.sum() > MAX_PAIRS or self.check_count > MAX_CHECKS:
            raise TooLargeError(
                f"The circuit has {self.check_count:,} checks, and {partners.sum():,} pairs of "
                f"detectors within {self.farthest} rounds. A fit takes {MAX_CHECKS:,} and "
                f"{MAX_PAIRS:,}. Lower max_duration, or fit a part of the circuit."
            )
        first = np.repeat(places, partners)
        later = np.arange(len(first)) - np.repeat(np.cumsum(partners) - partners, partners)
        return order[first], order[first + 1 + later]


def _checks_and_rounds(records: Records) -> tuple[Integers, Integers]:
    """A check is known by what it measures again and again, so it needs no coordinates."""
    repeated = {r for r, count in Counter(records.readers).items() if count > 1 and r is not None}
    numbers: dict[object, int] = {}
    seen: Counter[object] = Counter()
    checks, rounds = [], []
    for own, measured in zip(records.detectors, records.detector_rounds, strict=True):
        readers = frozenset(records.readers[record] for record in own)
        lasting = readers & repeated
        now = measured + bool(lasting and records.readers[max(own)] not in repeated)
        seen[name := lasting or readers, now] += 1  # One ancilla may serve several checks.
        checks.append(numbers.setdefault((name, seen[name, now]), len(numbers)))
        rounds.append(now)
    return np.array(checks, np.int64), np.array(rounds, np.int64)
