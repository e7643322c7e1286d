import json
from collections import Counter

import pytest
import stim
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ASAPScheduleAnalysis, PadDelay
from qiskit_ibm_runtime.options_models import SamplerOptions

import qcc_sim as qcc


@pytest.fixture
def run(cloud, tmp_path):
    """Submit a circuit. Returns what the Sampler made of it, and the file."""

    def submitted(circuit, **arguments):
        path = qcc.submit(circuit, tmp_path / "run.json", shots=64, confirm=True, **arguments)
        return cloud.jobs[-1].program.items[0].circuit, path

    return submitted


def pulses_by_qubit(circuit):
    return Counter(circuit.find_bit(*step.qubits).index for step in circuit if step.name == "x")


@pytest.mark.parametrize("sequence", ["XX", "XY4"])
@pytest.mark.parametrize("rounds", [0, 2])
def test_the_stored_noise_has_every_pulse_that_the_sampler_adds(sequence, rounds, run, make):
    circuit = make("5,1", backend="ibm_fast", basis="X", wait="4us", rounds=rounds, decouple=True)
    sent, path = run(circuit, options={"dynamical_decoupling.sequence_type": sequence})
    added = pulses_by_qubit(sent) - pulses_by_qubit(circuit.qiskit_circuit)
    assert set(added) == set(circuit.qubits)

    def noisy_gates(text):
        steps = (step for step in stim.Circuit(text) if step.name == "DEPOLARIZE1")
        return Counter(target.value for step in steps for target in step.targets_copy())

    own = Counter(
        circuit.qiskit_circuit.find_bit(*step.qubits).index
        for step in circuit.qiskit_circuit
        if step.name in ("x", "sx")
    )
    assert noisy_gates(json.loads(path.read_text())["noisy_circuit"]) == own + added


@pytest.mark.parametrize("rounds", [0, 1, 2])
def test_a_twirled_and_decoupled_job_still_finds_its_injected_error(rounds, run, make):
    options = {"basis": "Y", "error": "X3", "wait": "2us", "rounds": rounds, "decouple": True}
    sent, path = run(make("5,1", backend="ibm_mock", **options), twirl=True)
    assert sent.parameters
    result = qcc.decode_counts(qcc.fetch(path))
    assert [(row.correction, row.shots, row.failures) for row in result.syndromes] == [
        ("IIIXI", 64, 0)
    ]
    assert result.unencoded.failures == 0
    recorded = json.loads(path.read_text())["sampler_options"]
    assert recorded["twirling"] == {"enable_gates": True, "enable_measure": rounds < 2}
    assert recorded["dynamical_decoupling"]["enable"]


def test_twirling_leaves_the_waits_of_the_block_side_by_side(run, make):
    circuit = make("7,1", backend="ibm_mock", wait="40us", decouple=True)
    sent, _ = run(circuit, twirl=True, options={"dynamical_decoupling.enable": False})
    target, line = circuit.backend.target, circuit.manifest.layout[0]
    schedule = PassManager([ASAPScheduleAnalysis(target=target), PadDelay(target=target)])
    timed, pulses = schedule.run(sent), {}
    for step, start in zip(timed, timed.op_start_times, strict=True):
        if step.name == "x":
            pulses.setdefault(timed.find_bit(*step.qubits).index, []).append(start * target.dt)
    firsts = [pulses[qubit][0] - pulses[line[0]][0] for qubit in line]
    assert firsts == pytest.approx([10e-6 * (place % 2) for place in range(7)], abs=50e-9)


def test_other_options_reach_the_service_and_the_file(cloud, cli, tmp_path):
    settings = ['environment.job_tags=["bursts"]', "execution.init_qubits=False"]
    settings += ["execution.rep_delay=4e-4", "max_execution_time=77"]
    words = [word for setting in settings for word in ("--option", setting)]
    cli("submit", "5,1", "--backend", "ibm_mock", "--effort", 0, "--yes", "--detach", *words)
    (job,) = cloud.jobs
    assert (job.options["job_tags"], job.options["max_execution_time"]) == (["bursts"], 77)
    assert (job.settings.execution.rep_delay, job.settings.execution.init_qubits) == (4e-4, False)
    assert json.loads((tmp_path / "results.json").read_text())["sampler_options"] == {
        "environment": {"job_tags": ["bursts"]},
        "execution": {"init_qubits": False, "rep_delay": 4e-4},
        "max_execution_time": 77,
    }


def test_the_samplers_own_object_of_options_is_taken(run, cloud, make):
    run(make("5,1", backend="ibm_mock"), options=SamplerOptions(execution={"rep_delay": 1e-4}))
    assert cloud.jobs[0].settings.execution.rep_delay == 1e-4


def test_an_option_set_to_its_default_wins_over_ours_and_an_unset_one_does_not(run, make):
    assigned = SamplerOptions()
    assigned.dynamical_decoupling.enable = False
    built = SamplerOptions(dynamical_decoupling={"enable": False})
    nested = {"dynamical_decoupling": built.dynamical_decoupling}
    circuit = make("5,1", backend="ibm_mock", wait="4us", decouple=True)
    for options in (assigned, built, nested):
        sent, path = run(circuit, options=options, overwrite=True)
        assert pulses_by_qubit(sent) == pulses_by_qubit(circuit.qiskit_circuit)
    _, path = run(circuit, options=SamplerOptions(), twirl=True, overwrite=True)
    recorded = json.loads(path.read_text())["sampler_options"]
    assert recorded["dynamical_decoupling"]["enable"] and recorded["twirling"]["enable_gates"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"twirling.enable": True}, "'twirling.enable': it has none of that name"),
        ({"dynamical_decoupling.sequence_type": "XZ"}, "'XX', 'XpXm' or 'XY4'"),
        ({"execution.meas_type": "kerneled"}, "needs bits"),
        ({"default_shots": 5}, "as shots"),
        ({"experimental": {"a": object()}}, "cannot record"),
        (["twirling"], "are a dict"),
    ],
)
def test_a_bad_option_is_named_before_anything_is_sent(options, message, run, cloud, make):
    with pytest.raises(qcc.ArgumentError, match=message):
        run(make("5,1", backend="ibm_mock"), options=options)
    assert not cloud.jobs


@pytest.mark.slow
def test_twirling_a_decoupled_circuit_on_a_fake_backend_does_not_double_its_idle_time(tmp_path):
    circuit = qcc.hardware_circuit(
        "5,1", backend="fake_guadalupe", basis="X", effort=0, decouple=True
    )
    options = {"twirling.num_randomizations": 4}
    run = qcc.submit(
        circuit, out=tmp_path / "run.json", shots=1024, seed=1, twirl=True, options=options
    )
    quiet = qcc.decode_counts(run).post_selected.shots / 1024
    expected = qcc.forecast(circuit, shots=1e5, seed=1).post_selected.shots / 1e5
    assert quiet == pytest.approx(expected, abs=0.08)  # The twirl's own pulses cost about 0.03.
