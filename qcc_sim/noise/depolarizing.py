"""Independent noise on each qubit: the baseline without memory."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.algebra.xor_weights import Weights
from qcc_sim.arguments import probability
from qcc_sim.noise.bursts import IndependentBursts
from qcc_sim.noise.channel import (
    BasicChannel,
    BiasLike,
    BurstOdds,
    checked_bias,
    hit,
    letter_probabilities,
)
from qcc_sim.noise.randomness import RandomState


@dataclass(frozen=True, repr=False)
class Depolarizing(BasicChannel):
    """Each qubit is hit with probability p, by X, Y or Z in the ratio `bias`.

    >>> Depolarizing(0.03).stim_lines(2, [["X0", "Z0", "X1", "Z1"]])
    ['PAULI_CHANNEL_1(0.01, 0.01, 0.01) 0 1']
    """

    kind = "depolarizing"
    _: KW_ONLY
    bias: BiasLike = (1, 1, 1)

    def __post_init__(self) -> None:
        self._store(p=probability("p", self.p), bias=checked_bias(self.bias))

    def sites(self, n: int) -> int:
        return n

    def strike(self, n: int, sites: Integers, state: RandomState) -> Words:
        return self._as_bursts.strike(n, sites, state)

    def outcome_count(self, n: int) -> int:
        return self._as_bursts.outcome_count(n)

    def outcomes(self, n: int, site: int) -> Iterator[tuple[Words, Floats]]:
        return self._as_bursts.outcomes(n, site)

    def spread(self, weights: Weights, effects: Sequence[Sequence[int]]) -> Weights:
        for qubit in range(len(effects[0]) // 2):
            weights = hit(weights, effects[:1], qubit, letter_probabilities(self.bias, self.p))
        return weights

    def burst_odds(self, n: int, longest: int) -> list[BurstOdds]:
        # Capped at even odds, beyond which no decoder that looks for a burst has a chance.
        p = min(self.p, 0.5)
        _, x, z, y = letter_probabilities(self.bias, p / (1 - p))
        return [BurstOdds(np.ones((n, longest + 1)), (1, x, z, y))]

    def stim_line_count(self, n: int) -> int:
        return 1

    def stim_lines(self, n: int, targets: Sequence[Sequence[str]]) -> list[str]:
        _, x, z, y = letter_probabilities(self.bias, self.p)
        qubits = " ".join(target[1:] for target in targets[0][::2])
        return [f"PAULI_CHANNEL_1({x!r}, {y!r}, {z!r}) {qubits}"]

    @property
    def _as_bursts(self) -> IndependentBursts:
        return IndependentBursts(self.p, 1, bias=self.bias)
