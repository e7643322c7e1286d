"""What noise can strike in one round."""

from dataclasses import dataclass
from typing import Literal

from qcc_sim.algebra.packing import Floats

Reach = Literal["line", "chip", "records"]
Torus = tuple[tuple[float, ...], ...]


@dataclass(frozen=True, eq=False)
class Layout:
    """The *columns* of a round: the qubits of the line, the chip's other qubits, then records.

    A *site* is a column in some round, and has the number round * width + column. Columns that
    the noise does not reach are left out.

    Attributes:
        n: The length of the line.
        qubits: The circuit's qubit in each column. It is -1 for the record of a Pauli product.
        coordinates: A row for each qubit of the chip, if the noise needs them and they are known.
        torus: The shifts that leave a place on the chip the same.
        readers: For each qubit or product that is measured, the columns of its records.
    """

    n: int
    qubits: tuple[int, ...]
    coordinates: Floats | None = None
    torus: Torus = ()
    readers: tuple[range, ...] = ()

    @property
    def width(self) -> int:
        return len(self.qubits)

    def columns(self, reach: Reach) -> range:
        first_record = self.readers[0].start if self.readers else self.width
        if reach == "records":
            return range(first_record, self.width)
        return range(self.n if reach == "line" else first_record)
