"""Intervals for sums of counts, which stay wide enough when the counts are few or none."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

Interval = tuple[float, float]

LEVEL = 0.05
SMALLEST_P_VALUE = 1e-30


@dataclass(frozen=True)
class FittedRate:
    """A probability and its 95% interval."""

    rate: float
    interval: Interval

    def cells(self) -> list[object]:
        return [self.rate, "[{:.4g}, {:.4g}]".format(*self.interval)]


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

    def as_rate(self, best: float, *, seen: float = 1) -> FittedRate:
        """Turn an estimate that may lie outside [0, seen] into a probability and its interval."""
        low, high = self.bounds(LEVEL)
        # An estimate below 0 is bad luck, and must not pass for a tight upper limit.
        high -= min(self.value, 0)
        low, best, high = np.clip(np.divide([low, best, high], seen), 0, 1).tolist()
        return FittedRate(best, (min(low, best), max(high, best)))

    def _margin(self, step: float, miss: float) -> float:
        """Return the exact upper margin of a Poisson count with this variance and this step.

        That is 3.7 steps if nothing was seen, and tends to the normal 1.96 standard deviations.
        """
        variance = max(self.variance, 0)
        if variance >= 1e6 * step**2:
            return -float(special.ndtri(miss)) * math.sqrt(variance)
        events = variance / step**2
        return step * (float(special.gammainccinv(events + 1, miss)) - events)


def student_quantile(samples: int, miss: float = LEVEL) -> float:
    """Return the standard errors in a margin, where the error comes from so many samples."""
    return -float(special.stdtrit(samples - 1, miss / 2))


def p_text(p_value: float) -> str:
    return "below " * (p_value <= SMALLEST_P_VALUE) + f"{p_value:.2g}"
