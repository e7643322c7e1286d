import json

import numpy as np
import pytest

import qcc_sim as qcc

STEANE = "XIXIXIX,IXXIIXX,IIIXXXX,ZIZIZIZ,IZZIIZZ,IIIZZZZ"
SUPPORTS = [[0, 2, 4, 6], [1, 2, 5, 6], [3, 4, 5, 6]]
HAMMING = np.array([[qubit in support for qubit in range(7)] for support in SUPPORTS], int)
# As ldpc.alist.save_alist writes that matrix.
ROWS_FIRST = (
    "3 7\n4 3\n4 4 4 \n1 1 2 1 2 2 3 \n1 3 5 7 \n2 3 6 7 \n4 5 6 7 \n"
    "1 \n2 \n1 2 \n3 \n1 3 \n2 3 \n1 2 3 \n"
)
BANNER = "%%MatrixMarket matrix coordinate integer general\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def generators(text, name="{}"):
        (tmp_path / "code").write_text(text)
        return qcc.load_code(name.format("code", "code")).spec.removeprefix("paulis:")

    return generators


def rows_first(matrix):
    lists = [np.flatnonzero(line) + 1 for line in (*matrix, *matrix.T)]
    weights = matrix.sum(axis=1), matrix.sum(axis=0)
    lines = [matrix.shape, map(max, weights), *weights, *lists]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def test_an_alist_is_transposed_where_only_that_gives_a_code(load, caplog):
    assert load(ROWS_FIRST, "checks:{}:{}") == STEANE
    assert qcc.css_code_from_checks("code", HAMMING).spec == f"paulis:{STEANE}"
    assert load(rows_first(np.kron(np.eye(2, dtype=int), HAMMING))) == STEANE
    assert caplog.text.count("with the rows first, as ldpc writes") == 3


def test_a_square_alist_says_how_it_was_read_and_a_comment_decides(load, caplog):
    circulant = np.array([np.roll([1, 1, 1, 0, 1, 0, 0], shift) for shift in range(7)])
    assert load("# rows first\n" + rows_first(circulant), "checks:{}:{}").startswith("XXXIXII")
    assert not caplog.text
    assert load(rows_first(circulant), "checks:{}:{}").startswith("XIIXIXX")
    assert "columns first" in caplog.text and "'# rows first'" in caplog.text


def alternating(paulis):
    ones = [
        f"{row + 1} {2 * qubit + 1 + (letter == 'Z')} 1\n"
        for row, pauli in enumerate(paulis)
        for qubit, letter in enumerate(pauli)
        if letter != "I"
    ]
    return f"{len(paulis)} {2 * len(paulis[0])} {len(ones)}\n{''.join(ones)}"


def test_the_error_and_the_notice_name_qdistrnds_alternating_columns(load, caplog):
    body = alternating(STEANE.split(","))
    with pytest.raises(qcc.CodeError, match=r"anticommute.*QDistRnd's pair=1.*'% pair=1'"):
        load(BANNER + body)
    assert load(f"{BANNER}% pair=1\n{body}") == STEANE
    assert load(f"{BANNER}% pair=2\n{alternating(['XZX'])}") == "YZI"
    assert not caplog.text
    # Both readings have the stated n and k, so that statement settles nothing.
    assert load(f"{BANNER}% [[3,2]] code\n{alternating(['XZX'])}") == "YZI"
    assert "'% pair=1'" in caplog.text


@pytest.mark.parametrize("spell", [json.dumps, repr])
@pytest.mark.parametrize("rows", [SUPPORTS, HAMMING.tolist()])
def test_json_may_list_the_qubits_of_each_check(spell, rows, load):
    text = spell({"n": 7, "k": 1, "checks": {"X": rows, "Z": rows}, "distance": {"d": 3}})
    assert load(text) == load(text, "checks:{}") == STEANE


def test_json_may_list_the_parts_of_checks_that_are_not_css(load):
    checks = [{"X": [0, 1], "Z": [1, 2]}, {"Z": [3]}]
    assert load(json.dumps({"n": 4, "checks": {"S": checks}})) == "XYZI,IIIZ"


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"k": 2}, r'"k" says \[\[7,2\]\], but'),
        ({"n": 6}, 'check 1 of "X", counted from 0, must be at most 5'),
        ({"n": None}, '"n" must be a whole number'),
        ({"checks": {"X": [[0, 0, 1]], "Z": []}}, "names a qubit twice"),
        ({"checks": {"X": SUPPORTS}}, 'must hold "X" and "Z"'),
        ({"checks": {"S": [{"Y": [0]}]}}, "only, not 'y'"),
    ],
)
def test_json_that_is_no_code_is_refused(entries, message, load):
    with pytest.raises(qcc.QccError, match=message):
        load(json.dumps({"n": 7, "checks": {"X": SUPPORTS, "Z": SUPPORTS}} | entries))


@pytest.mark.parametrize("sizes", ["4,2,2", "4 2", "n=4, k=2, d=2", "n,k,d\n4,2,2,,", "2 8"])
def test_a_first_line_may_give_the_sizes(sizes, load):
    for rows in ("11110000\n00001111", "1111 0000\n0000 1111"):
        assert load(f"{sizes}\n{rows}") == "XXXX,ZZZZ"


def test_a_line_of_sizes_shows_a_lost_row(load):
    with pytest.raises(qcc.CodeError, match=r"line 1 says \[\[5,1\]\].*A row may be missing"):
        load("5,1,3\nXZZXI\nIXZZX\nXIXZZ")
