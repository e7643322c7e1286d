"""A circuit's detectors, cut into blocks so that no error reaches beyond the next block."""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.jit import kernel
from qcc_sim.jit.intrinsics import trailing_zeros, without_lowest
from qcc_sim.model.effects import Rows
from qcc_sim.model.error_model import ErrorModel

_UNUSED = -1


class BlockLayout(NamedTuple):
    """Detector i is bit `positions[i]` of `count` blocks, each padded to `checks` bits.

    One that no error flips has no position.
    """

    positions: Integers
    checks: int
    blocks: int

    @property
    def detectors(self) -> Integers:
        """The detector at each position."""
        detectors = np.full(self.checks * self.blocks + 1, _UNUSED)
        detectors[self.positions] = np.arange(len(self.positions))
        return detectors[:-1]

    def placed(self, detectors: Words) -> Words:
        """Return shots in this layout."""
        rows = np.zeros((len(detectors), packing.word_count(self.checks * self.blocks)), np.uint64)
        _move_bits(detectors, self.positions, rows)
        return rows


def block_layout(model: ErrorModel, *others: Rows) -> BlockLayout:
    """Return narrow blocks, which keep together what one moment of the channel can flip.

    In a memory experiment they are the rounds. `others` are more errors than the model's own.
    """
    moments = Rows.stacked([_reach_of_moments(model, line) for line in model.lines])
    errors = Rows.stacked([model.faults.detectors, moments, *others])
    used = np.unique(errors.targets)
    used = used[np.argsort(model.detector_rounds[used], kind="stable")]
    ranks = np.full(model.detector_count, _UNUSED)
    ranks[used] = np.arange(len(used))

    cuts = _cuts(len(used), _extents(errors, ranks), _extents(moments, ranks))
    blocks = np.searchsorted(cuts, ranks[used], "right") - 1
    checks, positions = int(np.diff(cuts).max(initial=1)), ranks.copy()
    positions[used] = blocks * checks + ranks[used] - cuts[blocks]
    return BlockLayout(positions, checks, max(len(cuts) - 1, 1))


def _cuts(count: int, errors: Integers, moments: Integers) -> Integers:
    """Return where the blocks start, and the last ends, given the extents of errors and moments."""
    # The errors that start before c end before reach[c], and a cut at c splits so many moments.
    reach, splits = np.arange(count + 1), np.zeros(count + 1, np.int64)
    np.maximum.at(reach, errors[0] + 1, errors[1] + 1)
    np.add.at(splits, moments + 1, [[1], [-1]])
    reach, splits, cuts = np.maximum.accumulate(reach), np.cumsum(splits), [0]
    while cuts[-1] < count:
        earliest = max(reach[cuts[-1]], cuts[-1] + 1)
        cuts.append(earliest + int(np.argmin(splits[earliest : reach[earliest] + 1])))
    return np.array(cuts)


def _extents(rows: Rows, ranks: Integers) -> Integers:
    """Return the lowest and the highest rank in each row that is not empty."""
    starts, held = rows.starts[:-1][rows.sizes > 0], ranks[rows.targets]
    return np.array([np.minimum.reduceat(held, starts), np.maximum.reduceat(held, starts)])


def _reach_of_moments(model: ErrorModel, line: Integers) -> Rows:
    """Return the detectors that each moment of a line can flip, with repeats."""
    flipped = model.effects.detectors.chosen((2 * line[..., np.newaxis] + (0, 1)).ravel())
    return Rows(flipped.starts[:: 2 * line.shape[1]], flipped.targets)


@kernel
def _move_bits(rows: Words, positions: Integers, moved: Words) -> None:
    for row in range(len(rows)):
        for word in range(rows.shape[1]):
            bits = rows[row, word]
            while bits:
                bit, bits = 64 * word + trailing_zeros(bits), without_lowest(bits)
                to = positions[bit] if bit < len(positions) else _UNUSED
                if to != _UNUSED:
                    moved[row, to >> 6] |= np.uint64(1) << np.uint64(to & 63)
