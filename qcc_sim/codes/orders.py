"""A code with its qubits in another order on the line, and the text of such an order."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from qcc_sim.algebra import gf2
from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.errors import ArgumentError

Order = tuple[int, ...]
"""Place i of the line holds qubit order[i]."""

_MULTIPLIER = re.compile(r"[x×] ?(\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Permuted:
    """Place i holds qubit `order[i]` of `base`, which is never permuted itself.

    Checks, observables and ancillas keep their numbers. So whatever is known of the base, such as
    its gates, holds here too once its qubits are `moved`.
    """

    base: StabilizerCode
    order: Order

    @property
    def spec(self) -> str:
        return f"permute:{order_text(self.order)}:{self.base.spec}"

    @property
    def citation(self) -> str | None:
        return self.base.citation

    @cached_property
    def places(self) -> Order:
        """The place of each qubit of the base."""
        return inverse(self.order)

    def moved(self, pauli: int) -> int:
        """Return a packed Pauli of the base, on the places of its qubits."""
        return _renumbered(pauli, self.places)

    def moved_back(self, pauli: int) -> int:
        return _renumbered(pauli, self.order)


def permuted_code(code: StabilizerCode, order: Iterable[int] | str) -> StabilizerCode:
    """Return the code whose place i holds qubit order[i]. Two orders in a row become one."""
    base, given = base_and_order(code)
    whole = tuple(given[place] for place in checked_order(order, code.n))
    if whole == tuple(range(code.n)):
        return base
    permuted, text = Permuted(base, whole), order_text(whole)
    checks, logicals = (tuple(map(permuted.moved, rows)) for rows in (base.checks, base.logicals))
    # A list is too long for a table, and two orders of one code must not share a name.
    short = text if "," not in text else hashlib.sha256(text.encode()).hexdigest()[:6]
    label = f"{base.name} order {short}"
    return StabilizerCode(code.n, checks, base.signs, permuted, logicals, label)


def base_and_order(code: StabilizerCode) -> tuple[StabilizerCode, Order]:
    """Return the code as it was constructed, and the order in which `code` holds its qubits."""
    if isinstance(code.construction, Permuted):
        return code.construction.base, code.construction.order
    return code, tuple(range(code.n))


def inverse(order: Sequence[int]) -> Order:
    return tuple(sorted(range(len(order)), key=order.__getitem__))


def multiplier_order(m: int, n: int) -> Order:
    """Return the order whose place i holds qubit m i mod n."""
    return tuple(m * place % n for place in range(n))


def order_text(order: Sequence[int]) -> str:
    """Spell an order as `checked_order` reads it.

    >>> order_text([0, 2, 4, 1, 3]), order_text([0, 2, 1, 4, 3])
    ('x2', '0,2,1,4,3')
    """
    if len(order) > 1 and tuple(order) == multiplier_order(order[1], len(order)):
        return f"x{order[1]}"
    return ",".join(map(str, order))


def checked_order(order: Iterable[int] | str, n: int) -> Order:
    """Return each of n qubits once, from numbers, from their text, or from a multiplier's."""
    if isinstance(order, str) and (match := _MULTIPLIER.fullmatch(order.strip())):
        m = whole_number("The multiplier", match[1])
        if math.gcd(m, n) != 1:
            raise ArgumentError(
                f"x{m} is no order of {n} qubits, since both divide by {math.gcd(m, n)}. Choose a "
                f"multiplier that shares no factor with {n}."
            )
        return multiplier_order(m, n)
    items = re.findall(r"[^\s,;\[\]()]+", order) if isinstance(order, str) else order
    if not isinstance(items, Iterable) or isinstance(items, dict | set | frozenset):
        raise ArgumentError(
            f"An order is a list of qubits, or a multiplier as in 'x11', not {quoted(order)}."
        )
    qubits = tuple(whole_number("Each qubit of an order", item) for item in items)
    if sorted(qubits) != list(range(n)):
        raise ArgumentError(
            f"An order lists each of the qubits 0 to {n - 1} once, but {_fault(qubits, n)}."
        )
    return qubits


def _fault(qubits: Order, n: int) -> str:
    if len(qubits) == 1:
        return f"this is one number. For a multiplier, write x{qubits[0]}"
    if len(qubits) != n:
        return f"this one has {len(qubits)} entries"
    if sorted(qubits) == list(range(1, n + 1)):
        return "this one counts from 1"
    ((repeated, count),) = Counter(qubits).most_common(1)
    return f"{repeated} stands {count} times" if count > 1 else f"this one has {max(qubits)}"


def _renumbered(pauli: int, numbers: Order) -> int:
    return sum(1 << 2 * numbers[bit >> 1] + (bit & 1) for bit in gf2.set_bits(pauli))
