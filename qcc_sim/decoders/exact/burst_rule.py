"""Maximum likelihood for one burst, in n shifts of the trapping register.

After each shift the register holds an error with the measured syndrome that ends at its top
stage. The other such errors within a burst's reach differ from it by words of zero syndrome; a
cyclic code has none that are shorter than g. So the states with a non-zero top stage, plus those
words, are all the bursts with that syndrome, and each appears once. The rule weighs them by the
channel, sums the weights by a *key*, and takes the heaviest key. For degenerate decoding the key
is the logical class, and for nondegenerate decoding it is the error itself.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto

import numpy as np

from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.algebra.linear_map import fingerprint_columns
from qcc_sim.algebra.packing import Bytes, Floats, Words
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.exact.burst_choosing import Summing
from qcc_sim.decoders.exact.burst_weighing import Probes, Weighing, weigh_all
from qcc_sim.decoders.trapping.syndrome_register import Register
from qcc_sim.noise.bursts import SingleBurst
from qcc_sim.noise.channel import BurstOdds, Channel

# A longer burst's probability would underflow.
LONGEST_WEIGHED = 400
MAX_PROBES = 2**16


class Choice(Enum):
    HEAVIEST_CLASS = auto()
    HEAVIEST_BURST = auto()
    SHORTEST_BURST = auto()


class BurstRule:
    """Chooses among the bursts that have a syndrome, and says how likely its choice is.

    Ties go to the heavier burst, then the shorter, then the earlier shift. Where the channel
    gives no burst any weight, the shortest is taken.

    For the heaviest it weighs every burst that the channel can make, which `can_weigh_every_burst`
    must allow. The shortest is always one of the register's own states.
    """

    def __init__(self, code: StabilizerCode, noise: Channel, choice: Choice) -> None:
        self._code, self._choice, self._register = code, choice, Register.of(code)
        longest = min(_reach(self._register, noise), LONGEST_WEIGHED)
        bases: Iterable[list[int]] = [[]] * code.n
        if choice is not Choice.SHORTEST_BURST:
            self._register = self._register.widened(longest)
            bases = _words_in_reach(self._register, longest)
        self._probes = _probes(self._register, bases, choice)
        # One error is two different bursts only if both span more than half of the ring.
        self._summing = Summing.NONE
        if choice is Choice.HEAVIEST_CLASS and code.k == 1:
            self._summing = Summing.FOUR_KEYS
        elif choice is Choice.HEAVIEST_CLASS or 2 * longest > code.n:
            self._summing = Summing.BY_HASH
        odds = [term for part in noise.parts for term in part.burst_odds(code.n, longest)]
        quiet = np.prod([1 - part.firing_probability(code.n) for part in noise.parts])
        self._weighing = _weighing(self._register, odds, float(quiet))

    def __call__(self, syndromes: Bytes | Words) -> tuple[Words, Floats]:
        """Return the corrections for packed syndromes, and the weight of each choice."""
        register = self._register
        corrections = np.empty((len(syndromes), packing.word_count(2 * self._code.n)), np.uint64)
        weights = np.empty(len(syndromes))
        weigh_all(
            register.load(syndromes).view(np.uint32),
            register.stages,
            register.bottom(0),
            register.taps,
            self._probes,
            self._weighing,
            None if self._choice is Choice.SHORTEST_BURST else self._summing.value,
            corrections,
            weights,
        )
        return corrections, weights


def can_weigh_every_burst(code: StabilizerCode, noise: Channel) -> bool:
    """Tell whether the bursts that share a syndrome are few and short enough to list."""
    register = Register.of(code)
    if (longest := _reach(register, noise)) > LONGEST_WEIGHED:
        return False
    sizes = (2 ** len(basis) for basis in _words_in_reach(register.widened(longest), longest))
    return all(total <= MAX_PROBES for total in itertools.accumulate(sizes))


def key_columns(code: StabilizerCode, choice: Choice) -> list[int]:
    """Return the 64-bit key of each single X and Z."""
    if choice is Choice.HEAVIEST_BURST:
        return fingerprint_columns(2 * code.n)
    prints = fingerprint_columns(2 * code.k)
    return [gf2.combine(prints, flips) for flips in code.observable_columns]


def feedback_keys(register: Register, columns: Sequence[int]) -> Words:
    """Return, in shape (n, 2), how an X and a Z that leave the top stage change the key."""
    keys = [
        [_key(register, columns, word, shifts + 1) for word in pair]
        for shifts, pair in enumerate(register.feedback)
    ]
    return np.array(keys, np.uint64)


def _key(register: Register, columns: Sequence[int], content: int, shifts: int) -> int:
    n = register.code.n
    on_the_ring = (content % 4**n) ^ (content >> 2 * n)
    return gf2.combine(columns, gf4.rotate(on_the_ring, register.bottom(shifts), n))


def _reach(register: Register, noise: Channel) -> int:
    """Return the length of the longest burst that can have weight."""
    return max(
        part.max_length if isinstance(part, SingleBurst) else register.stages
        for part in noise.parts
    )


def _words_in_reach(register: Register, longest: int) -> Iterator[list[int]]:
    """Yield, for each shift, a basis of the words of zero syndrome in the top `longest` stages."""
    n = register.code.n
    with_spans = [
        [(word, register.stages + 1 - next(gf2.set_bits(word)) // 2) for word in pair]
        for pair in register.words
    ]
    for shifts in range(n):
        yield [
            word >> 2 * (depth + 1)
            for depth in range(longest)
            for word, span in with_spans[(shifts + depth) % n]
            if depth + span <= longest
        ]


def _probes(register: Register, bases: Iterable[Sequence[int]], choice: Choice) -> Probes:
    columns = key_columns(register.code, choice)
    shifts, offsets, keys = [], [], []
    for count, basis in enumerate(bases):
        basis_keys = [_key(register, columns, word, count) for word in basis]
        for selection in range(2 ** len(basis)):
            shifts.append(count)
            offsets.append(gf2.combine(basis, selection))
            keys.append(gf2.combine(basis_keys, selection))
    return Probes(
        np.array(shifts),
        register.half_words(offsets),
        np.array(keys, np.uint64),
        feedback_keys(register, columns),
    )


def _weighing(register: Register, odds: Sequence[BurstOdds], quiet: float) -> Weighing:
    n, too_long = odds[0].scale.shape
    lengths = np.arange(too_long + 1)
    starts = (register.top - np.arange(n)[:, np.newaxis] - lengths[1:-1] + 1) % n
    scales = np.zeros((len(odds), n, too_long + 1))
    scales[:, :, 1:-1] = [term.scale[starts, lengths[1:-1]] for term in odds]
    scales[0, 0, 0] = quiet
    powers = np.array([term.letters for term in odds], float)[:, :, np.newaxis] ** lengths
    if all(len(set(term.letters)) == 1 for term in odds):
        return Weighing((scales * powers[:, :1]).sum(axis=0, keepdims=True), powers[:0])
    return Weighing(scales, powers)
