"""A real Dask scheduler and two worker processes, all on loopback."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

import qcc_sim as qcc

pytestmark = pytest.mark.filterwarnings("ignore")

STUDY = """
seed = 5
shots = 3e7
codes = ["13,1", "17,1"]
decoders = ["trapping", "ml"]
channels = { p = 0.1, max_length = 6 }
"""


@pytest.fixture
def cluster(tmp_path):
    import distributed

    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        scheduler = stack.enter_context(distributed.LocalCluster(n_workers=0, **loopback))
        workers = []
        for _ in range(2):
            command = [
                sys.executable,
                "-m",
                "distributed.cli.dask_worker",
                scheduler.scheduler_address,
            ]
            command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0", "--local-directory", tmp_path]
            workers.append(
                stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            )
            stack.callback(workers[-1].kill)
        client = stack.enter_context(distributed.Client(scheduler))
        client.wait_for_workers(2, timeout=120)
        yield client, workers


def counts(results):
    return [(r.shots, r.exact, r.degenerate, r.failures) for r in results]


def test_a_cluster_that_loses_a_worker_gives_the_local_counts(cluster, cli, tmp_path):
    client, workers = cluster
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
