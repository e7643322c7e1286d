"""The bursts that a fit looks for, and what it assumes of them."""

from collections.abc import Iterable
from typing import NamedTuple

from qcc_sim.arguments import real_number, whole_number
from qcc_sim.noise.bursts import IndependentBursts
from qcc_sim.noise.channel import BasicChannel, Bias, BiasLike, checked_bias

UNIT = 2**-10
"""The p of a *form*, which is a channel that stands for its bursts at any rate."""

MAX_LENGTH, MAX_DURATION = 64, 48


class Wanted(NamedTuple):
    max_length: int
    max_duration: int
    bias: Bias
    density: float

    @classmethod
    def checked(
        cls, max_length: int, max_duration: int, bias: BiasLike, density: float
    ) -> "Wanted":
        return cls(
            whole_number("max_length", max_length, minimum=2, maximum=MAX_LENGTH),
            whole_number("max_duration", max_duration, minimum=1, maximum=MAX_DURATION),
            checked_bias(bias),
            real_number("density", density, minimum=1e-12, maximum=1),
        )

    def line_forms(self, lengths: Iterable[int]) -> tuple[BasicChannel, ...]:
        return tuple(
            IndependentBursts(UNIT, length, lengths="fixed", bias=self.bias, density=self.density)
            for length in lengths
        )
