import contextlib
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from typer.core import TyperOption

import qcc_sim as qcc
from qcc_sim import progress
from qcc_sim.cli import progress as bars
from qcc_sim.cli.app import COMMANDS, app

TABLE = ["exact", "17,1", "--channel", "depolarizing", "--p", "0.01", "--decoder", "ml"]


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_no_command_ignores_the_first_of_two_values(cli, name):
    parameters = typer.main.get_command(app).commands[name].params
    options = [p for p in parameters if isinstance(p, TyperOption) and not p.is_flag]
    for flag in (option.opts[0] for option in options if not option.multiple):
        run = cli(name, flag, 1, f"{flag}=2")
        assert run.exit_code == 2
        assert run.stderr.startswith(f"Error: {flag} takes one value, but was given '1' and '2'.")


def test_the_same_value_twice_is_one_value(cli):
    twice = ["--shots", 70, "--json"] * 2
    assert '"shots": 70,' in cli("simulate", "5,1", "--p", 0.1, "--max-length", 2, *twice).stdout


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("word", ["list", "--help"])
def test_a_full_disk_behind_stdout_is_one_line(word):
    with Path("/dev/full").open("w") as full:
        command = [Path(sys.executable).with_name("qcc-sim"), word]
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert run.returncode == 2
    assert run.stderr == "Error: Cannot write the output: No space left on device.\n"


def test_a_table_reports_its_way_from_0_to_1_and_is_the_same_table():
    seen, noise = {}, qcc.IndependentBursts(1e-3, 2)

    def display(name):
        return contextlib.nullcontext(seen.setdefault(name, []).append)

    with progress.shown_by(display):
        rate = qcc.exact_failure_rate("17,1", noise)
    fractions = seen["Building the table of probabilities (2^18 entries)"]
    assert fractions == sorted(fractions) and fractions[0] < 0.05 and fractions[-1] == 1
    assert rate == pytest.approx(qcc.simulate("17,1", noise, shots=1e8, seed=1).rate, rel=0.1)


def test_a_slow_step_is_named_once_where_stderr_is_no_terminal(cli, monkeypatch):
    monkeypatch.setattr(bars, "SECONDS_OF_SILENCE", 0)
    assert cli(*TABLE).stderr.count("Building the table of probabilities (2^18 entries)") == 1


def test_a_step_gets_a_bar_below_that_of_its_command(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")  # Makes rich take the captured stream for a terminal.
    monkeypatch.setenv("TERM", "xterm")
    with bars.progress_bar("Simulating"), bars.progress_bar("Building"):
        pass
    assert "Building" in capsys.readouterr().err.partition("Simulating")[2]
