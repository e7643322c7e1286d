"""Polynomials over GF(4). A binary polynomial is one whose coefficients are all 0 or 1."""

from collections.abc import Iterable
from dataclasses import dataclass

from qcc_sim.algebra import gf4

_COEFFICIENT_NAMES = ("0", "1", "w", "w^2")


@dataclass(frozen=True)
class Poly:
    """A polynomial whose coefficient of x^i is symbol i of the packed `vector`.

    >>> g = Poly.from_coefficients([1, 2, 1])
    >>> print(g, "|", Poly.modulus(5) // g)
    x^2 + w*x + 1 | x^3 + w*x^2 + w*x + 1
    """

    vector: int

    @classmethod
    def from_coefficients(cls, ascending: Iterable[int]) -> "Poly":
        return cls(gf4.from_symbols(ascending))

    @classmethod
    def modulus(cls, n: int) -> "Poly":
        """Return x^n - 1."""
        return cls(1 << 2 * n | 1)

    @property
    def degree(self) -> int:
        """The degree, which is -1 for the zero polynomial."""
        return (self.vector.bit_length() + 1) // 2 - 1

    @property
    def coefficients(self) -> list[int]:
        """The coefficients, that of x^0 first."""
        return gf4.symbols(self.vector, self.degree + 1)

    @property
    def is_binary(self) -> bool:
        return not gf4.planes(self.vector)[1]

    def coefficient(self, exponent: int) -> int:
        return self.vector >> 2 * exponent & 3

    def scaled(self, scalar: int) -> "Poly":
        return Poly(gf4.scale(self.vector, scalar))

    def monic(self) -> "Poly":
        return self.scaled(gf4.INVERSE[self.coefficient(self.degree)]) if self else self

    def conjugate(self) -> "Poly":
        return Poly(gf4.conjugate(self.vector))

    def reciprocal(self) -> "Poly":
        """Return x^degree p(1/x): the coefficients in reverse order."""
        return Poly.from_coefficients(reversed(self.coefficients))

    def stretched(self, factor: int) -> "Poly":
        """Return p(x^factor)."""
        return Poly(sum(c << 2 * factor * i for i, c in enumerate(self.coefficients)))

    def gcd(self, other: "Poly") -> "Poly":
        a, b = self, other
        while b:
            a, b = b, a % b
        return a.monic()

    def __bool__(self) -> bool:
        return self.vector != 0

    def __add__(self, other: "Poly") -> "Poly":
        return Poly(self.vector ^ other.vector)

    def __lshift__(self, exponent: int) -> "Poly":
        """Multiply by x^exponent."""
        return Poly(self.vector << 2 * exponent)

    def __mul__(self, other: "Poly") -> "Poly":
        multiples = [gf4.scale(self.vector, scalar) for scalar in range(4)]
        product = 0
        for exponent, coefficient in enumerate(other.coefficients):
            product ^= multiples[coefficient] << 2 * exponent
        return Poly(product)

    def __divmod__(self, divisor: "Poly") -> tuple["Poly", "Poly"]:
        if not divisor:
            raise ZeroDivisionError("polynomial division by zero")
        degree = divisor.degree
        inverse_lead = gf4.INVERSE[divisor.coefficient(degree)]
        monic = gf4.scale(divisor.vector, inverse_lead)
        multiples = [gf4.scale(monic, scalar) for scalar in range(4)]
        quotient, rest = 0, self.vector
        while (shift := (rest.bit_length() - 1 & ~1) - 2 * degree) >= 0:
            lead = rest >> shift + 2 * degree
            quotient |= lead << shift
            rest ^= multiples[lead] << shift
        return Poly(quotient).scaled(inverse_lead), Poly(rest)

    def __floordiv__(self, divisor: "Poly") -> "Poly":
        return divmod(self, divisor)[0]

    def __mod__(self, divisor: "Poly") -> "Poly":
        return divmod(self, divisor)[1]

    def __str__(self) -> str:
        terms = [_term(c, exponent) for exponent, c in enumerate(self.coefficients) if c]
        return " + ".join(reversed(terms)) or "0"

    def __repr__(self) -> str:
        return f"<Poly {self}>"


def _term(coefficient: int, exponent: int) -> str:
    name = _COEFFICIENT_NAMES[coefficient]
    if exponent == 0:
        return name
    power = "x" if exponent == 1 else f"x^{exponent}"
    return power if coefficient == 1 else f"{name}*{power}"
