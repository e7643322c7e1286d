import json
from collections import Counter
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from qiskit import QuantumCircuit, qpy
from qiskit_ibm_runtime import RuntimeEncoder, Sampler
from typer.testing import CliRunner

import qcc_sim as qcc
from qcc_sim import progress
from qcc_sim.cli.app import app

SUBMIT = ("submit", "5,1", "--backend", "ibm_mock", "--effort", "0", "--error", "X0")


@pytest.mark.parametrize(
    "backend",
    [
        "fake_guadalupe",
        pytest.param("fake_fez", marks=pytest.mark.slow),
        pytest.param("fake_torino", marks=pytest.mark.slow),
    ],
)
def test_a_fake_backend_runs_through_the_sampler_and_is_near_the_forecast(backend, make, tmp_path):
    circuit = make("5,1", backend=backend, error="X0", basis="X", wait="2us")
    result = qcc.decode_counts(qcc.submit(circuit, tmp_path / "run.json", shots=8000, seed=1))
    assert result.source == f"the Sampler, in Aer with the noise model of {backend}"
    assert (result.shots, result.syndromes[0].correction) == (8000, "XIIII")
    assert result.logical.rate == pytest.approx(
        qcc.forecast(circuit, seed=1).logical.rate, rel=0.25
    )


def test_a_seed_repeats_a_fake_run_and_the_next_seed_shares_no_shots_with_it(make, tmp_path):
    circuit = make("5,1", backend="fake_casablanca")
    first, again, other = (
        Counter(qcc.decode_counts(qcc.submit(circuit, tmp_path / name, shots=60, seed=seed)).counts)
        for name, seed in (("a", 1), ("b", 1), ("c", 2))
    )
    assert first == again
    assert (first - other).total() > 1


def test_a_circuit_too_large_for_aer_is_served_by_stim_and_says_so(make, fez, tmp_path):
    result = qcc.decode_counts(qcc.submit(make("25,1", backend=fez), tmp_path / "run.json"))
    assert result.shots == 4096
    assert result.source.startswith("Stim, with Pauli noise from fake_fez")


def test_nothing_is_sent_to_a_real_backend_without_a_yes(cloud, make, tmp_path):
    circuit = make("5,1", backend="ibm_mock")
    for options in ({}, {"confirm": lambda question: False}, {"confirm": "no"}):
        with pytest.raises(qcc.ArgumentError, match="confirm"):
            qcc.submit(circuit, tmp_path / "run.json", **options)
    assert not cloud.jobs
    assert not list(tmp_path.iterdir())


def test_nothing_is_sent_if_the_file_would_be_refused(cloud, make, tmp_path):
    (tmp_path / "run.json").write_text("earlier")
    with pytest.raises(qcc.OutputError, match="exists already"):
        qcc.submit(make("5,1", backend="ibm_mock"), tmp_path / "run.json", confirm=True)
    assert not cloud.jobs


def test_the_job_id_survives_a_write_that_fails(cloud, make, tmp_path):
    def taken_meanwhile(question):
        return bool((tmp_path / "run.json").write_text("another run"))

    circuit = make("5,1", backend="ibm_mock", error="Z4")
    with pytest.raises(qcc.OutputError, match="Job job-1 is running"):
        qcc.submit(circuit, tmp_path / "run.json", confirm=taken_meanwhile)
    _, manifest = qcc.export_circuit(circuit, tmp_path / "again.qpy")
    result = qcc.decode_counts(qcc.fetch(manifest, job_id="job-1"))
    assert result.syndromes[0].correction == "IIIIZ"


@pytest.mark.parametrize(("answer", "jobs"), [("n\n", 0), ("\n", 0), ("", 0), ("y\n", 1)])
def test_the_command_asks_before_it_spends_time(answer, jobs, cloud, cli):
    asked = CliRunner().invoke(app, [*SUBMIT, "--shots", "50"], input=answer)
    assert "Spend time on ibm_mock: 50 shots" in asked.stderr
    assert (len(cloud.jobs), asked.exit_code == 0) == (jobs, bool(jobs))


@pytest.mark.parametrize("outage", [KeyboardInterrupt(), ConnectionError("line\ndown")])
def test_the_job_id_is_saved_first_and_the_counts_can_be_fetched_later(
    outage, cloud, cli, tmp_path
):
    cloud.outage = outage
    assert cli(*SUBMIT, "--yes", "--shots", 50).exit_code != 0
    saved = json.loads((tmp_path / "results.json").read_text())
    assert (saved["job_id"], saved["counts"]) == ("job-1", None)
    assert "qcc-sim fetch" in cli("decode", "results.json").stderr

    cloud.outage = None
    report = json.loads(cli("fetch", "results.json", "--json").stdout)
    assert report["source"] == "ibm_mock, job job-1"
    assert (report["shots"], report["syndromes"][0]["correction"]) == (50, "XIIII")
    assert len(cloud.jobs) == 1
    assert cloud.token not in (tmp_path / "results.json").read_text()


def test_ctrl_c_in_the_wait_says_how_to_collect_the_job(cloud, cli, caplog):
    cloud.outage = KeyboardInterrupt()
    cli(*SUBMIT, "--yes", "--shots", 5)
    assert "Job job-1 goes on. Collect it with: qcc-sim fetch results.json" in caplog.text


def test_a_job_without_a_result_says_so_and_its_file_stays(cloud, cli, tmp_path):
    cli(*SUBMIT, "--yes", "--detach")
    saved = (tmp_path / "results.json").read_text()
    cloud.job = lambda job_id: SimpleNamespace(result=lambda: None)
    assert "job-1 has ended, but the service holds no result" in cli("fetch", "results.json").stderr
    assert (tmp_path / "results.json").read_text() == saved


def test_aer_gives_the_counts_that_it_gives_with_the_noise_of_the_whole_chip(tmp_path):
    probe = qcc.probe_circuits(3, backend="fake_casablanca", bases="X", waits="40us")
    options = {"simulator": {"seed_simulator": 5}}
    (ours,) = qcc.decode_counts(qcc.submit(probe, tmp_path / "run.json", options=options))
    padded = probe[0].qiskit_circuit.copy_empty_like()
    for step, _ in probe[0].schedule.steps:
        padded.append(step)
    whole = Sampler(probe[0].backend, options=options).run([padded], shots=4096).result()
    assert ours.counts == whole[0].join_data().get_counts()


def test_every_long_step_of_a_job_reports_its_progress(tmp_path):
    reported = set()
    with progress.shown_by(lambda name: nullcontext(lambda fraction: reported.add(name))):
        sweep = qcc.hardware_sweep("5,1", backend="fake_casablanca", effort=0.1, seed=99)
        qcc.submit(sweep, tmp_path / "run.json", shots=10)
        qcc.forecast(sweep, shots=10, simulator="aer")
    steps = {"Searching", "Finding", "Building", "Running", "Simulating", "Decoding"}
    assert steps <= {name.split()[0] for name in reported}


def test_the_circuit_that_is_sent_is_the_one_that_stim_checks(cloud, make, tmp_path):
    circuit = make("5,1", backend="ibm_mock")
    qcc.submit(circuit, tmp_path / "run.json", confirm=True, shots=7)
    (job,) = cloud.jobs
    assert (job.program.shots, len(job.program.items)) == (7, 1)
    assert list(job.program.items[0].circuit) == list(circuit.qiskit_circuit)


def test_fetching_never_replaces_another_run(cloud, make, tmp_path):
    path = qcc.submit(make("5,1", backend="ibm_mock"), tmp_path / "run.json", confirm=True)
    with pytest.raises(qcc.ArgumentError, match="holds another run"):
        qcc.fetch(path, job_id="job-2")
    _, manifest = qcc.export_circuit(make("5,1", basis="X"), tmp_path / "other.qasm")
    with pytest.raises(qcc.ArgumentError, match="names no job"):
        qcc.fetch(manifest)
    with pytest.raises(qcc.FormatError, match="do not match the manifest"):
        qcc.fetch(manifest, job_id="job-1")


def test_a_real_backend_that_the_account_lacks_is_named(cloud, make):
    with pytest.raises(qcc.BackendError, match="Cannot open the backend ibm_other: No backend"):
        make("5,1", backend="ibm_other")


@pytest.mark.parametrize("command", ["export", "probe", "forecast", "submit", "fetch", "decode"])
def test_no_command_takes_a_token(command, cli):
    shown = cli(command, "--help").stdout
    assert f"qcc-sim {command} " in shown
    assert "token" not in shown.lower()


def test_a_sweep_is_one_job_and_one_file_and_every_point_gets_its_own_counts(cloud, cli, tmp_path):
    points = ("--error", "none", "--error", "Z4", "--wait", 0, "--wait", "3us", "--decouple")
    sent = cli("submit", "5,1", "7,1", *SUBMIT[2:6], *points, "--shots", 20, "--yes", "--detach")
    assert sent.exit_code == 0
    assert [len(job.program.items) for job in cloud.jobs] == [8]
    assert [path.name for path in tmp_path.iterdir()] == ["results.json"]

    report = json.loads(cli("fetch", "results.json", "--json").stdout)["points"]
    assert [(point["wait"], point["syndromes"][0]["correction"]) for point in report] == [
        (wait, correction)
        for correction in ("IIIII", "IIIIZ", "IIIIIII", "IIIIZII")
        for wait in (0, 3e-6)
    ]
    assert {point["logical"]["shots"] for point in report} == {20}


@pytest.fixture
def own_job(cloud, tmp_path):
    """A sweep, and a job that holds its circuits backwards, one twice, beside a stranger."""
    sweep = qcc.hardware_sweep("5,1", backend="ibm_mock", errors=["X0", "Y2", "Z4"], effort=0)
    qcc.export_circuit(sweep, tmp_path / "sweep.qpy")
    with (tmp_path / "sweep.qpy").open("rb") as file:
        circuits = qpy.load(file)
    stranger = QuantumCircuit(2, 2)
    stranger.measure([0, 1], [0, 1])
    Sampler(sweep[0].backend).run([stranger, *circuits[::-1], circuits[1]], shots=10)
    return sweep


def corrections(result):
    return [(point.syndromes[0].correction, point.shots) for point in result]


def test_circuits_are_picked_out_of_ones_own_job_by_their_ids(own_job, cloud, tmp_path):
    fetched = qcc.fetch(tmp_path / "sweep.manifest.json", job_id="job-1")
    assert corrections(qcc.decode_counts(fetched)) == [("XIIII", 10), ("IIYII", 20), ("IIIIZ", 10)]
    alone = qcc.decode_counts(cloud.job("job-1").result(), own_job[2])
    assert corrections([alone]) == [("IIIIZ", 10)]


def test_a_result_saved_as_the_manual_says_decodes(own_job, cloud, tmp_path):
    path = tmp_path / "saved.json"
    path.write_text(json.dumps(list(cloud.job("job-1").result()), cls=RuntimeEncoder))
    result = qcc.decode_counts(path, tmp_path / "sweep.manifest.json")
    assert corrections(result) == [("XIIII", 10), ("IIYII", 20), ("IIIIZ", 10)]


def test_what_runtime_encoder_leaves_of_a_whole_result_names_the_remedy(own_job, cloud, tmp_path):
    with (tmp_path / "saved.json").open("w") as file, pytest.raises(TypeError, match="Metadata"):
        json.dump(cloud.job("job-1").result(), file, cls=RuntimeEncoder)
    with pytest.raises(qcc.FormatError, match=r"Save list\(result\)"):
        qcc.decode_counts(tmp_path / "saved.json", own_job)


def test_a_job_with_some_of_a_sweep_decodes_those_and_says_so(own_job, cloud, caplog):
    some = list(cloud.job("job-1").result())[:2]
    assert corrections(qcc.decode_counts(some, own_job)) == [("IIIIZ", 10)]
    assert "only 1 of the sweep's 3 circuits" in caplog.text


def test_the_account_and_instance_are_chosen_by_name_and_fetch_remembers_them(cloud, cli):
    cli(*SUBMIT, "--account", "lab", "--instance", "paid", "--yes", "--detach", "--shots", 5)
    cloud.outage = ConnectionError()
    for words in ((), ("--instance", "open"), ("--account", "home")):
        cli("fetch", "results.json", *words)
    assert cloud.logins == [
        *[{"name": "lab", "instance": "paid"}] * 2,
        {"name": "lab", "instance": "open"},
        {"name": "home"},
    ]


def test_the_points_of_a_fake_sweep_share_no_random_numbers(tmp_path):
    # Nothing but a virtual rotation tells the two points apart.
    probe = qcc.probe_circuits(3, backend="fake_casablanca", bases=["X", "Y"], waits="40us")
    first, second = qcc.decode_counts(qcc.submit(probe, tmp_path / "run.json", shots=500, seed=1))
    assert first.source.startswith("the Sampler, in Aer")
    assert first.counts != second.counts
