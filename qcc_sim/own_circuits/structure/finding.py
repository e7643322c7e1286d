"""The data qubits and the rounds of a circuit, found from what its gates and measurements do.

Neither TICKs nor REPEAT blocks are needed, and coordinates only put the qubits in order.
"""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field

import stim

from qcc_sim import progress
from qcc_sim.errors import ArgumentError, TooLargeError
from qcc_sim.own_circuits.structure.records import Records
from qcc_sim.own_circuits.structure.steps import Does, Group, qubits_read, target_count, unrolled

_MOST_TARGETS = 2 * 10**7
_LEAST_SHARE_OF_DATA = 0.2

GIVE_QUBITS = "Give qubits (--qubits): the line along which bursts spread."
GIVE_MOMENTS = "Give ticks or every (--ticks, --every), or put an I[burst] at each moment."


@dataclass
class _Round:
    """The checks of a round, and the step at which the first of them began."""

    begun: int
    of_products: bool
    checks: set[Hashable] = field(default_factory=set)
    last_record: int = -1
    last_step: int = -1


class Anatomy:
    """Tells the data from the ancillas, and one round from the next."""

    def __init__(self, circuit: stim.Circuit) -> None:
        if (size := target_count(circuit)) > _MOST_TARGETS:
            raise TooLargeError(
                f"The circuit runs through {size:,} targets, and its qubits and rounds are found "
                f"for up to {_MOST_TARGETS:,}. Give qubits, and ticks or every."
            )
        self._steps = unrolled(circuit)
        self._records = Records(self._steps)
        read = {record for records in self._records.observables.values() for record in records}
        # A logical operator may be measured as a product, perhaps with a reference qubit.
        self._logical_records = read.difference(*self._records.detectors)
        self._read_qubits = {self._records.readers[record] for record in read}

    def data_qubits(self) -> set[int]:
        """Return the qubits that checks are measured on, and that last from start to end."""
        partners: dict[int, set[int]] = defaultdict(set)
        ancillas, collapsed, in_products = set[int](), set[int](), set[int]()
        for _, step_does, group, _ in self._operations():
            if len(group) == 1 and (group[0] in partners or (partners and step_does is None)):
                collapsed.add(group[0])
            elif len(group) > 1:
                ancillas |= collapsed  # They were measured or reset while the work went on.
                collapsed.clear()
                in_products.update(group if step_does is Does.COLLAPSE else ())
                for qubit in group:
                    partners[qubit].update(group)
        if ancillas or in_products:
            data = in_products.union(*(partners.get(qubit, ()) for qubit in ancillas)) - ancillas
        else:
            data = self._side_of_the_observables(partners)
        # Where ancillas hand their bits on, or data is swapped out, the partners are not the data.
        read = {qubit for reader in self._read_qubits for qubit in qubits_read(reader)}
        is_missed = ancillas and any(qubit in partners for qubit in read - ancillas - data)
        swaps = (group for step in set(self._steps) if step.name == "SWAP" for group in step.groups)
        if is_missed or any(len(data.intersection(pair)) == 1 for pair in swaps):
            return set()
        return data if len(data) >= _LEAST_SHARE_OF_DATA * len(partners) else set()

    def moments(self, data: Set[int]) -> list[int]:
        """Return the step that each round's moment follows, or -1 for the circuit's start.

        That is the TICK which opens the round, after the measurements and resets before it.
        """
        rounds = self._rounds(data)
        # Products that frame the rounds of ancillas are an ideal start and end, and no rounds.
        rounds = [found for found in rounds if not found.of_products] or rounds
        first_detector = min(map(max, filter(None, self._records.detectors)), default=0)
        if rounds[1:] and rounds[0].of_products and rounds[0].last_record < first_detector:
            del rounds[0]  # It only prepares the state.
        if rounds[1:] and rounds[-1].of_products and self._ends_ideally(rounds):
            del rounds[-1]
        if not rounds:
            raise ArgumentError(
                f"The circuit has no I[burst] and no rounds of checks. {GIVE_MOMENTS}"
            )
        return sorted({self._opening(found.begun, data) for found in rounds})

    def tick_numbers(self, steps: Sequence[int]) -> list[int] | None:
        """Return which TICKs some steps are, if all are TICKs."""
        ticks = (index for index, step in enumerate(self._steps) if step.name == "TICK")
        numbers = {index: number for number, index in enumerate(ticks)}
        return [numbers[index] for index in steps] if numbers.keys() >= set(steps) else None

    def _operations(self) -> Iterator[tuple[int, Does | None, Group, int]]:
        """Yield the step, kind, qubits and record of all that entangles or collapses.

        The kind of a bare reset is None.
        """
        count = 0
        for index, step in enumerate(progress.each("Finding the data and the rounds", self._steps)):
            if step.does is Does.GATE:
                yield from ((index, step.does, group, -1) for group in step.groups if group[1:])
            elif not step.record_count:
                yield from ((index, None, group, -1) for group in step.groups)
            else:
                for record, group in enumerate(step.groups, start=count):
                    if len(group) == 1 or record not in self._logical_records:
                        yield index, step.does, group, record
            count += step.record_count

    def _side_of_the_observables(self, partners: Mapping[int, Set[int]]) -> set[int]:
        """In a single round, gates join data to ancillas, and the observables are read on data."""
        is_data = {qubit: True for qubit in partners if qubit in self._read_qubits}
        for qubit in (queue := list(is_data)):
            for other in partners[qubit] - {qubit}:
                if other not in is_data:
                    is_data[other] = not is_data[qubit]
                    queue.append(other)
                elif is_data[other] == is_data[qubit]:
                    return set()
        return {qubit for qubit, side in is_data.items() if side}

    def _checks(self, data: Set[int]) -> Iterator[tuple[int, Hashable, int, int]]:
        """Yield the step, identity, first step and record of each measured check.

        An ancilla may serve several checks, or be used once, so its gates are its identity.
        """
        gates: dict[int, set[tuple[int, str, int]]] = defaultdict(set)
        begun: dict[int, int] = {}
        readers = self._records.readers
        last_records = {reader: record for record, reader in enumerate(readers)}
        reused = {r for record, r in enumerate(readers) if last_records[r] != record}
        for index, does, group, record in self._operations():
            if does is Does.GATE:
                for role, qubit in enumerate(group):
                    if qubit not in data:
                        gates[qubit].add((group[role - 1], self._steps[index].name, role))
                        begun.setdefault(qubit, index)
            elif isinstance(product := readers[record] if does else None, frozenset):
                yield index, frozenset(pair for pair in product if pair[0] in data), index, record
            elif (qubit := group[0]) in begun:
                first, own = begun.pop(qubit), frozenset(gates.pop(qubit))
                if does:
                    yield index, (qubit if qubit in reused else None, own), first, record

    def _rounds(self, data: Set[int]) -> list[_Round]:
        """A new round starts where a check is measured again."""
        rounds: list[_Round] = []
        for index, together in itertools.groupby(self._checks(data), key=lambda check: check[0]):
            _, checks, firsts, records = zip(*together, strict=True)
            of_products = isinstance(checks[0], frozenset)
            if of_products and len(set(checks)) <= len(checks) / 2:
                raise ArgumentError(
                    f"Stim has joined several rounds into one {self._steps[index].name}. Put a "
                    f"TICK between them. {GIVE_MOMENTS}"
                )
            latest = rounds[-1] if rounds else None
            if not latest or latest.of_products != of_products or latest.checks & set(checks):
                rounds.append(latest := _Round(index, of_products))
            latest.begun, latest.last_record = min(latest.begun, *firsts), records[-1]
            latest.checks.update(checks)
            latest.last_step = index
        return rounds

    def _ends_ideally(self, rounds: Sequence[_Round]) -> bool:
        """Tell whether the circuit has noise, but none after its last round but one."""
        end = rounds[-2].last_step + 1
        stretches = self._steps[:end], self._steps[end : rounds[-1].last_step + 1]
        return [any(step.is_noisy for step in steps) for steps in stretches] == [True, False]

    def _opening(self, begun: int, data: Set[int]) -> int:
        def is_earlier_work(index: int) -> bool:
            step = self._steps[index]
            encodes = any(group[1:] and data >= set(group) for group in step.groups)
            return step.does is Does.COLLAPSE or encodes

        last = next(filter(is_earlier_work, reversed(range(begun))), -1)
        between = range(last + 1, begun)
        for index in between:
            if self._steps[index].name == "TICK":
                return index
        return next((i for i in between if self._steps[i].does is Does.GATE), begun) - 1


def line_through(qubits: Set[int], coordinates: Mapping[int, Sequence[float]]) -> tuple[int, ...]:
    """Order qubits back and forth along their rows, or by number if some have no coordinates.

    >>> line_through({0, 1, 2, 3}, {0: [0, 0], 1: [1, 0], 2: [0, 1], 3: [1, 1]})
    (0, 1, 3, 2)
    """
    if not all(coordinates.get(qubit) for qubit in qubits):
        return tuple(sorted(qubits))
    rows = defaultdict(list)
    for qubit in sorted(qubits, key=lambda qubit: (coordinates[qubit][0], qubit)):
        rows[tuple(coordinates[qubit][:0:-1])].append(qubit)
    in_turn = (rows[key][:: -1 if number % 2 else 1] for number, key in enumerate(sorted(rows)))
    return tuple(itertools.chain.from_iterable(in_turn))
