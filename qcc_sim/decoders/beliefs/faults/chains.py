"""Groups of bursts that begin at neighbouring sites, joined into chains.

Belief propagation among such groups goes astray: whichever comes first explains a stretch of hits,
however badly, and leaves nothing to the others. Within a chain, bursts that overlap are taken to
exclude each other. A pass along it then sums exactly over the rest.
"""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Integers
from qcc_sim.noise.burst_table import BurstTable


class Chains(NamedTuple):
    """For each burst its chain, its step along that, and the first step that it leaves free."""

    chains: Integers
    steps: Integers
    free: Integers


def chains_of(table: BurstTable) -> Chains:
    """A group that has no such neighbour is a chain of one step. No burst may be empty."""
    owners, firsts = table.owners, table.sites[table.starts[:-1]]
    _, leaders, groups = np.unique(table.groups, return_index=True, return_inverse=True)
    anchors = firsts[leaders]
    anchored = np.bincount(groups, firsts != anchors[groups]) == 0
    offsets = table.sites - firsts[owners]
    in_a_row = offsets == np.arange(len(owners)) - table.starts[owners]
    lengths = np.bincount(owners[in_a_row], minlength=len(groups))
    reaches_on = anchored & (np.bincount(groups, lengths > 1) > 0)
    begins = np.ones(len(anchors), np.bool_)
    begins[1:] = ~(reaches_on[:-1] & anchored[1:] & (np.diff(anchors) == 1))
    chains = (np.cumsum(begins) - 1)[groups]
    steps = groups - np.flatnonzero(begins)[chains]
    # The bursts that wrap around all overlap each other, and get a chain of their own.
    wraps = anchored[groups] & (np.bincount(owners[offsets < 0], minlength=len(groups)) > 0)
    return Chains(2 * chains + wraps, steps * ~wraps, np.where(wraps, 1, steps + lengths))
