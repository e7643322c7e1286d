import functools

import pytest
import qiskit_ibm_runtime
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, Target
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider

import qcc_sim as qcc


@pytest.fixture(autouse=True)
def no_account(monkeypatch):
    """Whatever account this machine has saved, no test can connect with it."""

    def refuse(*arguments, **options):
        raise qiskit_ibm_runtime.accounts.AccountNotFoundError("Unable to find account.")

    monkeypatch.setattr(qiskit_ibm_runtime, "QiskitRuntimeService", refuse)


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
