import galois
import numpy as np
import pytest

from qcc_sim.algebra import gf2m


def oracle(m):
    return galois.GF(2**m, irreducible_poly=galois.conway_poly(2, m), compile="python-calculate")


@pytest.mark.parametrize("m", range(2, 9))
def test_the_tables_are_those_of_galois(m):
    ours, theirs = gf2m.field(m), oracle(m)
    elements = theirs.elements
    assert np.array_equal(ours.power, theirs(2) ** np.arange(2**m - 1))
    assert np.array_equal(ours.product[::7], elements[::7, None] * elements)
    assert np.array_equal(ours.inverse[1:], elements[1:] ** -1)
    assert np.array_equal(ours.trace, sum((elements ** (2**i) for i in range(m)), theirs(0)))


@pytest.mark.parametrize("seed", range(12))
def test_the_null_space_is_whole_and_independent(seed):
    rng, m = np.random.default_rng(seed), 2 + seed % 2
    theirs = oracle(m)
    matrix = rng.integers(0, 2**m, rng.integers(1, 7, 2), np.uint8)
    matrix *= rng.random(matrix.shape) < 0.5
    solutions = gf2m.field(m).null_space(matrix)
    assert len(solutions) == matrix.shape[1] - np.linalg.matrix_rank(theirs(matrix))
    assert not gf2m.field(m).matmul(matrix, solutions.T).any()
    for solution in solutions:
        assert not (theirs(matrix) * theirs(solution)).sum(axis=1).any()
    assert not len(solutions) or np.linalg.matrix_rank(theirs(solutions)) == len(solutions)


@pytest.mark.parametrize(("m", "count"), [(2, 1), (3, 1), (4, 2), (5, 6), (6, 32)])
def test_self_dual_bases_number_the_orthogonal_group_over_m_factorial(m, count):
    assert len(list(gf2m.field(m).self_dual_bases())) == count
