"""Where and when noise strikes a circuit, recorded in the circuit itself.

A *marked* circuit holds one mark for each *moment* of noise: an identity on the line of qubits.
If its chip is a torus, it starts with a note of the periods.
"""

import difflib
import json
from collections import Counter

import stim

from qcc_sim.noise.layout import Torus
from qcc_sim.own_circuits.structure.choices import Line, check_distinct
from qcc_sim.own_circuits.structure.steps import qubits_of, with_turns

_MARK = "qcc_sim line"
_TORUS = "qcc_sim torus "
_HERALDS = "qcc_sim heralds"


def mark(line: Line) -> stim.CircuitInstruction:
    return stim.CircuitInstruction("I", line, tag=_MARK)


def marked_line(instruction: stim.CircuitInstruction) -> Line | None:
    """Return the line of a mark, and None for any other instruction."""
    return qubits_of(instruction) if instruction.tag == _MARK else None


def moment_counts(marked: stim.Circuit) -> Counter[Line]:
    """Return how often each line is struck in one shot."""
    counts: Counter[Line] = Counter()
    for instruction, turns in with_turns(marked):
        if line := marked_line(instruction):
            counts[line] += turns
    return counts


def on_torus(marked: stim.Circuit, torus: Torus) -> stim.Circuit:
    note = stim.Circuit()
    if torus:
        note.append("I", [], tag=_TORUS + json.dumps(torus))
    return note + marked


def torus_of(instruction: stim.CircuitInstruction | stim.CircuitRepeatBlock) -> Torus:
    """Return the periods that an instruction notes, if it does."""
    if not instruction.tag.startswith(_TORUS):
        return ()
    return tuple(map(tuple, json.loads(instruction.tag.removeprefix(_TORUS))))


def with_heralds(marked: stim.Circuit, count: int) -> stim.Circuit:
    """Add empty detectors, which hold the places of the heralds in a shot."""
    result = marked.copy()
    if count:
        result.append(stim.CircuitRepeatBlock(count, stim.Circuit("DETECTOR"), tag=_HERALDS))
    return result


def without_heralds(marked: stim.Circuit) -> stim.Circuit:
    return marked[:-1] if marked[-1].tag == _HERALDS else marked


def is_request(instruction: stim.CircuitInstruction) -> bool:
    """Tell whether an instruction is an I[burst], in any case."""
    return bool(instruction.name == "I" and instruction.tag.strip().lower() == "burst")


def near_requests(circuit: stim.Circuit) -> list[str]:
    """Return the instructions that may have been meant as an I[burst]."""
    tagged = {(i.name, i.tag) for i, _ in with_turns(circuit) if i.tag and not is_request(i)}
    return sorted(
        f"{name}[{tag}]"
        for name, tag in tagged
        if name in ("I", "II", "I_ERROR", "II_ERROR", "TICK")
        and ("burst" in tag.lower() or difflib.get_close_matches(tag.lower(), ["burst"], 1, 0.8))
    )


def mark_requests(circuit: stim.Circuit, line: Line | None) -> stim.Circuit:
    """Mark each I[burst], with its own targets unless a line is given."""
    marked = stim.Circuit()
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            body = mark_requests(item.body_copy(), line)
            marked.append(stim.CircuitRepeatBlock(item.repeat_count, body, tag=item.tag))
            continue
        marked.append(item)
        if is_request(item):
            if own := qubits_of(item):
                joined = " Stim joins neighbouring ones, so put a TICK between them."
                check_distinct("An I[burst]", own, joined)
            marked.append(mark(line or own))
    return marked
