"""The decoded shots of a circuit, from a chip or from a simulator."""

import dataclasses
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qcc_sim.circuits.chip_experiment import shadowed
from qcc_sim.display import Table, Tabular
from qcc_sim.files import csv_text
from qcc_sim.hardware.manifest import CircuitManifest, Manifest
from qcc_sim.plots.hardware_sweep import RatePoint
from qcc_sim.rates.intervals import Interval, binomial_interval, format_interval


@dataclass(frozen=True)
class ErrorRate:
    """Failures among some shots."""

    failures: int
    shots: int

    @property
    def rate(self) -> float | None:
        """The share of shots that failed, if there are any shots."""
        return self.failures / self.shots if self.shots else None

    @property
    def interval(self) -> Interval:
        """The exact 95% interval; an upper limit if no shot failed."""
        return binomial_interval(self.failures, self.shots)

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self) | {"rate": self.rate, "interval": list(self.interval)}


@dataclass(frozen=True)
class SyndromeCount:
    """The shots that gave one syndrome.

    Attributes:
        syndrome: The code's own syndrome, stabilizer 0 first, with a space between rounds.
        correction: The decoder's Pauli, qubit 0 first.
        shots: How many shots gave this syndrome.
        failures: How many of them read a wrong logical value after the correction.
    """

    syndrome: str
    correction: str
    shots: int
    failures: int | None

    @property
    def cells(self) -> tuple[object, ...]:
        """A row of CSV. The syndrome starts with s, so that a spreadsheet keeps it as text."""
        return f"s{self.syndrome}", self.correction, self.shots, self.failures


SYNDROME_COLUMNS = [field.name for field in dataclasses.fields(SyndromeCount)]


class CircuitResult(Tabular):
    """The shots of one circuit, of a code or of a probe."""

    manifest: CircuitManifest
    source: str | None
    counts: Mapping[str, int]
    is_forecast: bool

    @property
    def shots(self) -> int:
        return sum(self.counts.values())

    @property
    @abstractmethod
    def rates(self) -> dict[str, ErrorRate]:
        """The rates that a plot shows, by name."""

    @property
    def notes(self) -> list[str]:
        """What a table says of the shots and the decoder."""
        return [f"Shots from {self.source}."] if self.source else []

    @abstractmethod
    def summary(self) -> dict[str, object]:
        """Return this circuit's cells in the table of a sweep."""

    def rate_points(self) -> list[RatePoint]:
        """Return every rate with its wait and its interval, as `plot_sweep` draws them."""
        manifest = self.manifest
        error, rounds = manifest.point.get("error"), manifest.rounds
        panel = f"{manifest.name}, basis {manifest.basis}" + f", {error} injected" * bool(error)
        panel += f", {rounds} round{'s' * (rounds > 1)}" * bool(rounds)
        source = "forecast: " * self.is_forecast + (self.source or "measured")
        return [
            RatePoint(panel, name, source, self.is_forecast, manifest.wait, one.rate, one.interval)
            for name, one in self.rates.items()
            if one.rate is not None
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return all but the counts, as `--json` prints it."""
        manifest = self.manifest
        point = {"circuit_id": manifest.circuit_id, "basis": manifest.basis, "wait": manifest.wait}
        return point | {"source": self.source, "shots": self.shots}


@dataclass(frozen=True, repr=False)
class HardwareResult(CircuitResult):
    """Syndromes, corrections and error rates. The rates are None for syndrome rounds alone.

    A shot fails when any logical qubit reads wrong in the experiment's basis, so one experiment
    sees k of the 2k observables.

    Attributes:
        manifest: What was run.
        source: The backend or the simulator that gave the shots, if that is known.
        decoder: The name of the decoder, with any remark on how it decoded.
        counts: The shots as Qiskit spells them, with classical bit 0 on the right.
        syndromes: Each syndrome with its correction, the most frequent first.
        logical: The logical error rate after correction.
        per_qubit: The same for each logical qubit alone.
        post_selected: The rate among the shots whose syndrome is zero.
        unencoded: The rate of the bare qubit beside the block, if there is one.
        uncorrected: The logical error rate if the syndromes are ignored.
        assumed: The noise by which the decoder weighed, if that was the calibration's.
        is_forecast: Whether `forecast` made the shots.
    """

    manifest: Manifest
    source: str | None
    decoder: str
    counts: Mapping[str, int]
    syndromes: Sequence[SyndromeCount]
    logical: ErrorRate | None = None
    per_qubit: Sequence[ErrorRate] = ()
    post_selected: ErrorRate | None = None
    unencoded: ErrorRate | None = None
    uncorrected: ErrorRate | None = None
    assumed: str | None = None
    is_forecast: bool = False

    @property
    def rates(self) -> dict[str, ErrorRate]:
        """The rates that a plot shows, by name."""
        rates = {
            f"corrected by {self.decoder.split()[0]}": self.logical,
            "zero syndrome only": self.post_selected,
            "one unencoded qubit": self.unencoded,
        }
        return {name: rate for name, rate in rates.items() if rate is not None}

    @property
    def notes(self) -> list[str]:
        by_noise = f", by {self.assumed}" if self.assumed else ""
        return [*super().notes, f"Decoder: {self.decoder}{by_noise}."]

    def summary(self) -> dict[str, object]:
        logical = self.logical
        others = {
            "no correction": self.uncorrected,
            "zero syndrome": self.post_selected,
            "unencoded": self.unencoded,
        }
        return {
            "corrected": logical and logical.rate,
            "95% interval": logical and format_interval(logical.interval),
            **{name: rate and rate.rate for name, rate in others.items()},
        }

    def table(self) -> Table:
        manifest, notes = self.manifest, self.notes
        if self.logical is None:
            return dataclasses.replace(self.syndrome_table(), notes=notes)
        rates = {
            "corrected": self.logical,
            **{
                f"  logical qubit {j}": r
                for j, r in enumerate(self.per_qubit)
                if manifest.code.k > 1
            },
            "no correction": self.uncorrected,
            "zero syndrome only": self.post_selected,
            "one unencoded qubit": self.unencoded,
        }
        rows = [
            [name, rate.shots, rate.failures, rate.rate, format_interval(rate.interval)]
            for name, rate in rates.items()
            if rate is not None
        ]
        if self.unencoded is None:
            notes.append("The backend had no qubit to spare for an unencoded reference.")
        elif manifest.error:
            place = shadowed(manifest.code.n)
            notes.append(
                f"Injected {manifest.error}; the unencoded qubit got that of qubit {place}."
            )
        title = f"{manifest.code.name}, basis {manifest.basis}"
        return Table([title, "shots", "failures", "rate", "95% interval"], rows, notes)

    def syndrome_table(self, most: int = 8) -> Table:
        """Return the most frequent syndromes as a table."""
        rest = len(self.syndromes) - most
        return Table(
            SYNDROME_COLUMNS,
            [dataclasses.astuple(row) for row in self.syndromes[:most]],
            [f"... and {rest:,} more."] if rest > 0 else [],
        )

    def syndrome_csv(self) -> str:
        """Return every syndrome as CSV. Each starts with s, so a spreadsheet keeps it as text."""
        return csv_text([SYNDROME_COLUMNS, *(row.cells for row in self.syndromes)])

    def to_dict(self) -> dict[str, Any]:
        """Return all but the counts, as `--json` prints it."""
        names = ("logical", "uncorrected", "post_selected", "unencoded")
        return {
            "code": self.manifest.code.spec,
            "error": self.manifest.error,
            **super().to_dict(),
            "decoder": self.decoder,
            "assumed": self.assumed,
            **{name: (rate := getattr(self, name)) and rate.to_dict() for name in names},
            "per_qubit": [rate.to_dict() for rate in self.per_qubit],
            "syndromes": [vars(row) for row in self.syndromes],
        }

    def __repr__(self) -> str:
        return f"<HardwareResult of {self.manifest.code.name}: {self.logical or self.shots}>"
