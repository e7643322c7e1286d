"""Moments and qubits at which a channel does nothing, which were probably not meant."""

from collections.abc import Iterator, Sequence

import numpy as np

from qcc_sim.algebra.packing import Bits
from qcc_sim.model.grid import Grid
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.layout import Reach
from qcc_sim.noise.shaped import reach_of
from qcc_sim.own_circuits.placement import listed

_NOTHING = "can flip no detector and no observable"


def idle_notices(grids: Sequence[Grid], noise: Channel) -> Iterator[str]:
    for grid in grids:
        reaches = {reach_of(part) for part in noise.parts}
        line = grid.layout.qubits[: grid.layout.n]
        live = np.logical_or.reduce([_live_sites(grid, part) for part in noise.parts])
        if not live.any():
            yield f"the channel {_NOTHING} on the line {listed(line)}."
            continue
        if moments := np.flatnonzero(~live.any(axis=1)).tolist():
            yield f"the channel {_NOTHING} at moment {listed(moments)}, counted from 0."
        struck = sorted(set().union(*map(grid.layout.columns, reaches - {"records"})))
        if qubits := [grid.layout.qubits[column] for column in struck if not live[:, column].any()]:
            yield f"the channel {_NOTHING} on qubit {listed(qubits)}."


def _live_sites(grid: Grid, part: BasicChannel) -> Bits:
    """Tell, by [moment, column], where some Pauli of a channel flips something."""
    x, y, z = getattr(part, "bias", (1, 1, 1))
    sizes = sum(rows.sizes for rows in grid.effects)
    flips = (np.reshape(sizes, (grid.moments, -1, 2)) * [x + y > 0, z + y > 0]).any(axis=2)
    reach: Reach = reach_of(part)
    reached: Bits = flips & np.isin(np.arange(grid.layout.width), grid.layout.columns(reach))
    return reached
