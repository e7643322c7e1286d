"""Stim circuits as lines of text, at full precision where `str(circuit)` keeps six digits."""

import re
from collections.abc import Callable, Iterable, Iterator

import stim

from qcc_sim.errors import FormatError
from qcc_sim.files import PathLike, read_text
from qcc_sim.model.error_model import stim_cause

Spelling = Callable[[stim.CircuitInstruction], Iterable[str]]

_HEAD = re.compile(r"(\w+(?:\[[^\]]*\])?)\([^)]*\)")


def read_circuit(path: PathLike) -> stim.Circuit:
    text = read_text(path)
    try:
        # Without the newline, Stim 1.16 allocates without end on text that stops inside a tag.
        return stim.Circuit(text + "\n")
    except (ValueError, IndexError) as error:
        raise FormatError(f"{path} is not a Stim circuit: {stim_cause(error)}") from error


def exact(instruction: stim.CircuitInstruction) -> list[str]:
    """Spell an instruction so that it reads back the same.

    >>> exact(stim.CircuitInstruction("X_ERROR", [0], [1 / 3], tag="(a)"))
    ['X_ERROR[(a)](0.3333333333333333) 0']
    """
    text = str(instruction)
    if not (head := _HEAD.match(text)):
        return [text]
    arguments = (repr(value).removesuffix(".0") for value in instruction.gate_args_copy())
    return [f"{head[1]}({', '.join(arguments)}){text[head.end() :]}"]


def exact_text(circuit: stim.Circuit) -> str:
    return "".join(f"{line}\n" for line in spelled(circuit, exact))


def spelled(circuit: stim.Circuit, spell: Spelling) -> Iterator[str]:
    """Yield the lines that `spell` gives for each instruction, inside the same REPEAT blocks."""
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            tag = str(stim.CircuitInstruction("TICK", tag=item.tag)).removeprefix("TICK")
            yield f"REPEAT{tag} {item.repeat_count} {{"
            yield from (f"    {line}" for line in spelled(item.body_copy(), spell))
            yield "}"
        else:
            yield from spell(item)
