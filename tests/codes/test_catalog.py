import pytest
from oracles import reference

import qcc_sim as qcc


@pytest.mark.parametrize("entry", qcc.list_codes().entries, ids=lambda entry: entry.name)
def test_an_entry_has_the_figures_of_its_code(entry):
    limit = qcc.burst_limit(entry.name, method="algorithm-1")
    assert (limit.code.n, limit.code.k) == (entry.n, entry.k)
    assert (limit.length, limit.nondegenerate_length) == (entry.limit, entry.nondegenerate_limit)


def test_a_name_has_the_polynomial_of_the_papers_tables():
    for row in reference("cyclic_codes"):
        assert qcc.load_code(f"{row['n']},{row['k']}") == qcc.load_code(row["code"])
    for row in reference("decoder_counts"):
        name = "17,1b" if row["n"] == 17 else f"{row['n']},1"
        assert qcc.load_code(name) == qcc.load_code(row["code"])


def test_exactly_the_codes_that_the_paper_lacks_are_marked_as_found_here():
    rows = reference("cyclic_codes") + reference("decoder_counts")
    printed = {(row["n"], row["k"]) for row in rows}
    for entry in qcc.list_codes():
        assert (entry.source == "found here") == ((entry.n, entry.k) not in printed)


@pytest.mark.parametrize(
    ("filters", "names"),
    [
        ({"min_limit": 8, "min_k": 4, "max_n": 50}, "45,7 45,8 45,9"),
        ({"min_n": 13, "max_n": 21, "max_gap": 0, "max_k": 1}, "13,1 17,1 17,1b"),
        ({"max_n": 29, "degenerate": True}, "17,1b 25,1 29,1"),
        (
            {"max_n": 45, "construction": "CSS", "degenerate": False},
            "7,1 15,1 23,1 31,1 35,5 45,7 45,8",
        ),
        ({"min_limit": 25}, ""),
    ],
)
def test_filters_pick_entries(filters, names):
    assert [entry.name for entry in qcc.list_codes(**filters)] == names.split()
