"""Intervals for sums of counts, which stay wide enough when the counts are few or none."""

import math
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Uncertain:
    """An estimate, its variance, and how far one more event could move it down or up."""

    value: float
    variance: float
    step_down: float
    step_up: float

    def bounds(self, miss: float) -> tuple[float, float]:
        """Return the interval that misses the truth with probability `miss`."""
        down, up = (self._margin(step, miss / 2) for step in (self.step_down, self.step_up))
        return self.value - down, self.value + up

    def _margin(self, step: float, miss: float) -> float:
        """Return the exact upper margin of a Poisson count with this variance and this step.

        That is 3.7 steps if nothing was seen, and tends to the normal 1.96 standard deviations.
        """
        variance = max(self.variance, 0)
        if variance >= 1e6 * step**2:
            return -float(special.ndtri(miss)) * math.sqrt(variance)
        events = variance / step**2
        return step * (float(special.gammainccinv(events + 1, miss)) - events)
