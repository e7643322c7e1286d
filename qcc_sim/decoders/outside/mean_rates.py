"""The stand-in for a channel that an error model cannot list: each qubit's mean rates."""

from dataclasses import replace

from qcc_sim.experiment import Experiment
from qcc_sim.memory.code_circuit import CodeCircuit
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.stim_circuit import noise_line_count
from qcc_sim.noise.chain import MAX_CHAIN_LINES
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.erasure import Erasure
from qcc_sim.noise.marginals import qubit_probabilities
from qcc_sim.own_circuits.experiment import CircuitExperiment

_NOTE = "on mean rates: told how often each qubit fails, but not which fail together"
BLIND_TO_LOSSES = "blind to losses: not told which qubits were lost, as ml and bposd are"


def as_told(experiment: Experiment, *, mean_rates: bool) -> tuple[Experiment, str]:
    """Return the experiment whose model a decoder gets, and a note if that hides the bursts.

    A `Memory` lists its bursts where it can. Every other model holds mean rates.
    """
    parts = [
        part.covering if isinstance(part, Erasure) else part for part in experiment.noise.parts
    ]
    if isinstance(experiment, Memory):
        if not mean_rates and noise_line_count(experiment) <= MAX_CHAIN_LINES:
            return experiment, ""
        parts += experiment.readout_parts
        experiment = _as_circuit(experiment)
    return experiment, _NOTE * any(part.p and not isinstance(part, Depolarizing) for part in parts)


def _as_circuit(memory: Memory) -> CircuitExperiment:
    rounds = memory.rounds
    if rounds and isinstance(rounds.readout, Channel):
        flips = qubit_probabilities(memory.readout_parts, memory.check_count)[:, 2]
        rounds = replace(rounds, readout=Depolarizing(flips.clip(0, 1).tolist()))
    return CodeCircuit.of(memory.code, memory.noise, rounds)
