"""How much one logical operator adds to the failure rate, with its qubits at given places.

A decoder fails where it takes one part of a logical operator for the rest. Bhattacharyya's bound on
that is the sum of sqrt(P(E) P(E L)) over all errors E, and it factors over the events that cover
the operator L. A lone hit of probability p gives 2 sqrt(p), and so does a burst on either side. A
burst on both sides, or an erasure, gives the probability that its span covers those qubits.

The sum of these prices over the light operators only guides a search. It is no estimate of a rate.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import allocating_step, called_step, step
from qcc_sim.jit.intrinsics import trailing_zeros
from qcc_sim.noise.bursts import BurstChannel, SingleBurst
from qcc_sim.noise.channel import BasicChannel, BurstOdds, Channel, letter_probabilities
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.erasure import Erasure
from qcc_sim.noise.shaped import ShapedChannel

_X_PARTS = 0x5555555555555555
_NEGLIGIBLE_BURSTS = 1e-4  # Against the likeliest length.
# Without lone hits, an operator that two bursts nearly cover would seem as safe as any other.
_LEAST_LONE_HITS = 1e-3


class Prices(NamedTuple):
    """The factors of a price. The channel's bursts are a sum of terms.

    Attributes:
        on_qubits, on_places: The probability of each symbol as a lone hit, from the circuit's
            faults and from the channel.
        one_sided, two_sided: The factor of a burst by [term, first place, span].
        one_sided_letters, two_sided_letters: Its further factor for each symbol that it covers.
        by_count: The weight of a cover with 0, 1, 2 and more bursts. A two-sided one counts twice.
    """

    on_qubits: Floats
    on_places: Floats
    one_sided: Floats
    two_sided: Floats
    one_sided_letters: Floats
    two_sided_letters: Floats
    by_count: Floats
    wrap: bool

    @classmethod
    def of(cls, noise: Channel, on_qubits: Floats) -> "Prices":
        n, parts = len(on_qubits), _burst_parts(noise)
        longest = max((_reach(_on_line(part), n) for part in parts), default=1)
        owned = [(part, odds) for part in parts for odds in _on_line(part).burst_odds(n, longest)]
        terms = [odds for _, odds in owned]
        is_told = np.array([isinstance(part, Erasure) for part, _ in owned], bool)
        letters = np.array([term.letters for term in terms], float).reshape(-1, 4)
        roots, spans = np.sqrt(letters), np.arange(longest + 1)
        overlaps = [[root @ root[np.arange(4) ^ symbol] for symbol in range(4)] for root in roots]
        shape = len(terms), n, longest + 1
        covers = np.reshape([_covers(term) for term in terms], shape)
        # The table takes every place of the span as idle, and a letter makes up for its own.
        idle = np.maximum(roots[:, :1], 1e-4)
        scales = np.reshape([term.scale for term in terms], shape)
        one_sided = 2 * np.sqrt(scales) * (idle**spans)[:, np.newaxis]
        on_places = np.full((n, 4), _LEAST_LONE_HITS * covers[:, :, 1].sum() / n)
        for whole in noise.parts:
            if isinstance(part := _on_line(whole), Depolarizing) and whole is part:
                on_places += [letter_probabilities(part.bias, float(p)) for p in part.rates(n)]
            elif isinstance(
                part, Depolarizing
            ):  # A loss has the factor p, where a hit has 2 sqrt(p).
                on_places += np.reshape(part.rates(n), (n, 1)) ** 2 / 4
        one_sided_letters, two_sided_letters = roots / idle, np.reshape(overlaps, (-1, 4))
        one_sided[is_told], one_sided_letters[is_told], two_sided_letters[is_told] = 0, 1, 1
        is_single = len(parts) == 1 and isinstance(_on_line(parts[0]), SingleBurst)
        return cls(
            *(on_qubits, np.maximum(on_places, 1e-30), one_sided, covers),
            *(one_sided_letters, two_sided_letters),
            by_count=np.array([1, 1, 0.5, 0] if is_single else [1.0] * 4),
            wrap=any(getattr(_on_line(part), "wrap", False) for part in parts),
        )

    def seen(self, paulis: Words) -> Words:
        """Return only the supports of some Paulis, if X, Y and Z cost the same everywhere.

        A code that is linear over GF(4) has three operators on each support, and one will do.
        """
        by_symbol = self.on_qubits, self.on_places, self.one_sided_letters, self.two_sided_letters
        if all(np.allclose(table[:, 2:], table[:, 1:2], atol=0) for table in by_symbol):
            return supports(paulis)
        return paulis


def supports(paulis: Words) -> Words:
    """Return some packed Paulis with X for each Y and Z."""
    return (paulis | paulis >> u64(1)) & u64(_X_PARTS)


def is_indifferent(noise: Channel) -> bool:
    """Tell whether a channel treats all orders alike, as patches and uniform hits do."""
    parts = [_on_line(part) for part in _burst_parts(noise)]
    has_rates = any(isinstance(part.p, tuple) for part in noise.parts)
    return not has_rates and all(getattr(part, "max_length", 2) == 1 for part in parts)


def _burst_parts(noise: Channel) -> list[BasicChannel]:
    return [
        part
        for part in noise.parts
        if part.p and not isinstance(_on_line(part), Depolarizing | ShapedChannel)
    ]


def _on_line(part: BasicChannel) -> BasicChannel:
    return part.covering if isinstance(part, Erasure) else part


def _reach(part: BasicChannel, n: int) -> int:
    if isinstance(part, BurstChannel):
        return part.max_length
    by_length = sum(_window_probabilities(term).max(axis=0) for term in part.burst_odds(n, n // 2))
    return max(int(np.flatnonzero(by_length >= _NEGLIGIBLE_BURSTS * np.max(by_length))[-1]), 1)


def _window_probabilities(term: BurstOdds) -> Floats:
    """Return the probability of a burst by [first place, length], whatever its Paulis."""
    lengths, hit = np.arange(term.scale.shape[1]), sum(term.letters[1:])
    ends = np.minimum(lengths, 2)
    probabilities: Floats = term.scale * hit**ends * sum(term.letters) ** (lengths - ends)
    return probabilities * (lengths > 0)


def _covers(term: BurstOdds) -> Floats:
    """Return the probability that a burst covers a span, by [first place, span]."""
    at_least = np.cumsum(_window_probabilities(term)[:, ::-1], axis=1)[:, ::-1]
    covers = at_least.copy()
    for lead in range(1, covers.shape[1]):
        covers[:, :-lead] += np.roll(at_least, lead, axis=0)[:, lead:]
    return covers


class Room(NamedTuple):
    """Where `price` works. `lone[place, symbol]` must be current for the order: see `seat`."""

    lone: Floats
    places: Integers
    symbols: Integers
    sums: Floats


@allocating_step
def room_for(prices: Prices, order: Integers) -> Room:
    n = len(order)
    places, symbols = np.empty(2 * n, np.int64), np.empty(2 * n, np.int64)
    room = Room(np.empty((n, 4)), places, symbols, np.empty((n + 1, 4)))
    for place in range(n):
        seat(prices, room, place, order[place])
    return room


@step
def seat(prices: Prices, room: Room, place: int, qubit: int) -> None:
    for symbol in range(4):
        p = prices.on_qubits[qubit, symbol] + prices.on_places[place, symbol]
        room.lone[place, symbol] = 2 * math.sqrt(p)


@called_step
def price(prices: Prices, room: Room, paulis: Words, row: int) -> float:
    """Return the price of one of some Paulis, which are packed by place."""
    places, symbols, sums, weight = room.places, room.symbols, room.sums, 0
    for word in range(paulis.shape[1]):
        packed = paulis[row, word]
        hit = (packed | packed >> u64(1)) & u64(_X_PARTS)
        while hit:
            bit = trailing_zeros(hit)
            places[weight], symbols[weight] = 32 * word + (bit >> 1), packed >> u64(bit) & u64(3)
            hit, weight = hit & hit - u64(1), weight + 1
    n, longest = len(room.lone), prices.one_sided.shape[2] - 1
    first = _after_widest_gap(room, weight) if prices.wrap else 0
    # sums[j, c] weighs the covers of the first j qubits that hold c bursts.
    sums[0, 0], sums[0, 1], sums[0, 2], sums[0, 3] = 1, 0, 0, 0
    for j in range(weight):
        end = places[first + j]
        lone = room.lone[end - n * (end >= n), symbols[first + j]]
        none, one, two, more = sums[j, 0], sums[j, 1], sums[j, 2], sums[j, 3]
        none, one, two, more = none * lone, one * lone, two * lone, more * lone
        for term in range(len(prices.one_sided)):
            one_sided = two_sided = 1.0
            for i in range(j, -1, -1):
                start, symbol = places[first + i], symbols[first + i]
                span = end - start + 1
                if span > longest:
                    break
                start -= n * (start >= n)
                one_sided *= prices.one_sided_letters[term, symbol]
                two_sided *= prices.two_sided_letters[term, symbol]
                a = one_sided * prices.one_sided[term, start, span]
                b = two_sided * prices.two_sided[term, start, span]
                one += a * sums[i, 0]
                two += a * sums[i, 1] + b * sums[i, 0]
                more += (a + b) * (sums[i, 2] + sums[i, 3]) + b * sums[i, 1]
        sums[j + 1, 0], sums[j + 1, 1], sums[j + 1, 2], sums[j + 1, 3] = none, one, two, more
    total = 0.0
    for count in range(4):
        total += prices.by_count[count] * sums[weight, count]
    return total


@step
def _after_widest_gap(room: Room, weight: int) -> int:
    """List the qubits again for a second lap, and return where to cut the ring."""
    first, widest = 0, 0
    for i in range(weight):
        room.places[weight + i] = room.places[i] + len(room.lone)
        room.symbols[weight + i] = room.symbols[i]
        gap = room.places[weight + i] - room.places[weight + i - 1]
        first = i if gap > widest else first
        widest = max(widest, gap)
    return first
