import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from qcc_sim.cli import progress
from qcc_sim.cli.app import app

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run `qcc-sim` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress, "SECONDS_OF_SILENCE", 1e9)  # Or stderr would depend on the clock.
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
