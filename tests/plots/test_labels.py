import io
import itertools

import matplotlib as mpl
import numpy as np
import pytest

import qcc_sim as qcc
from qcc_sim.plots import fonts
from qcc_sim.plots.figures import literal, styled_figure


def test_letters_that_no_font_has_stay_apart_and_raise_no_warning(monkeypatch, caplog, tmp_path):
    monkeypatch.setattr(fonts, "_FALLBACKS", ())
    codes = [qcc.load_code("5,1", label="五"), qcc.load_code("7,1", label="七é")]
    tasks = [qcc.Task(code, qcc.SingleBurst(0.5, 3), shots=100) for code in codes]
    results = qcc.run_tasks(tasks, seed=1, workers=1)
    figure = qcc.plot_results(results, tmp_path / "a.pdf", title="码 $p$", math_title=True)
    figure.savefig(io.BytesIO(), format="png")
    labels = [text.get_text() for text in figure.axes[0].get_xticklabels()]
    assert labels == ["<U+4E94>", "<U+4E03>é"]
    assert caplog.text.count("No font has all letters of '五'") == 1


def test_a_letter_is_kept_if_a_fallback_has_it(monkeypatch, caplog):
    monkeypatch.setattr(fonts, "_FALLBACKS", ("No Such Font", "DejaVu Sans"))
    with mpl.rc_context({"font.family": "cmtt10"}), styled_figure(None, overwrite=False):
        assert literal("код") == "код"
    assert not caplog.text


@pytest.mark.parametrize("ratio", [1.01, 1.3, 2.4, 4.9, 9.9, 12, 99, 101, 1e6])
def test_a_logarithmic_axis_has_at_least_two_labels_and_none_touch(ratio):
    with styled_figure(None, overwrite=False) as (_, axes):
        axes.set(xscale="log", yticks=[])
    for low in np.geomspace(1.1e-4, 1e-3, 4):
        axes.set_xlim(low, low * ratio)
        labels = [t for t in axes.get_xticklabels(which="both") if t.get_text()]
        labels = [t for t in labels if low <= t.get_position()[0] <= low * ratio]
        boxes = [label.get_window_extent().padded(3) for label in labels]
        assert len({label.get_text() for label in labels}) == len(labels) >= 2
        assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
