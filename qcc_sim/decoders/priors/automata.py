"""Channels as weighted automata that read a Pauli string one qubit at a time.

The probability of an error is the sum, over all paths, of the product of their weights. A sum of
channels is the product automaton, in which the Paulis of the parts multiply.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import Any

import numpy as np

from qcc_sim.decoders.priors.hit_rates import hit_rates, without_memory
from qcc_sim.noise.bursts import IndependentBursts, SingleBurst
from qcc_sim.noise.channel import BasicChannel, Letters, letter_probabilities
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.gilbert_elliott import GilbertElliott
from qcc_sim.noise.markov import MarkovDepolarizing

State = Any
Move = tuple[State, float, Letters]
"""The next state, the move's weight, and the probabilities of the Pauli that it writes."""

IDENTITY: Letters = (1.0, 0.0, 0.0, 0.0)
_MOST_MOVES = 2**15
_LONGEST_IN_PAIRS = 6


@dataclass(frozen=True)
class Automaton:
    """The weights of the first states, each state's moves, and the weight of ending in it."""

    initial: dict[State, float]
    moves: Callable[[State], list[Move]]
    final: Callable[[State], float]

    def is_resting(self, state: State) -> bool:
        """Tell whether a state can follow itself, unlike one within a burst."""
        return any(to == state for to, _, _ in self.moves(state))

    def states(self) -> list[State]:
        """Return the states that can be reached."""
        found = dict.fromkeys(self.initial)
        for state in (queue := list(found)):
            fresh = dict.fromkeys(to for to, _, _ in self.moves(state) if to not in found)
            found |= fresh
            queue += fresh
        return queue


def simplified(parts: Sequence[BasicChannel], n: int) -> list[BasicChannel]:
    """Return about the same sum, in parts whose automaton is not huge.

    Independent bursts of one shape become one part. If need be, the weakest lose their memory.
    """
    alike: dict[object, list[IndependentBursts]] = {}
    others = []
    for part in parts:
        if isinstance(part, IndependentBursts) and part.p:
            alike.setdefault((part.bias, part.density, part.wrap), []).append(part)
        else:
            others.append(part)
    plain: list[BasicChannel] = [part for part in others if isinstance(part, Depolarizing)]
    kept = [part for part in others if not isinstance(part, Depolarizing)]
    kept += [_as_one(group, n) for group in alike.values()]
    kept.sort(key=lambda part: -hit_rates(part, n).sum())
    while kept[1:] and _move_count([_of_part(p, n) for p in kept], overlaps=False) > _MOST_MOVES:
        plain.append(without_memory(kept.pop(), n, 0.75))
    return kept + plain


def automaton(parts: Sequence[BasicChannel], n: int) -> Automaton:
    """Return the automaton of a sum of channels with memory, on a line of n qubits.

    Where the product would be huge, it leaves out bursts of two parts that overlap.
    """
    factors = [_of_part(part, n) for part in parts]
    overlaps = _move_count(factors, overlaps=True) <= _MOST_MOVES

    def in_bursts(states: State) -> int:
        return sum(not f.is_resting(state) for f, state in zip(factors, states, strict=True))

    @cache
    def moves(states: State) -> list[Move]:
        joint = _together([f.moves(state) for f, state in zip(factors, states, strict=True)])
        return [move for move in joint if overlaps or in_bursts(move[0]) <= 1]

    starts = _together([[(s, w, IDENTITY) for s, w in f.initial.items()] for f in factors])
    return Automaton(
        {states: weight for states, weight, _ in starts},
        moves,
        lambda states: math.prod(f.final(s) for f, s in zip(factors, states, strict=True)),
    )


def _as_one(parts: Sequence[IndependentBursts], n: int) -> IndependentBursts:
    if len(parts) == 1:
        return parts[0]
    weights = np.zeros(max(part.max_length for part in parts))
    for part in parts:
        weights[: part.max_length] += part.p * part.length_probabilities(n)
    p, decay = 1 - math.prod(1 - part.p for part in parts), IndependentBursts.decay
    return replace(parts[0], p=p, max_length=len(weights), lengths=weights.tolist(), decay=decay)


def _move_count(factors: Sequence[Automaton], *, overlaps: bool) -> int:
    """Return about how many moves a product has."""
    moves = [{state: len(f.moves(state)) for state in f.states()} for f in factors]
    totals = [sum(counts.values()) for counts in moves]
    if overlaps:
        return math.prod(totals)
    at_rest = [
        max(sum(count for state, count in counts.items() if f.is_resting(state)), 1)
        for f, counts in zip(factors, moves, strict=True)
    ]
    return sum(
        math.prod(at_rest) // own * total for own, total in zip(at_rest, totals, strict=True)
    )


@cache
def multiplied(first: Letters, second: Letters) -> Letters:
    """Return the distribution of the product of two independent Paulis."""
    i, x, z, y = (math.fsum(first[a] * second[a ^ b] for a in range(4)) for b in range(4))
    return i, x, z, y


def _together(choices: Sequence[Sequence[Move]]) -> Iterator[Move]:
    """Yield each possible way to take one move from every list."""
    for moves in itertools.product(*choices):
        if weight := math.prod(weight for _, weight, _ in moves):
            letters = reduce(multiplied, (letters for _, _, letters in moves), IDENTITY)
            yield tuple(to for to, _, _ in moves), weight, letters


def _of_part(part: BasicChannel, n: int) -> Automaton:
    match part:
        case SingleBurst():
            return _single_burst(part, n)
        case IndependentBursts():
            return _independent_bursts(part, n)
        case GilbertElliott():
            return _gilbert_elliott(part)
        case MarkovDepolarizing():
            return _markov(part)
    raise NotImplementedError(f"{part!r} has no automaton.")


def _single_burst(channel: SingleBurst, n: int) -> Automaton:
    """The state is how many qubits of the burst were read, or -1 after its last."""
    ends, inside = (letter_probabilities(channel.bias, p) for p in (1, channel.density))
    shares = channel.length_probabilities(n).tolist()

    def moves(read: int) -> list[Move]:
        quiet: list[Move] = [(read, 1, IDENTITY)] if read <= 0 else []
        if read < 0:
            return quiet
        last: Move = -1, channel.p * shares[read] / channel.places(n, read + 1), ends
        onward: Move = read + 1, read + 1 < channel.max_length, inside if read else ends
        return quiet + [move for move in (last, onward) if move[1]]

    return Automaton({0: 1}, moves, lambda read: {0: 1 - channel.p, -1: 1}.get(read, 0))


def _independent_bursts(channel: IndependentBursts, n: int) -> Automaton:
    """The state is how many qubits were read of each burst under way, the latest first.

    Only the latest one or two are followed; an older one ends unseen. Where the inside of a burst
    is uniform, so is any overlap, and one is enough.
    """
    ends, inside = (letter_probabilities(channel.bias, p) for p in (1, channel.density))
    shares = channel.length_probabilities(n).tolist()
    longer = list(itertools.accumulate(reversed(shares)))[::-1]
    followed = 2 if len(set(inside)) > 1 and channel.max_length <= _LONGEST_IN_PAIRS else 1

    def advance(read: int, weight: float = 1) -> list[Move]:
        goes_on = read + 1 < channel.max_length
        return [
            (0, weight * shares[read], ends),
            (read + 1, weight * goes_on, inside if read else ends),
        ]

    def cut_off(bursts: Sequence[int]) -> float:
        return math.prod(longer[read] for read in bursts)

    @cache
    def moves(bursts: tuple[int, ...]) -> list[Move]:
        starting = [(0, 1 - channel.p, IDENTITY), *advance(0, channel.p)]
        found = []
        for reads, weight, letters in _together([starting, *map(advance, bursts)]):
            under_way = tuple(filter(None, reads))
            found.append((under_way[:followed], weight * cut_off(under_way[followed:]), letters))
        return found

    return Automaton({(): 1}, moves, (lambda bursts: not bursts) if channel.wrap else cut_off)


def _gilbert_elliott(channel: GilbertElliott) -> Automaton:
    """The state says whether the next qubit is bad."""
    change = channel.p, channel.recovery
    letters = [letter_probabilities(channel.bias, p) for p in (channel.p_good, channel.p_bad)]
    return Automaton(
        {bad: change[1 - bad] / sum(change) for bad in (0, 1)},
        lambda bad: [(bad, 1 - change[bad], letters[bad]), (1 - bad, change[bad], letters[bad])],
        lambda bad: 1,
    )


def _markov(channel: MarkovDepolarizing) -> Automaton:
    """The state is the Pauli on the qubit before."""
    fresh, memory = letter_probabilities(channel.bias, channel.p), channel.memory

    def moves(last: int) -> list[Move]:
        return [
            (s, (1 - memory) * fresh[s] + memory * (s == last), (s == 0, s == 1, s == 2, s == 3))
            for s in range(4)
        ]

    return Automaton(dict(enumerate(fresh)), moves, lambda last: 1)
