"""Ctrl-C: each long call keeps what it has found, and each command answers at once."""

import contextlib
import json
import signal
import subprocess
import sys
import time

import pytest

import qcc_sim as qcc
from qcc_sim import progress
from qcc_sim.cli.commands import distance as distance_command
from qcc_sim.interrupts import Interrupted

NOISE = qcc.SingleBurst(0.1, 6)


def press_at(goal):
    def report(fraction):
        if fraction >= goal:
            raise KeyboardInterrupt

    return report


def found_by(call, *arguments, goal, **options):
    with pytest.raises(Interrupted) as stop:
        call(*arguments, progress=press_at(goal), **options)
    return stop.value.found


def test_a_stopped_run_gives_the_counts_of_a_shorter_one():
    (found,) = found_by(qcc.simulate, "13,1", NOISE, shots=1e14, seed=1, goal=1e-9)
    assert found.failures == qcc.simulate("13,1", NOISE, shots=found.shots, seed=1).failures > 0


@pytest.mark.parametrize("order", [None, [7 * i % 29 for i in range(29)]])
def test_a_stopped_distance_gives_proved_bounds(order):
    code = qcc.permute("29,1", order) if order else qcc.load_code("29,1")
    found = found_by(qcc.distance, code, shipped=False, goal=2.5e-4)
    assert found.code == code and 1 < found.lower < 11 <= found.upper  # The distance is 11.
    assert all(found.witness.commutes(check) for check in code.stabilizers)


@pytest.mark.parametrize(("search", "max_n"), [(qcc.search, 99), (qcc.search_sparse, 101)])
def test_a_stopped_search_gives_the_lengths_that_it_finished(search, max_n):
    found = list(found_by(search, max_n, workers=1, goal=0.1))
    assert 5 <= found[-1].n < max_n and found == list(search(found[-1].n))


def test_a_stopped_count_gives_the_short_bursts():
    found = found_by(qcc.count_bursts, "surface:7", max_length=12, workers=1, goal=1e-3)
    assert found.by_length[0].total == found.by_length[0].corrected == 3 * 49
    assert len(found.by_length) < 12


def test_a_stopped_rare_estimate_still_covers_the_rate():
    noise = qcc.Depolarizing(0.01)
    with (
        pytest.raises(Interrupted) as stop,
        progress.shown_by(lambda name: contextlib.nullcontext(press_at(0.01))),
    ):
        qcc.rare_failure_rate("13,1", noise, precision=0.005, seed=1)
    low, high = stop.value.found.interval
    assert low < qcc.exact_failure_rate("13,1", noise) < high + stop.value.found.truncation_bound


def test_a_stopped_command_prints_what_it_found_in_the_form_asked_for(cli, monkeypatch):
    bar = lambda name: contextlib.nullcontext(press_at(2.5e-4))  # noqa: E731
    monkeypatch.setattr(distance_command, "progress_bar", bar)
    run = cli("distance", "29,1", "--no-shipped", "--json")
    assert run.exit_code == 130 and run.stderr.startswith("Stopped early.")
    assert 1 < json.loads(run.stdout)["lower"] < 11


# Stands for a kernel: a call that frees the GIL, never ends, and lets no handler of Python's run.
STUCK = """
import ctypes, signal, threading
from qcc_sim.cli.stopping import answering_ctrl_c
from qcc_sim.interrupts import keeping, thread_pool

def kernel():
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    print("in the kernel", flush=True)
    ctypes.CDLL(None).sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
with answering_ctrl_c(as_json=False), keeping(lambda: "so far", ""), thread_pool(1) as threads:
    {}
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Needs POSIX signals.")
@pytest.mark.parametrize(
    ("work", "presses", "printed"),
    [("threads.submit(kernel).result()", 1, "so far\n"), ("kernel()", 2, "")],
)
def test_no_kernel_keeps_a_command_from_ending(work, presses, printed):
    command, pipe = [sys.executable, "-c", STUCK.format(work)], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as process:
        try:
            assert process.stdout.readline() == "in the kernel\n"
            time.sleep(2)  # Until the call has begun, Python would still hear the signal.
            process.send_signal(signal.SIGINT)
            assert process.stderr.readline() + process.stderr.readline().split()[0] == "\nStopping."
            if presses == 2:
                process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130 and process.stdout.read() == printed
        finally:
            process.kill()
