"""A real Dask scheduler and worker processes, all on loopback."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import qcc_sim as qcc

pytestmark = pytest.mark.filterwarnings("ignore")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ENDLESS = qcc.Task("13,1", qcc.SingleBurst(0.1, 6), shots=1e15)
STUDY = """
seed = 5
shots = 3e7
codes = ["13,1", "17,1"]
decoders = ["trapping", "ml"]
channels = { p = 0.1, max_length = 6 }
"""


@pytest.fixture
def start(tmp_path):
    """Start processes that end with the test."""

    def started(*command, cwd=tmp_path, **options):
        options = {"stderr": subprocess.DEVNULL, "text": True} | options
        process = stack.enter_context(subprocess.Popen(command, cwd=cwd, **options))
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        yield started


@pytest.fixture
def client():
    import distributed

    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **loopback) as local, local.get_client() as client:
        yield client


@pytest.fixture
def start_worker(client, start, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address]
    command += [*LOOPBACK, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
    return lambda name, **options: start(*command, "--name", name, **options)


def counts(results):
    return [(r.shots, r.exact, r.degenerate, r.failures) for r in results]


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_counts(client, start_worker, cli, tmp_path):
    workers = [start_worker(name) for name in ("first", "second")]
    client.wait_for_workers(2, timeout=120)
    (tmp_path / "study.toml").write_text(STUDY)
    study = qcc.load_study("study.toml")
    local = counts(study.run(out="local.csv"))
    killed_at = []

    def kill_midway(fraction):
        if fraction > 0.1 and not killed_at:
            killed_at.append(fraction)
            workers[0].kill()

    assert counts(study.run(client=client, progress=kill_midway)) == local
    assert killed_at[0] < 1
    assert len(client.nthreads()) == 1

    (tmp_path / "study.toml").write_text(STUDY.replace("shots = 3e7", "max_failures = 500"))
    run = cli("run", "study.toml", "--scheduler", client.scheduler.address, "--out", "flag.csv")
    assert run.exit_code == 0
    expected = qcc.load_study("study.toml").run(out="local-flag.csv")
    assert sorted(counts(qcc.read_results("flag.csv"))) == sorted(counts(expected))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("", "has another version"),  # As in 1.0.0.
        pytest.param("PACKAGE_DIGEST = '0'", "has another version", marks=pytest.mark.slow),
        ("import no_such_module", "cannot import qcc_sim: No module named 'no_such_module'"),
    ],
)
def test_a_late_worker_with_other_code_is_refused_by_name(
    start_worker, client, tmp_path, source, cause
):
    (package := tmp_path / "elsewhere" / "qcc_sim").mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "jit.py").write_text(source)
    late = []

    def join_once_running(fraction):
        late[:] = late or [start_worker("stranger", cwd=package.parent)]

    with pytest.raises(qcc.BackendError, match=rf"worker tcp://\S+ \(stranger\) {cause}"):
        qcc.run_tasks([ENDLESS], client=client, out=tmp_path / "a.csv", progress=join_once_running)
    assert len(qcc.read_results(tmp_path / "a.csv")) == 0


@pytest.mark.slow
@pytest.mark.parametrize("end", ["kill", "terminate"])
def test_no_workers_and_a_dead_scheduler_are_one_line_each(start, tmp_path, end):
    record = tmp_path / "scheduler.json"
    module = [sys.executable, "-m", "distributed.cli.dask_scheduler"]
    scheduler = start(*module, *LOOPBACK, "--port", "0", "--scheduler-file", record)
    while not (record.exists() and record.read_text().endswith("}")):
        assert scheduler.poll() is None
        time.sleep(0.1)
    address = json.loads(record.read_text())["address"]
    words = f"simulate 5,1 --p 0.1 --max-length 2 --scheduler {address}".split()
    run = start(Path(sys.executable).with_name("qcc-sim"), *words, stderr=subprocess.PIPE)
    lines = (line for line in run.stderr if "compiling" not in line and "so far" not in line)
    assert next(lines).startswith(f"The Dask scheduler at {address} has no workers.")
    getattr(scheduler, end)()
    assert run.wait(timeout=120) == 2
    (last,) = lines
    assert last.startswith("Error: ") and f"Dask scheduler at {address}" in last
