"""Proved bounds on the distance of any stabilizer code."""

from dataclasses import dataclass
from typing import Any

import stim

from qcc_sim.algebra import gf4, packing
from qcc_sim.arguments import Progress, flag, whole_number
from qcc_sim.codes.catalog import bounds_text, entry_of
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.codes.orders import Permuted
from qcc_sim.codes.reading.sparse_text import sparse_text
from qcc_sim.codes.reed_solomon import ReedSolomon
from qcc_sim.display import Table, Tabular
from qcc_sim.errors import ArgumentError
from qcc_sim.interrupts import Interrupted, keeping

DEFAULT_BUDGET = 10**10


@dataclass(frozen=True, repr=False)
class Distance(Tabular):
    """Bounds on the weight of a code's lightest logical operator. Both are proved.

    Attributes:
        code: The code.
        lower: No logical operator is lighter. Stabilizers may be.
        witness: A logical operator of weight `upper`.
    """

    code: StabilizerCode
    lower: int
    witness: stim.PauliString

    @property
    def upper(self) -> int:
        """The weight of the witness."""
        return int(self.witness.weight)

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    def to_dict(self) -> dict[str, Any]:
        """Return what `qcc-sim distance --json` prints."""
        return {
            "name": self.code.name,
            "code": self.code.spec,
            "n": self.code.n,
            "k": self.code.k,
            "lower": self.lower,
            "upper": self.upper,
            "exact": self.exact,
            "witness": str(self.witness),
        }

    def table(self) -> Table:
        rows = [
            ("distance", bounds_text(self.lower, self.upper)),
            ("exact", self.exact),
            ("witness", sparse_text(self.code.packed(self.witness))),
        ]
        origin = self.code.spec if self.code.construction else "from generators"
        notes = [] if self.exact else ["Both bounds are proved. A larger budget may narrow them."]
        return Table([self.code.name, origin], rows, notes)

    def __repr__(self) -> str:
        return f"<Distance of {self.code.name}: lower={self.lower}, upper={self.upper}>"


def distance(
    code: CodeLike,
    *,
    budget: float = DEFAULT_BUDGET,
    shipped: bool = True,
    progress: Progress | None = None,
) -> Distance:
    """Return proved bounds on the weight of the lightest logical operator, exact where they meet.

    Args:
        code: Any stabilizer code.
        budget: The steps to spend, a step being about the weighing of one operator. The default
            takes a few seconds. The result depends on the budget and not on the machine.
        shipped: Start from the bounds that `list_codes` has for this code, if any.
        progress: Called with the fraction of the budget spent.

    >>> distance("25,1")
    <Distance of [[25,1]]: lower=9, upper=9>
    """
    code, budget = load_code(code), whole_number("budget", budget)
    if not code.k:
        raise ArgumentError(f"{code.name} holds no logical qubit, so it has no distance.")
    if isinstance(permuted := code.construction, Permuted):  # The base may have symmetries to use.

        def moved(of_base: Distance) -> Distance:
            witness = permuted.moved(code.packed(of_base.witness))
            return Distance(code, of_base.lower, packing.to_pauli_string(witness, code.n))

        try:
            return moved(distance(permuted.base, budget=budget, shipped=shipped, progress=progress))
        except Interrupted as stop:
            stop.found = moved(stop.found)
            raise
    lower, witness = 1, None
    if isinstance(code.construction, ReedSolomon):
        lower = code.construction.redundancy + 1  # A word has that many symbols that are not zero.
    if flag("shipped", shipped) and (entry := entry_of(code)):
        lower, witness = entry.distance_lower, code.packed(entry.distance_witness)
    if witness is None or (budget and lower < gf4.weight(witness)):
        from qcc_sim.codes.distance.narrowing import Narrowing  # Loads numba.

        report = progress or (lambda _: None)
        bounds = Narrowing(code, lower, witness, lambda spent: report(min(1, spent / budget)))

        def found() -> Distance:
            return Distance(code, bounds.lower, packing.to_pauli_string(bounds.witness, code.n))

        with keeping(found, "The budget is not spent."):
            bounds.run(budget)
        return found()
    return Distance(code, lower, packing.to_pauli_string(witness, code.n))


def check_weight(code: StabilizerCode) -> int:
    """Return the most qubits on which one of the code's `stabilizers` acts."""
    return max(map(gf4.weight, code.checks), default=0)
