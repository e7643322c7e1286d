"""The sites of one line through all its moments, and what an error on each does."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.model.effects import Effects
from qcc_sim.noise.burst_table import BurstTable
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.erasure import Erasure
from qcc_sim.noise.layout import Layout
from qcc_sim.noise.shaped import ShapedChannel, bursts_of


@dataclass(frozen=True, eq=False)
class Grid:
    """A layout in each of some rounds.

    Row 2s of `effects` is an X on site s, or the flip of its record, and row 2s + 1 is a Z.
    """

    layout: Layout
    moments: int
    effects: Effects

    @property
    def site_count(self) -> int:
        return self.moments * self.layout.width

    @property
    def sites(self) -> Integers:
        """The number of each site, by [moment, column]."""
        return np.arange(self.site_count).reshape(self.moments, -1)

    def heralds(self, noise: Channel) -> Integers:
        """Return the sites that can be lost, in order."""
        return self.sites[:, erasable_columns(noise, self.layout)].ravel()

    def bursts(self, parts: Iterable[BasicChannel], entries: float = math.inf) -> BurstTable:
        """A part on a line is thinned to about so many entries in each round."""
        limits = (
            (part, math.inf if isinstance(part, ShapedChannel) else entries) for part in parts
        )
        tables = [bursts_of(part, self.layout).thinned(limit) for part, limit in limits]
        return BurstTable.joined(tables).in_every_round(self.moments, self.layout.width)

    def mean_noise(self, parts: Iterable[BasicChannel]) -> Floats:
        return self._by_site(BurstTable.mean_noise, parts)

    def cover_probabilities(self, parts: Iterable[BasicChannel]) -> Floats:
        return self._by_site(BurstTable.cover_probabilities, parts)

    def _first_bursts(self, parts: Iterable[BasicChannel]) -> BurstTable:
        return BurstTable.joined([bursts_of(part, self.layout) for part in parts])

    def _by_site(
        self, measure: Callable[[BurstTable, int], Floats], parts: Iterable[BasicChannel]
    ) -> Floats:
        """Rounds further than a burst's span from both ends are alike, so one stands for all."""
        once, width = self._first_bursts(parts), self.layout.width
        span = int(once.sites.max(initial=0)) // width + 1
        rounds = min(self.moments, 2 * span)
        values = measure(once.in_every_round(rounds, width), rounds * width)
        copies = np.where(np.arange(rounds) == span - 1, self.moments - rounds + 1, 1)
        return values[np.repeat(self.sites[:rounds], copies, axis=0).ravel()]


def erasable_columns(noise: Channel, layout: Layout) -> Integers:
    lost = (layout.columns(part.reach) for part in noise.parts if isinstance(part, Erasure))
    return np.array(sorted(set().union(*lost)), np.int64)
