import numpy as np
import pytest

import qcc_sim as qcc
from qcc_sim.algebra import gf2, gf4
from qcc_sim.circuits.light_checks import light_check_selections, light_checks


def mixed(matrix, seed):
    """Return other generators of the same rows, of about half the length in weight."""
    size = len(matrix)
    triangle = np.tril(np.random.default_rng(seed).integers(2, size=(size, size)), -1)
    return (triangle + np.eye(size, dtype=int)) @ matrix % 2


@pytest.mark.parametrize(
    "text", ["bb:12:6:x^3+y+y^2:y^3+x+x^2", "gb:63:1+x+x^14+x^16+x^22:1+x^3+x^13+x^20+x^42"]
)
def test_every_check_of_a_bicycle_code_is_found_from_any_generators(text):
    code = qcc.load_code(text)
    assert len(set(light_checks(code))) == code.n
    for hx, hz in [(code.hx, code.hz), (mixed(code.hx, 1), mixed(code.hz, 2))]:
        assert sorted(light_checks(qcc.css_code_from_checks(hx, hz))) == sorted(light_checks(code))


def test_products_of_neighbouring_checks_are_left_out():
    code = qcc.load_code("surface:5")
    assert set(light_checks(qcc.stabilizer_code(code.stabilizers))) == set(code.checks)


def test_the_last_shift_is_found_for_a_code_that_is_not_css():
    code = qcc.load_code("xzzx:25:6:2")
    shifts = {gf4.rotate(code.checks[0], shift, 25) for shift in range(25)}
    assert set(light_checks(qcc.stabilizer_code(code.stabilizers))) == shifts


@pytest.mark.parametrize("text", ["13,1", "gb:5:1+x:1+x^2", "crc:10:2"])
def test_selections_make_the_light_checks_of_the_generators(text):
    code = qcc.load_code(text)
    made = [gf2.combine(code.checks, selection) for selection in light_check_selections(code)]
    assert made == list(light_checks(code))
    assert gf2.Span(made).rank == code.n - code.k
