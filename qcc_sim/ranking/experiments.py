"""One noise model on codes of many lengths."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.errors import ArgumentError, CodeError
from qcc_sim.experiment import code_experiment
from qcc_sim.memory.code_circuit import CodeCircuit
from qcc_sim.memory.experiment import Memory
from qcc_sim.noise.channel import Channel, ChannelSum
from qcc_sim.noise.rounds import Rounds
from qcc_sim.ranking.candidates import Candidate

NoiseOfCode = Callable[[StabilizerCode], Channel]
CodeExperiment = Memory | CodeCircuit


def experiments(
    candidates: Iterable[Candidate], noise: Channel | NoiseOfCode, rounds: Rounds | None
) -> tuple[dict[Candidate, CodeExperiment], list[str]]:
    """Return the experiment of each code that the noise fits, and notices of what that took."""
    memories, refusals = {}, {}
    for candidate in candidates:
        code, own_rounds = candidate.code, rounds
        if rounds and isinstance(rounds.readout, Channel):
            own_rounds = replace(rounds, readout=on_line(rounds.readout, code.n - code.k))
        try:
            own = on_line(noise, code.n) if isinstance(noise, Channel) else noise(code)
            memories[candidate] = code_experiment(code, own, own_rounds)
        except (ArgumentError, CodeError) as error:
            if candidate.named:
                raise ArgumentError(f"{candidate.name} cannot be ranked. {error}") from error
            refusals[candidate] = str(error)
    notices = []
    if refusals:
        longest = max(refusals, key=lambda candidate: candidate.code.n)
        what = "noise or the basis" if rounds and rounds.basis else "noise"
        if not memories:
            raise ArgumentError(f"The {what} fits none of the codes. {refusals[longest]}")
        notices.append(
            f"The {what} does not fit {len(refusals):,} of the codes, which the ranking leaves "
            f"out. The longest is {longest.name}. {refusals[longest]}"
        )
    if not isinstance(noise, Channel):
        notices.append("Each code has noise of its own, so a lower rate may come of gentler noise.")
    elif any(memory.noise != noise for memory in memories.values()):
        notices.append(_averaging(noise, "qubits"))
    if rounds and any(memory.rounds != rounds for memory in memories.values()):
        assert isinstance(rounds.readout, Channel)
        notices.append(_averaging(rounds.readout, "syndrome bits"))
    return memories, notices


def on_line(noise: Channel, n: int) -> Channel:
    """Replace rates that were measured on a line of another length by their mean.

    >>> import qcc_sim as qcc
    >>> on_line(qcc.Depolarizing([0.25, 0.75]), 5)
    Depolarizing(p=0.5)
    """
    parts = tuple(
        replace(part, p=part.mean_p) if isinstance(part.p, tuple) and len(part.p) != n else part
        for part in noise.parts
    )
    return ChannelSum(parts) if isinstance(noise, ChannelSum) else parts[0]


def _averaging(noise: Channel, things: str) -> str:
    return " ".join(
        f"The noise has a rate for each of {len(part.p)} {things}. A code with another number of "
        f"{things} gets their mean, {part.mean_p:.3g}, on each."
        for part in noise.parts
        if isinstance(part.p, tuple)
    )
