"""Rounds of the sparse families, in which every check applies its j-th gate in layer j.

Stored task ids depend on these circuits, so the choice of order must never change.
"""

import itertools
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import stim

from qcc_sim.algebra import gf4
from qcc_sim.circuits.extraction import Measurement, extraction_round, gate_order
from qcc_sim.circuits.hooks import Risk, Search, risk
from qcc_sim.codes.bicycle import Bicycle
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.families import Shifts, Surface, surface_faces

_MOST_PERMUTED = 6
"""A heavier generator has too many orders to try, and keeps the ascending one."""

# Checks of weight 4 leave errors that are strings, which a narrow beam follows a long way. The
# errors of heavier ones branch, so for them the sets of up to four faults are listed in full.
_SEARCH_OF_STRINGS = Search(most_faults=11, beam=400, beyond=2)
_SEARCH_IN_FULL = Search(most_faults=4, beam=2000, beyond=0)

# By a check's Pauli, the order of its NW, NE, SW and SE corners. The last two make the hook,
# which thus lies across the logical operator of the same Pauli.
_CORNER_ORDERS = {1: (0, 1, 2, 3), 2: (0, 2, 1, 3)}

# The terms that the X-type and the Z-type checks of Bravyi et al. (arXiv:2308.07915) take in
# each layer. Numbers 0 to 2 are the terms of A, and 3 to 5 those of B.
_SEVEN_LAYERS = (None, 1, 4, 3, 5, 0, 2), (0, 2, 3, 4, 5, 1, None)

Steps = Sequence[tuple[int, int] | None]
"""One check's gate in each layer, or None where it waits."""


def lockstep_round(
    code: StabilizerCode, checks: Sequence[int] | None = None, *, ancillas: int | None = None
) -> stim.Circuit | None:
    """Return a round like `extraction_round`'s, or None if the code's checks cannot keep step.

    It measures the code's generators, or other `checks` of its family. With fewer ancillas than
    checks, the checks take turns, and each keeps its order of gates.

    >>> import qcc_sim as qcc
    >>> lockstep_round(qcc.load_code("xzzx:25:6:2")).num_ticks  # A reset, 4 layers, a readout.
    5
    """
    if not (by_check := _steps_by_check(code)):
        return None
    chosen = [by_check[check] for check in checks or code.checks]
    if ancillas is not None and ancillas < len(chosen):
        gates = [list(filter(None, steps)) for steps in chosen]
        return extraction_round(code.n, gates, ancillas=ancillas)
    everyone = " ".join(str(code.n + i) for i in range(len(chosen)))
    layers = [_layer(gates, first_ancilla=code.n) for gates in zip(*chosen, strict=True)]
    return stim.Circuit("\nTICK\n".join([f"RX {everyone}", *layers, f"MX {everyone}"]))


def keeps_step(gates: Measurement, n: int) -> bool:
    """Tell whether all n shifts can apply these gates at once and still measure themselves.

    Two shifts anticommute on an even number of qubits. Unless the first of them gets to an even
    number of those before the second does, their ancillas end up entangled.

    >>> x0, z1, z2, x3 = gate_order(gf4.from_letters("XZZX"))
    >>> keeps_step([x0, z2, z1, x3], 9), keeps_step([x0, x3, z1, z2], 9)
    (True, False)
    """
    pairs = itertools.combinations(gates, 2)
    ahead = Counter((early - late) % n for (early, p), (late, q) in pairs if p != q)
    return not any(count % 2 for count in ahead.values())


@lru_cache(maxsize=32)
def _steps_by_check(code: StabilizerCode) -> dict[int, Steps]:
    by_check: dict[int, Steps] = {}
    for steps in _steps(code):
        check = sum(symbol << 2 * qubit for qubit, symbol in filter(None, steps))
        by_check.setdefault(check, steps)
    return by_check


def _steps(code: StabilizerCode) -> list[Steps]:
    match code.construction:
        case Surface(d=d, depth=depth):
            return _surface_steps(d, depth)
        case Shifts(n=n, generator=generator) if order := _safest_order(code, generator):
            return [[((qubit + by) % n, symbol) for qubit, symbol in order] for by in range(n)]
        case Bicycle() as bicycle:
            return _bicycle_steps(bicycle)
    return []


def _safest_order(code: StabilizerCode, generator: int) -> Measurement | None:
    gates = tuple(gate_order(generator))
    candidates = itertools.permutations(gates) if len(gates) <= _MOST_PERMUTED else [gates]
    # An order and its reverse have the same hooks.
    orders = [order for order in candidates if order[0] <= order[-1] and keeps_step(order, code.n)]
    if len(orders) < 2:
        return orders[0] if orders else None
    search = _SEARCH_OF_STRINGS if len(gates) <= 4 else _SEARCH_IN_FULL
    risks: dict[Measurement, Risk] = {}
    for order in orders:
        risks[order] = risk(code, order, search)
        if not risks[order].weight:
            return order
    return max(risks, key=lambda order: (risks[order].faults, -risks[order].weight))


def _surface_steps(d: int, depth: int) -> list[Steps]:
    checks: list[Steps] = []
    for (symbol, corners), copy in itertools.product(surface_faces(d), range(depth)):
        qubits = (corners[corner] for corner in _CORNER_ORDERS[symbol])
        checks.append([None if at is None else (at * depth + copy, symbol) for at in qubits])
    return checks


def _bicycle_steps(bicycle: Bicycle) -> list[Steps]:
    a, b, gates = len(bicycle.a), len(bicycle.b), bicycle.gates()
    x_terms, z_terms = _SEVEN_LAYERS if a == b == 3 else _sandwich(a, b)
    half = len(gates) // 2
    x_checks = [(check, x_terms) for check in gates[:half]]
    z_checks = [(check[b:] + check[:b], z_terms) for check in gates[half:]]
    return [
        [None if term is None else check[term] for term in terms]
        for check, terms in x_checks + z_checks
    ]


def _sandwich(a: int, b: int) -> tuple[Sequence[int | None], Sequence[int | None]]:
    """Cut one polynomial in two and put the other between, as the seven layers do.

    An X check and a Z check meet in pairs of qubits, one pair for a term of A with a term of B.
    Whichever takes the cut polynomial's term early gets to both qubits first, so the round is
    sound. At each time the two types work on opposite halves of the code.

    >>> _sandwich(2, 3)
    ([0, 2, 3, 4, 1], [1, 2, 3, 4, 0])
    """
    cut, middle = sorted([range(a), range(a, a + b)], key=lambda terms: len(terms) % 2)
    fewer, more = cut[: len(cut) // 2], cut[len(cut) // 2 :]
    wait = [None] * (len(cut) % 2)
    return [*wait, *fewer, *middle, *more], [*more, *middle, *fewer, *wait]


def _layer(gates: Steps, *, first_ancilla: int) -> str:
    lines = [
        f"C{gf4.PAULIS[gate[1]]} {ancilla} {gate[0]}"
        for ancilla, gate in enumerate(gates, start=first_ancilla)
        if gate
    ]
    return "\n".join(sorted(lines, key=lambda line: line[:2]))
