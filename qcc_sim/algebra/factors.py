"""The divisors of x^n - 1 over GF(2) and GF(4)."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

from qcc_sim.algebra.polynomial import Poly


def multiplicity(n: int) -> int:
    """Return how often each irreducible factor divides x^n - 1: the power of two in n."""
    return n & -n


@cache
def irreducible_factors(n: int, field: int) -> tuple[Poly, ...]:
    """Return the distinct monic irreducible factors of x^n - 1 over GF(field), smallest first.

    The sum of x^i over a cyclotomic coset is a constant modulo each factor, and any two factors
    differ in that constant for some coset. So gcds split them all.

    >>> irreducible_factors(7, 2)
    (<Poly x + 1>, <Poly x^3 + x + 1>, <Poly x^3 + x^2 + 1>)
    """
    odd = n // multiplicity(n)
    cosets = list(cyclotomic_cosets(odd, field))
    factors = [Poly.modulus(odd)]
    for coset in cosets:
        if len(factors) == len(cosets):
            break
        coset_sum = Poly(sum(1 << 2 * exponent for exponent in coset))
        factors = [part for factor in factors for part in _split(factor, coset_sum % factor, field)]
    return tuple(sorted(factors, key=lambda factor: factor.vector))


def powers(factor: Poly, highest: int) -> list[Poly]:
    """Return factor^0 to factor^highest."""
    return list(itertools.accumulate([factor] * highest, Poly.__mul__, initial=Poly(1)))


def nearby_divisors(g: Poly, n: int, field: int) -> list[Poly]:
    """Return the divisors of x^n - 1 that differ from g in one or two terms, in any scaling.

    A change makes g a multiple of a factor when both leave the same remainder. It makes g a
    divisor when the factors that it wins in this way add up to the whole degree.

    >>> nearby_divisors(Poly.from_coefficients([1, 1, 0, 0, 0, 1, 1, 1, 0, 1, 1, 1]), 23, 2)
    [<Poly x^11 + x^9 + x^7 + x^6 + x^5 + x + 1>]
    """
    exponents = range(min(n, max(g.degree, n // 2) + 1))
    terms = [Poly(scalar) << exponent for exponent in exponents for scalar in range(1, field)]
    degree_won: Counter[int] = Counter()
    for factor in irreducible_factors(n, field):
        for power in powers(factor, multiplicity(n))[1:]:
            if power.degree in exponents:
                for change in _changes_like(g, terms, power):
                    degree_won[change] += factor.degree
    changed = ((g + Poly(change), degree) for change, degree in degree_won.items())
    return [divisor for divisor, degree in changed if divisor.degree == degree]


def _changes_like(g: Poly, terms: list[Poly], modulus: Poly) -> set[int]:
    """Return the sums of one or two terms that equal g modulo `modulus`, packed."""
    by_remainder = defaultdict(list, {0: [0]})
    for term in terms:
        by_remainder[(term % modulus).vector].append(term.vector)
    target = (g % modulus).vector
    return {
        first ^ second
        for remainder, firsts in by_remainder.items()
        for first, second in itertools.product(firsts, by_remainder.get(remainder ^ target, ()))
    }


def cyclotomic_cosets(n: int, field: int) -> Iterator[set[int]]:
    """Yield the sets of exponents modulo an odd n that multiplying by `field` keeps."""
    unseen = set(range(n))
    while unseen:
        coset, exponent = set(), min(unseen)
        while exponent not in coset:
            coset.add(exponent)
            exponent = exponent * field % n
        unseen -= coset
        yield coset


def _split(factor: Poly, residue: Poly, field: int) -> list[Poly]:
    if residue.degree < 1:
        return [factor]
    parts = (factor.gcd(residue + Poly(constant)) for constant in range(field))
    return [part for part in parts if part.degree > 0]
