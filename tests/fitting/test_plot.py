import numpy as np
import pytest
import stim
from matplotlib.figure import Figure

import qcc_sim as qcc

COUNTS = {"00000": 9000, "00011": 100, "00110": 100, "01100": 100, "11000": 100, "10001": 200}


def test_the_picture_holds_the_measured_and_fitted_means_and_names_the_odd_pair(tmp_path):
    fit = qcc.fit_bursts(COUNTS, 2)
    (axes,) = qcc.plot_fit(fit, tmp_path / "fit.png").axes
    shots = np.repeat([list(map(int, key)) for key in COUNTS], list(COUNTS.values()), axis=0)
    expected = [np.diagonal(np.corrcoef(shots.T), d).mean() for d in range(1, 5)]
    assert list(axes.containers[0][0].get_ydata()) == pytest.approx(expected, rel=1e-3)
    (fitted,) = (line.get_ydata() for line in axes.lines if line.get_label() == "fitted mean")
    assert fitted[0] > 0.2 and not any(fitted[1:])
    assert axes.texts[0].get_text() == "0, 4"
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_names_that_would_overlap_give_way_to_the_worst():
    rng = np.random.default_rng(1)
    flips = rng.random((50_000, 8)) < 0.02
    flips[rng.random(len(flips)) < 0.02, 2:4] ^= True  # One bad coupler, and six sound ones.
    fit = qcc.fit_bursts(flips)
    (axes,) = qcc.plot_fit(fit).axes
    assert len(fit.unexplained) == 7
    assert (axes.texts[0].get_text(), len(axes.texts)) == ("2, 3", 2)


def test_a_fit_without_any_flip_draws_on_given_axes():
    axes = Figure().add_subplot()
    assert qcc.plot_fit(qcc.fit_bursts({"000": 10}), ax=axes) is axes.figure
    assert axes.get_title() == "3 qubits, 10 shots: 0 bursts per qubit"


def test_events_get_a_panel_for_space_and_one_for_time():
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=7, rounds=10, before_round_data_depolarization=0.02
    )
    events = qcc.burst_sampler(circuit, qcc.StreakBursts(0.01, [0, 0, 1]), seed=1).sample(20_000)
    fit, given = qcc.fit_bursts(events, circuit=circuit), Figure().add_subplot()
    space, time = qcc.plot_fit(fit, ax=given).axes
    matrix = np.corrcoef(events[:, :60].T)
    two_rounds_on = np.diagonal(matrix, 12).mean()
    assert time.containers[0][0].get_xydata()[0] == pytest.approx([2, two_rounds_on], rel=0.15)
    assert time.lines[0].get_xydata()[0] == pytest.approx([2, two_rounds_on], rel=0.15)
    assert space is given
    assert max(abs(space.containers[0][0].get_ydata(orig=False))) < two_rounds_on / 10


def test_only_a_fit_is_drawn():
    with pytest.raises(qcc.ArgumentError, match="fit_bursts"):
        qcc.plot_fit(COUNTS)
