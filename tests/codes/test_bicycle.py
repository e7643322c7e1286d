import numpy as np
import pytest

import qcc_sim as qcc

GROSS = "bb:12:6:x^3+y+y^2:y^3+x+x^2"


def shift(size, power):
    return np.roll(np.eye(size, dtype=int), power, axis=1)


def test_the_checks_are_those_of_the_papers_kronecker_products():
    def x(power):
        return np.kron(shift(12, power), shift(6, 0))

    def y(power):
        return np.kron(shift(12, 0), shift(6, power))

    a, b = x(3) + y(1) + y(2), y(3) + x(1) + x(2)
    expected = qcc.css_code_from_checks(np.hstack([a, b]), np.hstack([b.T, a.T]))
    code = qcc.load_code(GROSS)
    assert (code.n, code.k, code.spec) == (144, 12, GROSS)
    assert code.checks == expected.checks


def test_a_generalised_bicycle_code_is_two_circulants():
    text = "gb:63:1+x+x^14+x^16+x^22:1+x^3+x^13+x^20+x^42"
    a, b = (sum(shift(63, e) for e in terms) for terms in [(0, 1, 14, 16, 22), (0, 3, 13, 20, 42)])
    expected = qcc.css_code_from_checks(np.hstack([a, b]), np.hstack([b.T, a.T]))
    code = qcc.load_code(text)
    assert (code.n, code.k, code.spec) == (126, 28, text)
    assert code.checks == expected.checks
    assert qcc.load_code(text.replace("gb:63", "bb:63:1")) == code


@pytest.mark.parametrize(
    "typed",
    [
        "BB: 12 : 6 : x³ + y + y² : y³ + x + x²",
        "bb:12:6:A = x^{3} + y + y^{2},:B = y^{3} + x + x^{2}.",
        "bb:12:6:$a(x, y) = y^2 + y + x^3$:$b(x,y)=x+x^2+y^3$",
        "bb:12:6:x**3 + y + y**2:y**3 + x + x**2",
        "bb:12:6:x3+y+y2:y3+x+x2",
        "bb:12:6:x^-9 + y^{-5} + y⁻⁴:y^(−3) + x^13 + x·x",
        r"bb:12:6:x^4\bar{x} + x^{-1}z + x^0y^2:y^3 - \pi ȳ + x^2",
    ],
)
def test_polynomials_read_as_papers_print_them(typed):
    assert qcc.load_code(typed).spec == GROSS


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("bb:12:6:x^3+y+y^7:y^3+x+x^2", r"terms y and y\^7 .* are equal, since x\^12 = y\^6 = 1"),
        ("bb:12:6:x^3+w:1+x", "Cannot read the term 'w'"),
        ("bb:12:6:x^3+:1+x", "Cannot read the term ''"),
        ("bb:12:6:x^:1+x", "Cannot read the term"),
        ("gb:12:1+y:1+x", "has a y, but the code has only x"),
        ("bb:12:x^3+y+y^2:y^3+x+x^2", "Write it as bb:L:M:A:B"),
        ("bb:5:7:x^3+y+y^2:y^3+x+x^2", "k = 0.* 5 is the period of x"),
        ("gb:7:1+x+x^3:1+x^2+x^3", "k = 0.* common factor"),
        ("bb:0:6:x:y", "at least 1"),
        ("bb:1000:1000:1+x:1+y", "8,?192"),
    ],
)
def test_a_wrong_text_is_refused_with_its_cause(typed, cause):
    with pytest.raises(qcc.QccError, match=cause):
        qcc.load_code(typed)


@pytest.mark.parametrize(
    ("name", "distance", "source"),
    [
        ("bb:72,12", 6, "2308.07915"),
        ("bb:90,8", 10, "2308.07915"),
        ("bb:108,8", 10, "2308.07915"),
        ("bb:144,12", 12, "2308.07915"),
        ("bb:288,12", 18, "2308.07915"),
        ("gb:46,2", 9, "1904.02703"),
        ("gb:48,6", 8, "1904.02703"),
        ("gb:126,28", 8, "1904.02703"),
    ],
)
def test_the_well_known_members_have_their_published_parameters(name, distance, source):
    (entry,) = (entry for entry in qcc.list_codes(family="bicycle") if entry.name == name)
    code = qcc.load_code(entry.code)
    assert (code.name, f"{code.n},{code.k}") == (name, name[3:])
    assert entry.distance_lower <= distance == entry.distance_upper
    assert source in code.citation


def test_a_short_name_may_state_the_distance():
    assert qcc.load_code("bb:[[144, 12, 12]]").spec == GROSS
    for typed, cause in [
        ("bb:[[72,12,8]]", "distance 6, not 8"),
        ("bb:144,10", "The names are bb:72,12 "),
        ("[[144,12,12]]", "write bb:144,12"),
    ]:
        with pytest.raises(qcc.ArgumentError, match=cause):
            qcc.load_code(typed)


@pytest.mark.parametrize("name", ["bb:72,12", "gb:46,2"])
def test_an_interleaving_is_the_bicycle_code_that_its_text_names(name):
    copies = qcc.interleave(name, 3)
    plain = qcc.interleave(qcc.stabilizer_code(qcc.load_code(name).stabilizers), 3)
    assert copies == qcc.load_code(copies.spec)
    assert copies.checks == plain.checks
