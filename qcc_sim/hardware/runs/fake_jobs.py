"""A job on a fake backend: through the Sampler in Aer if it is small, or else from the forecast."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from qcc_sim.errors import BackendError
from qcc_sim.hardware.backends import cause, runtime
from qcc_sim.hardware.device.mid_circuit import with_plain_readout
from qcc_sim.hardware.export.chip_circuit import ChipCircuit
from qcc_sim.hardware.runs.noisy import sample_counts, source_text
from qcc_sim.hardware.runs.sampler_options import Options, decoupling_pulses, randomizations
from qcc_sim.hardware.shots.counts import to_counts

# The amplitudes that Aer must update, summed over all gates: about ten seconds' work.
_MOST_AER_WORK = 10**9
# For each circuit Aer builds the noise model of the whole chip anew, about 4 s for 156 qubits.
_MOST_MODELLED_QUBITS = 400


def simulated(
    circuits: Sequence[ChipCircuit],
    shots: int,
    streams: Sequence[np.random.Generator],
    options: Options,
) -> tuple[list[Counter[int]], str]:
    """Return each circuit's counts, and the one simulator that gave them all."""
    name = circuits[0].manifest.backend
    pairs = zip(circuits, streams, strict=True)
    if _fits_aer(circuits, *randomizations(options, shots)):
        counts = [_in_aer(circuit, shots, rng, options) for circuit, rng in pairs]
        return counts, f"the Sampler, in Aer with the noise model of {name}"
    counts = [sample_counts(circuit, shots, rng) for circuit, rng in pairs]
    return counts, f"{source_text(name)} (too large for the Sampler's Aer simulation)"


def _fits_aer(circuits: Sequence[ChipCircuit], variants: int, shots: int) -> bool:
    work = 0
    for circuit in circuits:
        states = 2 ** len(circuit.qubits)
        # One density matrix serves all shots, unless a measurement comes before the end.
        copies = shots if circuit.manifest.rounds else min(shots, states)
        work += variants * copies * states * len(circuit.schedule.steps)
    modelled = sum(circuit.qiskit_circuit.num_qubits for circuit in circuits[1:])
    return work <= _MOST_AER_WORK and modelled <= _MOST_MODELLED_QUBITS


def _in_aer(
    circuit: ChipCircuit, shots: int, rng: np.random.Generator, options: Options
) -> Counter[int]:
    """Run one circuit. In a common job, all would get the same random numbers."""
    # Aer lets a qubit relax only in a delay, so each idle time is written out as one. A Sampler
    # that decouples does so itself, and after twirling would add its delays to ours.
    padded = circuit.qiskit_circuit
    if not decoupling_pulses(options):
        padded = padded.copy_empty_like()
        for step, _ in circuit.schedule.steps:
            padded.append(step, copy=False)
    # Aer seeds shot i with its seed plus i, so seeds 1 and 2 would share all but one shot.
    seeded = {"seed_simulator": int(rng.integers(2**62))} | options.get("simulator", {})
    try:
        sampler = runtime().Sampler(mode=circuit.backend, options=options | {"simulator": seeded})
        result = sampler.run([with_plain_readout(padded)], shots=shots).result()
    except Exception as error:
        raise BackendError(f"The Sampler could not run the circuit: {cause(error)}") from error
    return to_counts(result, circuit.manifest)
