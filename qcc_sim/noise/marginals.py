"""How often a channel on a line gives each qubit each Pauli, exactly."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.noise.burst_table import combined
from qcc_sim.noise.channel import BasicChannel

_SYMBOLS = np.arange(4)


def qubit_probabilities(parts: Iterable[BasicChannel], n: int) -> Floats:
    """Return the exact probabilities of I, X, Z and Y on each of n qubits, at one moment.

    That moment is late enough for lasting bursts to have begun at each one before it.

    >>> import qcc_sim as qcc
    >>> qubit_probabilities([qcc.SingleBurst(0.6, 2, lengths="fixed")], 3)[:, 1].round(2).tolist()
    [0.1, 0.2, 0.1]
    """
    total = no_noise(n)
    for part in parts:
        count = n * part.rounds_lasted
        effects = np.array([1 << bit for bit in range(2 * count)], object).reshape(-1, 2 * n)
        spread = part.spread(_Marginals(no_noise(count)), effects.tolist())
        for begun_earlier in spread.weights.reshape(-1, n, 4):
            total = combined(total, begun_earlier)
    return total


def no_noise(count: int) -> Floats:
    return np.tile([1.0, 0, 0, 0], (count, 1))


@dataclass(frozen=True)
class _Marginals:
    """The `XorWeights` of each qubit alone. An effect is a packed Pauli on one of them."""

    weights: Floats

    def mixed(self, effects: Sequence[int], probabilities: Sequence[float]) -> "_Marginals":
        mixed = self.weights * sum(probabilities)
        if any(effects):
            qubit = (max(effects).bit_length() - 1) // 2
            shifted = self.weights[qubit, [_SYMBOLS ^ effect >> 2 * qubit for effect in effects]]
            mixed[qubit] = np.array(probabilities) @ shifted
        return _Marginals(mixed)

    def plus(self, other: "_Marginals", factor: float) -> "_Marginals":
        return _Marginals(self.weights + factor * other.weights)

    def topped_up(self, part: "_Marginals", factor: float, extra: float) -> "_Marginals":
        return self.plus(part, extra)
