"""A circuit as the list of its instructions in the order that they run, each read once."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import stim

Group = tuple[int, ...]
Reader = int | frozenset[tuple[int, str]]
"""What a record measures: a qubit, or a product of Paulis."""


class Does(Enum):
    GATE = auto()
    COLLAPSE = auto()  # A measurement, a reset or both.
    NOTHING = auto()  # Noise, and what only annotates.


@dataclass(frozen=True, eq=False)
class Step:
    instruction: stim.CircuitInstruction

    @cached_property
    def name(self) -> str:
        return str(self.instruction.name)

    @cached_property
    def does(self) -> Does:
        gate = stim.gate_data(self.name)
        if gate.is_reset or (self.name.startswith("M") and self.name != "MPAD"):
            return Does.COLLAPSE
        return Does.GATE if gate.is_unitary and self.name not in ("I", "II") else Does.NOTHING

    @cached_property
    def is_noisy(self) -> bool:
        return stim.gate_data(self.name).is_noisy_gate and any(self.instruction.gate_args_copy())

    @cached_property
    def record_count(self) -> int:
        return int(self.instruction.num_measurements)

    @cached_property
    def groups(self) -> list[Group]:
        """The qubits of each single gate, measurement or reset."""
        if self.does is Does.NOTHING:
            return []
        values = ([t.qubit_value for t in group] for group in self.instruction.target_groups())
        return [tuple(qubit for qubit in group if qubit is not None) for group in values]

    @cached_property
    def readers(self) -> list[Reader | None]:
        """What each record measures. A herald or a padding measures nothing."""
        if self.does is not Does.COLLAPSE or not self.record_count:
            return [None] * self.record_count
        pair = None if self.name == "MPP" else self.name[-1]
        return [
            frozenset((t.qubit_value, pair or t.pauli_type) for t in group)
            if group[1:]
            else group[0].qubit_value
            for group in self.instruction.target_groups()
        ]

    @cached_property
    def lookbacks(self) -> list[int]:
        """The records that it names, counted back from the latest, which is -1."""
        if self.does is Does.NOTHING and self.name not in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            return []
        return [t.value for t in self.instruction.targets_copy() if t.is_measurement_record_target]


def unrolled(circuit: stim.Circuit) -> list[Step]:
    """Return the steps of a circuit. The turns of a loop share their objects."""
    steps = []
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            steps += unrolled(item.body_copy()) * item.repeat_count
        else:
            steps.append(Step(item))
    return steps


def with_turns(
    circuit: stim.Circuit, turns: int = 1
) -> Iterator[tuple[stim.CircuitInstruction, int]]:
    """Yield each instruction as it is written, with how often it runs."""
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            yield from with_turns(item.body_copy(), turns * item.repeat_count)
        else:
            yield item, turns


def step_count(circuit: stim.Circuit) -> int:
    return sum(turns for _, turns in with_turns(circuit))


def target_count(circuit: stim.Circuit) -> int:
    """Return the work of one shot. An instruction without targets counts as one."""
    return sum(max(len(item.targets_copy()), 1) * turns for item, turns in with_turns(circuit))


def qubits_of(instruction: stim.CircuitInstruction) -> Group:
    if instruction.name in ("MPAD", "DETECTOR"):
        return ()
    values = (target.qubit_value for target in instruction.targets_copy())
    return tuple(qubit for qubit in values if qubit is not None)


def qubits_read(reader: Reader | None) -> list[int]:
    if isinstance(reader, frozenset):
        return sorted(qubit for qubit, _ in reader)
    return [] if reader is None else [reader]


def used_qubits(circuit: stim.Circuit, *, named_only: bool = True) -> set[int]:
    """Return the qubits of all instructions, with or without those that only have coordinates."""
    items = (item for item, _ in with_turns(circuit) if named_only or item.name != "QUBIT_COORDS")
    return {qubit for item in items for qubit in qubits_of(item)}
