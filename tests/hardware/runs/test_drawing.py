import json

import pytest

import qcc_sim as qcc


@pytest.fixture
def run(cloud, tmp_path):
    options = {"waits": ["9us", 0, "3us"], "bases": ["X", "Z"], "decouple": True, "effort": 0}
    sweep = qcc.hardware_sweep("5,1", backend="ibm_mock", **options)
    return qcc.fetch(qcc.submit(sweep, tmp_path / "run.json", shots=100, confirm=True))


def drawn(axes):
    """Return the marker and the points of each curve that has any."""
    lines = (line for line in axes.lines if len(line.get_xdata()))
    return [(line.get_marker(), line.get_xydata().tolist()) for line in lines]


def test_each_panel_has_three_rates_in_the_order_of_the_waits_and_limits_for_no_failures(run):
    forecast = qcc.forecast(run, shots=20_000, seed=1)
    figure = qcc.plot_sweep([qcc.decode_counts(run), forecast])
    assert [axes.get_title() for axes in figure.axes] == ["[[5,1]], basis X", "[[5,1]], basis Z"]
    curves = drawn(figure.axes[0])
    limit = pytest.approx(1 - 0.05 ** (1 / 100))
    assert curves[:3] == [("v", [[0, limit], [3, limit], [9, limit]])] * 3
    in_order = [forecast[1], forecast[2], forecast[0]]
    assert [[rate for _, rate in points] for _, points in curves[3:]] == [
        [getattr(point, name).rate for point in in_order]
        for name in ("logical", "post_selected", "unencoded")
    ]


def test_the_command_adds_a_forecast_from_the_file_unless_it_is_given_one(run, cli, tmp_path):
    alone = cli("plot", run, "--decoder", "ml")
    assert "Shots from Stim, with Pauli noise from ibm_mock's calibration." in alone.stdout
    qcc.forecast(run, bursts=qcc.SingleBurst(0.1, 2), shots=99, out=tmp_path / "bursts.json")
    beside = cli("plot", run, "bursts.json", "--out", "both.svg")
    assert beside.stdout.count("Shots from") == 2
    assert "forecast: Stim" in (tmp_path / "both.svg").read_text()


def test_plot_and_fetch_decode_a_run_as_it_was_submitted(cloud, cli):
    flags = "--backend ibm_mock --effort 0 --shots 20 --yes --detach --decoder ml"
    cli("submit", "5,1", *flags.split())
    for command in ("fetch", "plot"):
        shown = cli(command, "results.json").stdout
        assert "Decoder: ml" in shown and "trapping" not in shown
    assert "Decoder: trapping" in cli("fetch", "results.json", "--decoder", "trapping").stdout


def test_plot_draws_the_decoding_that_knows_of_bursts(make, cli, tmp_path):
    bursts, circuit = qcc.SingleBurst(0.5, 2, bias="0:0:1"), make("5,1", backend="fake_casablanca")
    qcc.write_channel(bursts, "bursts.toml")
    told = qcc.forecast(circuit, bursts=bursts, decoder="ml", shots=999, seed=1, out="told.json")
    run = json.loads((tmp_path / "told.json").read_text())
    del run["forecast"], run["bursts"], run["decoder"]
    (tmp_path / "run.json").write_text(json.dumps(run))
    assert f" {told.logical.rate:.4g} " in cli("plot", "told.json").stdout
    shown = cli("plot", "run.json", "--decoder", "ml", "--noise", "bursts.toml").stdout
    assert f" {told.logical.rate:.4g} " in shown
    assert shown.count(f"Decoder: ml, by fake_casablanca's calibration and {bursts!r}") == 2


def test_two_forecasts_of_the_same_points_get_a_curve_each(run):
    figure = qcc.plot_sweep([qcc.forecast(run, shots=5000, seed=seed) for seed in (1, 2)])
    assert [len(points) for _, points in drawn(figure.axes[0])] == [3] * 6


def test_what_has_no_rates_is_refused(make):
    with pytest.raises(qcc.ArgumentError, match="Expected what decode_counts"):
        qcc.plot_sweep("run.json")
    with pytest.raises(qcc.ArgumentError, match="no rate to draw"):
        qcc.plot_sweep(qcc.decode_counts({0: 1}, make("5,1", kind="syndrome")))
