"""Packing controlled-Pauli gates into layers."""

from collections import defaultdict

Gate = tuple[int, int, int, int]
"""(a, P, b, Q): apply Q to qubit b if P is -1 on qubit a, or the other way round, which is equal.

P and Q are GF(4) symbols, so CX from a to b is (a, 2, b, 1). Each such gate is its own inverse.
"""


class Timetable:
    """Gives each gate the earliest layer that leaves the product of the gates unchanged.

    A gate may overtake those that act with the same Pauli on the qubits that they share.

    >>> timetable = Timetable()
    >>> [timetable.place(gate) for gate in [(0, 2, 1, 1), (1, 2, 2, 1), (3, 2, 2, 1), (3, 1, 2, 2)]]
    [0, 1, 0, 2]
    """

    def __init__(self) -> None:
        # Bit t of _layers[qubit][P] says that a gate acts with P on the qubit in layer t.
        self._layers: defaultdict[int, list[int]] = defaultdict(lambda: [0] * 4)

    def place(self, gate: Gate, earliest: int = 0) -> int:
        """Book the next gate, and return its layer."""
        a, p, b, q = gate
        on_a, on_b = self._layers[a], self._layers[b]
        blocking = on_a[p % 3 + 1] | on_a[(p + 1) % 3 + 1] | on_b[q % 3 + 1] | on_b[(q + 1) % 3 + 1]
        earliest = max(earliest, blocking.bit_length())
        busy = (on_a[p] | on_b[q]) >> earliest
        layer = earliest + (busy ^ busy + 1).bit_length() - 1
        on_a[p] |= 1 << layer
        on_b[q] |= 1 << layer
        return layer
