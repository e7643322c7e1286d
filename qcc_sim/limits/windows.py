"""The burst limit of any stabilizer code, straight from the definition.

Two windows hold a logical operator exactly when, on their columns, the stabilizers together with
the logical operators have a higher rank than the stabilizers alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qcc_sim.algebra import gf2
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.limits.collision import Collision


@dataclass(frozen=True)
class Columns:
    """What each single-qubit error does: X then Z on each qubit, or X alone if `per_qubit` is 1."""

    syndromes: Sequence[int]
    flips: Sequence[int]
    per_qubit: int

    @classmethod
    def of(cls, code: StabilizerCode) -> "Columns":
        return cls(code.syndrome_columns, code.observable_columns, per_qubit=2)

    @property
    def n(self) -> int:
        return len(self.syndromes) // self.per_qubit


def rank_collision(code: StabilizerCode, *, wrap: bool) -> Collision:
    """Grow every pair of windows, a column at a time."""
    columns, n = Columns.of(code), code.n
    best = Collision(n + 1, n + 1, (0, 0))
    for first in range(n):
        for second in range(first + 1, n):
            room = min(second - first, n - second + (first if wrap else 0), best.length - 1)
            for length, bursts, is_logical in undetected(columns, first, second, room):
                first_shared = min(length, best.first_shared)
                if is_logical:
                    best = Collision(length, first_shared, bursts)
                    break
                best = Collision(best.length, first_shared, best.bursts)
    return best


def undetected(
    columns: Columns, first: int, second: int, max_length: int
) -> Iterator[tuple[int, tuple[int, int], bool]]:
    """Yield a basis of the pairs of bursts in two disjoint windows that share a syndrome.

    Each comes after the window length that it needs, shortest first, and before a flag that says
    whether the product is a logical operator.
    """
    span = gf2.Span()
    flips: list[int] = []
    errors: tuple[list[int], list[int]] = ([], [])
    for length in range(1, max_length + 1):
        for window, start in enumerate((first, second)):
            qubit = (start + length - 1) % columns.n
            for part in range(columns.per_qubit):
                column = columns.per_qubit * qubit + part
                flips.append(columns.flips[column])
                errors[window].append(1 << 2 * qubit + part)
                errors[1 - window].append(0)
                if (selection := span.add(columns.syndromes[column])) is not None:
                    selection |= 1 << len(flips) - 1
                    bursts = gf2.combine(errors[0], selection), gf2.combine(errors[1], selection)
                    yield length, bursts, gf2.combine(flips, selection) != 0
