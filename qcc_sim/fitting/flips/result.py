"""What a fit found."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from qcc_sim.algebra.packing import Floats
from qcc_sim.display import Table, Tabular
from qcc_sim.fitting.correlations import MeanCorrelation, PairCorrelation
from qcc_sim.fitting.flips.common_cause import SHORTEST_LINE
from qcc_sim.fitting.margins import LEVEL, FittedRate, Interval, p_text
from qcc_sim.noise.bursts import IndependentBursts
from qcc_sim.noise.channel import Bias, Channel
from qcc_sim.noise.depolarizing import Depolarizing


@dataclass(frozen=True, repr=False)
class BurstFit(Tabular):
    """Bursts and a background, fitted to the flips of one basis.

    Rates are those of Pauli errors, of which the basis shows only a part. A burst of length 1
    cannot be told from the background, and is counted there.

    Attributes:
        qubits: The qubits in their order along the line.
        shots: The number of shots.
        basis: The basis in which the qubits were read.
        bias: The ratio X:Y:Z that was assumed.
        density: The probability, also assumed, that a qubit inside a burst is hit.
        p_value: Of no local bursts. It is `independence_p_value`, unless that is below 0.05 and
            a common cause explains the flips better. It is never given as less than 1e-30.
        rate: The probability that a given qubit starts a burst of length 2 or more.
        interval: Its 95% interval.
        by_length: For each length from 2, its part of that `.rate`, with an `.interval`.
        background: For each qubit along the line, the `.rate` at which it is hit alone, with an
            `.interval`.
        correlations: Pearson's coefficient for each pair of places on the line; NaN for a qubit
            that never changes.
        by_distance: Its mean at each `.distance`: `.measured`, with a standard `.error`, and
            `.fitted`.
        unexplained: The pairs of `.qubits` whose `.measured` correlation is far from the `.fitted`
            one, the worst first.
        warnings: What the channel does not reproduce, in words.
        independence_p_value: Of independent flips at any rates, against coincidences within
            `max_length` qubits. It is exact.
        common_cause: Whether something that reaches the whole line, or drift, was found.
    """

    qubits: tuple[int, ...]
    shots: int
    basis: str
    bias: Bias
    density: float
    p_value: float
    rate: float
    interval: Interval
    by_length: Mapping[int, FittedRate]
    background: tuple[FittedRate, ...]
    correlations: Floats = dataclasses.field(compare=False)
    by_distance: tuple[MeanCorrelation, ...]
    unexplained: tuple[PairCorrelation, ...]
    warnings: tuple[str, ...]
    independence_p_value: float = 1.0
    common_cause: bool = False

    @property
    def bursts(self) -> IndependentBursts:
        """The bursts alone, for `ml` on a chip, whose calibration already has the background."""
        rates = [0.0, *(part.rate for part in self.by_length.values())]
        if not self.rate:
            return IndependentBursts(0, 1, bias=self.bias)
        while not rates[-1]:
            rates.pop()
        shares = [rate / self.rate for rate in rates]
        return IndependentBursts(
            self.rate, len(shares), lengths=shares, bias=self.bias, density=self.density
        )

    @property
    def channel(self) -> Channel:
        """The bursts plus each qubit's own background, for a code as long as the line."""
        return self.bursts + Depolarizing([hit.rate for hit in self.background], bias=self.bias)

    @property
    def averaged_channel(self) -> Channel:
        """The bursts plus the mean background, for a code of any length that a burst fits."""
        return self.bursts + Depolarizing(self._mean_background, bias=self.bias)

    def table(self) -> Table:
        rows = [["any length from 2", *FittedRate(self.rate, self.interval).cells()]]
        rows += [[f"length {length}", *part.cells()] for length, part in self.by_length.items()]
        notes = [
            f"{self._verdict}: p-value {p_text(self.p_value)}, from {self.shots:,} shots.",
            f"Assumed, as basis {self.basis} cannot show it: X:Y:Z = "
            f"{':'.join(f'{weight:g}' for weight in self.bias)}, density {self.density:g}.",
        ]
        hits = [[q, *hit.cells()] for q, hit in zip(self.qubits, self.background, strict=True)]
        header = ["qubit, along the line", "background", "95% interval"]
        background = Table(header, hits, [f"Warning: {warning}" for warning in self.warnings])
        return Table(["bursts", "starts per qubit", "95% interval"], rows, notes, background)

    def summary(self) -> dict[str, object]:
        """Return its row in a table of several fits."""
        rate, interval = FittedRate(self.rate, self.interval).cells()
        row = {"shots": self.shots, "p-value": p_text(self.p_value), "bursts per qubit": rate}
        return row | {"95% interval": interval, "mean background": self._mean_background}

    def to_dict(self) -> dict[str, Any]:
        """Return all but the matrix of correlations, as `--json` prints it."""
        fields = dataclasses.asdict(self)
        del fields["correlations"]
        channels = {"channel": self.channel, "averaged_channel": self.averaged_channel}
        return fields | {name: channel.to_dict() for name, channel in channels.items()}

    def __repr__(self) -> str:
        found = f"rate {self.rate:.3g}, p-value {p_text(self.p_value)}"
        return f"<BurstFit of {len(self.qubits)} qubits: {found}>"

    @property
    def _mean_background(self) -> float:
        return fmean(hit.rate for hit in self.background)

    @property
    def _verdict(self) -> str:
        if self.independence_p_value >= LEVEL:
            return "The flips may well be independent"
        if self.p_value >= LEVEL:
            return "No local bursts are shown, as a common cause or drift could give these flips"
        if len(self.qubits) < SHORTEST_LINE and not self.common_cause:
            return "The flips are correlated, by bursts or, on so short a line, by a common cause"
        return "The flips are correlated along the line"
