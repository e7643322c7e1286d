"""The cost of misreading some bits of a round, and guesses at which bits were misread."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.decoders.beam.model.burst_prices import (
    BurstPrices,
    burst_prices,
    longest_burst,
    to_costs,
)
from qcc_sim.decoders.beam.model.tags import RECORDS, book
from qcc_sim.jit import called_step, step
from qcc_sim.jit.intrinsics import popcount, trailing_zeros, without_lowest
from qcc_sim.noise.channel import BasicChannel
from qcc_sim.noise.depolarizing import Depolarizing

GUESSES = 4
ROUNDS_AHEAD = 7


class Misreading(NamedTuple):
    """Misread bits are lone ones at `per_bit` each, and bursts; or else `garbled`.

    `finishes` says whether to try them as the last event of a block. `by_shape[span, flipped]` is
    the least cost of a burst within a word, and `work` about how many steps a pricing takes.
    """

    per_bit: Floats
    least_per_bit: float
    least_cost: float
    bursts: BurstPrices
    garbled: float
    finishes: bool
    by_shape: Floats
    work: int


class Cuts(NamedTuple):
    """Room for `misread_cost`: the bits, and the tag and least cost of each first so many."""

    bits: Integers
    tags: Integers
    costs: Floats


def misreading(parts: Sequence[BasicChannel], checks: int, events: float) -> Misreading:
    """Price a round's readout noise. `events` is the mean number of all that can misread a bit."""
    lone = [part for part in parts if isinstance(part, Depolarizing)]
    others = [part for part in parts if not isinstance(part, Depolarizing)]
    rates = np.minimum(sum((np.array(part.rates(checks)) for part in lone), np.zeros(checks)), 0.45)
    per_bit = to_costs(rates / (1 - rates))
    garbled = float(to_costs(np.minimum(events**2 / 2, 0.5))) + checks * math.log(2)
    bursts = burst_prices(others, checks, longest_burst(others, checks))
    least = float(min(per_bit.min(), bursts.by_place.min(initial=np.inf)))
    work = checks * bursts.by_place.shape[2] // 4 * len(bursts.durations)
    shapes = _by_shape(bursts)
    return Misreading(
        per_bit, float(per_bit.min()), least, bursts, garbled, bool(parts), shapes, work
    )


def _by_shape(bursts: BurstPrices) -> Floats:
    costs = np.full((65, 65), np.inf)
    by_span = bursts.by_place.min(axis=1)[:, :65]
    for places, letters in zip(by_span, np.minimum(bursts.by_letter, 1e6), strict=True):
        spans, flipped = np.ogrid[: len(places), :65]
        own = places[spans] + flipped * letters[2] + (spans - flipped) * letters[0]
        costs[: len(places)] = np.minimum(costs[: len(places)], own)
    return costs


@called_step
def misread_cost(
    prices: Misreading, rows: Integers, row: int, first: int, tag: int, cuts: Cuts
) -> tuple[int, float]:
    """Return a state's next tag and the least cost, for the bits from column `first` of a row."""
    count, cuts.tags[0], cuts.costs[0] = 0, tag, 0.0
    for word in range((len(prices.per_bit) + 63) >> 6):
        bits = rows[row, first + word]
        while bits:
            cuts.bits[count] = 64 * word + trailing_zeros(bits)
            _cut_after(prices, cuts, count)
            count, bits = count + 1, without_lowest(bits)
    if cuts.costs[count] < prices.garbled:
        return cuts.tags[count], cuts.costs[count]
    return tag, prices.garbled


@step
def _cut_after(prices: Misreading, cuts: Cuts, last: int) -> None:
    """Find the cheapest account of the bits up to one, which is alone or ends a burst."""
    bit = cuts.bits[last]
    best_tag, best = cuts.tags[last], cuts.costs[last] + prices.per_bit[bit]
    for first in range(last if len(prices.bursts.durations) else -1, -1, -1):
        start = cuts.bits[first]
        if bit - start + 1 >= prices.bursts.by_place.shape[2]:
            break
        tag, cost = _burst(
            prices.bursts, cuts.tags[first], start, bit - start + 1, last - first + 1
        )
        if cuts.costs[first] + cost < best:
            best_tag, best = tag, cuts.costs[first] + cost
    cuts.tags[last + 1], cuts.costs[last + 1] = best_tag, best


@step
def _burst(
    prices: BurstPrices, tag: int, start: int, length: int, flipped: int
) -> tuple[int, float]:
    best_tag, best = tag, np.inf
    for term in range(len(prices.durations)):
        cost = prices.by_place[term, start, length] + flipped * prices.by_letter[term, 2]
        cost += (length - flipped) * prices.by_letter[term, 0] if length > flipped else 0.0
        new_tag, change = book(tag, RECORDS, prices, term, start, length)
        if cost + change < best:
            best_tag, best = new_tag, cost + change
    return best_tag, best


@step
def guess_misread(observed: Integers, block: int, guesses: Integers) -> int:
    """Write the distinct guesses at a round's misread bits into rows, and return their number.

    If the data then stay as they are, later rounds show the true syndrome: the next, the one after,
    or bit by bit the majority of three or of seven.
    """
    for word in range(guesses.shape[1]):
        since = ones = twos = fours = 0
        for ahead in range(1, ROUNDS_AHEAD + 1):
            since ^= observed[block + ahead, word]
            carry = ones & since
            ones, twos, fours = ones ^ since, twos ^ carry, fours | twos & carry
            if ahead <= 3:
                guesses[ahead - 1, word] = since if ahead < 3 else twos
        guesses[3, word] = fours
    count = 0
    for guess in range(GUESSES):
        distance = 0
        for word in range(guesses.shape[1]):
            distance += popcount(guesses[guess, word])
        for earlier in range(count):
            apart = 0
            for word in range(guesses.shape[1]):
                apart += popcount(guesses[guess, word] ^ guesses[earlier, word])
            distance = min(distance, apart)
        for word in range(guesses.shape[1]):
            guesses[count, word] = guesses[guess, word]
        count += distance > 0
    return count
