"""A code and a circuit's placement alike, as a line of qubits that can be put in another order."""

import hashlib
from collections.abc import Sequence
from typing import cast

import stim

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.codes.orders import permuted_code
from qcc_sim.errors import ArgumentError, TooLargeError
from qcc_sim.experiment import Source
from qcc_sim.own_circuits.placement import Placement, is_circuit
from qcc_sim.own_circuits.soundness import checked_placement
from qcc_sim.own_circuits.structure import marks
from qcc_sim.own_circuits.structure.circuit_text import exact, spelled

MAX_ORDERED_QUBITS = 1024

Lined = StabilizerCode | Placement


def orderable(source: Source) -> Lined:
    """Return the code or the placement, if its order can be searched for."""
    lined = checked_placement(source) if is_circuit(source) else load_code(cast("CodeLike", source))
    if isinstance(lined, Placement) and len(lined.lines) > 1:
        raise ArgumentError(
            f"{lined.name} has {len(lined.lines)} lines, and only one can be ordered. Give its "
            "qubits."
        )
    if isinstance(lined, StabilizerCode) and not lined.k:
        raise ArgumentError(f"{lined.name} holds no logical qubit, so all its orders are alike.")
    if (n := line_length(lined)) > MAX_ORDERED_QUBITS:
        raise TooLargeError(
            f"{lined.name} has {n:,} qubits, and the search for an order takes up to "
            f"{MAX_ORDERED_QUBITS:,}. Try multipliers with permute or, for a Reed-Solomon code, "
            "`qcc-sim reorder`."
        )
    return lined


def line_length(source: Lined) -> int:
    return len(source.qubits) if isinstance(source, Placement) else source.n


def reordered(source: Lined, order: Sequence[int]) -> Lined:
    """Return the source whose place i holds what place `order[i]` held."""
    if not isinstance(source, Placement):
        return permuted_code(source, order)
    line = tuple(source.qubits[place] for place in order)
    if line == source.qubits:
        return source

    def moved(item: stim.CircuitInstruction) -> list[str]:
        return exact(marks.mark(line) if marks.marked_line(item) else item)

    # Two orders of one circuit must not share a name.
    name = f"{source.name} order {hashlib.sha256(repr(line).encode()).hexdigest()[:6]}"
    return Placement.of_marked(stim.Circuit("\n".join(spelled(source.marked, moved))), name)
