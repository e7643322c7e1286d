"""The longest run of lost qubits that a code always corrects."""

from dataclasses import dataclass
from typing import Any

import stim

from qcc_sim.algebra import gf2, packing
from qcc_sim.arguments import flag
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.cyclic import Css, Hermitian
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.codes.reading.sparse_text import sparse_text
from qcc_sim.display import Table, Tabular
from qcc_sim.errors import ArgumentError
from qcc_sim.limits.windows import Columns


@dataclass(frozen=True, repr=False)
class ErasureLimit(Tabular):
    """How many neighbouring qubits a code can lose, if the decoder is told which.

    Attributes:
        code: The code.
        wrap: Whether a run may go from the last qubit on to the first.
        length: The limit: no run of this many qubits holds a logical operator.
        witness: A logical operator within a run of `length` + 1 qubits.
    """

    code: StabilizerCode
    wrap: bool
    length: int
    witness: stim.PauliString

    @property
    def bound(self) -> int:
        """The limit that no [[n, k]] code exceeds: (n - k) // 2, by Singleton's argument."""
        return (self.code.n - self.code.k) // 2

    def to_dict(self) -> dict[str, Any]:
        """Return the figures that `qcc-sim info --json` prints."""
        return {
            "erasure_limit": self.length,
            "erasure_bound": self.bound,
            "erasure_witness": str(self.witness),
        }

    def table(self) -> Table:
        rows = [
            ("erasure limit" if self.wrap else "erasure limit (no wrap)", self.length),
            ("Singleton bound", self.bound),
            ("erasure witness", sparse_text(self.code.packed(self.witness))),
        ]
        return Table([self.code.name, f"n = {self.code.n}, k = {self.code.k}"], rows)

    def __repr__(self) -> str:
        return f"<ErasureLimit of {self.code.name}: length={self.length}, bound={self.bound}>"


def erasure_limit(code: CodeLike, *, wrap: bool = True) -> ErasureLimit:
    """Return the length up to which a code corrects every run of lost qubits.

    It is at least twice the burst limit, since the decoder need not find the run.

    Args:
        code: Any stabilizer code.
        wrap: Whether a run may go from the last qubit on to the first.

    >>> erasure_limit("25,1"), erasure_limit("surface:5").length
    (<ErasureLimit of [[25,1]]: length=12, bound=12>, 4)
    """
    code, wrap = load_code(code), flag("wrap", wrap)
    if not code.k:
        raise ArgumentError(f"{code.name} holds no logical qubit, so it has no erasure limit.")
    start = 0
    if not isinstance(code.construction, Hermitian | Css):  # In those, all runs are alike.
        from qcc_sim.limits.sliding import packed_columns, shortest_run  # Loads numba.

        stop = code.n + wrap * (code.n - code.k) // 2
        start = shortest_run(*packed_columns(Columns.of(code)), stop)
    length, witness = _first_logical(code, start)
    return ErasureLimit(code, wrap, length - 1, packing.to_pauli_string(witness, code.n))


def _first_logical(code: StabilizerCode, start: int) -> tuple[int, int]:
    """Grow a run from `start` until it holds a logical operator. Return its length, and that."""
    span, size = gf2.Span(), 2 * code.n
    for added in range(size):
        if (earlier := span.add(code.syndrome_columns[(2 * start + added) % size])) is not None:
            shifted = (earlier | 1 << added) << 2 * start
            pauli = shifted % (1 << size) | shifted >> size
            if gf2.combine(code.observable_columns, pauli):
                return added // 2 + 1, pauli
    raise AssertionError("All qubits together hold every logical operator.")
