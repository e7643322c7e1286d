"""One qubit that stays bad for a streak of rounds, as under leakage or drift."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from qcc_sim.arguments import choice, flag, probability, whole_number
from qcc_sim.noise.burst_table import NO_SITE, UNIFORM, Alike, BurstTable, check_entries
from qcc_sim.noise.bursts import MAX_DURATION
from qcc_sim.noise.channel import checked_weights
from qcc_sim.noise.layout import Layout, Reach
from qcc_sim.noise.shaped import ShapedChannel


@dataclass(frozen=True, repr=False)
class StreakBursts(ShapedChannel):
    """In each round, each measured qubit starts a streak with probability p.

    While the streak lasts, that qubit's records are random. Its state is left alone, and so is
    the final readout of the data. A Pauli product that MPP measures counts as a measured qubit.

    Args:
        durations: The weights of lasting 1, 2, 3, ... rounds.
        on: "records", or "data" for streaks on the qubits of the line, which then get I, X, Y or
            Z with equal chances in each round.
        cut_off: Whether the end of the experiment cuts a streak off. If not, a streak that would
            outlast the experiment does not occur.

    >>> StreakBursts(0.002, durations="0,1,1")
    StreakBursts(p=0.002, durations=(0.0, 1.0, 1.0))
    """

    kind = "streak-bursts"
    p: float
    durations: Sequence[float] | str
    _: KW_ONLY
    on: str = "records"
    cut_off: bool = True

    def __post_init__(self) -> None:
        self._store(
            p=probability("p", self.p),
            durations=checked_weights("durations", self.durations),
            on=choice("target of streaks", self.on, ["records", "data"]),
            cut_off=flag("cut_off", self.cut_off),
        )
        whole_number("The longest of the durations", len(self.durations), maximum=MAX_DURATION)

    @property
    def reach(self) -> Reach:
        return "records" if self.on == "records" else "line"

    def bursts(self, layout: Layout) -> BurstTable:
        on_data = [range(qubit, qubit + 1) for qubit in range(layout.n)]
        owned = layout.readers if self.on == "records" else on_data
        columns = np.full((len(owned), 1, max(map(len, owned))), NO_SITE)
        for row, own in zip(columns, owned, strict=True):
            row[0, : len(own)] = own
        weights = np.array(self.durations, float)
        check_entries(columns.size * len(weights) ** 2 // 2)
        forms = []
        for duration, share in enumerate(weights / weights.sum(), start=1):
            later = np.arange(duration)[:, np.newaxis] * layout.width
            sites = np.where(columns == NO_SITE, NO_SITE, columns + later).reshape(len(owned), -1)
            forms.append(Alike(self.p * share, np.arange(len(owned)), sites, 0))
        letters = (0.5, 0.5, 0, 0) if self.on == "records" else UNIFORM
        return BurstTable.of(forms, [letters], whole=not self.cut_off)
