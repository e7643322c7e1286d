"""A rate that is the decoder's and not the code's says so wherever it is shown."""

from dataclasses import replace
from pathlib import Path

import pytest

import qcc_sim as qcc
from qcc_sim.rates import tally

SAID = "the rate is the decoder's, not the code's"
STORED = qcc.read_results(Path(__file__).parents[1] / "decoders" / "search-version-1.csv")


def with_counts(failures, misses):
    result = next(result for result in STORED if result.misses is not None)
    counts = {tally.SHOTS: 1000, tally.FAILURES: failures, tally.MISSES: misses}
    return replace(result, counts=tally.Tally(counts))


@pytest.mark.parametrize(
    ("failures", "misses", "is_said"), [(100, 51, True), (100, 50, False), (0, 0, False)]
)
def test_table_row_and_plot_say_it_when_over_half_are_misses(failures, misses, is_said):
    result = with_counts(failures, misses)
    legends = qcc.plot_results(result).legends
    assert (SAID in str(result)) == result.to_row()["mostly_misses"] == is_said
    assert any(SAID in text.get_text() for legend in legends for text in legend.texts) == is_said


def test_no_search_is_called_near_optimal_even_in_an_old_file():
    assert "near-optimal" in str([result.metadata for result in STORED])
    assert "near-optimal" not in str(STORED) and "a search" in str(STORED)


def test_a_rare_estimate_says_it_of_a_starved_search_and_not_of_a_table():
    noise, options = qcc.Depolarizing(0.02), {"decoder": "ml", "precision": 0.3, "seed": 1}
    assert SAID in str(qcc.rare_failure_rate("41,1", noise, effort=0.01, **options))
    assert SAID not in str(qcc.rare_failure_rate("13,1", noise, **options))
