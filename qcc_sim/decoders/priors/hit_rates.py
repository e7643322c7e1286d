"""About how often a channel hits each qubit, whatever its memory."""

from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.noise.bursts import BurstChannel
from qcc_sim.noise.channel import BasicChannel, letter_probabilities
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.gilbert_elliott import GilbertElliott


def hit_rates(part: BasicChannel, n: int) -> Floats:
    """Return a rate for each qubit. All qubits within a burst count as hit."""
    match part:
        case Depolarizing():
            return np.array(part.rates(n), float)
        case BurstChannel():
            length = part.length_probabilities(n) @ np.arange(1, part.max_length + 1)
            return np.full(n, part.p * part.sites(n) * length / n)
        case GilbertElliott():
            return np.full(n, part.error_rate)
    return np.full(n, part.p)


def pauli_rates(parts: Sequence[BasicChannel], n: int) -> Floats:
    """Return the rates by [symbol, qubit]. Those of the identity are 0."""
    shares = (np.outer(letter_probabilities(_bias(part), 1), hit_rates(part, n)) for part in parts)
    return sum(shares, np.zeros((4, n)))


def without_memory(part: BasicChannel, n: int, highest: float) -> Depolarizing:
    """Return independent hits at a channel's rates, or at the highest rate allowed."""
    return Depolarizing(np.minimum(hit_rates(part, n), highest).tolist(), bias=_bias(part))


def _bias(part: BasicChannel) -> Sequence[float]:
    return getattr(part, "bias", (1, 1, 1))
