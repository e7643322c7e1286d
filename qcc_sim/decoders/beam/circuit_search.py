"""The search for the likely histories of any circuit, under bursts along its lines."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from qcc_sim.algebra.columns import stacked
from qcc_sim.algebra.packing import Bits, Floats, Integers, Words
from qcc_sim.decoders.beam.blocks import read_blocks
from qcc_sim.decoders.beam.circuits.along_the_line import BurstsAlongTheLine
from qcc_sim.decoders.beam.circuits.by_elimination import BurstsByElimination
from qcc_sim.decoders.beam.circuits.circuit_model import booked, circuit_model, class_map
from qcc_sim.decoders.beam.circuits.flips import filed, line_of
from qcc_sim.decoders.beam.listing import Listing
from qcc_sim.decoders.beam.model.burst_prices import least_burst_cost
from qcc_sim.decoders.beam.model.events import Events
from qcc_sim.decoders.beam.search import BeamSearch, History, Proposed
from qcc_sim.decoders.beam.second_opinion import SecondOpinion
from qcc_sim.decoders.matching.circuits import CircuitGraph
from qcc_sim.model.block_layout import BlockLayout
from qcc_sim.model.error_model import ErrorModel

# A long burst is worth proposing if it may cost this much more than the events that it replaces.
_SLACK = 3.0
# What the beam gave up on flips unknown observables, so any other account is better.
_GIVEN_UP = 1e6
# Among fewer events in a block the beam cannot lose its way, and needs no second opinion.
_CROWD = 4
# A proposal can change the events of so many blocks to either side, beyond the burst's own.
_REACH = 1
# Where a qubit flips more detectors, few of them close before a burst ends.
_LIGHT = 4

Finder = Callable[[Words, Floats], tuple[Integers, Events]]


class CircuitSearch(BeamSearch):
    """Predicts the flips of the likeliest class of the histories found.

    Args:
        graph: The circuit's edges and their matcher, if it has any, for a second opinion.
    """

    def __init__(
        self,
        model: ErrorModel,
        layout: BlockLayout,
        graph: CircuitGraph | None,
        *,
        degenerate: bool,
        effort: float,
    ) -> None:
        edges, self._effort = graph.edges if graph else None, effort
        self._lines = [line_of(model, sites, layout) for sites in model.lines]
        own, self._listed = circuit_model(model, layout, self._lines, edges, degenerate=degenerate)
        super().__init__(own, class_map(model.observable_count), effort)
        self._layout, self._finders = layout, cache(self._new_finders)
        self._second_opinion = None
        if graph:
            columns = [1 << observable for observable in range(model.observable_count)]
            self._second_opinion = SecondOpinion(
                graph.matcher, Listing(own), columns, degenerate=degenerate
            )

    def flips(self, shots: Words) -> tuple[Words, Bits]:
        """Return the flips of the observables, and which shots no history found explains."""
        history, least = self(detectors := self._layout.placed(shots))
        flips = history.corrections(len(detectors))
        if self._second_opinion:
            crowded = self._crowded(history, len(flips))
            self._second_opinion.revise(detectors, history, flips, least, crowded)
            return flips, np.zeros(len(flips), np.bool_)
        return flips, np.isin(np.arange(len(flips)), history.shots[history.costs >= _GIVEN_UP])

    def final(self, history: History, proposed: Proposed) -> Bits:
        reach = _REACH + int(self.model.prices.durations.max())
        width = len(self.model.kinds) + 2 * reach
        places = np.sort(proposed.shots * width + proposed.blocks)
        own = history.shots * width + history.blocks
        is_far: Bits = np.searchsorted(places, own - reach) == np.searchsorted(
            places, own + reach + 1
        )
        return is_far

    def settle(self, rests: History) -> tuple[Words, Floats]:
        return np.zeros_like(rests.errors), np.full(len(rests.costs), _GIVEN_UP)

    def propose(self, detectors: Words, history: History) -> Proposed | None:
        """Look for long bursts at each moment that cost the beam about as much as one."""
        found = list(self._long_bursts(detectors, self._spent(history, len(detectors))))
        if not any(len(part.shots) for part in found):
            return None
        shots, blocks, bursts = zip(*found, strict=True)
        return Proposed(np.concatenate(shots), np.concatenate(blocks), stacked(bursts))

    def _by_block(self, history: History, count: int, now: Floats, later: Floats) -> Floats:
        """Add up, by [shot, block], what each event gives its own block and the next."""
        width = len(self.model.kinds) + 1
        cells, size = history.shots * width + history.blocks, count * width
        sums = np.bincount(cells, now, size) + np.bincount(cells + 1, later, size)
        return sums.astype(float).reshape(-1, width)

    def _spent(self, history: History, count: int) -> Floats:
        """Return each block's cost. An event that flips two shares its own among them."""
        costs = np.minimum(history.costs, self.model.unexplained)
        later = costs / 2 * history.later.any(axis=1)
        return self._by_block(history, count, costs - later, later)

    def _crowded(self, history: History, count: int) -> Integers:
        """Return the shots in which the beam may have lost its way."""
        events = np.where(history.costs < _GIVEN_UP, 1.0, _CROWD)
        crowds = self._by_block(history, count, events, events * history.later.any(axis=1))
        return np.flatnonzero(crowds.max(axis=1) >= _CROWD)

    def _long_bursts(self, detectors: Words, spent: Floats) -> Iterator[Proposed]:
        checks, last = self.model.checks, len(self.model.kinds) - 1
        for number, line in enumerate(self._lines):
            least = least_burst_cost(line.prices, self._listed[number] + 1)
            for kind, columns in enumerate(line.columns if least < np.inf else []):
                homes = line.homes[line.kinds == kind]
                bars = spent[:, homes] + spent[:, homes + 1] * columns.later.any() + _SLACK
                shots, moments = np.nonzero(bars > max(least, _SLACK))
                if not len(shots):
                    continue
                blocks = homes[moments]
                seen = [
                    read_blocks(detectors, shots, np.minimum(blocks + shift, last), checks)
                    & np.bitwise_or.reduce(flipped)
                    for shift, flipped in enumerate(columns[:2])
                ]
                for find in self._finders(number, kind):
                    rows, bursts = find(np.hstack(seen), bars[shots, moments])
                    late, bursts = filed(booked(bursts, self._lines))
                    found = Proposed(shots[rows], blocks[rows] + late, bursts)
                    yield found.chosen(np.flatnonzero(bursts.now.any(axis=1)))

    def _new_finders(self, number: int, kind: int) -> list[Finder]:
        model, line, finders = self.model, self._lines[number], list[Finder]()
        columns = line.columns[kind]
        bursts = columns, line.prices, self._listed[number] + 1
        if model.table.local:
            finders.append(BurstsAlongTheLine(model, *bursts, self._effort))
        heaviest = np.bitwise_count(np.hstack(columns[:2])).sum(axis=1).max()
        if not model.table.local or (heaviest > _LIGHT and not model.outlook.graph):
            beside = self._beside(line.homes[line.kinds == kind][0])
            finders.append(BurstsByElimination(*bursts, *beside, degenerate=model.degenerate))
        return finders

    def _beside(self, block: int) -> tuple[Words, Floats]:
        """Return what each listed event flips in a block and the next, and its cost."""
        table, flips, costs = self.model.table, [], []
        for at in range(max(block - 1, 0), min(block + 2, len(self.model.kinds))):
            rows = slice(*table.spans[self.model.kinds[at], -1])
            now, later = (bits[:, rows].T.view(np.uint64) for bits in (table.now, table.later))
            flips.append(np.hstack([now * 0, now, later, now * 0][block - at + 1 :][:2]))
            costs.append(table.costs[rows])
        order = np.argsort(np.concatenate(costs), kind="stable")
        return np.concatenate(flips)[order], np.concatenate(costs)[order]
