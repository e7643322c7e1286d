"""One round of Pauli measurements through bare ancillas."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence

import stim

from qcc_sim.algebra import gf4
from qcc_sim.arguments import whole_number
from qcc_sim.circuits.timetable import Timetable

Measurement = Sequence[tuple[int, int]]
"""The gates of one measured Pauli, in the order to apply them: (data qubit, GF(4) symbol)."""


def gate_order(vector: int) -> list[tuple[int, int]]:
    """Return the gates that measure a packed Pauli, by ascending qubit.

    >>> gate_order(gf4.from_letters("XIZY"))
    [(0, 1), (2, 2), (3, 3)]
    """
    symbols = gf4.symbols(vector, (vector.bit_length() + 1) // 2)
    return [(qubit, symbol) for qubit, symbol in enumerate(symbols) if symbol]


def extraction_round(
    n: int, measurements: Sequence[Measurement], *, ancillas: int | None = None
) -> stim.Circuit:
    """Return a noiseless circuit that equals measuring some Paulis one after another.

    Record i is 0 when the unsigned Pauli i is +1. TICKs stand between the layers, none of which
    uses a qubit twice. Each gate takes the earliest layer that it can.

    Args:
        n: The number of data qubits.
        measurements: The gates of each Pauli. Their order within one Pauli is kept.
        ancillas: How many ancillas to use; one for each Pauli by default. Pauli i takes qubit
            n + i mod `ancillas`.

    >>> print(extraction_round(2, [[(0, 1), (1, 1)], [(0, 2), (1, 2)]]))
    RX 2 3
    TICK
    CX 2 0
    TICK
    CX 2 1
    CZ 3 0
    TICK
    CZ 3 1
    TICK
    MX 2 3
    """
    count = len(measurements)
    width = count if ancillas is None else whole_number("ancillas", ancillas, minimum=1)
    schedules = [_schedule(n, measurements, range(count), width)]
    if width >= count and _commute(measurements):
        # Cyclic shifts follow each other more closely when the last of them leads.
        schedules.append(_schedule(n, measurements, reversed(range(count)), width))
    layers = min(schedules, key=len)
    if layers:
        layers.append([f"MX {n + i % width}" for i in range(max(count - width, 0), count)])
    return stim.Circuit("\nTICK\n".join("\n".join(sorted(lines, key=_name)) for lines in layers))


def on_places(circuit: stim.Circuit, places: Sequence[int]) -> stim.Circuit:
    """Move data qubit q of a round to `places[q]`. The ancillas, which follow the data, stay.

    >>> print(on_places(stim.Circuit("CX 2 0 3 1"), [1, 0]))
    CX 2 1 3 0
    """
    numbers = [*places, *range(len(places), circuit.num_qubits)]
    moved = stim.Circuit()
    for instruction in circuit:
        qubits = [numbers[target.value] for target in instruction.targets_copy()]
        moved.append(instruction.name, qubits, instruction.gate_args_copy())
    return moved


def _schedule(
    n: int, measurements: Sequence[Measurement], priority: Iterable[int], width: int
) -> list[list[str]]:
    """Return the instructions of each layer, all but the last readout of each ancilla."""
    timetable = Timetable()
    layers: defaultdict[int, list[str]] = defaultdict(list)
    free_from: defaultdict[int, int] = defaultdict(int)
    readout = 0
    for index in priority:
        ancilla = n + index % width
        layer = free_from[ancilla]
        layers[layer].append(f"RX {ancilla}")
        for qubit, symbol in measurements[index]:
            layer = timetable.place((ancilla, 2, qubit, symbol), earliest=layer + 1)
            layers[layer].append(f"C{gf4.PAULIS[symbol]} {ancilla} {qubit}")
        if index + width < len(measurements):
            readout = max(readout, layer + 1)  # Waits its turn, so that records stay in order.
            layers[readout].append(f"MX {ancilla}")
            free_from[ancilla] = readout + 1
    return [layers[layer] for layer in sorted(layers)]


def _commute(measurements: Sequence[Measurement]) -> bool:
    paulis = [sum(symbol << 2 * qubit for qubit, symbol in gates) for gates in measurements]
    return not any(itertools.starmap(gf4.anticommute, itertools.combinations(paulis, 2)))


def _name(line: str) -> str:
    return line.partition(" ")[0]
