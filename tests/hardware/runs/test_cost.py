import json

import pytest
from qiskit.transpiler import generate_preset_pass_manager

import qcc_sim as qcc


def question(circuit, tmp_path, **options):
    asked = []
    with pytest.raises(qcc.ArgumentError, match="Nothing was sent"):
        qcc.submit(circuit, tmp_path / "run.json", confirm=asked.append, **options)
    return asked[0]


def test_nine_million_shots_of_a_few_microseconds_take_38_minutes(cloud, make, tmp_path):
    circuit = make("5,1", backend="ibm_fast")
    assert circuit.duration == pytest.approx(3.7e-6, abs=1e-6)
    assert "take about 38 minutes of QPU time" in question(circuit, tmp_path, shots=9e6)


@pytest.mark.parametrize(
    ("options", "rep_delay", "resets"),
    [
        ({}, 250e-6, 1),
        ({"execution.rep_delay": 5e-4}, 5e-4, 1),
        ({"execution": {"rep_delay": 0, "init_qubits": False}}, 0, 0),
    ],
)
def test_the_estimate_is_the_guides_and_the_job_carries_a_limit_a_little_above(
    options, rep_delay, resets, cloud, tmp_path
):
    sweep = qcc.hardware_sweep("5,1", backend="ibm_fast", waits=[0, "300us"], effort=0)
    target = sweep[0].backend.target
    passes = generate_preset_pass_manager(0, target=target, scheduling_method="alap")
    pause = rep_delay + resets * target["reset"][0,].duration
    each = [passes.run(one).estimate_duration(target) + pause for one in sweep.qiskit_circuits]
    expected = 2 + 1e6 * sum(each)

    path = qcc.submit(sweep, tmp_path / "run.json", shots=1e6, options=options, confirm=True)
    saved = json.loads(path.read_text())
    assert saved["estimated_qpu_seconds"] == pytest.approx(expected, abs=0.1)
    limit = cloud.jobs[0].options["max_execution_time"]
    assert expected < limit == saved["sampler_options"]["max_execution_time"] < 1.4 * expected


def test_the_question_counts_the_shots_that_twirling_really_runs(cloud, make, tmp_path):
    circuit = make("5,1", backend="ibm_mock")
    options = {"twirling": {"num_randomizations": 300, "shots_per_randomization": 100}}
    arguments = {"shots": 10, "twirl": True, "options": options}
    assert ": 30,000 shots" in question(circuit, tmp_path, **arguments)
    qcc.submit(circuit, tmp_path / "run.json", confirm=True, **arguments)
    program = cloud.jobs[0].program
    assert program.shots * program.items[0].shape[0] == 30_000


@pytest.mark.parametrize(
    ("wait", "arguments", "message"),
    [
        ("10ms", {"shots": 2e6}, "cancelled after 3 hours, IBM's own limit"),
        (0, {"shots": 1e6, "options": {"max_execution_time": 60}}, "cancelled after 60 s"),
        (0, {"options": {"execution.rep_delay": 250}}, "takes a rep_delay of 0 to"),
    ],
)
def test_a_job_that_could_not_finish_is_not_sent(wait, arguments, message, cloud, make, tmp_path):
    circuit = make("5,1", backend="ibm_mock", wait=wait)
    with pytest.raises(qcc.QccError, match=message):
        qcc.submit(circuit, tmp_path / "run.json", confirm=True, **arguments)
    assert not cloud.jobs


def test_a_limit_beyond_ibms_own_is_neither_promised_nor_sent(cloud, make, tmp_path):
    circuit, options = make("5,1", backend="ibm_mock"), {"max_execution_time": 20000}
    assert "after 3 hours, IBM's own limit." in question(circuit, tmp_path, options=options)
    qcc.submit(circuit, tmp_path / "run.json", options=options, confirm=True)
    assert cloud.jobs[0].options["max_execution_time"] == 10800


def test_twirling_that_would_drop_shots_is_refused(cloud, make, tmp_path):
    options = {"twirling": {"num_randomizations": 4, "shots_per_randomization": 10}}
    arguments = {"shots": 1e5, "twirl": True, "options": options, "confirm": True}
    for backend in ("ibm_mock", "fake_casablanca"):
        with pytest.raises(qcc.ArgumentError, match="only 40 of the 100,000 shots"):
            qcc.submit(make("5,1", backend=backend), tmp_path / "run.json", **arguments)
    assert not cloud.jobs


def test_a_job_beyond_ten_million_shots_is_not_sent(cloud, tmp_path):
    with pytest.raises(qcc.TooLargeError, match="at most 10,000,000 shots in a job"):
        qcc.submit(qcc.probe_circuits(2, backend="ibm_mock"), tmp_path / "run.json", shots=3.5e6)
