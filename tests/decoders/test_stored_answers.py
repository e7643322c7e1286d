"""Stored counts rest on a search's answers. If these change, raise SEARCH_VERSION with them.

Then `qcc-sim run stored-searches.toml --out search-version-N.csv` stores the new ones.
"""

from pathlib import Path

import qcc_sim as qcc
from qcc_sim.decoders.maximum_likelihood import SEARCH_VERSION

HERE = Path(__file__).parent


def test_the_searches_still_give_the_counts_stored_under_their_version(tmp_path):
    stored = qcc.read_results(HERE / f"search-version-{SEARCH_VERSION}.csv")
    again = qcc.load_study(HERE / "stored-searches.toml").run(out=tmp_path / "a.csv")
    assert len(stored) == 12
    counts = [{r.strong_id: (r.exact, r.failures, r.misses) for r in rs} for rs in (stored, again)]
    assert counts[0] == counts[1]


def test_the_counts_of_an_earlier_version_are_read_and_never_added_to_the_new(tmp_path):
    both = tmp_path / "both.csv"
    _, _, new = (HERE / f"search-version-{SEARCH_VERSION}.csv").read_text().partition("\n")
    both.write_text((HERE / "search-version-1.csv").read_text() + new)
    results = qcc.read_results(both)
    assert [result.shots for result in results] == [1500] * 24
