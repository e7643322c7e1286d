"""Unitary encoders for any stabilizer code."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import stim

from qcc_sim.algebra.packing import Bits
from qcc_sim.arguments import choice, real_number, whole_number
from qcc_sim.circuits.encoding.assembly import unencoder
from qcc_sim.circuits.encoding.search import unencoding_layers
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.display import Table, Tabular

CONNECTIVITIES = ("all", "line")
MAX_EFFORT = 100
MAX_ENCODER_QUBITS = 2048


@dataclass(frozen=True, repr=False)
class Encoder(Tabular):
    """A Clifford circuit that takes k input qubits, with |0> on the others, into a code.

    X and Z on `input_qubits[j]` become the code's `logical_xs[j]` and `logical_zs[j]`, up to
    stabilizers, and every stabilizer is +1.

    Attributes:
        code: The code that it encodes.
        connectivity: "all", or "line" if each gate joins qubits i and i + 1.
        circuit: CX, CZ and one-qubit gates on the code's n qubits, with TICKs between layers.
        input_qubits: Where each logical qubit goes in.
        two_qubit_gates: The number of CX and CZ gates.
        depth: The number of layers of CX and CZ gates.
    """

    code: StabilizerCode
    connectivity: str
    circuit: stim.Circuit = field(hash=False)
    input_qubits: tuple[int, ...]
    two_qubit_gates: int
    depth: int

    @property
    def inverse(self) -> stim.Circuit:
        """The circuit that un-encodes, leaving the syndrome on `syndrome_qubits`."""
        return self.circuit.inverse()

    @property
    def syndrome_qubits(self) -> tuple[int, ...]:
        """The n - k qubits that start in |0>, in ascending order."""
        return tuple(sorted(set(range(self.code.n)) - set(self.input_qubits)))

    @cached_property
    def syndrome_map(self) -> Bits:
        """The (n - k, n - k) matrix from readouts after `inverse` to the code's own syndrome.

        Bit i of the syndrome is the parity of the `syndrome_qubits` that row i marks, read in Z.
        """
        return self._z_parts(self.code.stabilizers)

    @cached_property
    def observable_map(self) -> Bits:
        """The (2k, n - k) matrix that completes a logical readout after `inverse`.

        Logical X number j is X on `input_qubits[j]` times Z on the `syndrome_qubits` that row j
        marks. Row k + j does the same for logical Z.
        """
        return self._z_parts([*self.code.logical_xs, *self.code.logical_zs])

    def table(self) -> Table:
        inputs = " ".join(map(str, self.input_qubits[:12])) + " ..." * (self.code.k > 12)
        return Table(
            ["encoder of", "connectivity", "two-qubit gates", "depth", "input qubits"],
            [[self.code.name, self.connectivity, self.two_qubit_gates, self.depth, inputs]],
        )

    def __repr__(self) -> str:
        return (
            f"<Encoder of {self.code.name}, connectivity {self.connectivity!r}, "
            f"{self.two_qubit_gates} two-qubit gates>"
        )

    def _z_parts(self, operators: list[stim.PauliString]) -> Bits:
        tableau = self.inverse.to_tableau()
        parts = np.array([tableau(operator).to_numpy()[1] for operator in operators])
        return parts[:, list(self.syndrome_qubits)]


def encoder(
    code: CodeLike, *, connectivity: str = "all", effort: float = 1, seed: int = 0
) -> Encoder:
    """Return an encoder with few two-qubit gates, and among those found, the least depth.

    The same arguments give the same circuit, and a repeated call does not search again.

    Args:
        code: The code to encode.
        connectivity: "all" joins any two qubits, and "line" only neighbours in the code's order.
        effort: How long to search: 1 is up to about ten seconds, and more is never worse. With 0,
            and for codes of more than 64 qubits, a direct method answers at once.
        seed: Selects the random choices of the search.

    >>> encoder("5,1", connectivity="line").two_qubit_gates
    7
    """
    code = load_code(code)
    whole_number("The number of qubits of an encoder", code.n, maximum=MAX_ENCODER_QUBITS)
    connectivity = choice("connectivity", connectivity, CONNECTIVITIES)
    effort = real_number("effort", effort, minimum=0, maximum=MAX_EFFORT)
    found = _synthesise(code, connectivity, effort, whole_number("seed", seed))
    # Codes that differ in label share a cache entry, and a caller may change its circuit.
    return replace(found, code=code, circuit=found.circuit.copy())


@lru_cache(maxsize=128)
def _synthesise(code: StabilizerCode, connectivity: str, effort: float, seed: int) -> Encoder:
    layers = unencoding_layers(code, connectivity, effort, seed)
    inverse, inputs = unencoder(code, layers)
    gates = sum(map(len, layers))
    return Encoder(code, connectivity, inverse.inverse(), inputs, gates, len(layers))
