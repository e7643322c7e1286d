"""A job on a fake backend: through the Sampler in Aer if it is small, or else from the forecast."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from qiskit.providers import BackendV2

from qcc_sim import progress
from qcc_sim.errors import BackendError
from qcc_sim.hardware.backends import cause, runtime
from qcc_sim.hardware.device.mid_circuit import with_plain_readout
from qcc_sim.hardware.device.targets import part_of
from qcc_sim.hardware.export.chip_circuit import ChipCircuit, required_backend
from qcc_sim.hardware.runs.noisy import sample_counts, source_text
from qcc_sim.hardware.runs.sampler_options import Options, decoupling_pulses, randomizations
from qcc_sim.hardware.shots.counts import to_counts

# The amplitudes that Aer must update, summed over all gates: about ten seconds' work.
_MOST_AER_WORK = 10**9
# Each circuit also has a set-up that grows with the chip.
_MOST_CHIP_QUBITS = 400


def simulated(
    circuits: Sequence[ChipCircuit],
    shots: int,
    streams: Sequence[np.random.Generator],
    options: Options,
) -> tuple[list[Counter[int]], str]:
    """Return each circuit's counts, and the one simulator that gave them all."""
    name = circuits[0].manifest.backend
    pairs = progress.each("Running the circuits", list(zip(circuits, streams, strict=True)))
    if _fits_aer(circuits, *randomizations(options, shots)):
        simulator = _simulator(circuits)
        counts = [_in_aer(simulator, circuit, shots, rng, options) for circuit, rng in pairs]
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
    chip_qubits = sum(circuit.qiskit_circuit.num_qubits for circuit in circuits[1:])
    return work <= _MOST_AER_WORK and chip_qubits <= _MOST_CHIP_QUBITS


def _simulator(circuits: Sequence[ChipCircuit]) -> BackendV2:
    """Return Aer with the noise of the qubits in use. A whole chip's takes it many seconds."""
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import NoiseModel

    backend = required_backend(circuits[0])
    if isinstance(backend, AerSimulator):
        return backend
    used = {qubit for circuit in circuits for qubit in circuit.qubits}
    noise = NoiseModel.from_backend(AerSimulator(target=part_of(backend.target, qubits=used)))
    return AerSimulator.from_backend(backend, noise_model=noise)


def _in_aer(
    simulator: BackendV2,
    circuit: ChipCircuit,
    shots: int,
    rng: np.random.Generator,
    options: Options,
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
        sampler = runtime().Sampler(mode=simulator, options=options | {"simulator": seeded})
        result = sampler.run([with_plain_readout(padded)], shots=shots).result()
    except Exception as error:
        raise BackendError(f"The Sampler could not run the circuit: {cause(error)}") from error
    return to_counts(result, circuit.manifest)
