"""The search for the likely histories of any circuit, under bursts along its lines."""

import numpy as np

from qcc_sim.algebra.columns import stacked
from qcc_sim.algebra.packing import Bits, Floats, Integers, Words
from qcc_sim.decoders.beam.circuits.circuit_model import circuit_model, class_map
from qcc_sim.decoders.beam.circuits.flips import line_of
from qcc_sim.decoders.beam.circuits.proposals import LongBursts
from qcc_sim.decoders.beam.listing import Listing
from qcc_sim.decoders.beam.search import BeamSearch, History, Proposed
from qcc_sim.decoders.beam.second_opinion import SecondOpinion
from qcc_sim.decoders.matching.circuits import CircuitGraph
from qcc_sim.model.block_layout import BlockLayout
from qcc_sim.model.error_model import ErrorModel

# What the beam gave up on flips unknown observables, so any other account is better.
_GIVEN_UP = 1e6
# Among fewer events in a block the beam cannot lose its way, and needs no second opinion.
_CROWD = 4
# A proposal can change the events of so many blocks to either side, beyond the burst's own.
_REACH = 1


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
        lines = [line_of(model, sites, layout) for sites in model.lines]
        edges = graph.edges if graph else None
        own, listed = circuit_model(model, layout, lines, edges, degenerate=degenerate)
        super().__init__(own, class_map(model.observable_count), effort)
        self._layout, self._long_bursts = layout, LongBursts(own, lines, listed, effort)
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
        before, through = np.searchsorted(places, [own - reach, own + reach + 1])
        return np.asarray(before == through)

    def settle(self, rests: History) -> tuple[Words, Floats]:
        return np.zeros_like(rests.errors), np.full(len(rests.costs), _GIVEN_UP)

    def propose(self, detectors: Words, history: History) -> Proposed | None:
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
