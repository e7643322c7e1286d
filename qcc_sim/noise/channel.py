"""What every channel provides, and sums of channels."""

import dataclasses
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.algebra.xor_weights import Weights
from qcc_sim.arguments import quoted, real_number
from qcc_sim.errors import ArgumentError
from qcc_sim.noise.chain import exclusive_errors
from qcc_sim.noise.randomness import RandomState, random_state, successes

Bias = tuple[float, float, float]
BiasLike = Sequence[float] | str
Letters = tuple[float, float, float, float]  # One number each for I, X, Z and Y.


@dataclass(frozen=True)
class BurstOdds:
    """The weight of a lone burst, against a weight of 1 - p for no error.

    It is `scale[start, length]` times the product of `letters` over the burst's Paulis.
    """

    scale: Floats
    letters: Letters


class Channel(ABC):
    """Pauli noise on a line of qubits of any length. `a + b` applies both independently."""

    @property
    @abstractmethod
    def parts(self) -> tuple["BasicChannel", ...]:
        """The independent channels of which this is the sum."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return every parameter, as result files and study files hold them."""

    def __add__(self, other: "Channel") -> "ChannelSum":
        if not isinstance(other, Channel):
            return NotImplemented
        return ChannelSum(self.parts + other.parts)

    def sample_errors(self, n: int, shots: int, rng: np.random.Generator) -> Words:
        """Draw one round of errors, as rows with X on qubit i in bit 2i and Z in bit 2i + 1."""
        state = random_state(int(rng.integers(2**63)))
        errors = np.zeros((shots, packing.word_count(2 * n)), np.uint64)
        for whole in self.parts:
            whole.check_fits(n)
        for part in (even for whole in self.parts for even in whole.even_parts(n)):
            fired = successes(state, shots * part.sites(n), part.firing_probability(n))
            struck, sites = np.divmod(fired, part.sites(n))
            np.bitwise_xor.at(errors, struck, part.strike(n, sites, state)[:, 0])
        return errors


@dataclass(frozen=True)
class BasicChannel(Channel):
    """A channel made of independent sites that each fire, in each round, with one probability.

    What a site does when it fires is a *strike*: one packed Pauli for each round that it lasts.
    Arrays of strikes have the shape (count, rounds lasted, words).
    """

    kind: ClassVar[str]
    p: Any  # A probability. Only `Depolarizing` may have one for each qubit.

    @property
    def parts(self) -> tuple["BasicChannel", ...]:
        return (self,)

    @property
    def mean_p(self) -> float:
        """One number for a table or an axis: p, or its mean over the qubits."""
        return math.fsum(self.p) / len(self.p) if isinstance(self.p, tuple) else float(self.p)

    @property
    def rounds_lasted(self) -> int:
        return 1

    def check_fits(self, n: int) -> None:
        """Refuse a line of the wrong length."""

    def firing_probability(self, n: int) -> float:
        return float(self.p)

    def even_parts(self, n: int) -> tuple["BasicChannel", ...]:
        """Return independent channels that add up to this one, and whose strikes are never idle.

        Sites of unequal rates all fire at the highest, and the others' strikes are then idle for
        the excess, which their `outcomes` leave out. That is exact, but these parts waste nothing.
        """
        return (self,)

    @abstractmethod
    def sites(self, n: int) -> int:
        """Return the number of sites on n qubits."""

    @abstractmethod
    def strike(self, n: int, sites: Integers, state: RandomState) -> Words:
        """Draw a strike for each of the sites."""

    @abstractmethod
    def outcome_count(self, n: int) -> int:
        """Return a close upper bound on the number of `outcomes`, over all sites."""

    @abstractmethod
    def outcomes(self, n: int, site: int) -> Iterator[tuple[Words, Floats]]:
        """Yield, in blocks, a site's strikes and their probabilities given that it fires."""

    @abstractmethod
    def spread(self, weights: Weights, effects: Sequence[Sequence[int]]) -> Weights:
        """Apply one round of the channel to a table, one qubit at a time.

        `effects[d][2 * q]` is what X on qubit q does d rounds from now; Z is at `2 * q + 1`.
        """

    @abstractmethod
    def burst_odds(self, n: int, longest: int) -> list[BurstOdds]:
        """Return terms that add up to the weight of a lone burst of length <= `longest`."""

    def stim_line_count(self, n: int) -> int:
        return self.outcome_count(n)

    def stim_lines(self, n: int, targets: Sequence[Sequence[str]]) -> list[str]:
        """Return exact Stim instructions. `targets` is indexed like the `effects` of `spread`."""
        lines = []
        for site in range(self.sites(n)):
            errors, probabilities = [], []
            for strikes, shares in self.outcomes(n, site):
                rounds = [packing.to_ints(strikes[:, d]) for d in range(self.rounds_lasted)]
                errors += [_spelled(strike, targets) for strike in zip(*rounds, strict=True)]
                probabilities += (shares * self.firing_probability(n)).tolist()
            lines += exclusive_errors(errors, probabilities)
        return lines

    def to_dict(self) -> dict[str, Any]:
        fields = ((field.name, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {"channel": self.kind} | {
            k: list(v) if isinstance(v, tuple) else v for k, v in fields
        }

    def __repr__(self) -> str:
        values = ((field, getattr(self, field.name)) for field in dataclasses.fields(self))
        shown = (f"{field.name}={value!r}" for field, value in values if value != field.default)
        return f"{type(self).__name__}({', '.join(shown)})"

    def _store(self, **checked: object) -> None:
        """Replace the fields of this frozen value by their checked forms."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, repr=False)
class ChannelSum(Channel):
    """Independent channels on the same qubits."""

    terms: tuple[BasicChannel, ...]

    @property
    def parts(self) -> tuple[BasicChannel, ...]:
        return self.terms

    def to_dict(self) -> dict[str, Any]:
        return {"channel": "sum", "parts": [part.to_dict() for part in self.parts]}

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.parts))


def check_channel(noise: object) -> None:
    if not isinstance(noise, Channel):
        raise ArgumentError(
            f"noise must be a channel, such as SingleBurst(0.1, 4), not {quoted(noise)}."
        )


def checked_weights(name: str, values: object) -> tuple[float, ...]:
    """Return non-negative weights, given as numbers or as text such as "1:1:10"."""
    items = re.split(r"\s*[:,;]\s*|\s+", values.strip()) if isinstance(values, str) else values
    if not isinstance(items, Sequence | np.ndarray):
        raise ArgumentError(f"{name} must be a list of weights, not {quoted(values)}.")
    weights = tuple(
        real_number(f"Each weight in {name}", v, minimum=0, maximum=1e300) for v in items
    )
    if not any(weights):
        raise ArgumentError(f"{name} needs a weight above 0, but is {quoted(values)}.")
    return weights


def checked_bias(bias: object) -> Bias:
    match checked_weights("bias", bias):
        case (x, y, z):
            return x, y, z
    raise ArgumentError(f"bias takes three weights, as in X:Y:Z = 1:1:10, not {quoted(bias)}.")


def letter_probabilities(bias: BiasLike, p: float) -> Letters:
    """Return the probabilities of I, X, Z and Y on a qubit that is hit with probability p."""
    x, y, z = map(float, bias)
    total = x + y + z
    return 1 - p, p * x / total, p * z / total, p * y / total


def hit(
    weights: Weights, effects: Sequence[Sequence[int]], qubit: int, letters: Letters
) -> Weights:
    """Give one qubit an independent random Pauli in each round of `effects`."""
    for columns in effects:
        x, z = columns[2 * qubit : 2 * qubit + 2]
        weights = weights.mixed([0, x, z, x ^ z], letters)
    return weights


def _spelled(strike: Sequence[int], targets: Sequence[Sequence[str]]) -> str:
    words = (targets[d][bit] for d, pauli in enumerate(strike) for bit in gf2.set_bits(pauli))
    return re.sub(r"X(\d+) Z\1\b", r"Y\1", " ".join(words))
