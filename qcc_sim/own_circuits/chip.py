"""Where a circuit's qubits and detectors lie in the plane, for a picture."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.noise.patches import offsets
from qcc_sim.own_circuits.placement import Placement
from qcc_sim.own_circuits.structure.records import Records
from qcc_sim.own_circuits.structure.steps import Reader, qubits_read, unrolled
from qcc_sim.own_circuits.tracing import chip_qubits


class Chip:
    """A place for each qubit. Without coordinates, the line and the others each fill a grid."""

    def __init__(self, placement: Placement) -> None:
        self._placement = placement
        qubits, coordinates = chip_qubits(placement)
        self.has_coordinates = coordinates is not None
        if coordinates is None:
            coordinates = _grids(len(placement.qubits), len(qubits))
        self._torus = placement.torus if self.has_coordinates else ()
        self._coordinates = dict(zip(qubits, coordinates, strict=True))
        self.places = {qubit: _in_plane(at) for qubit, at in self._coordinates.items()}

    def record_place(self, record: int) -> Floats | None:
        return self._centre([self._readers[record]])

    def detector_place(self, detector: int) -> Floats | None:
        """Return the place of the ancilla that it reads, or else the middle of its qubits."""
        records = sorted(self._records.detectors[detector], reverse=True)
        return self._centre([self._readers[record] for record in records])

    @cached_property
    def _records(self) -> Records:
        return Records(unrolled(self._placement.marked))

    @cached_property
    def _readers(self) -> list[Reader | None]:
        return [reader for step in unrolled(self._placement.marked) for reader in step.readers]

    def _centre(self, readers: Sequence[Reader | None]) -> Floats | None:
        line = set(self._placement.qubits)
        qubits = [q for reader in readers for q in qubits_read(reader) if q in self.places]
        if (ancilla := next((qubit for qubit in qubits if qubit not in line), None)) is not None:
            return self.places[ancilla]
        if not qubits:
            return None
        places = np.array([self._coordinates[qubit] for qubit in qubits])
        return _in_plane(places[0] + offsets(places, places[0], self._torus).mean(axis=0))


def _in_plane(coordinates: Floats) -> Floats:
    return np.append(coordinates, 0)[:2]


def _grids(on_line: int, count: int) -> Floats:
    width = on_line if on_line <= 15 else math.ceil(math.sqrt(2 * count))
    first_free = math.ceil(on_line / width) * width
    rows, columns = np.divmod(
        [*range(on_line), *range(first_free, count + first_free - on_line)], width
    )
    return np.column_stack([np.where(rows % 2, width - 1 - columns, columns), rows]).astype(float)
