"""Losses that are seen."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qcc_sim.arguments import quoted
from qcc_sim.errors import ArgumentError
from qcc_sim.noise.burst_table import UNIFORM, BurstTable
from qcc_sim.noise.bursts import BurstChannel
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.gilbert_elliott import GilbertElliott
from qcc_sim.noise.layout import Layout, Reach
from qcc_sim.noise.shaped import ShapedChannel, bursts_of, reach_of


@dataclass(frozen=True, repr=False)
class Erasure(ShapedChannel):
    """Each qubit that a channel covers is lost, and the decoder is told which.

    A lost qubit gets I, X, Y or Z with equal chances. A burst covers its whole span, a patch its
    disc, a streak its records and `GilbertElliott` its bad stretches. Otherwise a channel covers
    the qubits that it hits. After its detectors, a shot has a *herald* for each qubit that can be
    lost in each round, which is 1 if it was.

    >>> import qcc_sim as qcc
    >>> Erasure(qcc.SingleBurst(0.1, 12) + qcc.Depolarizing(0.01)).parts[1]
    Erasure(Depolarizing(p=0.01))
    """

    kind = "erasure"
    p: Any = field(init=False)
    inner: Channel

    def __post_init__(self) -> None:
        if not isinstance(self.inner, Channel):
            raise ArgumentError(
                "Erasure goes around a channel, as in Erasure(Depolarizing(0.1)), not "
                f"{quoted(self.inner)}."
            )
        if len(parts := self.inner.parts) == 1:
            self._store(inner=parts[0].inner if isinstance(parts[0], Erasure) else parts[0])
        self._store(p=parts[0].p)

    @property
    def parts(self) -> tuple[BasicChannel, ...]:
        inner = self.inner.parts
        return (self,) if len(inner) == 1 else tuple(map(Erasure, inner))

    @property
    def reach(self) -> Reach:
        return reach_of(self.covering)

    @property
    def covering(self) -> BasicChannel:
        """The inner channel of a single part. On a line, it puts an X on all that it covers."""
        (part,) = self.inner.parts
        if isinstance(part, ShapedChannel):
            return part
        changes: dict[str, Any] = {"bias": (1, 0, 0)}
        changes |= {"density": 1} if isinstance(part, BurstChannel) else {}
        changes |= {"p_bad": 1} if isinstance(part, GilbertElliott) else {}
        return replace(part, **changes)

    def bursts(self, layout: Layout) -> BurstTable:
        table = bursts_of(self.covering, layout)
        letters = np.array([(0.5, 0.5, 0, 0) if self.reach == "records" else UNIFORM], float)
        return table._replace(told=~table.told, kinds=np.zeros_like(table.kinds), letters=letters)

    def to_dict(self) -> dict[str, Any]:
        if len(self.parts) > 1:
            return {"channel": "sum", "parts": [part.to_dict() for part in self.parts]}
        inner = self.inner.to_dict()
        return {"channel": self.kind, "of": inner.pop("channel")} | inner

    def __repr__(self) -> str:
        return f"Erasure({self.inner!r})"
