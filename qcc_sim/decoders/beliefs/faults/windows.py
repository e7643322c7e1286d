"""A long history as overlapping windows of rounds, so that time is linear in the rounds.

A window keeps those parts of its solution that begin in its early rounds, and the next window
starts from the detectors that they leave.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from qcc_sim.algebra.packing import Bits, Integers, Words
from qcc_sim.decoders.beliefs.faults.burst_layout import Bursts, laid_out
from qcc_sim.decoders.beliefs.faults.graph import Graph, graph_of
from qcc_sim.decoders.beliefs.faults.parts import ABSENT, Parts, detector_prints, row_prints, split
from qcc_sim.decoders.beliefs.faults.problem import Problem

KEPT_ROUNDS = 10
OVERLAP = 6
MOST_ROUNDS = KEPT_ROUNDS + OVERLAP + 3  # The last window is longer, rather than one more.
_MOST_IN_A_ROUND = 2048


@dataclass(frozen=True)
class Window:
    """Some rounds, as a model of their own.

    Attributes:
        detectors, heralds: The columns of a shot that it reads.
        kept: Its first parts, those that are final, with all their detectors.
        flips: What each of those adds to the correction.
    """

    detectors: Integers
    heralds: Integers
    parts: Parts
    graph: Graph
    bursts: Bursts
    kept: sparse.csr_array
    flips: Words

    def as_parts(self, events: sparse.csr_array, shots: Integers, count: int) -> Bits:
        """Return the parts of each shot, given its faults by their detectors within the window."""
        keys, sums = self._faults
        wanted = row_prints(events, self._prints)
        places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        known = keys[places] == wanted
        sets = np.zeros((count, len(self.graph.alone) + 1), np.bool_)  # The last is `ABSENT`.
        np.logical_xor.at(sets, (shots[known, np.newaxis], sums[places[known]]), True)
        return sets[:, :-1]

    @cached_property
    def _prints(self) -> Words:
        return detector_prints(len(self.detectors))

    @cached_property
    def _faults(self) -> tuple[Words, Integers]:
        """The fingerprints of the faults, in order and the likeliest first, and their parts."""
        of_parts = np.append(row_prints(self.parts.detectors, self._prints), np.uint64(0))
        keys = np.bitwise_xor.reduce(of_parts[self.parts.sums], axis=1)
        order = np.lexsort((-self.parts.odds, keys))
        return keys[order], self.parts.sums[order]


def windows_of(problem: Problem) -> list[Window]:
    order = np.argsort(problem.rounds, kind="stable")
    faults = problem.faults
    cutter = _Cutter(problem, split(faults._replace(detectors=faults.detectors[:, order])), order)
    windows = (cutter.window(*bounds) for bounds in _bounds(problem.rounds[order]))
    return [window for window in windows if len(window.flips)]


def _bounds(rounds: Integers) -> Iterator[tuple[int, int, int]]:
    """Yield each window's first detector, the first that it leaves open, and the first beyond."""
    firsts = np.unique(rounds, return_index=True)[1].tolist()
    ends = [*firsts[1:], len(rounds)][: len(firsts)]
    pairs = zip(firsts, ends, strict=True)
    starts = [at for first, end in pairs for at in range(first, end, _MOST_IN_A_ROUND)]
    number = 0
    while len(starts) - number > MOST_ROUNDS:
        yield starts[number], starts[number + KEPT_ROUNDS], starts[number + KEPT_ROUNDS + OVERLAP]
        number += KEPT_ROUNDS
    if starts:
        yield starts[number], len(rounds), len(rounds)


class _Reach:
    """Items that each touch a range of parts, sorted so as to find those near a window."""

    def __init__(self, least: Integers, greatest: Integers) -> None:
        self._order = np.argsort(greatest, kind="stable")
        self._least, self._greatest = least[self._order], greatest[self._order]
        self._widest = (greatest - least)[greatest != ABSENT].max(initial=0)

    def touching(self, first: int, last: int) -> Integers:
        near = slice(*np.searchsorted(self._greatest, (first, last + self._widest)))
        return np.sort(self._order[near][self._least[near] < last])


class _Cutter:
    def __init__(self, problem: Problem, parts: Parts, order: Integers) -> None:
        self._problem, self._parts, self._order = problem, parts, order
        self._first_detectors = parts.detectors.indices[parts.detectors.indptr[:-1]]
        beyond = len(self._first_detectors)
        least = np.where(parts.sums == ABSENT, beyond, parts.sums).min(axis=1)
        greatest = parts.sums.max(axis=1)
        self._faults = _Reach(least, greatest)
        table = problem.bursts
        letters, owners = 3 * table.sites + np.arange(3)[:, np.newaxis], table.owners
        ranges = np.full(len(table.groups), beyond), np.full(len(table.groups), ABSENT)
        np.minimum.at(ranges[0], owners, least[letters].min(axis=0))
        np.maximum.at(ranges[1], owners, greatest[letters].max(axis=0))
        self._bursts = _Reach(*ranges)

    def window(self, low: int, open_from: int, high: int) -> Window:
        whole, problem = self._parts, self._problem
        first, final, last = np.searchsorted(self._first_detectors, (low, open_from, high))
        rows = whole.detectors[first:last][:, low:high]
        # Open parts that differ only beyond the window become one.
        keys = row_prints(rows[final - first :], detector_prints(high - low))
        _, leaders, numbers = np.unique(keys, return_index=True, return_inverse=True)
        kept = np.arange(final - first)
        numbers = np.concatenate(
            [kept, len(kept) + np.argsort(np.argsort(leaders))[numbers], [ABSENT]]
        )
        rows = rows[np.concatenate([kept, len(kept) + np.sort(leaders)])]

        def own_parts(faults: Integers) -> Integers:
            sums = whole.sums[faults]
            sums = numbers[np.where((first <= sums) & (sums < last), sums - first, ABSENT)]
            return -np.sort(-sums, axis=-1)  # `ABSENT` comes last.

        faults = self._faults.touching(first, last)
        parts = Parts(rows, whole.flips[first:final], own_parts(faults), whole.odds[faults])
        graph = graph_of(parts)
        table = problem.bursts.chosen(self._bursts.touching(first, last))
        sites, places = np.unique(table.sites, return_inverse=True)
        site_parts = own_parts(3 * sites[:, np.newaxis] + np.arange(3))
        bursts, losable = laid_out(table._replace(sites=places), site_parts, graph)
        heralds = len(self._order) + np.searchsorted(problem.heralds, sites[losable])
        reach = whole.detectors[first:final]
        reach = sparse.csr_array(
            (reach.data, self._order[reach.indices], reach.indptr), reach.shape
        )
        return Window(self._order[low:high], heralds, parts, graph, bursts, reach, parts.flips)
