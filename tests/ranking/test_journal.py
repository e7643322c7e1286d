import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import qcc_sim as qcc
from qcc_sim.ranking import trials

NOISE = qcc.SingleBurst(0.05, 5) + qcc.Depolarizing(0.02)
OPTIONS = {"family": "none", "codes": ["17,1", "25,5", "5,1"], "max_shots": 3000, "workers": 1}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    path = tmp_path_factory.mktemp("rank") / "work.jsonl"
    return qcc.rank_codes(NOISE, seed=5, out=path, **OPTIONS), path.read_bytes()


def stop_at(fraction):
    def progress(done):
        if done >= fraction:
            raise KeyboardInterrupt

    return progress


def test_a_file_changes_nothing_and_a_second_run_decodes_no_shot(unbroken, tmp_path, monkeypatch):
    ranking, data = unbroken
    assert qcc.rank_codes(NOISE, seed=5, **OPTIONS) == ranking
    (tmp_path / "work").write_bytes(data)
    monkeypatch.setattr(trials, "Judge", None)
    assert qcc.rank_codes(NOISE, out=tmp_path / "work", **OPTIONS) == ranking


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_file_cut_off_at_any_byte_resumes_to_the_same_answer(unbroken, tmp_path, share):
    ranking, data = unbroken
    (tmp_path / "work").write_bytes(data[: int(share * len(data))])
    assert qcc.rank_codes(NOISE, out=tmp_path / "work", **OPTIONS) == ranking


def test_a_batch_that_was_half_decoded_goes_on_from_there(unbroken, tmp_path, monkeypatch):
    monkeypatch.setattr(trials, "_SECONDS_IN_A_SLICE", 0)
    path = tmp_path / "work"
    qcc.rank_codes(NOISE, seed=5, out=path, **OPTIONS)
    lines = path.read_text().splitlines(keepends=True)
    halfway = next(i for i in range(2, len(lines)) if lines[i][:26] == lines[i - 1][:26])
    path.write_text("".join(lines[:halfway]))
    assert qcc.rank_codes(NOISE, out=path, **OPTIONS) == unbroken[0]


def test_a_file_that_an_editor_saved_is_read(unbroken, tmp_path, monkeypatch):
    ranking, data = unbroken
    (tmp_path / "work").write_text(data.decode(), encoding="utf-16", newline="\r\n")
    monkeypatch.setattr(trials, "Judge", None)
    assert qcc.rank_codes(NOISE, out=tmp_path / "work", **OPTIONS) == ranking


def test_work_under_another_seed_or_effort_is_not_taken(unbroken, tmp_path):
    (path := tmp_path / "work").write_bytes(unbroken[1])
    for other in ({"seed": 6}, {"seed": 5, "effort": 0.01}):
        alone = qcc.rank_codes(NOISE, **other, **OPTIONS)
        assert qcc.rank_codes(NOISE, out=path, **other, **OPTIONS) == alone
        assert alone.entries != unbroken[0].entries


@pytest.mark.parametrize(
    ("content", "cause"),
    [("shots,errors\n", "no file of rank"), ('{"format": "qcc_sim journal", "version": 2}', "2")],
)
def test_another_file_is_refused_and_left_alone(tmp_path, content, cause):
    (path := tmp_path / "work").write_text(content)
    with pytest.raises(qcc.FormatError, match=cause):
        qcc.rank_codes(NOISE, out=path, **OPTIONS)
    assert path.read_text() == content


def test_ctrl_c_leaves_the_rates_so_far_and_no_verdict(unbroken, tmp_path):
    with pytest.raises(KeyboardInterrupt) as stop:
        qcc.rank_codes(NOISE, seed=5, out=tmp_path / "work", progress=stop_at(0.3), **OPTIONS)
    so_far = stop.value.found
    assert not so_far.complete and len(so_far) == 3
    assert "told apart" not in str(so_far) and "perhaps lucky" in str(so_far)
    assert qcc.rank_codes(NOISE, out=tmp_path / "work", **OPTIONS) == unbroken[0]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_the_command_survives_a_kill_and_then_prints_what_it_knows_on_ctrl_c(cli):
    words = "rank 17,1 25,5 --family none --p 0.05 --max-length 5 --background 0.02 --json"
    words = [*words.split(), "--seed", "5", "--precision", "0.001", "--max-shots", "3e5"]
    # A test run in the background would hand on its deafness to Ctrl-C.
    program = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    program += "from qcc_sim.cli.app import app; app()"

    def stopped(number, lines):
        command = [sys.executable, "-c", program, *words, "--out", "work"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as run:
            while not Path("work").exists() or Path("work").read_text().count("\n") < lines:
                assert run.poll() is None
                time.sleep(0.01)
            run.send_signal(number)
            return run.communicate()[0]

    assert not stopped(signal.SIGKILL, 12)
    so_far = json.loads(stopped(signal.SIGINT, Path("work").read_text().count("\n") + 12))
    assert not so_far["complete"] and so_far["entries"][0]["rate"] > 0
    assert cli(*words, "--out", "work").stdout == cli(*words).stdout
