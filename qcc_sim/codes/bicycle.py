"""Bivariate and generalised bicycle codes: two blocks of qubits on a torus."""

from dataclasses import dataclass

from qcc_sim.algebra import gf2
from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.code import MAX_QUBITS, StabilizerCode
from qcc_sim.codes.reading.bivariate_text import Monomial, monomials_text, parse_monomials
from qcc_sim.errors import ArgumentError, CodeError

_X, _Z = 1, 2

PUBLISHED = {
    "bb:6:6:x^3+y+y^2:y^3+x+x^2": "bb:72,12",
    "bb:15:3:x^9+y+y^2:1+x^2+x^7": "bb:90,8",
    "bb:9:6:x^3+y+y^2:y^3+x+x^2": "bb:108,8",
    "bb:12:6:x^3+y+y^2:y^3+x+x^2": "bb:144,12",
    "bb:12:12:x^3+y^2+y^7:y^3+x+x^2": "bb:288,12",
    "bb:30:6:x^9+y+y^2:y^3+x^25+x^26": "bb:360,12",
    "bb:21:18:x^3+y^10+y^17:y^5+x^3+x^19": "bb:756,16",
    "gb:23:1+x^5+x^8+x^12:1+x+x^5+x^7": "gb:46,2",
    "gb:24:1+x^2+x^8+x^15:1+x^2+x^12+x^17": "gb:48,6",
    "gb:63:1+x+x^14+x^16+x^22:1+x^3+x^13+x^20+x^42": "gb:126,28",
    "gb:90:1+x^28+x^80+x^89:1+x^2+x^21+x^25": "gb:180,10",
    "gb:127:1+x^15+x^20+x^28+x^66:1+x^58+x^59+x^100+x^121": "gb:254,28",
}
"""The short name of each well-known member, by its text form."""


@dataclass(frozen=True)
class Bicycle:
    """Hx = [A|B] and Hz = [B^T|A^T], where x^l = y^m = 1 and x^i y^j is qubit mi + j of its half.

    The terms of A ascend in y and then x, and those of B in x and then y, as papers list them.
    """

    ell: int
    m: int
    a: tuple[Monomial, ...]
    b: tuple[Monomial, ...]

    @property
    def spec(self) -> str:
        size = f"gb:{self.ell}" if self.m == 1 else f"bb:{self.ell}:{self.m}"
        return f"{size}:{monomials_text(self.a)}:{monomials_text(self.b)}"

    @property
    def citation(self) -> str:
        if self.spec in PUBLISHED and self.m == 1:
            return "Panteleev and Kalachev, arXiv:1904.02703"
        if self.m == 1:
            return "Kovalev and Pryadko, arXiv:1212.6703, for the construction"
        source = "Bravyi et al., arXiv:2308.07915"
        return source if self.spec in PUBLISHED else f"{source}, for the construction"

    def gates(self) -> list[list[tuple[int, int]]]:
        """Return the (qubit, Pauli) of each term of all n checks, the X-type checks first."""
        ell, m = self.ell, self.m
        return [
            [
                ((side * ell + (i + sign * di) % ell) * m + (j + sign * dj) % m, pauli)
                for side, terms in enumerate(sides)
                for di, dj in terms
            ]
            for pauli, sign, sides in [(_X, 1, (self.a, self.b)), (_Z, -1, (self.b, self.a))]
            for i in range(ell)
            for j in range(m)
        ]

    def stretched(self, count: int) -> "Bicycle":
        """Return `count` interleaved copies: the last variable becomes its power `count`."""
        x, y = (count, 1) if self.m == 1 else (1, count)
        a, b = (tuple((i * x, j * y) for i, j in terms) for terms in (self.a, self.b))
        return Bicycle(self.ell * x, self.m * y, a, b)

    def all_checks(self) -> list[int]:
        """Return the n packed checks, k of which are products of the others."""
        return [sum(pauli << 2 * qubit for qubit, pauli in check) for check in self.gates()]


def bicycle_code(ell: int, m: int, a: str, b: str) -> StabilizerCode:
    """Return the CSS code on 2lm qubits with Hx = [A|B] and Hz = [B^T|A^T].

    A and B are polynomials in commuting cyclic shifts x and y, of periods l and m. These are the
    bivariate bicycle codes of Bravyi et al. (arXiv:2308.07915), and with m = 1 the generalised
    bicycle codes of Kovalev and Pryadko (arXiv:1212.6703). The monomial x^i y^j is qubit mi + j
    of its half. The X-type checks come first, and each that depends on earlier ones is dropped.

    >>> code = bicycle_code(12, 6, "x³ + y + y²", "y³ + x + x²")
    >>> code.n, code.k, code.spec
    (144, 12, 'bb:12:6:x^3+y+y^2:y^3+x+x^2')
    """
    ell, m = whole_number("l", ell, minimum=1), whole_number("m", m, minimum=1)
    n = whole_number("The length 2lm", 2 * ell * m, maximum=MAX_QUBITS)
    for text in (a, b):
        if not isinstance(text, str):
            raise ArgumentError(f"A polynomial is text such as 'x^3 + y', not {quoted(text)}.")
    a_terms = sorted(parse_monomials(a, (ell, m)), key=lambda term: term[::-1])
    bicycle = Bicycle(ell, m, tuple(a_terms), tuple(sorted(parse_monomials(b, (ell, m)))))
    span = gf2.Span()
    checks = tuple(check for check in bicycle.all_checks() if span.add(check) is None)
    if len(checks) == n:
        advice = (
            f"A and B need a common factor with x^{ell} - 1. The {ell} is half the length."
            if m == 1
            else f"Check that {ell} is the period of x and {m} that of y."
        )
        raise CodeError(f"{bicycle.spec} has k = 0: its {n} checks are independent. {advice}")
    label = PUBLISHED.get(bicycle.spec, bicycle.spec)
    return StabilizerCode(n, checks, (1,) * len(checks), bicycle, label=label)
