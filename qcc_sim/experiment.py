"""What an experiment is: a seeded stream of shots, and a model of its errors.

A `Memory`, with ideal ends and noise on a line, has tuned paths for both. Everything else is a
circuit with a placement. Decoding, counting, files and plots come later, and serve the two alike.
"""

from typing import Any, TypeAlias

import stim

from qcc_sim.arguments import quoted
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.errors import ArgumentError, QccError
from qcc_sim.memory import shot_stream
from qcc_sim.memory.code_circuit import CodeCircuit
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.matching_model import matching_model
from qcc_sim.memory.stim_circuit import check_circuit_size, error_model, memory_text, tag_of
from qcc_sim.model.error_model import ErrorModel, model_error
from qcc_sim.model.stream import Stream
from qcc_sim.noise.channel import Channel, check_channel
from qcc_sim.noise.rounds import RoundsLike, to_rounds
from qcc_sim.noise.shaped import ShapedChannel
from qcc_sim.own_circuits.experiment import CircuitExperiment, CircuitStream, announce_idle_noise
from qcc_sim.own_circuits.literal import literal_text
from qcc_sim.own_circuits.placement import CircuitLike, Placement, is_circuit, to_placement
from qcc_sim.own_circuits.soundness import checked_placement

Experiment = Memory | CircuitExperiment
Source: TypeAlias = CodeLike | CircuitLike

ENGINES = tuple(shot_stream.ENGINES)


def to_experiment(
    source: Source | Experiment, noise: Channel, rounds: RoundsLike = None
) -> Experiment:
    """Check that the parts fit together. A source that is an experiment already stays as it is."""
    if isinstance(source, Experiment):
        return source
    if isinstance(source, Placement) or is_circuit(source):
        _check_no_rounds(rounds)
        return CircuitExperiment(checked_placement(source), noise)
    return code_experiment(source, noise, rounds)


def code_experiment(code: CodeLike, noise: Channel, rounds: RoundsLike) -> Memory | CodeCircuit:
    check_channel(noise)
    rounds = to_rounds(rounds)
    if (rounds and rounds.basis) or any(isinstance(part, ShapedChannel) for part in noise.parts):
        return CodeCircuit.of(load_code(code), noise, rounds)
    return Memory.of(code, noise, rounds)


def as_circuit(
    source: Source | Experiment, noise: Channel, rounds: RoundsLike = None, **where: Any
) -> CircuitExperiment:
    """Return any source as a circuit, which need not be one that can be decoded.

    `where` has the options of `Placement`.
    """
    if isinstance(source, CircuitExperiment):
        return source
    if isinstance(source, Memory):
        return CodeCircuit.of(source.code, source.noise, source.rounds)
    if isinstance(source, Placement) or is_circuit(source):
        _check_no_rounds(rounds)
        experiment = CircuitExperiment(to_placement(source, **where), noise)
        announce_idle_noise([experiment])
        return experiment
    if given := [name for name, value in where.items() if value is not None]:
        raise ArgumentError(
            f"{given[0]} applies to a stim.Circuit or a .stim file, not to {quoted(source)}."
        )
    return as_circuit(code_experiment(source, noise, rounds), noise)


def memory_circuit(code: CodeLike, noise: Channel, *, rounds: RoundsLike = None) -> stim.Circuit:
    """Return the exact Stim circuit of a memory experiment.

    Qubits 0 to n - 1 are the code's. Each logical qubit is entangled with a noiseless reference,
    so one shot tracks all 2k observables: `logical_xs`, then `logical_zs`. Detector i is
    stabilizer i; with `rounds`, one such block follows for each round. With a basis there is no
    reference, and the observables are the k of that basis. A tag on a detector records the
    experiment, which is how `sinter_decoders` learn the code.

    Raises:
        TooLargeError: The bursts are too long to list. `simulate` has no such limit.

    >>> import qcc_sim as qcc
    >>> circuit = qcc.memory_circuit("13,1", qcc.SingleBurst(p=0.1, max_length=3))
    >>> circuit.num_detectors, circuit.num_observables
    (12, 2)
    """
    return stim.Circuit(tagged_text(code_experiment(code, noise, rounds)))


def tagged_text(memory: Memory | CodeCircuit) -> str:
    """Return `memory_circuit` at full precision, where `str(circuit)` keeps six digits."""
    if isinstance(memory, Memory):
        return memory_text(memory)
    head, _, tail = literal_text(memory.placement, memory.noise).rpartition("DETECTOR")
    return f"{head}DETECTOR{tag_of(memory.to_dict())}{tail}"


def stream_of(experiment: Experiment, seed: int, engine: str = "injection") -> Stream[Any]:
    if isinstance(experiment, Memory):
        return shot_stream.ENGINES[engine](experiment, seed)
    if engine == "injection":
        return CircuitStream(experiment, seed)
    literal = stim.Circuit(literal_text(experiment.placement, experiment.noise))
    return CircuitStream(experiment, seed, literal)


def check_literal(experiment: Experiment) -> None:
    """Refuse an experiment whose literal circuit would be too long."""
    if isinstance(experiment, Memory):
        check_circuit_size(experiment)
    else:
        literal_text(experiment.placement, experiment.noise)


def model_of(experiment: Experiment) -> ErrorModel:
    return as_circuit(experiment, experiment.noise).model


def stim_model_of(experiment: Experiment, *, decomposed: bool = False) -> stim.DetectorErrorModel:
    """Return the model for an outside decoder: every burst of a `Memory`, or else mean rates."""
    try:
        if not isinstance(experiment, Memory):
            return experiment.stim_model(decomposed=decomposed)
        return matching_model(experiment) if decomposed else error_model(experiment)
    except QccError:
        raise
    except ValueError as error:
        raise model_error(error) from error


def _check_no_rounds(rounds: RoundsLike) -> None:
    if rounds is not None:
        raise ArgumentError("A circuit has its own rounds and their noise, so give no rounds.")
