"""A channel written into a circuit as Stim's own instructions."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import stim

from qcc_sim.display import rounded
from qcc_sim.errors import ArgumentError, TooLargeError
from qcc_sim.noise.chain import MAX_CHAIN_LINES
from qcc_sim.noise.channel import Channel
from qcc_sim.own_circuits.experiment import CircuitExperiment, announce_idle_noise, check_noise
from qcc_sim.own_circuits.noisy_line import NoisyLine
from qcc_sim.own_circuits.placement import CircuitLike, Placement, to_placement
from qcc_sim.own_circuits.soundness import check_size
from qcc_sim.own_circuits.structure.choices import Indices, Line
from qcc_sim.own_circuits.structure.circuit_text import exact, spelled
from qcc_sim.own_circuits.structure.marks import marked_line, torus_of

_ELSE = "ELSE_CORRELATED_ERROR"
# It makes no difference whether Pauli noise comes before or after these.
_INDIFFERENT = re.compile(
    r"TICK|I|II|[XYZI]+_ERROR|DEPOLARIZE\d|PAULI_CHANNEL_\d|HERALDED_\w+|DETECTOR|\w+_COORDS"
)


def add_bursts(
    circuit: CircuitLike,
    noise: Channel,
    *,
    qubits: Indices | None = None,
    ticks: Indices | None = None,
    every: int | None = None,
    start: int | None = None,
) -> stim.Circuit:
    """Return a copy of a Stim circuit in which a channel strikes a line of qubits.

    The circuit and the options are those of `Placement`, or else a `Placement` alone. No
    measurement is added. Bursts with a `duration` last for that many moments, and wait in between
    on noiseless qubits after the circuit's last.

    Raises:
        TooLargeError: The bursts are too long to list. `burst_sampler` has no such limit.

    >>> import qcc_sim as qcc
    >>> flips = qcc.SingleBurst(0.5, 2, lengths="fixed", bias=(1, 0, 0))
    >>> print(qcc.add_bursts(stim.Circuit("TICK\\nM 0 1 2"), flips, qubits=[2, 0, 1], ticks=[0]))
    TICK
    E(0.25) X2 X0
    ELSE_CORRELATED_ERROR(0.333333) X0 X1
    M 0 1 2
    """
    placement = to_placement(circuit, qubits=qubits, ticks=ticks, every=every, start=start)
    return stim.Circuit(announced_literal_text(placement, noise))


def announced_literal_text(placement: Placement, noise: Channel) -> str:
    """Return `literal_text`, and say where the noise does nothing if that is quick to find."""
    text = literal_text(placement, noise)
    with suppress(TooLargeError, ArgumentError):
        check_size(placement.marked)
        announce_idle_noise([CircuitExperiment(placement, noise)])
    return text


def literal_text(placement: Placement, noise: Channel) -> str:
    """Return the circuit with the noise at its moments, at full precision."""
    check_noise(noise, placement)
    marked, lines = placement.marked, placement.lines
    marks: dict[str, Line] = {}

    def spell(instruction: stim.CircuitInstruction) -> list[str]:
        if line := marked_line(instruction):
            marks[str(instruction)] = line
        return [] if torus_of(instruction) else exact(instruction)

    rows = list(spelled(marked, spell))
    _check_size(noise, [marks[row.lstrip()] for row in rows if row.lstrip() in marks])
    strikes, first_free = {}, marked.num_qubits
    for line in lines:
        noisy = NoisyLine(noise.parts, line, first_free)
        strikes[line], first_free = list(noisy.lines()), noisy.end
    by_mark = {text: strikes[line] for text, line in marks.items()}
    if any(_name(row) == "E" for strike in strikes.values() for row in strike):
        _check_chains(rows := _after_chains(rows, by_mark), by_mark)
    return "".join(
        f"{row.removesuffix(row.lstrip())}{text}\n"
        for row in rows
        for text in by_mark.get(row.lstrip(), [row.lstrip()])
    )


def _check_size(noise: Channel, lines: Sequence[Line]) -> None:
    sizes = {n: sum(part.stim_line_count(n) for part in noise.parts) for n in set(map(len, lines))}
    if (size := sum(sizes[len(line)] for line in lines)) > MAX_CHAIN_LINES:
        raise TooLargeError(
            f"Listing this noise takes {rounded(size)} lines, and the limit is "
            f"{MAX_CHAIN_LINES:,}. Shorten the bursts or the line, or use burst_sampler, which "
            "lists none."
        )


def _after_chains(rows: Sequence[str], marks: Mapping[str, object]) -> list[str]:
    """Move each mark out of a chain of the circuit's own, where no gate is in the way."""
    places, chain_end = list(range(len(rows))), 0
    for index, row in reversed(list(enumerate(rows))):
        if _name(row) == _ELSE:
            chain_end = chain_end or index
        elif not _INDIFFERENT.fullmatch(_name(row)):
            chain_end = 0
        elif chain_end and row.lstrip() in marks:
            places[index] = chain_end
    order = sorted(range(len(rows)), key=lambda index: (places[index], places[index] != index))
    return [rows[index] for index in order]


def _check_chains(rows: Sequence[str], marks: Mapping[str, object]) -> None:
    """Refuse a mark whose own E would change what a later ELSE_CORRELATED_ERROR does."""
    blocks = [(1, "")]  # For each open block, its turns and a letter for each link of a chain.
    for row in rows:
        if _name(row) == "REPEAT":
            blocks.append((int(row.split()[-2]), ""))
            continue
        if row.lstrip() == "}":
            turns, links = blocks.pop()
            links *= min(turns, 2)
        else:
            links = "B" if row.lstrip() in marks else {"E": "E", _ELSE: "L"}.get(_name(row), "")
        blocks[-1] = blocks[-1][0], blocks[-1][1] + links
    if "BL" in blocks[0][1]:
        raise ArgumentError(
            f"The noise would fall between an {_ELSE} of the circuit and its E, and Stim cannot "
            "nest such chains. Choose other moments, or use burst_sampler."
        )


def _name(row: str) -> str:
    return re.split(r"\W", row.lstrip(), maxsplit=1)[0]
