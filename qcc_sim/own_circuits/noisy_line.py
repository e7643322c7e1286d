"""Channels on a line of qubits, as Stim's own instructions."""

from collections.abc import Iterable, Iterator, Sequence

from qcc_sim.noise.channel import BasicChannel


class NoisyLine:
    """Channels on a line of qubits.

    A burst that lasts leaves its later rounds in noiseless storage qubits, one for each X and Z
    of each round to come. Each round empties the nearest store onto the line.
    """

    def __init__(
        self, parts: Sequence[BasicChannel], qubits: Sequence[int], first_free: int
    ) -> None:
        self._parts, self._qubits = parts, qubits
        width = 2 * len(qubits)
        self.end = first_free + width * (max((p.rounds_lasted for p in parts), default=1) - 1)
        self._stores = [range(at, at + width) for at in range(first_free, self.end, width)]

    def lines(self) -> Iterator[str]:
        for nearest in self._stores[:1]:
            yield instruction("CX", _interleaved(nearest[0::2], self._qubits))
            yield instruction("CZ", _interleaved(nearest[1::2], self._qubits))
            yield instruction("R", nearest)
        for nearer, farther in zip(self._stores, self._stores[1:], strict=False):
            yield instruction("SWAP", _interleaved(nearer, farther))
        targets = [[f"{pauli}{qubit}" for qubit in self._qubits for pauli in "XZ"]]
        targets += [[f"X{qubit}" for qubit in store] for store in self._stores]
        for part in self._parts:
            yield from part.stim_lines(len(self._qubits), targets)


def instruction(name: str, targets: Iterable[object]) -> str:
    return f"{name} {' '.join(map(str, targets))}"


def _interleaved(first: Iterable[int], second: Iterable[int]) -> list[int]:
    return [qubit for pair in zip(first, second, strict=True) for qubit in pair]
