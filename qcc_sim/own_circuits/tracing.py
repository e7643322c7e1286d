"""The sites of a placement, and which detectors and observables an error on each flips."""

from collections.abc import Iterator, Mapping, Set
from functools import cached_property

import numpy as np
import stim

from qcc_sim import progress
from qcc_sim.algebra.packing import Floats
from qcc_sim.arguments import whole_number
from qcc_sim.errors import ArgumentError
from qcc_sim.model.effects import Effects, Rows
from qcc_sim.model.error_model import stim_cause
from qcc_sim.model.grid import Grid
from qcc_sim.noise.layout import Layout, Reach
from qcc_sim.own_circuits.placement import Placement
from qcc_sim.own_circuits.soundness import check_size
from qcc_sim.own_circuits.structure.choices import Line
from qcc_sim.own_circuits.structure.circuit_text import exact, spelled
from qcc_sim.own_circuits.structure.marks import marked_line
from qcc_sim.own_circuits.structure.records import IDEAL, Records
from qcc_sim.own_circuits.structure.steps import (
    Does,
    Step,
    qubits_read,
    unrolled,
    used_qubits,
    with_turns,
)

MAX_SITES = 2 * 10**6

Pairs = tuple[list[int], list[int]]  # A row and a target in turn: of detectors, of observables.


class Sites:
    """The layout of each line, with the columns that some noise reaches.

    Attributes:
        of_records: The site of each record that has one.
    """

    def __init__(self, placement: Placement, reaches: Set[Reach]) -> None:
        self._placement = placement
        self.of_records: dict[int, int] = {}
        self.layouts = {line: Layout(len(line), line) for line in placement.lines}
        if reaches - {"line"}:
            if len(self.layouts) > 1:
                raise ArgumentError(
                    "Patches and streaks strike once a round, but the circuit's I[burst] name "
                    f"{len(self.layouts)} different lines. Give qubits, and one moment a round."
                )
            check_size(placement.marked)
            layout = self._wide_layout(placement.qubits, reaches)
            check_site_count(layout.width * placement.moments)
            self.layouts = {placement.qubits: layout}

    @cached_property
    def grids(self) -> list[Grid]:
        """Trace every site, in one backward pass by Stim."""
        pairs: dict[Line, Pairs] = {line: ([], []) for line in self.layouts}
        self._trace_qubits(pairs)
        if self.of_records:
            self._trace_records(pairs[self._placement.qubits])
        grids = []
        for line, moments in self._placement.lines.items():
            layout = self.layouts[line]
            rows = (Rows.of(p[0::2], p[1::2], 2 * moments * layout.width) for p in pairs[line])
            grids.append(Grid(layout, moments, Effects(*rows)))
        return grids

    def _wide_layout(self, line: Line, reaches: Set[Reach]) -> Layout:
        marked = self._placement.marked
        qubits, coordinates = (
            chip_qubits(self._placement) if "chip" in reaches else (list(line), None)
        )
        readers: list[range] = []
        places: dict[int, tuple[int, int]] = {}
        if "records" in reaches:
            for reader, rounds in Records(unrolled(marked)).by_reader(line).items():
                readers.append(
                    own := range(len(qubits), len(qubits) + max(map(len, rounds.values())))
                )
                qubits += [reader if isinstance(reader, int) else -1] * len(own)
                for now, records in rounds.items():
                    places |= {record: (now, own[i]) for i, record in enumerate(records)}
            if not readers:
                raise ArgumentError(
                    "StreakBursts spoils records, and none is made after the first moment. A code "
                    "needs rounds for that. With on='data' it strikes the data qubits."
                )
        self.of_records = {r: now * len(qubits) + column for r, (now, column) in places.items()}
        return Layout(len(line), tuple(qubits), coordinates, self._placement.torus, tuple(readers))

    def _trace_qubits(self, pairs: Mapping[Line, Pairs]) -> None:
        marked, layouts = self._placement.marked, self.layouts
        bits = {
            line: {layout.qubits[column]: 2 * column for column in layout.columns("chip")}
            for line, layout in layouts.items()
        }
        rows, moments = dict.fromkeys(layouts, 0), []
        for line in _lines_in_turn(marked):
            moments.append((rows[line], bits[line], pairs[line]))
            rows[line] += 2 * layouts[line].width
        regions = list(_detecting_regions(marked).items())
        for target, region in progress.each("Tracing the detectors", regions):
            index, is_observable = target.val, target.is_logical_observable_id()
            for moment, pauli in region.items():
                row, bit_of, found = moments[moment]
                # An X flips what holds Y or Z on its qubit, and a Z flips what holds X or Y.
                for offset, letters in ((0, "YZ"), (1, "XY")):
                    for qubit in filter(bit_of.__contains__, pauli.pauli_indices(letters)):
                        found[is_observable].extend((row + bit_of[qubit] + offset, index))

    def _trace_records(self, pairs: Pairs) -> None:
        steps = unrolled(marked := self._placement.marked)
        if any(step.does is Does.GATE and step.lookbacks for step in set(steps)):
            steps = unrolled(marked.with_inlined_feedback())  # A wrong record steers a wrong gate.
        records = Records(steps)
        parities = enumerate(records.detectors), records.observables.items()
        for found, listing in zip(pairs, parities, strict=True):
            for index, own in listing:
                for record in filter(self.of_records.__contains__, own):
                    found.extend((2 * self.of_records[record], index))


def check_site_count(count: int) -> None:
    whole_number("The qubits under noise times its moments", count, maximum=MAX_SITES)


def chip_qubits(placement: Placement) -> tuple[list[int], Floats | None]:
    """Return the line, and then the other qubits that have coordinates.

    If the line has none, the others are those that are measured.
    """
    line, known = placement.qubits, placement.marked.get_final_qubit_coordinates()
    if not all(map(known.get, line)):
        steps = (Step(item) for item, _ in with_turns(placement.marked) if item.tag != IDEAL)
        read = {qubit for step in steps for reader in step.readers for qubit in qubits_read(reader)}
        return [*line, *sorted(read.difference(line))], None
    others = sorted(used_qubits(placement.marked, named_only=False).difference(line))
    qubits = [*line, *filter(known.get, others)]
    coordinates = np.zeros((len(qubits), max(len(known[qubit]) for qubit in qubits)))
    for row, qubit in zip(coordinates, qubits, strict=True):
        row[: len(known[qubit])] = known[qubit]
    if placement.torus and len(placement.torus[0]) != coordinates.shape[1]:
        raise ArgumentError(f"Each shift of the torus needs {coordinates.shape[1]} coordinates.")
    return qubits, coordinates


def _lines_in_turn(marked: stim.Circuit) -> Iterator[Line]:
    for item in marked:
        if not isinstance(item, stim.CircuitRepeatBlock):
            yield from filter(None, [marked_line(item)])
        elif inner := list(_lines_in_turn(item.body_copy())):
            yield from inner * item.repeat_count


def _detecting_regions(
    marked: stim.Circuit,
) -> Mapping[stim.DemTarget, Mapping[int, stim.PauliString]]:
    def ticks_at_marks(instruction: stim.CircuitInstruction) -> list[str]:
        if marked_line(instruction):
            return ["TICK"]
        return [] if instruction.name == "TICK" else exact(instruction)

    circuit = stim.Circuit("\n".join(spelled(marked, ticks_at_marks)))
    try:
        # What anticommutes with a measurement or reset is random, with or without our noise.
        return dict(circuit.detecting_regions(ignore_anticommutation_errors=True))
    except (ValueError, IndexError) as error:
        raise ArgumentError(f"Stim cannot trace this circuit: {stim_cause(error)}") from error
