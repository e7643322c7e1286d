"""One burst of a channel, and what it flips, with no other noise."""

from dataclasses import dataclass

import numpy as np

from qcc_sim.algebra.packing import Integers
from qcc_sim.errors import ArgumentError
from qcc_sim.model.effects import Rows
from qcc_sim.model.grid import Grid
from qcc_sim.noise.burst_table import BurstTable
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.shaped import bursts_of

_TRIES = 100


@dataclass(frozen=True)
class OneBurst:
    """Site `sites[i]` lies in the burst and has the Pauli `symbols[i]`, which may be I."""

    sites: Integers
    symbols: Integers
    told: bool
    detectors: Integers
    observables: Integers


def draw_burst(grid: Grid, noise: Channel, rng: np.random.Generator) -> OneBurst:
    """Draw a burst that begins in round 1, if there is room, and if possible fires a detector.

    The depolarizing background of a sum is left out.
    """
    parts = [part for part in noise.parts if not isinstance(part, Depolarizing)] or noise.parts
    table = BurstTable.joined([bursts_of(part, grid.layout) for part in parts])
    if not len(table.probabilities):
        raise ArgumentError(f"{noise!r} never strikes, so there is no burst to draw.")
    for _ in range(_TRIES):
        chosen = rng.choice(len(table.groups), p=table.probabilities / table.probabilities.sum())
        if len((burst := _struck(grid, table.chosen(np.array([chosen])), rng)).detectors):
            break
    return burst


def _struck(grid: Grid, burst: BurstTable, rng: np.random.Generator) -> OneBurst:
    width = grid.layout.width
    sites = burst.sites + width * (burst.sites.max() + width < grid.site_count)
    inside = sites < grid.site_count
    sites, shares = sites[inside], burst.letters[burst.kinds[inside]].cumsum(axis=1)
    symbols = (rng.random((len(sites), 1)) >= shares[:, :3]).sum(axis=1)
    errors = [*2 * sites[symbols & 1 > 0], *2 * sites[symbols & 2 > 0] + 1]

    def flipped(effects: Rows) -> Integers:
        targets = [target for error in errors for target in effects.row(error)]
        return Rows.of(np.zeros(len(targets)), targets, 1).targets

    return OneBurst(sites, symbols, bool(burst.told[0]), *map(flipped, grid.effects))
