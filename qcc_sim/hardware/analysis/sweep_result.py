"""The decoded shots of every circuit of a sweep."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from qcc_sim.display import Table, Tabular
from qcc_sim.errors import ArgumentError
from qcc_sim.files import csv_text
from qcc_sim.hardware.analysis.result import SYNDROME_COLUMNS, CircuitResult, HardwareResult
from qcc_sim.plots.hardware_sweep import RatePoint


@dataclass(frozen=True, repr=False)
class SweepResult(Tabular):
    """The results of a sweep. It has a length, can be indexed, and prints with a row a point.

    Attributes:
        points: A `HardwareResult` for each circuit, whose `manifest` has its `code`, `basis`,
            `error` and `wait`. A probe's have `basis`, `wait`, `qubits`, `counts` and `per_qubit`.
    """

    points: tuple[CircuitResult, ...]

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[CircuitResult]:
        return iter(self.points)

    def __getitem__(self, index: int) -> CircuitResult:
        return self.points[index]

    def rate_points(self) -> list[RatePoint]:
        """Return every rate with its wait and its interval, as `plot_sweep` draws them."""
        return [rate for point in self.points for rate in point.rate_points()]

    def table(self) -> Table:
        rows = [{**one.manifest.point, "shots": one.shots, **one.summary()} for one in self.points]
        header = [name for name in rows[0] if any(row[name] is not None for row in rows)]
        notes = dict.fromkeys(note for point in self.points for note in point.notes)
        return Table(header, [[row[name] for name in header] for row in rows], list(notes))

    def syndrome_csv(self) -> str:
        """Return every syndrome of every point as CSV, with the wait in seconds."""
        rows: list[list[object]] = [
            ["circuit_id", "code", "basis", "error", "wait", *SYNDROME_COLUMNS]
        ]
        for point in self.points:
            if not isinstance(point, HardwareResult):
                raise ArgumentError("A probe has no syndromes to write.")
            one = point.manifest
            place = [one.circuit_id, one.name, one.basis, one.error, one.wait]
            rows += [[*place, *row.cells] for row in point.syndromes]
        return csv_text(rows)

    def to_dict(self) -> dict[str, Any]:
        """Return all but the counts, as `--json` prints it."""
        return {"points": [point.to_dict() for point in self.points]}

    def __repr__(self) -> str:
        return f"<SweepResult of {len(self)} circuits>"
