"""An error model that any decoder can use: the noise as independent errors of single sites."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import stim

from qcc_sim.algebra.packing import Floats
from qcc_sim.model.grid import Grid
from qcc_sim.noise.channel import BasicChannel
from qcc_sim.noise.marginals import qubit_probabilities
from qcc_sim.own_circuits.structure.choices import Line
from qcc_sim.own_circuits.structure.circuit_text import exact, spelled
from qcc_sim.own_circuits.structure.marks import marked_line, moment_counts
from qcc_sim.own_circuits.structure.steps import Step, unrolled


def with_line_rates(marked: stim.Circuit, parts: Sequence[BasicChannel]) -> stim.Circuit:
    """Put the mean rates of channels on a line after each mark. Loops stay as they are."""
    stand_ins = {
        line: list(_stand_ins(line, qubit_probabilities(parts, len(line))))
        for line in moment_counts(marked)
        if parts
    }

    def spell(instruction: stim.CircuitInstruction) -> list[str]:
        return [*exact(instruction), *stand_ins.get(marked_line(instruction) or (), ())]

    return stim.Circuit("\n".join(spelled(marked, spell)))


def with_site_rates(
    marked: stim.Circuit,
    rates: Mapping[Line, Floats],
    grids: Mapping[Line, Grid],
    sites_of_records: Mapping[int, int],
) -> stim.Circuit:
    """Put in the probabilities of I, X, Z and Y on each site, which may differ in each round."""
    moments = {line: iter(rates[line][grid.sites]) for line, grid in grids.items()}
    flips = {record: rates[next(iter(grids))][site, 1] for record, site in sites_of_records.items()}
    steps = unrolled(marked)
    texts = {step: exact(step.instruction) for step in set(steps)}
    rows: list[str] = []
    count = 0
    for step in steps:
        own = [flips.get(record, 0) for record in range(count, count + step.record_count)]
        rows += _misread(step, own) if any(own) else texts[step]
        count += step.record_count
        if line := marked_line(step.instruction):
            layout = grids[line].layout
            chip = len(layout.columns("chip"))
            struck = np.flatnonzero((now := next(moments[line]))[:chip, 1:].any(axis=1))
            rows += _stand_ins([layout.qubits[column] for column in struck], now[struck])
    return stim.Circuit("\n".join(rows))


def heralded_errors(grid: Grid, sites: Sequence[int], lost: Floats, first: int) -> Iterator[str]:
    """Spell the loss of each site as Stim does for HERALDED_ERASE. Its heralds start at `first`."""
    detectors, observables = grid.effects
    for herald, site in enumerate(sites, start=first):
        x, z = (
            {f"D{i}" for i in detectors.row(row)} | {f"L{i}" for i in observables.row(row)}
            for row in (2 * site, 2 * site + 1)
        )
        for flipped in (set(), x, z, x ^ z) if lost[site] else ():
            yield f"error({lost[site] / 4:.12g}) D{herald} {' '.join(sorted(flipped))}"


def _stand_ins(qubits: Sequence[int], probabilities: Floats) -> Iterator[str]:
    for qubit, (_, x, z, y) in zip(qubits, probabilities, strict=True):
        # Twelve digits keep the rounding of a machine out of the ids of sinter's tasks.
        yield f"PAULI_CHANNEL_1({x:.12g}, {y:.12g}, {z:.12g}) {qubit}"


def _misread(step: Step, flips: Sequence[float]) -> Iterator[str]:
    """Spell a measurement with a further probability of a flip for each record."""
    own = (step.instruction.gate_args_copy() or [0])[0]
    joiner = "*" if step.name == "MPP" else " "
    for group, p in zip(step.instruction.target_groups(), flips, strict=True):
        targets = joiner.join(f"{t.pauli_type.strip('I')}{t.qubit_value}" for t in group)
        yield f"{step.name}({own + p - 2 * own * p:.12g}) {targets}"
