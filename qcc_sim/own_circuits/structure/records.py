"""The measurement records of a circuit: what each measures, when, and what it is part of."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from qcc_sim.own_circuits.structure.choices import Line
from qcc_sim.own_circuits.structure.marks import marked_line
from qcc_sim.own_circuits.structure.steps import Reader, Step

IDEAL = "qcc_sim ideal"  # The tag of a measurement that no noise may reach.


class Records:
    """Lists by record, and the records of each detector and observable.

    A record's round is the number of moments before it, less one.
    """

    def __init__(self, steps: Iterable[Step]) -> None:
        self.readers: list[Reader | None] = []
        self.rounds: list[int] = []
        self.detectors: list[list[int]] = []
        self.observables: dict[int, list[int]] = defaultdict(list)
        now = -1
        for step in steps:
            count = len(self.readers)
            if step.name == "DETECTOR":
                self.detectors.append([count + back for back in step.lookbacks])
            elif step.name == "OBSERVABLE_INCLUDE":
                index = int(step.instruction.gate_args_copy()[0])
                self.observables[index] += [count + back for back in step.lookbacks]
            elif step.record_count:
                is_ideal = step.instruction.tag == IDEAL
                self.readers += [None] * step.record_count if is_ideal else step.readers
                self.rounds += [now] * step.record_count
            elif step.name == "I":
                now += bool(marked_line(step.instruction))

    @property
    def detector_rounds(self) -> list[int]:
        return [self.rounds[max(records)] if records else -1 for records in self.detectors]

    def by_reader(self, line: Line) -> dict[Reader, dict[int, list[int]]]:
        """Return the records of each measured qubit, by round, without the data's final readout.

        That readout is told by its qubits' being measured once, and on the line or unlike others.
        An ideal closing round is told by its measuring products again after the last round.
        """
        found: dict[Reader, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        counts: Counter[Reader] = Counter()
        for record, (reader, now) in enumerate(zip(self.readers, self.rounds, strict=True)):
            if reader is not None and now >= 0:
                found[reader][now].append(record)
                counts[reader] += 1
        last, data = max(self.rounds, default=0), set(line)
        for reader, rounds in found.items():
            earlier = [len(records) for now, records in rounds.items() if now < last]
            if isinstance(reader, frozenset) and earlier and last in rounds:
                del rounds[last][max(earlier) :]
        early = {r for r, rounds in found.items() if counts[r] > 1 or last not in rounds}
        choices: Sequence[set[Reader]] = early, found.keys() - data, set(found)
        kept = next(filter(None, choices), set())
        return {reader: rounds for reader, rounds in found.items() if reader in kept}
