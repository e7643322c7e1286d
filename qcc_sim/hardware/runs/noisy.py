"""Shots of a circuit under the Pauli noise of its backend's calibration, from Stim or from Aer."""

import itertools
from collections import Counter
from collections.abc import Callable

import numpy as np
import stim

from qcc_sim import progress
from qcc_sim.algebra import packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bytes
from qcc_sim.arguments import choice
from qcc_sim.circuits.chip_experiment import shadowed
from qcc_sim.errors import BackendError
from qcc_sim.hardware.analysis.fault_model import burst_flips, stored_circuit
from qcc_sim.hardware.backends import cause
from qcc_sim.hardware.device.calibrated_noise import PauliNoise, in_stim
from qcc_sim.hardware.device.mid_circuit import with_plain_readout
from qcc_sim.hardware.export.chip_circuit import ChipCircuit, noise_of
from qcc_sim.hardware.manifest import CircuitManifest, Manifest
from qcc_sim.noise.channel import Channel

Sample = Callable[[int], Bytes]
"""Takes a number of shots, and returns a row of bit-packed records for each."""

SIMULATORS = {"stim": "Stim", "aer": "Aer's stabilizer method"}
_BATCH = 2**16
# The order of Stim's PAULI_CHANNEL_1 and PAULI_CHANNEL_2, with the first qubit on the left.
_PAULIS = {n: list(map("".join, itertools.product("IXYZ", repeat=n)))[1:] for n in (1, 2)}


def sample_counts(
    circuit: ChipCircuit | CircuitManifest,
    shots: int,
    rng: np.random.Generator,
    *,
    bursts: Channel | None = None,
    simulator: str = "stim",
) -> Counter[int]:
    """Return counts, with classical bit i in bit i of each key. Aer needs the circuit itself."""
    seed = int(rng.integers(2**63))
    if isinstance(circuit, ChipCircuit):
        manifest = circuit.manifest
        noisy = stim.Circuit(in_stim(noise_of(circuit), circuit.calibration.target.dt, short=False))
        sample = _aer_sampler(circuit, seed) if simulator == "aer" else _stim_sampler(noisy, seed)
    else:
        manifest, noisy = circuit, stored_circuit(circuit)
        sample = _stim_sampler(noisy, seed)
    waits = [(bursts, one) for one in _burst_effects(noisy, manifest)] if bursts else []
    counts: Counter[int] = Counter()
    for done in progress.each("Sampling", range(0, shots, _BATCH)):
        records = sample(min(_BATCH, shots - done))
        for channel, flips_of in waits:
            errors = channel.sample_errors(len(manifest.layout[0]), len(records), rng)
            records ^= flips_of(errors).view(np.uint8)[:, : records.shape[1]]
        rows, repeats = np.unique(records.view(f"V{records.shape[1]}"), return_counts=True)
        counts.update(dict(zip(packing.to_ints(rows), repeats.tolist(), strict=True)))
    return counts


def source_text(backend: str | None, bursts: Channel | None = None, simulator: str = "stim") -> str:
    """Say what `sample_counts` simulates."""
    name = SIMULATORS[choice("simulator", simulator, SIMULATORS)]
    return f"{name}, with Pauli noise from {backend}'s calibration" + (
        f" and {bursts!r}" if bursts else ""
    )


def _burst_effects(noisy: stim.Circuit, manifest: CircuitManifest) -> list[LinearMap]:
    """Return, for each wait, the map from a packed error on the line to the records it flips."""
    flips = burst_flips(noisy, manifest)
    if isinstance(manifest, Manifest):
        middle = 2 * shadowed(manifest.code.n)
        for bit in manifest.bits_of("reference"):
            flips[:, middle : middle + 2, bit] = [pauli != manifest.basis for pauli in "XZ"]
    return [LinearMap(packing.to_ints(packing.pack(wait)), bits=manifest.width) for wait in flips]


def _stim_sampler(noisy: stim.Circuit, seed: int) -> Sample:
    sampler = noisy.compile_sampler(seed=seed)
    return lambda shots: sampler.sample(shots, bit_packed=True)


def _aer_sampler(circuit: ChipCircuit, seed: int) -> Sample:
    """Sample with Aer's stabilizer method, which takes Pauli noise but not a backend's own."""
    from qiskit_aer import AerError, AerSimulator
    from qiskit_aer.noise import pauli_error

    noisy = circuit.qiskit_circuit.copy_empty_like()
    for step, qubits in noise_of(circuit):
        if isinstance(step, PauliNoise):
            terms = [*zip(_PAULIS[len(qubits)], step.probabilities, strict=True)]
            terms.append(("I" * len(qubits), 1 - sum(step.probabilities)))
            noisy.append(pauli_error(terms).to_instruction(), qubits[::-1])
        else:
            noisy.append(step)
    noisy = with_plain_readout(noisy)
    simulator = AerSimulator(method="stabilizer")
    seeds = itertools.count(seed >> 2, 2**32)  # Aer seeds shot i with its seed plus i.

    def sample(shots: int) -> Bytes:
        first, counts = next(seeds), Counter[str]()
        for part in progress.slices("Simulating in Aer", shots):
            counts.update(run(part.stop - part.start, first + part.start))
        outcomes = [int(key, 16) for key in sorted(counts.elements())]
        return packing.pack(packing.to_bits(outcomes, noisy.num_clbits))

    def run(shots: int, seed: int) -> dict[str, int]:
        try:
            result = simulator.run(noisy, shots=shots, seed_simulator=seed).result()
            if not result.success:
                raise AerError(result.status)
        except AerError as error:
            raise BackendError(f"Aer could not run the circuit: {cause(error)}") from error
        return dict(result.data()["counts"])

    return sample
