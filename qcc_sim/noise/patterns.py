"""The Pauli patterns of bursts: drawn at random, or all in turn."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import kernel
from qcc_sim.noise.channel import Letters
from qcc_sim.noise.randomness import RandomState, pick, pick_symbol, uniform

ANYWHERE = -1
_QUBITS_IN_A_BLOCK = 8

Shares = tuple[float, float, float]


@kernel
def draw_bursts(
    state: RandomState,
    n: int,
    starts: Integers,
    length_shares: Floats,
    end_shares: Shares,
    inside_shares: Shares,
    wrap: bool,
    strikes: Words,
) -> None:
    """XOR a burst into each strike. A start of ANYWHERE is drawn from the places that fit."""
    for burst in range(len(starts)):
        length = pick(state, length_shares) + 1
        start = starts[burst]
        if start == ANYWHERE:
            start = int(uniform(state) * (n if wrap else n - length + 1))
        for later in range(strikes.shape[1]):
            for offset in range(length if wrap else min(length, n - start)):
                is_end = (offset == 0) | (offset == length - 1)
                symbol = pick_symbol(state, end_shares if is_end else inside_shares)
                bit = np.uint64(2 * (start + offset - n * (start + offset >= n)))
                strikes[burst, later, bit >> np.uint64(6)] ^= symbol << (bit & np.uint64(63))


def all_patterns(
    n: int, window: Sequence[tuple[int, Letters]], rounds: int
) -> Iterator[tuple[Words, Floats]]:
    """Yield, in blocks, every strike on some (qubit, letters) pairs, with its probability."""
    factors = []
    for later, (qubit, letters) in itertools.product(range(rounds), window):
        symbols = [symbol for symbol in range(4) if letters[symbol] > 0]
        strikes = np.zeros((len(symbols), rounds, packing.word_count(2 * n)), np.uint64)
        strikes[:, later] = packing.to_words([symbol << 2 * qubit for symbol in symbols], 2 * n)
        factors.append((strikes, np.array([letters[symbol] for symbol in symbols])))

    block, probabilities = factors[0]
    for strikes, shares in factors[1:_QUBITS_IN_A_BLOCK]:
        block = (strikes[:, np.newaxis] ^ block).reshape(-1, *block.shape[1:])
        probabilities = np.outer(shares, probabilities).ravel()
    outer = (zip(*factor, strict=True) for factor in factors[_QUBITS_IN_A_BLOCK:])
    for choices in itertools.product(*outer):
        offset = np.bitwise_xor.reduce([np.zeros_like(block[0]), *(s for s, _ in choices)])
        yield block ^ offset, probabilities * math.prod(share for _, share in choices)
