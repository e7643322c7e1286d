"""Ticks for a logarithmic axis, whose labels neither touch nor vanish on a short one."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, MaxNLocator, NullFormatter

_SHORT = 100  # The ratio of the ends below which powers of ten are too few.


class _FewTicks(LogLocator):
    """Powers of ten; on a shorter axis 1, 2 and 5 times them; on the shortest, even steps."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted((vmin, vmax))
        if not 0 < high < _SHORT * low:
            return super().tick_values(vmin, vmax)
        powers = 10.0 ** (math.floor(math.log10(low)) + np.arange(3))
        ticks = [tick for tick in np.outer(powers, [1, 2, 5]).flat if low <= tick <= high]
        if len(ticks) < 3:
            even = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
            ticks = [tick for tick in even if low <= tick <= high]
        return ticks


def space_log_ticks(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() != "log" or type(axis.get_major_locator()) is not LogLocator:
            continue
        axis.set_major_locator(_FewTicks())
        axis.set_minor_formatter(NullFormatter())
        if isinstance(axis.get_major_formatter(), LogFormatterSciNotation):
            axis.set_major_formatter(LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf)))
