"""A memory experiment as a self-contained Stim circuit."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import stim

from qcc_sim.algebra import gf4
from qcc_sim.circuits.extraction import gate_order
from qcc_sim.display import rounded
from qcc_sim.errors import TooLargeError
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.gate_faults import Layer, layers
from qcc_sim.noise.chain import MAX_CHAIN_LINES
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.rounds import Rounds
from qcc_sim.own_circuits.noisy_line import NoisyLine, instruction
from qcc_sim.own_circuits.structure.records import IDEAL

TAG_PREFIX = "qcc_sim:"


def memory_text(memory: Memory, *, bare: bool = False) -> str:
    """Return the circuit as text at full precision, where `str(circuit)` keeps six digits.

    A `bare` one has no tag that records it, and an I[burst] wherever its channel would strike.
    """
    memory = replace(memory, noise=Depolarizing(0)) if bare else memory
    ideal = f"MPP[{IDEAL}]" if bare else "MPP"
    check_circuit_size(memory)
    code, checks = memory.code, memory.check_count
    # Ancillas come right after the data, and only noisy rounds need them.
    first_reference = code.n + (checks if memory.rounds else 0)
    data = NoisyLine(memory.noise.parts, range(code.n), first_reference + code.k)
    readout = NoisyLine(memory.readout_parts, range(code.n, code.n + checks), data.end)

    references = [f"{pauli}{first_reference + j}" for pauli in "XZ" for j in range(code.k)]
    pairs = (
        f"{pauli_product(op)}*{ref}" for op, ref in zip(code.logicals, references, strict=True)
    )
    observables = [
        f"{ideal} {' '.join(pairs)}",
        *(f"OBSERVABLE_INCLUDE({j}) rec[{j - 2 * code.k}]" for j in range(2 * code.k)),
    ]
    ideal_round = f"{ideal} {' '.join(map(pauli_product, code.checks))}"
    detectors = [f"DETECTOR({i}, 0) rec[{i - checks}] rec[{i - 2 * checks}]" for i in range(checks)]
    request = instruction("I[burst]", range(code.n))
    body = [request] if bare else [*data.lines(), "TICK"]
    if memory.rounds:
        measuring = list(_noisy_round(memory, memory.rounds, readout))
        if bare:  # After the ancillas' reset, so that a patch reaches them too.
            ready = measuring.index("TICK") if memory.extraction else 1
            body = [*measuring[:ready], request, *measuring[ready:], *detectors]
        else:
            body += [*measuring, *detectors]
        body = [f"REPEAT {memory.rounds.count} {{", *body, "SHIFT_COORDS(0, 1)", "TICK", "}"]
    tag = "" if bare else tag_of(memory.to_dict())
    closing = [ideal_round, detectors[0].replace("(", f"{tag}(", 1), *detectors[1:]]
    return "\n".join([*observables, ideal_round, "TICK", *body, *closing, *observables, ""])


def error_model(memory: Memory, *, decomposed: bool = False) -> stim.DetectorErrorModel:
    """Return the circuit's error model, which treats exclusive errors as independent."""
    circuit = stim.Circuit(memory_text(memory))
    return circuit.detector_error_model(
        decompose_errors=decomposed, approximate_disjoint_errors=True
    )


def noise_line_count(memory: Memory) -> int:
    """Return how many lines of the exact circuit its channels take."""
    size = sum(part.stim_line_count(memory.code.n) for part in memory.noise.parts)
    return size + sum(part.stim_line_count(memory.check_count) for part in memory.readout_parts)


def check_circuit_size(memory: Memory) -> None:
    """Refuse an experiment whose exact circuit is too long."""
    if (size := noise_line_count(memory)) > MAX_CHAIN_LINES:
        raise TooLargeError(
            f"The exact Stim circuit of {memory.noise} on {memory.code.name} needs "
            f"{rounded(size)} lines, and the limit is {MAX_CHAIN_LINES:,}. Shorten the bursts, or "
            "simulate with the default engine, which has no such limit."
        )


def placeholder_text(parameters: Mapping[str, Any]) -> str:
    """Return the circuit that only names an experiment, for our sampler in sinter."""
    tag = tag_of(parameters)
    return f"X_ERROR(0.5) 0\nM 0 1\nOBSERVABLE_INCLUDE(0) rec[-2]\nDETECTOR{tag} rec[-1]\n"


def tag_of(parameters: Mapping[str, Any]) -> str:
    """Return the Stim tag, with its brackets, that records an experiment."""
    text = json.dumps(parameters, separators=(",", ":"))
    text = text.replace("^", "**")  # To tools that scan an error model, ^ means decomposed.
    return "[" + TAG_PREFIX + text.replace("\\", r"\B").replace("]", r"\C") + "]"


def _noisy_round(memory: Memory, rounds: Rounds, readout: NoisyLine) -> Iterator[str]:
    code = memory.code
    if (circuit := memory.extraction) is None:
        # Each record is the stabilizer times an ancilla's X, which a Z on the ancilla flips.
        yield instruction("RX", range(code.n, code.n + memory.check_count))
        yield from readout.lines()
        yield instruction(
            "MPP", (f"{pauli_product(s)}*X{code.n + i}" for i, s in enumerate(code.checks))
        )
        return
    for number, layer in enumerate(layers(circuit)):
        if number:
            yield "TICK"
        if layer.measured:
            yield from readout.lines()
        if layer.reset:
            # RX alone leaves an old X in Stim's frame, which would spread as a whole stabilizer.
            yield instruction("R", layer.reset)
        before, after = layer_noise(layer, rounds)
        yield from [*before, str(layer.circuit), *after]


def layer_noise(layer: Layer, rounds: Rounds) -> tuple[list[str], list[str]]:
    """Return the noise before a layer of gates, and the noise after it."""
    return noise_lines("Z_ERROR", rounds.gate_noise, layer.measured), [
        *noise_lines("Z_ERROR", rounds.reset_noise, layer.reset),
        *noise_lines("DEPOLARIZE2", rounds.gate_noise, layer.paired),
        *noise_lines("DEPOLARIZE1", rounds.idle_noise, layer.idle),
    ]


def noise_lines(name: str, p: float | None, qubits: Sequence[int]) -> list[str]:
    return [instruction(f"{name}({p!r})", qubits)] if p and qubits else []


def pauli_product(pauli: int) -> str:
    return "*".join(f"{gf4.PAULIS[symbol]}{qubit}" for qubit, symbol in gate_order(pauli))
