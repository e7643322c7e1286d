"""The package as a whole: its public names, its start-up and its wheel."""

import os
import shlex
import subprocess
import sys
import zipfile

import pytest
from oracles import ROOT

import qcc_sim as qcc
from qcc_sim.cli.app import COMMANDS

# Names are only ever added to this list.
PUBLIC = """
    ArgumentError BackendError BurstCounts BurstFit BurstLimit CatalogEntry Channel CodeError
    CircuitDecoder
    CodeList Decoder Depolarizing Difference Distance Encoder FormatError FoundCode GilbertElliott
    HardwareCircuit HardwareResult HardwareSweep IndependentBursts MarkovDepolarizing
    MaximumLikelihoodDecoder MissingExtraError MultiRoundDecoder OutputError QccError RankedCode
    Ranking RareEstimate Result Results Rounds SearchResult Shot SingleBurst SparseResult
    StabilizerCode Study SweepResult Task TooLargeError TrappingDecoder add_bursts
    best_basis_order burst_limit burst_sampler clocked_trapping compare count_bursts css_code
    css_code_from_checks decode_counts distance encoder exact_failure_rate export_circuit fetch
    fit_bursts forecast hardware_circuit hardware_sweep hermitian_code interleave list_codes
    load_code load_study memory_circuit plot_counts plot_fit plot_ranking plot_results plot_sweep
    probe_circuits rank_codes rare_failure_rate read_channel read_results reed_solomon_code
    permute best_order search_order OrderSearch erasure_limit ErasureLimit
    run_tasks sample_shots search search_sparse simulate sinter_burst_sampler sinter_decoders
    sinter_task stabilizer_code submit syndrome_circuit to_qiskit write_channel
    EventFit Interrupted
    Erasure PatchBursts Placement StreakBursts plot_chip
"""


def python(program, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def test_the_public_names_are_exactly_these_and_each_is_documented():
    assert sorted(qcc.__all__) == sorted(PUBLIC.split())
    assert all(getattr(qcc, name).__doc__ for name in qcc.__all__)


def test_every_error_is_a_value_error():
    errors = [getattr(qcc, name) for name in qcc.__all__ if name.endswith("Error")]
    assert errors and all(issubclass(error, ValueError) for error in errors)


def test_import_and_help_load_no_heavy_library():
    run = python("""
import sys, qcc_sim
from qcc_sim.cli.app import app
app(["--help"], standalone_mode=False)
print({"qiskit", "matplotlib", "numba", "numpy", "stim"} & set(sys.modules))
""")
    assert run.stdout.endswith("set()\n")


# Permissions do not bind root, so the first case makes numba's check of each folder fail.
READ_ONLY = """
from numba.core import caching
def read_only(self): raise PermissionError
caching._CacheLocator.ensure_cache_path = read_only
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"


@pytest.mark.slow
@pytest.mark.parametrize("obstacle", [READ_ONLY, FULL_DISK], ids=["read-only", "full"])
def test_an_unwritable_cache_still_runs_and_says_that_it_is_compiling(obstacle, tmp_path):
    job = "import qcc_sim as qcc; print(qcc.TrappingDecoder('5,1').decode([1, 0, 0, 0]))"
    run = python(f"{obstacle}\n{job}", NUMBA_CACHE_DIR=str(tmp_path))
    assert run.stdout == f"{qcc.TrappingDecoder('5,1').decode([1, 0, 0, 0])}\n"
    assert run.stderr.count("compiling") == 1


def test_every_command_is_listed_in_full(cli):
    modules = (ROOT / "qcc_sim" / "cli" / "commands").glob("[a-z]*.py")
    assert sorted(COMMANDS) == sorted(module.stem.replace("_", "-") for module in modules)
    assert "..." not in cli("--help").stdout.partition("Commands:")[2]


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example_whose_flags_exist(cli, name):
    text = cli(name, "--help").stdout
    examples = [line for line in text.splitlines()[1:] if f"qcc-sim {name} " in line]
    flags = {word for line in examples for word in shlex.split(line) if word.startswith("--")}
    assert examples
    assert flags <= set(text.partition("Options:")[2].replace(",", " ").split())


@pytest.mark.parametrize(
    "words", ["simulate 5,1", "simulate 5,1 --pp 1", "info 5,1 --workers x", "inf"]
)
def test_a_usage_error_is_one_line_with_status_2(cli, words):
    run = cli(*words.split())
    assert (run.exit_code, run.stderr.count("\n")) == (2, 1)


@pytest.mark.slow
def test_the_wheel_ships_its_data_and_types_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {"qcc_sim/py.typed", "qcc_sim/__init__.pyi"} <= set(wheel.namelist())
        wheel.extractall(site := tmp_path / "site")
    program = "import qcc_sim as qcc; print(qcc.__file__, qcc.burst_limit('25,1').length)"
    run = python(program, PYTHONPATH=str(site), PYTHONSAFEPATH="1")
    assert run.stdout == f"{site / 'qcc_sim' / '__init__.py'} 6\n"
