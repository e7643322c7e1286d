import contextlib

import galois
import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from oracles import anticommutations, reference

import qcc_sim as qcc


@pytest.mark.parametrize("m", range(3, 9))
def test_every_field_gives_independent_commuting_generators(m):
    code = qcc.reed_solomon_code(m, 2**m - 7)
    assert (code.n, code.k) == (m * (2**m - 1), m * (2**m - 7))
    assert qcc.stabilizer_code(code.stabilizers).k == code.k
    assert qcc.load_code(code.spec) == code


@pytest.mark.parametrize("pauli", "XZ")
@pytest.mark.parametrize(("m", "k"), [(3, 1), (4, 5), (6, 55)])
def test_an_error_goes_unseen_exactly_when_its_symbols_have_all_the_zeros(m, k, pauli):
    field = galois.GF(2**m, irreducible_poly=galois.conway_poly(2, m), compile="python-calculate")
    code, r = qcc.reed_solomon_code(m, k), (2**m - 1 - k) // 2
    basis = field(2) ** np.array(code.construction.basis)

    def is_seen(zeros):
        word = galois.Poly.Roots(field(2) ** np.array(zeros)).coeffs[::-1] * field(5)
        products = (word[:, None] * basis).ravel()
        bits = sum((products ** (2**i) for i in range(m)), field(0))
        error = "".join(pauli if bit else "I" for bit in bits).ljust(code.n, "I")
        return any(anticommutations(stim.PauliString(error), code.stabilizers))

    assert not is_seen(range(1, r + 1))
    assert is_seen(range(r))
    assert is_seen(range(2, r + 2))


def test_the_default_bases_never_change():
    expected = {row["m"]: row["basis"].replace(" ", ",") for row in reference("reed_solomon")}
    expected |= {3: "3,5,6", 7: "7,13,26,42,103,107,125", 8: "5,9,18,36,87,93,174,218"}
    for m, basis in expected.items():
        assert qcc.load_code(f"rs:{m}:{2**m - 3}").spec == f"rs:{m}:{2**m - 3}:{basis}"


@pytest.mark.parametrize(
    "text", ["RS : 4 : 5 : 9 6 11 14", "rs:4:5:{9, 6, 11, 14}", "rs:4:5:(a^9;α^6;a^11;a^14)"]
)
def test_a_basis_can_be_typed_in_several_ways(text):
    assert qcc.load_code(text) == qcc.reed_solomon_code(4, 5, [9, 6, 11, 14])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((2, 1), "m must be at least 3"),
        ((9, 1), "m must be at most 8"),
        ((4, 4), "odd k from 1 to 13"),
        ((4, 15), "odd k from 1 to 13"),
        ((4, 5, [6, 9, 11]), "needs 4 different exponents"),
        ((4, 5, [6, 9, 11, 11]), "needs 4 different exponents"),
        ((4, 5, [6, 9, 11, 15]), "at most 14"),
        ((4, 5, [0, 1, 2, 3]), r"not self-dual: Tr\(a\^0 a\^0\) must be 1"),
        ((4, 5, [6, 9, 11, 13]), "not self-dual.* must be 0"),
        ((4, 5, {6, 9, 11, 14}), "in order"),
    ],
)
def test_bad_parameters_are_refused(arguments, message):
    with pytest.raises(qcc.QccError, match=message):
        qcc.reed_solomon_code(*arguments)


@given(st.text() | st.text("0356,; ^a{}-."))
def test_any_text_is_a_true_basis_or_raises_our_error(text):
    with contextlib.suppress(qcc.QccError):
        assert sorted(qcc.reed_solomon_code(3, 1, text).construction.basis) == [3, 5, 6]


@pytest.mark.parametrize("name", ["rs:3:1", "rs:4:5", "rs:5:11:11,3,22,24,5", "rs:6:33"])
def test_trapping_corrects_bursts_up_to_the_limit_at_every_start(name):
    code, rng = qcc.load_code(name), np.random.default_rng(1)
    limit, decoder = qcc.burst_limit(code).length, qcc.TrappingDecoder(code)
    for start in range(code.n):
        pattern = np.pad(rng.integers(0, 4, limit), (0, code.n - limit))
        error = stim.PauliString(np.roll(pattern, start).tolist())
        residue = error * decoder.decode(code.syndrome(error))
        assert not code.syndrome(residue).any()
        assert not code.observable_flips(residue).any()
