import csv
import itertools
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
import stim
from distance_oracles import brute_force_distance, is_logical
from oracles import reference

import qcc_sim as qcc
from qcc_sim.codes.reading.sparse_text import sparse_text
from qcc_sim.limits.search.shifts import generators, screening


def every_generator(n, weight):
    """Yield each Pauli with an X on qubit 0 and another letter, that commutes with its shifts."""
    for qubits in itertools.combinations(range(1, n), weight - 1):
        letters = np.zeros((3 ** (weight - 1), n), int)
        letters[:, 0] = 1
        letters[:, qubits] = list(itertools.product((1, 2, 3), repeat=weight - 1))
        letters = letters[letters.max(axis=1) > 1]
        for by in range(1, n):
            moved = np.roll(letters, by, axis=1)
            letters = letters[((letters * moved > 0) & (letters != moved)).sum(axis=1) % 2 == 0]
        yield from letters


def unbeaten(points):
    """Keep the (limit, distance, -weight) that no other matches in all three."""
    return {p for p in points if not any(q != p and min(np.subtract(q, p)) >= 0 for q in points)}


def figures(entries):
    return {(e.n, e.k, e.limit, e.distance_lower, e.check_weight) for e in entries}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "max_weight"),
    [
        *[(9, 6), (10, 6), (12, 4), (13, 4), (16, 4)],
        *(pytest.param(*case, marks=pytest.mark.slow) for case in [(12, 6), (14, 6), (18, 4)]),
    ],
)
def test_the_search_gives_what_trying_every_generator_gives(n, max_weight):
    points = defaultdict(set)
    for weight in range(4, max_weight + 1, 2):
        for letters in every_generator(n, weight):
            if letters[letters > 1][0] == 3:  # The same with Y and Z swapped is tried.
                continue
            try:
                code = qcc.load_code(f"shifts:{n}:{stim.PauliString(letters.tolist())}")
            except qcc.CodeError:  # k = 0
                continue
            if limit := qcc.burst_limit(code, method="rank").length:
                points[code.k].add((limit, brute_force_distance(code), -weight))
    expected = {(n, k, limit, d, -w) for k in points for limit, d, w in unbeaten(points[k])}
    found = qcc.search_sparse(n, min_n=n, max_weight=max_weight)
    assert figures(found) == expected
    assert len(found) == len(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "weight"),
    [(12, 4), (20, 4), (21, 4), (10, 6), pytest.param(15, 6, marks=pytest.mark.slow)],
)
def test_each_class_of_generators_comes_once(n, weight):
    def least(letters):
        qubits = np.flatnonzero(letters)

        def form(u, first):
            moved = sorted(zip(((qubits - first) * u % n).tolist(), letters[qubits], strict=True))
            names = list(dict.fromkeys(letter for _, letter in moved))
            return tuple((qubit, names.index(letter)) for qubit, letter in moved)

        return min(form(u, first) for u in range(n) if np.gcd(u, n) == 1 for first in qubits)

    found = [
        np.bincount(np.array(factors) // 4, np.array(factors) % 4, n).astype(int)
        for factors in generators.classes(n, weight)
    ]
    assert sorted(map(least, found)) == sorted(set(map(least, every_generator(n, weight))))


@pytest.mark.slow
@pytest.mark.parametrize(("n", "weight"), [(33, 6), (64, 4), (65, 4), (126, 4)])
def test_the_screening_agrees_with_the_codes_that_it_stands_for(n, weight):
    def code(factors):
        return qcc.load_code(f"shifts:{n}:{sparse_text(generators.packed(factors))}")

    for factors in list(generators.classes(n, weight))[:: n // 4]:
        if k := generators.logical_qubits(factors, n):
            assert code(factors).k == k
            assert screening.distance_bound(factors, n, k) >= qcc.distance(code(factors)).upper
            units = generators.multipliers(n)
            moved = (code(generators.multiplied(factors, u, n)) for u in units)
            highest = max(qcc.burst_limit(each).length for each in moved)
            limit, orders = screening.best_orders(factors, n, k, 1)
            assert (limit if orders else 0) == highest
            assert all(qcc.burst_limit(code(order)).length == highest for order in orders)


@pytest.mark.parametrize("row", reference("sparse_codes"), ids=lambda row: row["code"])
def test_a_reference_row_is_right_and_the_table_reaches_it(row):
    found = qcc.distance(row["code"], shipped=False)
    assert (qcc.burst_limit(row["code"]).length, found.lower) == (row["limit"], row["distance"])
    assert qcc.list_codes(
        family="sparse",
        min_n=row["n"],
        max_n=row["n"],
        min_k=row["k"],
        max_k=row["k"],
        min_limit=row["limit"],
        min_distance=row["distance"],
        max_check_weight=4,
    )


@pytest.mark.parametrize(
    ("max_n", "max_weight"),
    [(33, 4), (18, 6), pytest.param(101, 4, marks=pytest.mark.slow)],
)
def test_the_shipped_table_is_what_the_search_finds(max_n, max_weight):
    found = qcc.search_sparse(max_n, max_weight=max_weight)
    shipped = qcc.list_codes(family="sparse", max_n=max_n, max_check_weight=max_weight)
    assert [entry.name for entry in found] == [entry.name for entry in shipped]
    assert (figures(found), found.sampled_lengths) == (figures(shipped), ())
    for entry in found:
        code = qcc.load_code(entry.name)
        assert is_logical(stim.PauliString(entry.distance_witness) * stim.PauliString(code.n), code)


def test_filters_keep_the_rows_that_pass_them():
    filters = {"min_n": 18, "max_n": 22, "min_k": 2, "max_k": 4, "min_limit": 3, "max_gap": 5}
    found = qcc.search_sparse(max_weight=6, workers=1, **filters)
    assert figures(found) == figures(qcc.list_codes(family="sparse", **filters)) != set()


def test_a_budget_that_runs_out_is_said_and_the_workers_change_nothing():
    one, two = (qcc.search_sparse(20, max_weight=6, budget=30, workers=w) for w in (1, 2))
    assert one == two
    assert 20 in one.sampled_lengths
    assert 13 not in one.sampled_lengths
    assert "Not exhaustive" in str(one)


def test_the_command_writes_a_file_and_does_not_replace_it_unasked(cli):
    words = "search", "--sparse", "--min-n", 24, "--max-n", 25, "--max-k", 1, "--out", "sparse.csv"
    assert "xzzx:25:6:2" in cli(*words).stdout
    *_, row = csv.DictReader(Path("sparse.csv").read_text().splitlines())
    assert (row["code"], row["limit"], row["distance_lower"]) == ("xzzx:25:6:2", "6", "7")
    assert "exists already" in cli(*words).stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--sparse --max-n 128", "at most 127"),
        ("--sparse --max-weight 5", "must be 4 or 6"),
        ("--sparse --min-n 20 --max-n 10", "no length"),
        ("--sparse --nondegenerate", "--nondegenerate does not go with --sparse"),
        ("--sparse --construction css", "--construction does not go with --sparse"),
        ("--max-weight 6", "--max-weight needs --sparse"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, words, cause):
    result = cli("search", *words.split())
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr
