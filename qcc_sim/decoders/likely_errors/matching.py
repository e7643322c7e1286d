"""An error from correlated PyMatching, for large codes whose checks form a graph.

Such a code corrects more scattered hits than any set of a tour is likely to hold.
"""

import numpy as np
import stim

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Floats, Words
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.matching import matcher

# Below that size the tour alone does better. Above, each qubit is too many observables.
_FEWEST_QUBITS, _MOST_QUBITS = 64, 2048
_LEAST_RATE, _HIGHEST_RATE = 1e-15, 0.15


class Matcher:
    """Maps errors to the errors that matching gives for their syndromes."""

    def __init__(self, code: StabilizerCode, rates: Floats) -> None:
        """`rates[symbol, qubit]` is how often that Pauli strikes."""
        self._checks = code.n - code.k
        self._syndrome = LinearMap(code.syndrome_columns, bits=self._checks)
        rates = np.clip(rates, max(_LEAST_RATE, 1e-6 * rates.max()), _HIGHEST_RATE)
        lines = [f"detector D{self._checks - 1}", f"logical_observable L{2 * code.n - 1}"]
        for qubit in range(code.n):
            first, second, both = _by_weight(code, qubit)
            for symbol, pieces in {first: [first], second: [second], both: [first, second]}.items():
                if edges := [edge for piece in pieces if (edge := _edge(code, qubit, piece))]:
                    lines.append(f"error({float(rates[symbol, qubit])!r}) {' ^ '.join(edges)}")
        self._match = matcher.Matcher(stim.DetectorErrorModel("\n".join(lines)))

    def __call__(self, errors: Words) -> Words:
        return packing.whole_words(self._match(self._syndrome(errors).view(np.uint8))[0])


def needs_matching(code: StabilizerCode) -> bool:
    return _FEWEST_QUBITS <= code.n <= _MOST_QUBITS and is_graph(code)


def is_graph(code: StabilizerCode) -> bool:
    """Tell whether two Paulis of each qubit flip at most two checks each."""
    return all(_syndrome(code, q, _by_weight(code, q)[1]).bit_count() <= 2 for q in range(code.n))


def _syndrome(code: StabilizerCode, qubit: int, symbol: int) -> int:
    return gf2.combine(code.syndrome_columns, symbol << 2 * qubit)


def _by_weight(code: StabilizerCode, qubit: int) -> list[int]:
    return sorted((1, 2, 3), key=lambda symbol: _syndrome(code, qubit, symbol).bit_count())


def _edge(code: StabilizerCode, qubit: int, symbol: int) -> str:
    """Spell the detectors of a Pauli, if it has any, with its own bits as observables."""
    detectors = [f"D{check}" for check in gf2.set_bits(_syndrome(code, qubit, symbol))]
    bits = [f"L{bit}" for bit in gf2.set_bits(symbol << 2 * qubit)]
    return " ".join(detectors + bits) if detectors else ""
