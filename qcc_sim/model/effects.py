"""Which detectors and observables each of some errors flips."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import stim
from numpy.typing import ArrayLike

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.noise.burst_table import starts_of


class Rows(NamedTuple):
    """A sparse matrix of bits. Row i holds `targets[starts[i] : starts[i + 1]]`, which ascend."""

    starts: Integers
    targets: Integers

    @classmethod
    def of(cls, rows: ArrayLike, targets: ArrayLike, count: int) -> "Rows":
        """Return `count` rows with a bit at each (row, target). One listed twice cancels."""
        row_of, columns = np.asarray(rows, np.int64), np.asarray(targets, np.int64)
        width = columns.max(initial=0) + 1
        cells, repeats = np.unique(row_of * width + columns, return_counts=True)
        row_of, columns = np.divmod(cells[repeats % 2 == 1], width)
        return cls(starts_of(np.bincount(row_of, minlength=count)), columns)

    @classmethod
    def from_lists(cls, lists: Sequence[Sequence[int]]) -> "Rows":
        rows = [row for row, targets in enumerate(lists) for _ in targets]
        return cls.of(rows, [target for targets in lists for target in targets], len(lists))

    @classmethod
    def stacked(cls, parts: Sequence["Rows"]) -> "Rows":
        parts = [cls.of([], [], 0), *parts]
        sizes = np.concatenate([part.sizes for part in parts])
        return cls(starts_of(sizes), np.concatenate([part.targets for part in parts]))

    @property
    def sizes(self) -> Integers:
        return np.diff(self.starts)

    def row(self, index: int) -> Integers:
        return self.targets[self.starts[index] : self.starts[index + 1]]

    def chosen(self, rows: Integers) -> "Rows":
        """Return some of the rows, in the order given."""
        starts = starts_of(sizes := self.sizes[rows])
        entries = np.repeat(self.starts[rows] - starts[:-1], sizes) + np.arange(starts[-1])
        return Rows(starts, self.targets[entries])

    def matrix(self, width: int) -> Any:
        """Return the rows as a `scipy.sparse.csr_array` of zeros and ones."""
        from scipy.sparse import csr_array

        ones = np.ones(len(self.targets), np.uint8)
        return csr_array((ones, self.targets, self.starts), shape=(len(self.starts) - 1, width))


class Effects(NamedTuple):
    """A row of detectors and a row of observables for each error."""

    detectors: Rows
    observables: Rows

    @classmethod
    def stacked(cls, parts: Sequence["Effects"]) -> "Effects":
        return cls(*(Rows.stacked([part[kind] for part in parts]) for kind in range(2)))


def either(p: float, q: float) -> float:
    """Return the probability that exactly one of two independent flips happens."""
    return p + q - 2 * p * q


def independent_faults(model: stim.DetectorErrorModel) -> tuple[Floats, Effects]:
    """Return the probability and the effect of each error, however it is decomposed and folded.

    >>> p, effects = independent_faults(stim.DetectorErrorModel("error(0.1) D0 D1 ^ D1 D3 L0"))
    >>> p.tolist(), effects.detectors.row(0).tolist(), effects.observables.row(0).tolist()
    ([0.1], [0, 3], [0])
    """
    # The model's text is many times faster to read than its instruction objects.
    errors = re.findall(r"^error\((.*)\)(.*)$", str(model.without_tags().flattened()), re.MULTILINE)
    lists = [targets for _, targets in errors]

    def rows(letter: str) -> Rows:
        sizes = np.array([targets.count(letter) for targets in lists], np.int64)
        found = list(map(int, re.findall(rf"{letter}(\d+)", "".join(lists))))
        return Rows.of(np.repeat(np.arange(len(lists)), sizes), found, len(lists))

    return np.array([float(p) for p, _ in errors]), Effects(rows("D"), rows("L"))
