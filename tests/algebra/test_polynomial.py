import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcc_sim.algebra import gf4
from qcc_sim.algebra.polynomial import Poly

coefficient_lists = st.lists(st.integers(0, 3), min_size=1, max_size=70)


@pytest.fixture(scope="module")
def reference():
    import galois

    field = galois.GF(4, compile="python-calculate")
    return lambda poly: galois.Poly(poly.coefficients or [0], field=field, order="asc")


@given(coefficient_lists, coefficient_lists.filter(any))
def test_arithmetic_agrees_with_galois(reference, first, second):
    a, b = Poly.from_coefficients(first), Poly.from_coefficients(second)
    assert reference(a + b) == reference(a) + reference(b)
    assert reference(a * b) == reference(a) * reference(b)
    assert tuple(map(reference, divmod(a, b))) == divmod(reference(a), reference(b))


def test_gcd_is_the_monic_common_factor():
    common, a, b = (Poly.from_coefficients(c) for c in ([1, 2, 1], [1, 3], [1, 1]))
    assert (common * a).gcd(common * b) == common


def test_anticommutation_agrees_with_stim():
    import stim

    strings = ["".join(letters) for letters in itertools.product("IXYZ", repeat=2)]
    for a, b in itertools.product(strings, repeat=2):
        expected = not stim.PauliString(a).commutes(stim.PauliString(b))
        assert gf4.anticommute(gf4.from_letters(a), gf4.from_letters(b)) == expected
