"""A second opinion from correlated PyMatching, where events are edges or pairs of edges.

A beam loses its way when a block holds very many events, and matching does not; matching knows
neither bursts nor the true odds of a pair of edges. Where they disagree on the class, the two
histories differ by separate cycles, and each cycle is settled by the true costs of its two sides.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beam.listing import Listing
from qcc_sim.decoders.beam.search import History
from qcc_sim.decoders.matching.windows import WindowedMatcher

# The beam's class stands for a sum of histories, so a single one must beat it by this much.
_SUMMING_GAIN = 1.0


class _Event(NamedTuple):
    detectors: frozenset[int]
    error: int
    cost: float


class SecondOpinion:
    """Mends the beam's corrections where matching finds a cheaper account in another class.

    Args:
        columns: The observables that each bit of an error flips.
    """

    def __init__(
        self,
        matcher: WindowedMatcher,
        listing: Listing,
        columns: Sequence[int],
        *,
        degenerate: bool,
    ) -> None:
        self._matcher, self._listing, self._columns = matcher, listing, columns
        self._lead = _SUMMING_GAIN * degenerate
        self._flips = LinearMap(columns, bits=matcher.observables)

    def revise(
        self, detectors: Words, history: History, corrections: Words, least: Floats, shots: Integers
    ) -> None:
        """Change the corrections of some shots, and their least costs, in place."""
        rows = detectors.view(np.uint8)
        predicted, solved = self._matcher(rows[shots])
        differing = (packing.whole_words(predicted) != self._flips(corrections[shots])).any(axis=1)
        for shot in shots[differing & solved].tolist():
            theirs = self._joined(self._matcher.edges(rows[shot]).tolist())
            ours = self._events(history, shot)
            change, total = 0, sum(event.cost for event in ours)
            for error, saving in _cycles(ours, theirs):
                flips_a_class = gf2.combine(self._columns, error)
                if saving > (self._lead if flips_a_class else 0):
                    change, total = change ^ error, total - saving
            corrections[shot] ^= packing.to_words([change], len(self._columns))[0]
            least[shot] = min(least[shot], total)

    def _events(self, history: History, shot: int) -> list[_Event]:
        rows, checks = (
            slice(*np.searchsorted(history.shots, (shot, shot + 1))),
            self._listing.checks,
        )
        now, later, errors = (packing.to_ints(words[rows]) for words in history[2:5])
        columns = history.blocks[rows].tolist(), now, later, errors, history.costs[rows].tolist()
        return [
            _Event(
                frozenset(block * checks + i for i in gf2.set_bits(a | b << checks)), error, cost
            )
            for block, a, b, error, cost in zip(*columns, strict=True)
        ]

    def _joined(self, edges: list[list[int]]) -> list[_Event]:
        """Price edges as events, taking two as one wherever that saves most."""
        lone = [self._event(frozenset(end for end in edge if end >= 0)) for edge in edges]
        lone.sort(key=lambda event: min(event.detectors))
        pairs = []
        for i, one in enumerate(lone):
            reach = min(one.detectors) + 2 * self._listing.checks
            for j in itertools.takewhile(
                lambda j, reach=reach: min(lone[j].detectors) < reach,  # type: ignore[misc]
                range(i + 1, len(lone)),
            ):
                both = self._event(one.detectors ^ lone[j].detectors)
                if both.cost < one.cost + lone[j].cost:
                    error = one.error ^ lone[j].error
                    pairs.append((both.cost - one.cost - lone[j].cost, i, j, both, error))
        left, events = dict(enumerate(lone)), []
        for _, i, j, both, error in sorted(pairs, key=lambda pair: pair[:3]):
            same_class = not gf2.combine(self._columns, error ^ both.error)
            if i in left and j in left and same_class:
                del left[i], left[j]
                events.append(both)
        return events + list(left.values())

    def _event(self, detectors: frozenset[int]) -> _Event:
        block = min(detectors, default=0) // self._listing.checks
        pattern = sum(1 << detector - block * self._listing.checks for detector in detectors)
        cost, error = min(self._listing.at(block, pattern), default=(np.inf, 0))
        return _Event(detectors, error, cost)


def _cycles(ours: list[_Event], theirs: list[_Event]) -> Iterator[tuple[int, float]]:
    """Yield the net error of each group of events that share detectors, and what theirs save."""
    signed = [*ours, *(event._replace(cost=-event.cost) for event in theirs)]
    touching: dict[int, list[int]] = {}
    for index, event in enumerate(signed):
        for detector in event.detectors:
            touching.setdefault(detector, []).append(index)
    unseen = dict.fromkeys(range(len(signed)))
    while unseen:
        group, error, saving = [unseen.popitem()[0]], 0, 0.0
        for index in group:
            error, saving = error ^ signed[index].error, saving + signed[index].cost
            beside = {other for at in signed[index].detectors for other in touching[at]}
            for other in sorted(beside & unseen.keys()):
                del unseen[other]
                group.append(other)
        yield error, saving
