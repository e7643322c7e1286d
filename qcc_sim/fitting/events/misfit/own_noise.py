"""Whether the noise that a circuit states is what its shots show, bursts aside."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from qcc_sim.fitting.correlations import some
from qcc_sim.fitting.events.circuit.structure import Structure
from qcc_sim.fitting.events.measured import Events
from qcc_sim.fitting.events.result import FoundBursts

_NOTABLE_GAP = 0.1
_ERROR_OF_BURSTS = 0.3  # A generous one, as a share of their events.
_MANY_EVENTS = 50


class OwnNoise:
    """Each amount is -log <s>, summed over the detectors, in which independent causes add."""

    def __init__(self, structure: Structure, events: Events, found: Sequence[FoundBursts]) -> None:
        used = events.used
        measured = -float(np.log(events.signs[used]).sum())
        bursts = sum(float(structure.footprints(b.channel).losses()[used].sum()) for b in found)
        self._stated, self._left = float(structure.own_losses[used].sum()), measured - bursts
        chance = 12 * math.sqrt(max(measured, self._stated) / events.shots)
        self._doubt = _ERROR_OF_BURSTS * bursts + chance
        should_fire = structure.own_losses > 0 if self._stated else True
        is_long_run = np.median(events.rates) * events.shots >= _MANY_EVENTS
        self._silent = np.flatnonzero((events.rates == 0) & should_fire & is_long_run)

    @property
    def ratio(self) -> float:
        """The stated noise over that which the bursts leave."""
        if self._left > 0:
            return self._stated / self._left
        return math.inf if self._stated else 1.0

    def warnings(self) -> Iterator[str]:
        if len(self._silent):  # Some formats do not show that their shots are too short.
            yield (
                f"These detectors never fire: {some(f'D{index}' for index in self._silent)}. Check "
                "that the shots are of this circuit, or the rates of bursts may be too low."
            )
        if abs(self._stated - self._left) > _NOTABLE_GAP * abs(self._left) + self._doubt:
            size = f"{self.ratio:.3g} times" if self.ratio < math.inf else "far more than"
            yield (
                f"The circuit states {size if self._stated else 'none of'} the ordinary noise that "
                "the shots show. The fit does not rest on that, but a simulation does, as the "
                "channel holds only the bursts."
            )
