"""The burst limit of a cyclic code in O(n r) symbol operations, r being the degree of g.

Bursts a(x) and x^b c(x) share a syndrome when a + x^b c = 0 mod g. For each offset b these pairs
(a, c) form a module of rank 2, and each short pair is a sum of shifts of the two shortest
generators. So only those two need a look. Euclid's algorithm would find them in r steps; here
the generators for b + 1 come from those for b in O(1) steps on average.

A pair is one vector over GF(4), with a_i in symbol 2i and c_i in symbol 2i + 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from qcc_sim.algebra import gf4
from qcc_sim.algebra.polynomial import Poly
from qcc_sim.codes.cyclic import Css, Hermitian
from qcc_sim.limits.collision import Collision

# RATIO[x][y] is x / y in GF(4).
RATIO = ((0, 0, 0, 0), (0, 1, 3, 2), (0, 2, 1, 3), (0, 3, 2, 1))

_A_OF_HEX_DIGIT = str.maketrans("0123456789abcdef", "0123" * 4)


@dataclass(frozen=True)
class Side:
    """A classical cyclic code whose words are the undetected errors, or those of one Pauli.

    Attributes:
        g: Its generator.
        dual: A word is a stabilizer when it is orthogonal to the code of this polynomial.
        pauli: The symbol that turns a word into an error: 2 on the Z side of a CSS code, else 1.
    """

    n: int
    g: Poly
    dual: Poly
    pauli: int


def sides(code: Hermitian | Css) -> list[Side]:
    if isinstance(code, Hermitian):
        return [Side(code.n, code.g, code.g.conjugate(), 1)]
    x_side, z_side = Side(code.n, code.g1, code.g2, 1), Side(code.n, code.g2, code.g1, 2)
    return [x_side] if code.g1 == code.g2 else [x_side, z_side]


def cyclic_collision(code: Hermitian | Css) -> Collision:
    # Windows that overlap lie inside two that touch, so a pair counts only if it fits its offset.
    pairs = [
        (length, offset, pair, side)
        for side in sides(code)
        for offset, generators in _shortest_generators(side.g, code.n // 2)
        for pair in generators
        if (length := (pair.bit_length() + 3) // 4) <= offset
    ]
    pairs.sort(key=lambda entry: entry[0])
    for length, offset, pair, side in pairs:
        first, second = _a_part(pair), _a_part(pair >> 2) << offset
        if not _is_stabilizer(first + second, side):
            bursts = first.scaled(side.pauli).vector, second.scaled(side.pauli).vector
            return Collision(length, pairs[0][0], bursts)
    raise AssertionError("The two halves of g always collide.")


def _is_stabilizer(word: Poly, side: Side) -> bool:
    """Test a word of the code. Its products with shifts of `dual` obey a recurrence of order k."""
    k = side.n - side.g.degree - side.dual.degree
    rows = [gf4.scale(gf4.conjugate(side.dual.vector), scalar) for scalar in (1, 2)]
    return not any(gf4.anticommute(word.vector, row << 2 * i) for i in range(k) for row in rows)


def _shortest_generators(g: Poly, last_offset: int) -> Iterator[tuple[int, tuple[int, int]]]:
    """Yield each offset b > r/2 with its two shortest generators. Nearer bursts never collide."""
    ones = gf4.x_mask(2 * g.degree + 4)
    a_mask = ones // 5 * 3

    def scale(pair: int, scalar: int) -> int:
        # As gf4.scale, which spends most of its time on making the mask.
        if scalar < 2:
            return pair * scalar
        z = pair >> 1 & ones
        times_w = z | (pair & ones ^ z) << 1
        return times_w if scalar == 2 else times_w ^ pair

    # At any offset b, one basis is (x^b, 1) and g cut in two at x^b.
    half = g.degree // 2
    upper, lower = divmod(g.stretched(2).vector, 1 << 4 * half)
    low, high = 1 << 4 * half | 0b0100, lower | upper << 2
    for offset in range(half + 1, last_offset + 1):
        # Clear c_0 in one generator. Then (a, c/x) serves for b + 1, as does the other's (xa, c).
        pivot, other = (low, high) if low & 0b1100 else (high, low)
        other ^= scale(pivot, RATIO[other >> 2 & 3][pivot >> 2 & 3])
        pivot_a, other_a = pivot & a_mask, other & a_mask
        low, high = pivot_a << 4 | pivot ^ pivot_a, other_a | (other ^ other_a) >> 4
        # The generators are shortest once one leads in its a and the other in its c.
        while True:
            if low > high:
                low, high = high, low
            low_top, high_top = low.bit_length() - 1 & ~1, high.bit_length() - 1 & ~1
            if (high_top - low_top) % 4:
                break
            high ^= scale(low, RATIO[high >> high_top][low >> low_top]) << high_top - low_top
        yield offset, (low, high)


def _a_part(pair: int) -> Poly:
    return Poly(int(f"{pair:x}".translate(_A_OF_HEX_DIGIT), 4))
