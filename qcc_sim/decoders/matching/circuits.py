"""Matching for any circuit, in the blocks of its detectors."""

from typing import NamedTuple

import numpy as np
import stim

from qcc_sim.algebra.columns import rows_of
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.decoders.matching.edges import BOUNDARY, Edges, by_block, edges_of
from qcc_sim.decoders.matching.windows import WindowedMatcher
from qcc_sim.model.block_layout import BlockLayout, block_layout
from qcc_sim.model.effects import Rows
from qcc_sim.model.error_model import ErrorModel


class CircuitGraph(NamedTuple):
    """A circuit's edges, and their matcher, which takes shots in the layout."""

    edges: Edges
    layout: BlockLayout
    matcher: WindowedMatcher

    def matched(self, shots: Words) -> tuple[Integers, Rows]:
        """Return the shot of each edge that the matchings take, and its detectors."""
        rows = self.layout.placed(shots).view(np.uint8)
        busy = np.flatnonzero(rows.any(axis=1))
        found = [self.matcher.edges(row) for row in rows[busy]]
        ends = np.concatenate([np.zeros((0, 2), np.int64), *found])
        edges, sides = np.nonzero(ends != BOUNDARY)
        detectors = self.layout.detectors[ends[edges, sides]]
        return np.repeat(busy, [*map(len, found)]), Rows.of(edges, detectors, len(ends))


def circuit_graph(model: ErrorModel, decomposed: stim.DetectorErrorModel) -> CircuitGraph | None:
    """Return the graph of a model's errors at their mean rates, or None if they form none."""
    edges = edges_of(decomposed)
    if edges is None:
        return None
    edges = rows_of(edges, edges.ends[:, 0] < model.detector_count)  # The rest are heralds.
    if not len(edges.ends):
        return None
    layout = block_layout(model, edges.detectors)
    blocks = by_block(edges.renumbered(layout.positions), layout.checks, layout.blocks)
    return CircuitGraph(
        edges, layout, WindowedMatcher(blocks, layout.checks, model.observable_count)
    )
