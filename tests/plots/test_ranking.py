from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import qcc_sim as qcc

CODES = {"family": "none", "codes": ["5,1", "10,2"]}


@pytest.mark.parametrize("by", ["block", "qubit"])
def test_the_picture_holds_each_rate_with_the_best_on_top(by, tmp_path):
    ranking = qcc.rank_codes(qcc.SingleBurst(0.1, 3), by=by, **CODES)
    (axes,) = qcc.plot_ranking(ranking, tmp_path / "ranking.png").axes
    rates = [entry.rate if by == "block" else entry.rate_per_qubit for entry in ranking]
    assert [bar[0].get_xdata()[0] for bar in axes.containers] == rates
    assert axes.yaxis_inverted() and axes.get_yticklabels()[0].get_text().startswith("1. 10,2")
    assert (tmp_path / "ranking.png").read_bytes().startswith(b"\x89PNG")


def test_an_exact_zero_is_written_out_and_an_unseen_rate_shows_its_upper_limit(tmp_path):
    ranking = qcc.rank_codes(qcc.SingleBurst(0.1, 1), **CODES)
    (axes,) = qcc.plot_ranking(ranking, tmp_path / "zeros.svg").axes
    assert [text.get_text() for text in axes.texts] == ["0, proved"] * 2

    unseen = replace(ranking[1], interval=(0, 1e-9), method="rare")
    axes = Figure().add_subplot()
    qcc.plot_ranking(replace(ranking, entries=(ranking[0], unseen)), ax=axes)
    assert [(line.get_marker(), *line.get_xdata()) for line in axes.lines] == [("<", 1e-9)]


def test_only_a_ranking_is_drawn():
    with pytest.raises(qcc.ArgumentError, match="rank_codes"):
        qcc.plot_ranking([])


def test_a_rate_of_mostly_misses_is_ringed_and_the_legend_says_whose_it_is():
    ranking = qcc.rank_codes(qcc.SingleBurst(0.1, 3), **CODES)
    ranking = replace(ranking, entries=(ranking[0], replace(ranking[1], missed_share=0.9)))
    figure = qcc.plot_ranking(ranking)
    (ring,) = (line for line in figure.axes[0].lines if line.get_fillstyle() == "none")
    assert ring.get_xydata().tolist() == [[ranking[1].rate, 1]]
    assert "the decoder's" in figure.legends[0].get_texts()[-1].get_text()
