import copy
import functools
from types import SimpleNamespace

import pytest
import qiskit_ibm_runtime
from qiskit.circuit import Measure, Reset
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, Target
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.decoders.executor_sampler.decoder import ClientSideSamplerResultDecoder
from qiskit_ibm_runtime.fake_provider.executor.run_quantum_program import run_quantum_program
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS

import qcc_sim as qcc


@pytest.fixture(autouse=True)
def no_account(monkeypatch):
    """Whatever account this machine has saved, no test can connect with it."""

    def refuse(*arguments, **options):
        raise qiskit_ibm_runtime.accounts.AccountNotFoundError("Unable to find account.")

    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", refuse)


class Cloud:
    """Stands in for IBM's service alone: the backend, the Sampler and its decoder are real.

    A job is read back from the JSON that would have been sent, and runs in Aer without noise.
    """

    is_local = False
    token = "a-secret-token"

    def __init__(self, chips):
        self.chips, self.jobs, self.logins, self.outage = chips, [], [], None

    def connect(self, **names):
        self.logins.append(names)
        return self

    def backend(self, name):
        if name not in self.chips:
            raise LookupError("No backend matches the criteria.")
        fake = self.chips[name]
        configuration = copy.copy(fake.configuration())
        configuration.backend_name = name
        backend = qiskit_ibm_runtime.IBMBackend(configuration, self, api_client=None)
        backend._properties, backend._target = fake.properties(), fake.target
        return backend

    def _run(self, program_id, options, inputs, **_):
        converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS[inputs["schema_version"]]
        program, settings = converter.decoder(converter.model.model_validate(inputs))
        program._semantic_role = inputs["quantum_program"]["semantic_role"]
        self.jobs.append(SimpleNamespace(program=program, options=options, settings=settings))
        return SimpleNamespace(job_id=lambda: f"job-{len(self.jobs)}")

    def job(self, job_id):
        if self.outage:
            raise self.outage
        raw = self.raw_result(job_id)
        return SimpleNamespace(result=lambda: ClientSideSamplerResultDecoder.decode(raw))

    def raw_result(self, job_id):
        job = self.jobs[int(job_id.removeprefix("job-")) - 1]
        for item in job.program.items:
            item.circuit = _for_aer(item.circuit)
            if hasattr(item, "samplex"):
                item.samplex.finalize()
        simulator = AerSimulator(method="stabilizer")
        return run_quantum_program(simulator, job.program, job.settings.simulator)


def _for_aer(circuit):
    plain = circuit.copy_empty_like()
    known = {"measure_2": Measure(), "reset_2": Reset()}
    for step in circuit:
        if step.name not in ("delay", "barrier"):
            plain.append(step.replace(operation=known.get(step.name, step.operation)))
    return plain


@pytest.fixture
def cloud(monkeypatch, guadalupe, boston):
    service = Cloud({"ibm_mock": guadalupe, "ibm_fast": boston})
    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", service.connect)
    return service


@pytest.fixture(scope="session")
def guadalupe():
    return fake_provider.FakeGuadalupeV2()


@pytest.fixture(scope="session")
def boston():
    return fake_provider.FakeBoston()


@pytest.fixture(scope="session")
def fez():
    return fake_provider.FakeFez()


@pytest.fixture(scope="session")
def torino():
    return fake_provider.FakeTorino()


@pytest.fixture(scope="session")
def make():
    """`hardware_circuit` with the quick encoder."""
    return functools.partial(qcc.hardware_circuit, effort=0)


@pytest.fixture
def ring():
    """Make a backend on a ring of qubits, whose calibration a test may change."""

    def build(qubits, *, without=(), **options):
        backend = GenericBackendV2(
            qubits,
            ["cz", "rz", "sx", "x"],
            coupling_map=CouplingMap.from_ring(qubits),
            seed=1,
            **options,
        )
        full = backend.target
        backend._target = Target(
            num_qubits=qubits, dt=full.dt, qubit_properties=full.qubit_properties
        )
        for name in set(full) - set(without):
            operation = full.operation_from_name(name)
            if isinstance(operation, type):
                backend.target.add_instruction(operation, name=name)
            else:
                backend.target.add_instruction(operation, dict(full[name]))
        return backend

    return build


@pytest.fixture(scope="session")
def aer_counts():
    """Run circuits in Aer's stabilizer method."""

    def run(circuits, shots=8, **options):
        simulator = AerSimulator(method="stabilizer", **options)
        result = simulator.run(circuits, shots=shots, seed_simulator=1).result()
        assert result.success
        return result.get_counts()

    return run
