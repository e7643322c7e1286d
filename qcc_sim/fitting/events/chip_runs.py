"""The counts of a code's run on a chip, as detection events."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import stim

from qcc_sim.algebra import gf2
from qcc_sim.circuits.chip_experiment import BURST
from qcc_sim.circuits.syndrome import detectors
from qcc_sim.fitting.events.reading import Detected, converted, in_random_order
from qcc_sim.fitting.settings import Wait, chosen_labels
from qcc_sim.hardware.analysis.decoding import decode_counts
from qcc_sim.hardware.analysis.fault_model import stored_circuit
from qcc_sim.hardware.analysis.result import HardwareResult
from qcc_sim.hardware.analysis.sweep_result import SweepResult
from qcc_sim.hardware.manifest import Manifest
from qcc_sim.hardware.saved_files import is_manifest, nested
from qcc_sim.hardware.shots.reading import ShotRows
from qcc_sim.own_circuits.placement import Placement
from qcc_sim.own_circuits.structure.records import IDEAL
from qcc_sim.own_circuits.structure.steps import qubits_of

_RECORD = -1  # Stands for the list of records, whose order must stay.


def runs_with_rounds(content: Any, basis: str | None, wait: Wait) -> dict[str, HardwareResult]:
    """Return the chosen circuits of a run that have several rounds and a calibration, if any."""
    if is_manifest(content):
        circuits = content.get("circuits")
        entries = circuits if isinstance(circuits, list) else [content]
        if not any(
            nested(one, "noisy_circuit") and nested(one, "kind") != "probe" for one in entries
        ):
            return {}
        content = decode_counts(content)
    points = list(content) if isinstance(content, SweepResult) else [content]
    runs = {
        ", ".join(filter(None, point.manifest.point.values())): point
        for point in points
        if isinstance(point, HardwareResult) and point.manifest.rounds > 1
    }
    settings = {label: (run.manifest.basis, run.manifest.wait) for label, run in runs.items()}
    return {label: runs[label] for label in chosen_labels(settings, basis, wait)} if runs else {}


def run_events(result: HardwareResult) -> Detected:
    manifest = result.manifest
    placement = run_placement(manifest)
    counts = {int(outcome, 2): count for outcome, count in result.counts.items()}
    records = ShotRows.of_counts(counts, manifest.width).with_bits(manifest.width)
    events = converted(records.rows, placement.marked)
    return in_random_order(placement, records._replace(rows=events))


def run_placement(manifest: Manifest) -> Placement:
    """Return the circuit as it was scheduled, with detectors. Bursts strike in each wait."""
    circuit, line, layouts = stim.Circuit(), manifest.layout[0], iter(manifest.layout)
    for instruction in _with_waits_last(stored_circuit(manifest)):
        if instruction.tag != BURST:
            circuit.append(instruction)
            continue
        # Routing moves the code's qubits, and a placement has one line.
        swaps = _swaps(next(layouts), line)
        circuit.append("SWAP", swaps, tag=IDEAL)
        circuit.append("I", line, tag=BURST)
        circuit.append("SWAP", swaps[::-1], tag=IDEAL)
    circuit += detectors(_comparisons(manifest), manifest.width)
    return Placement(circuit, name=manifest.name)


def _with_waits_last(circuit: stim.Circuit) -> Iterator[stim.CircuitInstruction]:
    """Move before each wait all that does not depend on it.

    A schedule reads the ancillas during the next wait, which would count as the next round.
    """
    held: list[stim.CircuitInstruction] = []
    waiting: set[int] = set()
    for whole in circuit:
        if whole.tag == BURST:
            yield from held
            held, waiting = [whole], set(qubits_of(whole))
            continue
        for group in whole.target_groups():
            step = stim.CircuitInstruction(whole.name, group, whole.gate_args_copy())
            needs = {*qubits_of(step), *[_RECORD] * step.num_measurements}
            if needs & waiting:
                held.append(step)
                waiting |= needs
            else:
                yield step
    yield from held


def _swaps(places: Sequence[int], wanted: Sequence[int]) -> list[int]:
    """Return targets of SWAP that bring each qubit of the line from its place to the wanted one."""
    now, targets = list(places), []
    for index, goal in enumerate(wanted):
        if (start := now[index]) != goal:
            targets += [start, goal]
            now = [{start: goal, goal: start}.get(place, place) for place in now]
    return targets


def _comparisons(manifest: Manifest) -> Iterator[int]:
    """Yield, as masks of bits, each measured operator against its value in the next round.

    These are lighter than the code's own stabilizers, so that fewer of them share a fault.
    """
    bits = manifest.bits

    def operator(index: int) -> int:
        return manifest.code.packed(stim.PauliString(bits[index].operator))

    in_turn = itertools.groupby(manifest.bits_of("syndrome"), lambda index: bits[index].round)
    rounds = [list(indices) for _, indices in in_turn]
    yield from (1 << index for index in rounds[0])
    for before, after in itertools.pairwise(rounds):
        span, singles = gf2.Span(map(operator, after)), [1 << index for index in after]
        yield from (1 << i ^ gf2.combine(singles, span.solve(operator(i)) or 0) for i in before)
