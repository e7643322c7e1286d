"""Discs of a chip that stay hot for some rounds, as after a cosmic ray."""

import itertools
import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.arguments import probability, real_number, whole_number
from qcc_sim.errors import ArgumentError
from qcc_sim.noise.burst_table import Alike, BurstTable, check_entries
from qcc_sim.noise.bursts import MAX_DURATION
from qcc_sim.noise.channel import BiasLike, checked_bias, letter_probabilities
from qcc_sim.noise.layout import Layout, Reach, Torus
from qcc_sim.noise.shaped import ShapedChannel

_ROUNDING = 1e-9  # A qubit at exactly the radius is inside.


@dataclass(frozen=True, repr=False)
class PatchBursts(ShapedChannel):
    """In each round, with probability p, a disc starts around a qubit drawn uniformly.

    In each round that it lasts, each qubit of the disc, data or ancilla, is hit independently.

    Args:
        radius: In the units of the circuit's QUBIT_COORDS. The rim belongs to the disc. With
            `math.inf` a patch is the whole chip, which needs no coordinates.
        strength: The probability that a qubit is hit, as in Stim's DEPOLARIZE1: 0.75 is full noise.
        duration: For how many rounds a disc lasts. The end of the experiment cuts it off.
        decay: What the strength is multiplied by from each round to the next.
        bias: The ratio X:Y:Z on a qubit that is hit.

    >>> PatchBursts(0.01, radius=2, strength=0.4, duration=3, decay=0.5).strengths
    [0.4, 0.2, 0.1]
    """

    kind = "patch-bursts"
    p: float
    radius: float
    strength: float = 0.75
    duration: int = 1
    _: KW_ONLY
    decay: float = 1
    bias: BiasLike = (1, 1, 1)

    def __post_init__(self) -> None:
        if str(self.radius).strip().lower() in ("inf", "infinity"):
            self._store(radius=math.inf)
        self._store(
            p=probability("p", self.p),
            radius=real_number("radius", self.radius, minimum=0, maximum=math.inf),
            strength=probability("strength", self.strength),
            duration=whole_number("duration", self.duration, minimum=1, maximum=MAX_DURATION),
            decay=probability("decay", self.decay),
            bias=checked_bias(self.bias),
        )

    @property
    def reach(self) -> Reach:
        return "chip"

    @property
    def strengths(self) -> list[float]:
        """The strength in each round of a patch."""
        return [self.strength * self.decay**later for later in range(self.duration)]

    def bursts(self, layout: Layout) -> BurstTable:
        discs, rounds = self._discs(layout), np.arange(self.duration)[:, np.newaxis]
        check_entries(sum(map(len, discs)) * self.duration)
        sites = ((disc + rounds * layout.width).reshape(1, -1) for disc in discs)
        forms = (Alike(self.p / len(discs), 0, row, row // layout.width) for row in sites)
        return BurstTable.of(forms, [letter_probabilities(self.bias, s) for s in self.strengths])

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | ({"radius": "inf"} if math.isinf(self.radius) else {})

    def _discs(self, layout: Layout) -> list[Integers]:
        if math.isinf(self.radius):
            return [np.array(layout.columns("chip"))]
        if (places := layout.coordinates) is None:
            raise ArgumentError(
                "PatchBursts needs the coordinates of the qubits, and some or all have none. Give "
                "a circuit its QUBIT_COORDS. Our surface, xzzx and bicycle codes have them, if you "
                "give the code and not its circuit, but for several tori interleaved."
            )
        distances = (np.linalg.norm(offsets(places, at, layout.torus), axis=1) for at in places)
        return [np.flatnonzero(row <= self.radius + _ROUNDING) for row in distances]


def offsets(places: Floats, centre: Floats, torus: Torus) -> Floats:
    """Return the shortest way from a centre to each place, which may lead around the torus.

    >>> offsets(np.array([[9.0, 0], [4, 3]]), np.zeros(2), ((10, 0), (0, 10))).tolist()
    [[-1.0, 0.0], [4.0, 3.0]]
    """
    ways = (places - centre)[:, np.newaxis]
    if torus:
        periods = _shortest_periods(np.array(torus, float))
        turns = np.array(list(itertools.product((-1, 0, 1), repeat=len(periods))))
        ways = ways - (np.round(ways @ np.linalg.pinv(periods)) + turns) @ periods
    shortest: Floats = ways[np.arange(len(ways)), np.linalg.norm(ways, axis=2).argmin(axis=1)]
    return shortest


def _shortest_periods(periods: Floats) -> Floats:
    """Reduce the basis as Gauss did, so that the nearest image is in a neighbouring cell."""
    for first, second in itertools.permutations(periods, 2):
        if abs(share := first @ second / (second @ second)) > 0.5 + _ROUNDING:
            first -= round(share) * second
            return _shortest_periods(periods)
    return periods
