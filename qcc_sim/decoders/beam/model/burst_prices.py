"""What one burst costs, on the line of the qubits or on that of a round's records.

A cost is -log of the odds of an event against its absence, so the costs of a history add up.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qcc_sim.algebra.packing import Bits, Floats, Integers
from qcc_sim.noise.bursts import BurstChannel, SingleBurst
from qcc_sim.noise.channel import BasicChannel, BurstOdds
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.gilbert_elliott import GilbertElliott

# Odds are capped, so that every event costs something.
_LEAST_ABSENCE = 0.05


class BurstPrices(NamedTuple):
    """Each *term* is one way in which a channel makes bursts.

    A burst costs `by_place[term, start, length]`, plus `by_letter[term, symbol]` for each qubit.
    Where it goes on from the round before, `when_lasting[term, length]` replaces the first.
    A term that is `single` strikes at most once in a round.
    """

    by_place: Floats
    by_letter: Floats
    when_lasting: Floats
    durations: Integers
    single: Bits


def burst_prices(parts: Sequence[BasicChannel], n: int, longest: int) -> BurstPrices:
    """Return the prices of the bursts of up to `longest` on a line of n."""
    terms = [(part, odds) for part in parts for odds in _lone_bursts(part, n, longest)]
    terms = [(part, odds) for part, odds in terms if odds.scale[:, 1:].any()]
    ends = np.minimum(np.arange(longest + 1), 2)
    densities = [part.density if isinstance(part, BurstChannel) else 1 for part, _ in terms]
    return BurstPrices(
        to_costs(np.reshape([odds.scale for _, odds in terms], (-1, n, longest + 1))),
        to_costs(np.reshape([odds.letters for _, odds in terms], (-1, 4))),
        np.outer(np.log(densities), ends),
        np.array([part.rounds_lasted for part, _ in terms], np.int64),
        np.array([isinstance(part, SingleBurst) for part, _ in terms], np.bool_),
    )


def longest_burst(parts: Sequence[BasicChannel], limit: int) -> int:
    """Return the greatest length of one event, or the limit if that is less."""
    lengths = (
        1 if isinstance(part, Depolarizing) else getattr(part, "max_length", limit)
        for part in parts
    )
    return min(max(lengths, default=1), limit)


def least_burst_cost(prices: BurstPrices, shortest: int) -> float:
    """Return what a burst costs at least, if it has at least this length."""
    by_length = prices.by_place.min(axis=1, initial=np.inf)[:, shortest:]
    lengths = np.arange(shortest, prices.by_place.shape[2])
    return float((by_length + np.outer(prices.by_letter.min(axis=1), lengths)).min(initial=np.inf))


def to_costs(odds: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log(np.asarray(odds, float)))


def _lone_bursts(part: BasicChannel, n: int, longest: int) -> Iterator[BurstOdds]:
    """Leave out the terms of `burst_odds` that stand for several events: a history lists each."""
    terms = part.burst_odds(n, longest)
    match part:
        case Depolarizing():
            yield BurstOdds(terms[0].scale * (np.arange(longest + 1) == 1), terms[0].letters)
        case BurstChannel():
            yield BurstOdds(terms[0].scale / max(1 - part.p, _LEAST_ABSENCE), terms[0].letters)
        case GilbertElliott():
            yield terms[0]
            yield from _lone_bursts(Depolarizing(part.p_good, bias=part.bias), n, longest)
        case _:
            yield from terms[:-1]
