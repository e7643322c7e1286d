"""Bursts that are too long to list, for the beam to try where it found a block dear."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beam.blocks import read_blocks
from qcc_sim.decoders.beam.circuits.along_the_line import BurstsAlongTheLine
from qcc_sim.decoders.beam.circuits.by_elimination import BurstsByElimination
from qcc_sim.decoders.beam.circuits.circuit_model import booked
from qcc_sim.decoders.beam.circuits.flips import Flips, Line, filed
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.burst_prices import least_burst_cost
from qcc_sim.decoders.beam.model.events import Events
from qcc_sim.decoders.beam.search import Proposed

# A long burst is worth proposing if it may cost this much more than the events that it replaces.
_SLACK = 3.0
# Where a qubit flips more detectors, few of them close before a burst ends.
_LIGHT = 4

Finder = Callable[[Words, Floats], tuple[Integers, Events]]


class LongBursts:
    """Finds the bursts of each line that are longer than those `listed` in the model."""

    def __init__(
        self, model: Model, lines: Sequence[Line], listed: Sequence[int], effort: float
    ) -> None:
        self._model, self._lines, self._listed, self._effort = model, lines, listed, effort
        self._finders = cache(self._new_finders)

    def __call__(self, detectors: Words, spent: Floats) -> Iterator[Proposed]:
        """Look at each moment whose blocks, by [shot, block], cost about as much as a burst."""
        for number, line in enumerate(self._lines):
            least = least_burst_cost(line.prices, self._listed[number] + 1)
            for kind, columns in enumerate(line.columns):
                homes = line.homes[line.kinds == kind]
                bars = spent[:, homes] + spent[:, homes + 1] * columns.later.any() + _SLACK
                shots, moments = np.nonzero(bars > max(least, _SLACK))
                if not len(shots):
                    continue
                blocks = homes[moments]
                seen = self._within_reach(columns, detectors, shots, blocks)
                for find in self._finders(number, kind):
                    rows, bursts = find(seen, bars[shots, moments])
                    late, bursts = filed(booked(bursts, self._lines))
                    found = Proposed(shots[rows], blocks[rows] + late, bursts)
                    yield found.chosen(np.flatnonzero(bursts.now.any(axis=1)))

    def _within_reach(
        self, columns: Flips, detectors: Words, shots: Integers, blocks: Integers
    ) -> Words:
        """Return those detectors of a block and the next that a moment can flip."""
        both = blocks, np.minimum(blocks + 1, len(self._model.kinds) - 1)
        seen = np.hstack([read_blocks(detectors, shots, at, self._model.checks) for at in both])
        return np.asarray(seen & np.bitwise_or.reduce(np.hstack(columns[:2])))

    def _new_finders(self, number: int, kind: int) -> list[Finder]:
        model, line, finders = self._model, self._lines[number], list[Finder]()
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
        table, kinds, flips, costs = self._model.table, self._model.kinds, [], []
        for at in range(max(block - 1, 0), min(block + 2, len(kinds))):
            rows = slice(*table.spans[kinds[at], -1])
            now, later = (bits[:, rows].T.view(np.uint64) for bits in (table.now, table.later))
            flips.append(np.hstack([now * 0, now, later, now * 0][block - at + 1 :][:2]))
            costs.append(table.costs[rows])
        order = np.argsort(np.concatenate(costs), kind="stable")
        return np.concatenate(flips)[order], np.concatenate(costs)[order]
