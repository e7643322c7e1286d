"""Channels that need more than a line: a chip, its records, or a way to tell the decoder."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, NoReturn

from qcc_sim.errors import ArgumentError
from qcc_sim.noise.burst_table import BurstTable
from qcc_sim.noise.channel import BasicChannel
from qcc_sim.noise.layout import Layout, Reach
from qcc_sim.noise.line_bursts import line_bursts


@dataclass(frozen=True, repr=False)
class ShapedChannel(BasicChannel):
    """A channel that is given by its table of bursts. What serves only a bare line refuses it."""

    @property
    @abstractmethod
    def reach(self) -> Reach:
        """The columns that it strikes."""

    @abstractmethod
    def bursts(self, layout: Layout) -> BurstTable:
        """Return the bursts that begin in round 0."""

    def check_fits(self, n: int) -> None:
        self._refuse()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ArgumentError(
            f"{type(self).__name__} is more than Pauli noise on a line, so it has no literal "
            "circuit, and no exact or rare rates. Use simulate or compare with the default engine, "
            "or burst_sampler."
        )

    sites = strike = outcome_count = outcomes = spread = burst_odds = _refuse


def reach_of(part: BasicChannel) -> Reach:
    return part.reach if isinstance(part, ShapedChannel) else "line"


def bursts_of(part: BasicChannel, layout: Layout) -> BurstTable:
    """Return the bursts of any channel that begin in round 0."""
    return part.bursts(layout) if isinstance(part, ShapedChannel) else line_bursts(part, layout)
