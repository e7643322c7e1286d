"""Which detectors a single fault of a circuit can fire together, whatever noise it states."""

from collections.abc import Iterator

import numpy as np
import stim
from scipy.sparse import csr_array

from qcc_sim.model.effects import independent_faults
from qcc_sim.model.error_model import stim_model
from qcc_sim.own_circuits.structure.circuit_text import exact, spelled
from qcc_sim.own_circuits.structure.records import IDEAL
from qcc_sim.own_circuits.structure.steps import Does, Step, qubits_of

_ANY_RATE = 0.001


def sharing_a_fault(circuit: stim.Circuit) -> csr_array:
    """Return a matrix that is not 0 for the pairs of detectors that one fault can fire.

    The faults are those that the circuit states, any Pauli on the qubits of any gate, measurement
    or reset, and any wrong record.

    >>> circuit = stim.Circuit.generated("repetition_code:memory", distance=4, rounds=1)
    >>> (sharing_a_fault(circuit).toarray()[0, :3] > 0).tolist()
    [True, True, False]
    """
    noisy = stim.Circuit("\n".join(spelled(circuit, _with_faults)))
    _, faults = independent_faults(stim_model(noisy, flatten_loops=True))
    fired = faults.detectors.matrix(circuit.num_detectors).astype(np.float32)
    return csr_array(fired.T @ fired)


def _with_faults(instruction: stim.CircuitInstruction) -> Iterator[str]:
    step = Step(instruction)
    if step.does is Does.NOTHING or (step.does is Does.GATE and instruction.tag == IDEAL):
        yield from exact(instruction)
        if step.name == "I":
            yield _depolarizing(qubits_of(instruction))
        return
    arguments = [_ANY_RATE] if step.record_count else []
    for group, qubits in zip(instruction.target_groups(), step.groups, strict=True):
        if stim.gate_data(step.name).takes_pauli_targets:
            group = stim.target_combined_paulis(group)
        yield str(stim.CircuitInstruction(step.name, group, arguments))
        yield _depolarizing(tuple(dict.fromkeys(qubits)))


def _depolarizing(qubits: tuple[int, ...]) -> str:
    return f"DEPOLARIZE{2 if len(qubits) == 2 else 1}({_ANY_RATE}) {' '.join(map(str, qubits))}"
