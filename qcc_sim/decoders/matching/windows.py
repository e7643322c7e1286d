"""Matching over many rounds, one window of them at a time.

Correlated PyMatching takes longer for each round, the more rounds there are. A window matches some
blocks of detectors and looks further ahead, where edges end on a boundary. It settles the edges
that begin in its own blocks, and passes on what they flip in the next.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.columns import kinds_of, rows_of, stacked
from qcc_sim.algebra.packing import Bits, Bytes, Integers
from qcc_sim.decoders.matching.edges import BOUNDARY, Edges, spelled
from qcc_sim.decoders.matching.matcher import Matcher

# A multiple of 8, so that a window is whole bytes. Larger codes look twice as far.
_BLOCKS_AHEAD, _FEW_CHECKS = 16, 64


class _Window(NamedTuple):
    """It sees the detectors from `start` to `stop`, and settles the edges that begin before `cut`.

    Its observables are whole words of the real ones, and then the detectors from `cut` on.
    """

    start: int
    cut: int
    stop: int
    matcher: Matcher


class WindowedMatcher:
    """A `Matcher` whose time is linear in the rounds.

    Args:
        blocks: The edges that begin in each block of `checks` detectors, as `by_block` gives them.
            None reaches beyond the next block.
    """

    def __init__(self, blocks: Sequence[Edges], checks: int, observables: int) -> None:
        self._checks, self._count, self.observables = checks, len(blocks) * checks, observables
        self._windows: list[_Window] = []
        kinds, matchers, first = kinds_of(blocks), dict[object, Matcher](), 0
        ahead = _BLOCKS_AHEAD * (1 + (checks > _FEW_CHECKS))
        while first < len(blocks):
            cut, stop = first + 3 * ahead, first + 4 * ahead
            if stop + ahead >= len(blocks):
                cut = stop = len(blocks)
            # An error of the block before may have a piece that lies wholly in this window.
            key = (*kinds[max(first - 1, 0) : stop], first == 0, cut == stop)
            if key not in matchers:
                matchers[key] = self._matcher(blocks, first, cut, stop)
            self._windows.append(
                _Window(first * checks, cut * checks, stop * checks, matchers[key])
            )
            first = cut

    def __call__(self, rows: Bytes) -> tuple[Bytes, Bits]:
        """Return the predicted flips, and which rows have a matching at all."""
        width = packing.byte_count(self.observables)
        flips, solved = np.zeros((len(rows), width), np.uint8), np.ones(len(rows), np.bool_)
        passed_on = rows[:, :0]
        for start, _, stop, matcher in self._windows:
            seen = rows[:, start // 8 : packing.byte_count(stop)].copy()
            seen[:, : passed_on.shape[1]] ^= passed_on
            found, has_matching = matcher(seen)
            flips, solved = flips ^ found[:, :width], solved & has_matching
            passed_on = found[:, 8 * packing.word_count(self.observables) :]
        return flips, solved

    def edges(self, row: Bytes) -> Integers:
        """Return the two ends of each edge of one shot's matching, with -1 for the boundary."""
        fired, settled = packing.unpack(row, self._count), []
        for start, cut, stop, matcher in self._windows:
            edges = matcher.edges(fired[start:stop])
            edges = np.where(edges == BOUNDARY, BOUNDARY, edges + start)
            settled.append(edges[((edges != BOUNDARY) & (edges < cut)).any(axis=1)])
            np.logical_xor.at(fired, settled[-1][settled[-1] >= cut], True)
        return np.concatenate(settled)

    def _matcher(self, blocks: Sequence[Edges], first: int, cut: int, stop: int) -> Matcher:
        checks, used = self._checks, range(max(first - 1, 0), stop)
        most = max(len(blocks[block].errors) for block in used)
        edges = stacked(
            blocks[block].shifted((block - first + 1) * checks, block * most) for block in used
        )
        size, settled = (stop - first) * checks, (cut - first) * checks
        is_inside = (checks <= edges.ends[:, 0]) & (edges.ends[:, 0] < checks + size)
        edges = rows_of(edges, is_inside).shifted(-checks, 0)
        if cut == stop:
            return Matcher(spelled(edges, size, self.observables))
        is_settled = edges.ends[:, :1] < settled
        passed_on = is_settled & (edges.ends[:, 1:] == settled + np.arange(checks))
        edges = edges._replace(
            ends=np.where(edges.ends < size, edges.ends, BOUNDARY),
            observables=np.hstack([edges.observables * is_settled, packing.pack_words(passed_on)]),
        )
        return Matcher(spelled(edges, size, 64 * packing.word_count(self.observables) + checks))
