"""Where the qubits and the checks of a code lie on a chip."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcc_sim.algebra import gf4
from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.codes.bicycle import Bicycle
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.families import Crc, Shifts, Surface, Xzzx, surface_faces
from qcc_sim.codes.orders import Permuted

Pair = tuple[int, int]

# The cell of a bicycle code holds two data qubits and two ancillas, as a surface code's does.
_CELL = np.array([[2, 2], [2, -2]])
_TERMS_TRIED = 5


@dataclass(frozen=True)
class Geometry:
    """Coordinates in the units of Stim's surface codes, where data qubits are 2 apart.

    Attributes:
        qubits: A row for each data qubit.
        checks: A row for the ancilla of each check.
        torus: The shifts that bring the chip back onto itself. A plane has none.
    """

    qubits: Floats
    checks: Floats
    torus: tuple[tuple[float, ...], ...] = ()


def geometry(code: StabilizerCode, checks: Sequence[int] | None = None) -> Geometry | None:
    """Return the layout of a code of a family, with some of its checks or else its generators.

    Interleaved surface codes lie side by side. Interleaved tori have no layout in one plane.

    >>> import qcc_sim as qcc
    >>> geometry(qcc.load_code("xzzx:13:2:1")).torus
    ((6.0, -4.0), (4.0, 6.0))
    """
    checks = code.checks if checks is None else checks
    match code.construction:
        case Permuted(base=base, order=order) as permuted:
            found = geometry(base, [permuted.moved_back(check) for check in checks])
            return found and Geometry(found.qubits[list(order)], found.checks, found.torus)
        case Surface(d=d, depth=depth):
            every, whole = list(code.checks), _surface(d, depth)
        case Xzzx(n=n, a=a, b=b) as shifts if math.gcd(n, a, b) == 1:
            every, whole = _shifts(shifts), _twisted_torus(n, a, a + b)
        case Crc(n=n, k=1) as shifts:
            every, whole = _shifts(shifts), _twisted_torus(n, n // 4, n // 2)
        case Bicycle() as bicycle:
            every, whole = bicycle.all_checks(), _bicycle(bicycle)
        case _:
            return None
    rows = {check: row for row, check in reversed(list(enumerate(every)))}
    if not rows.keys() >= set(checks):
        return None
    return Geometry(whole.qubits, whole.checks[[rows[check] for check in checks]], whole.torus)


def _shifts(family: Shifts) -> list[int]:
    return [gf4.rotate(family.generator, shift, family.n) for shift in range(family.n)]


def _surface(d: int, depth: int) -> Geometry:
    def place(qubit: int) -> Floats:
        return np.array([qubit % d * 2 + 1, qubit // d * 2 + 1], float)

    def centre(corners: list[int | None]) -> Floats:
        corner, qubit = next((at, q) for at, q in enumerate(corners) if q is not None)
        return np.asarray(place(qubit) + [(1, 1), (-1, 1), (1, -1), (-1, -1)][corner])

    def side_by_side(places: list[Floats]) -> Floats:
        return np.array(
            [at + np.array([(2 * d + 2) * c, 0]) for at in places for c in range(depth)]
        )

    centres = [centre(corners) for _, corners in surface_faces(d)]
    return Geometry(side_by_side(list(map(place, range(d * d)))), side_by_side(centres))


def _twisted_torus(n: int, right: int, down: int) -> Geometry:
    """Lay out the checks on the qubits i, i + right, i + down and i + right + down."""
    cells, periods = _unrolled((right, 0), (down, 0), (n, 1))
    return _on_torus(2 * cells[:, 0], 2 * cells[:, 0] + 1, 2 * periods)


def _bicycle(bicycle: Bicycle) -> Geometry:
    """Put each check between two qubits of each half, where two steps reach the whole torus.

    That is the toric layout of Bravyi et al., or a twisted one. The other gates are long.
    """
    sizes = bicycle.ell, bicycle.m
    choices = [
        (a, b, _step(a, next_a, sizes), _step(b, next_b, sizes))
        for a, next_a in itertools.combinations(bicycle.a[:_TERMS_TRIED], 2)
        for b, next_b in itertools.combinations(bicycle.b[:_TERMS_TRIED], 2)
    ]
    plain = (0, 0), (0, 0), (1, 0), (0, 1)
    whole = [choice for choice in choices if _reaches_all(*choice[2:], sizes)]
    a, b, right, down = max(whole, key=lambda c: _merit(c[2], c[3], sizes), default=plain)
    cells, periods = _unrolled(right, down, sizes)

    def moved(by: Pair, offset: tuple[float, float]) -> Floats:
        return np.asarray((np.roll(cells, by, axis=(0, 1)).reshape(-1, 2) - offset) @ _CELL)

    qubits = [moved(a, (0.5, 0)), moved(b, (0, 0.5))]
    checks = [moved((0, 0), (0, 0)), moved((a[0] + b[0], a[1] + b[1]), (0.5, 0.5))]
    return _on_torus(np.vstack(qubits), np.vstack(checks), periods @ _CELL)


def _step(start: Pair, end: Pair, sizes: Pair) -> Pair:
    return (end[0] - start[0]) % sizes[0], (end[1] - start[1]) % sizes[1]


def _reaches_all(right: Pair, down: Pair, sizes: Pair) -> bool:
    """The minors of a lattice's generators have its index for their common divisor."""
    rows = itertools.combinations([right, down, (sizes[0], 0), (0, sizes[1])], 2)
    return math.gcd(*(u[0] * v[1] - u[1] * v[0] for u, v in rows)) == 1


def _merit(right: Pair, down: Pair, sizes: Pair) -> tuple[bool, int]:
    """Prefer a torus without a twist, and then the one whose shortest loop is the longest."""
    _, periods = _unrolled(right, down, sizes)
    return np.count_nonzero(periods) == 2, int(periods[0] @ periods[0])


def _unrolled(right: Pair, down: Pair, sizes: Pair) -> tuple[Integers, Integers]:
    """Return the steps right and down that lead to each (i, j), and two shortest closed loops."""
    width = math.lcm(*(size // math.gcd(s, size) for s, size in zip(right, sizes, strict=True)))
    height = math.prod(sizes) // width
    steps = np.indices((width, height)).reshape(2, -1).T
    cells = np.zeros((*sizes, 2), np.int64)
    cells[tuple((steps @ [right, down] % sizes).T)] = steps
    twist, _ = cells[tuple(np.multiply(height, down) % sizes)]
    short, long = np.array([width, 0]), np.array([-twist, height])
    while True:  # Lagrange's reduction.
        long = long - round(long @ short / (short @ short)) * short
        if long @ long >= short @ short:
            return cells, np.array([short, long])
        short, long = long, short


def _on_torus(qubits: Floats | Integers, checks: Floats | Integers, periods: Integers) -> Geometry:
    """Bring all places into one parallelogram, with no coordinate below 0."""
    places = np.vstack([qubits, checks]).astype(float)
    places -= np.floor(places @ np.linalg.inv(periods) + 1e-9) @ periods
    places -= places.min(axis=0)
    torus = tuple(map(tuple, periods.astype(float).tolist()))
    return Geometry(places[: len(qubits)], places[len(qubits) :], torus)
