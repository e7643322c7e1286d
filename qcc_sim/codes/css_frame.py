"""The gates on single qubits that make a code CSS, if there are any."""

import operator
import random
from dataclasses import dataclass
from functools import lru_cache, reduce

from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.codes.code import StabilizerCode

# A map that is wrong on some qubit keeps a random stabilizer in the group half the time at most.
_STABILIZERS_TRIED = 64


@dataclass(frozen=True)
class CssFrame:
    """Two packed Paulis that differ on every qubit, and play the parts of X and of Z."""

    n: int
    x: int
    z: int

    def to_css(self, pauli: int) -> int:
        """Spell a Pauli with X for this frame's x, and Z for its z."""
        return self._clashes(pauli, self.z) | self._clashes(pauli, self.x) << 1

    def from_css(self, pauli: int) -> int:
        x_part, z_part = gf4.planes(pauli)
        return 3 * x_part & self.x ^ 3 * z_part & self.z

    def is_pure(self, pauli: int) -> bool:
        """Tell whether a Pauli is all x or all z."""
        return not all(gf4.planes(self.to_css(pauli)))

    def css_code(self, code: StabilizerCode) -> StabilizerCode:
        """Return the code as this frame spells it, with pure generators and without signs."""
        checks, x_mask = [self.to_css(check) for check in code.checks], gf4.x_mask(self.n)
        if not all(map(self.is_pure, code.checks)):
            checks = [
                c for other in (x_mask << 1, x_mask) for c in gf2.row_reduce(checks, other)[1]
            ]
        return StabilizerCode(self.n, tuple(checks), (1,) * len(checks))

    def _clashes(self, pauli: int, other: int) -> int:
        both = pauli & gf4.swap_planes(other)
        return (both ^ both >> 1) & gf4.x_mask(self.n)


@lru_cache(maxsize=32)
def css_frame(code: StabilizerCode) -> CssFrame | None:
    """Return a frame in which the code is CSS, or None if it has none. A CSS code keeps its own.

    >>> import qcc_sim as qcc
    >>> frame = css_frame(qcc.load_code("xzzx:8:1:2"))
    >>> gf4.letters(frame.x, 8), gf4.letters(frame.z, 8), css_frame(qcc.load_code("5,1"))
    ('XZXZXZXZ', 'ZXZXZXZX', None)
    """
    n, x_mask = code.n, gf4.x_mask(code.n)
    plain = CssFrame(n, x_mask, x_mask << 1)
    if len(plain.css_code(code).checks) == len(code.checks):
        return plain
    if (projection := _projection(code)) is None:
        return None
    entries = [[projection >> row * n + qubit & 1 for row in range(3)] for qubit in range(n)]
    z = gf4.from_symbols(q | (p ^ 1) << 1 or p | r << 1 for p, q, r in entries)
    x = gf4.from_symbols(p ^ 1 | r << 1 or q | p << 1 for p, q, r in entries)
    return CssFrame(n, z, x) if z & 3 == 1 or x & 3 == 2 else CssFrame(n, x, z)


def _projection(code: StabilizerCode) -> int | None:
    """Find for each qubit a matrix [[p, q], [r, 1 + p]] with qr = 0, packed as all p, q and r.

    Such a matrix keeps one Pauli and removes another. The code is CSS in those two if the matrices
    map stabilizers to stabilizers, which is a linear condition. The qubits on which a solution has
    qr = 1 form a code of their own, so another solution can take its place there.
    """
    n, (columns, constant) = code.n, _conditions(code)
    span = gf2.Span()
    free = [
        factors | 1 << unknown
        for unknown, column in enumerate(columns)
        if (factors := span.add(column)) is not None
    ]
    if (solution := span.solve(constant)) is None:
        return None

    def unsound(entries: int) -> int:
        return entries >> n & entries >> 2 * n & (1 << n) - 1

    for change in free:
        mended = unsound(solution) & ~unsound(solution ^ change)
        solution ^= change & (mended | mended << n | mended << 2 * n)
    return None if unsound(solution) else solution


def _conditions(code: StabilizerCode) -> tuple[list[int], int]:
    """Return what each unknown, and the constant 1, makes the images of some stabilizers flip."""
    n, count = code.n, len(code.checks)
    tried = code.checks
    if count > _STABILIZERS_TRIED:
        draw = random.Random(0).getrandbits
        tried = tuple(gf2.combine(code.checks, draw(count)) for _ in range(_STABILIZERS_TRIED))
    pairs = zip(code.syndrome_columns, code.observable_columns, strict=True)
    flips = [syndrome | observables << count for syndrome, observables in pairs]
    # Each stabilizer has a field of n + k bits, so a product puts `flips` into some of them.
    fields = [
        sum(1 << (n + code.k) * row for row in gf2.set_bits(rows))
        for rows in packing.transpose(tried, 2 * n)
    ]

    def images(source: int, target: int) -> list[int]:
        return [fields[2 * qubit + source] * flips[2 * qubit + target] for qubit in range(n)]

    kept_z = images(1, 1)
    p = list(map(operator.xor, images(0, 0), kept_z))
    return p + images(1, 0) + images(0, 1), reduce(operator.xor, kept_z)
