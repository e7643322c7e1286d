import pytest
import stim
from oracles import placed

import qcc_sim as qcc


def word(letters, shift, n):
    return stim.PauliString(placed(letters, shift, n))


def test_every_shift_of_g_and_of_wg_has_no_syndrome():
    code = qcc.hermitian_code(13, "x^6 + w*x^5 + w^2*x^3 + w*x + 1")
    for letters in ("XZIYIZX", "ZYIXIYZ"):
        assert not any(code.syndrome(word(letters, shift, 13)).any() for shift in range(13))


def test_the_checks_of_g1_are_z_type_and_those_of_g2_x_type():
    code = qcc.css_code(15, "x^4 + x + 1", "x^2 + x + 1")
    assert [set(str(s)) - set("+_") for s in code.stabilizers] == [{"Z"}] * 4 + [{"X"}] * 2
    assert not code.syndrome(word("XXIIX", 3, 15)).any()
    assert not code.syndrome(word("ZZZ", 14, 15)).any()


def test_an_even_length_gives_the_four_qubit_code():
    assert list(map(str, qcc.css_code(4, "x + 1").stabilizers)) == ["+ZZZZ", "+XXXX"]


def test_a_coefficient_list_needs_its_order_stated():
    with pytest.raises(qcc.ArgumentError, match="two orders"):
        qcc.css_code(7, [1, 1, 0, 1])
    with pytest.raises(qcc.FormatError, match="two orders"):
        qcc.load_code("css:7:1101")
    assert qcc.css_code(7, [1, 1, 0, 1], order="ascending") == qcc.css_code(7, "x^3+x+1")
    assert qcc.css_code(7, [1, 1, 0, 1], order="descending") == qcc.css_code(7, "x^3+x^2+1")


def test_a_scalar_multiple_of_g_gives_the_same_code():
    assert qcc.hermitian_code(5, "w*x^2 + w^2*x + w") == qcc.load_code("5,1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hermitian:13:x^2+1", "does not divide x\\^13 - 1"),
        ("hermitian:13:0", "does not divide"),
        ("hermitian:5:x+1", "not dual-containing"),
        ("css:7:x^3+x+1:x^3+x^2+1", "not dual-containing"),
        ("css:5:x^2+w*x+1", "not binary"),
        ("css:2:x+1", "k = 0"),
        ("css:7:1", "no parity checks"),
        ("css:99999999:x+1", "at most 8,192"),
        ("css:7:x^99999999999+1", "at most 8,192"),
        ("hermitian:5", "Write it as hermitian:N:G"),
        ("14,1", "no code 14,1"),
        ("steane", "Unknown code"),
        ("[[13,1;4]]", "has limit 3"),
    ],
)
def test_a_bad_code_is_refused_with_its_cause(text, cause):
    with pytest.raises(qcc.QccError, match=cause):
        qcc.load_code(text)


@pytest.mark.parametrize(
    "text", ["[[13, 1]]", "[[13,1,5]]", "[[13,1;3]]", " 13 , 1 ", "⟦13,1⟧", "(13,1)", "'13,1'"]
)
def test_a_catalog_name_can_be_typed_in_several_ways(text):
    assert qcc.load_code(text) == qcc.load_code("hermitian:13:1^6 2^5 3^3 2^1 1^0")


@pytest.mark.parametrize("base", ["5,1", "css:7:x^3+x+1", "paulis:-XZZXI,IXZZX,XIXZZ,ZXIXZ"])
def test_interleaving_spreads_copies_and_multiplies_the_limit(base):
    code, woven = qcc.load_code(base), qcc.interleave(base, 3)
    expected = {
        str(s)[0] + "".join(("_" * copy + letter).ljust(3, "_") for letter in str(s)[1:])
        for s in code.stabilizers
        for copy in range(3)
    }
    assert set(map(str, woven.stabilizers)) == expected
    assert (woven.k, qcc.burst_limit(woven).length) == (3, 3)
