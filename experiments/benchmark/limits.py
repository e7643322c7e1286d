"""Burst limits: against the paper's Algorithm 1, with growing n, and in the search."""

import random
from collections.abc import Iterator

import numba

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, seconds, whole_process
from qcc_sim.algebra.factors import cyclotomic_cosets, irreducible_factors
from qcc_sim.algebra.polynomial import Poly
from qcc_sim.codes.filters import CONSTRUCTIONS
from qcc_sim.limits.search.family import Family
from qcc_sim.limits.search.screening import EITHER, best_code


def measure() -> Iterator[Ratio]:
    code = qcc.load_code("97,1")
    fast = seconds(lambda: qcc.burst_limit(code), repeats=200)
    paper = seconds(lambda: qcc.burst_limit(code, method="algorithm-1"), repeats=5)
    detail = f"{paper * 1e3:.0f} ms against {fast * 1e6:.0f} µs"
    yield Ratio("Algorithm 1 / fast, [[97,1]]", paper / fast, detail, at_least=1000)
    yield _growth()
    yield from _search()


def _growth() -> Ratio:
    def time_and_work(n: int) -> tuple[float, float]:
        code = _random_css_code(n)
        return seconds(lambda: qcc.burst_limit(code), repeats=10), n * ((n - code.k) / 2) ** 2

    (short, little), (long, much) = time_and_work(255), time_and_work(4095)
    detail = f"{short * 1e3:.2f} to {long * 1e3:.1f} ms, while n r² grows {much / little:,.0f}-fold"
    return Ratio("time / (n r²), n = 4095 / 255", long / short / (much / little), detail, at_most=1)


def _random_css_code(n: int) -> qcc.StabilizerCode:
    """Return a code with about n/4 checks a side. A random idempotent halves a set of factors."""
    rng = random.Random(n)

    def half_of(product: Poly) -> Poly:
        cosets = [coset for coset in cyclotomic_cosets(n, 2) if rng.random() < 0.5]
        return product.gcd(Poly(sum(1 << 2 * exponent for coset in cosets for exponent in coset)))

    both = half_of(Poly.modulus(n))
    g1 = half_of(both)
    return qcc.css_code(n, g1, (both // g1).reciprocal())


def _search() -> Iterator[Ratio]:
    def search() -> None:
        irreducible_factors.cache_clear()
        qcc.search(99, max_gap=2, workers=1)

    pruned = seconds(search)
    _limits_in_turn(7)
    in_turn = seconds(lambda: _limits_in_turn(99), repeats=1)
    detail = f"{in_turn:.1f} s in the same kernel against {pruned:.2f} s, on one core"
    yield Ratio("7.17 million limits in turn / search", in_turn / pruned, detail, at_least=10)

    whole, peak = whole_process("import qcc_sim; qcc_sim.search(99, max_gap=2)", repeats=2)
    yield Ratio("search n < 100, seconds", whole, "a whole process, with start-up", at_most=15)
    yield Ratio("search n < 100, peak GB", peak / 1e9, at_most=1)


def _limits_in_turn(max_n: int) -> None:
    for n in range(3, max_n + 1, 2):
        for construction in CONSTRUCTIONS:
            family = Family(n, construction)
            for degrees, count in family.counts.items():
                _each(family.arrays, n, 2 if construction == "css" else 1, degrees, count)


@numba.njit
def _each(arrays, n, sides, degrees, count):
    for number in range(count):
        best_code(arrays, n, sides, degrees, (number, 1, 1), -1, EITHER)
