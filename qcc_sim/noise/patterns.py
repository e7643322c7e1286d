"""The Pauli patterns of bursts: drawn at random, or all in turn."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import packing
from qcc_sim.algebra.bit_fields import xor_field
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import kernel
from qcc_sim.noise.channel import Letters
from qcc_sim.noise.randomness import RandomState, pick, pick_symbol, random_word, uniform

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
    # A burst is built a word of 32 qubits at a time. A uniform inside is just random bits.
    rows = strikes.reshape(strikes.shape[0] * strikes.shape[1], strikes.shape[2])
    rounds, is_uniform = strikes.shape[1], inside_shares == (0.25, 0.5, 0.75)
    for burst in range(len(starts)):
        length = pick(state, length_shares) + 1
        start = starts[burst]
        if start == ANYWHERE:
            start = int(uniform(state) * (n if wrap else n - length + 1))
        for row in range(burst * rounds, (burst + 1) * rounds):
            for offset in range(0, length if wrap else min(length, n - start), 32):
                last = u64(2 * min(length - offset, 32) - 2)
                word = random_word(state) >> u64(62) - last if is_uniform else u64(0)
                for bit in range(0, 0 if is_uniform else int(last) + 1, 2):
                    word |= pick_symbol(state, inside_shares) << u64(bit)
                if offset == 0:
                    word = word & ~u64(3) | pick_symbol(state, end_shares)
                if offset + 32 >= length:
                    word = word & ~(u64(3) << last) | pick_symbol(state, end_shares) << last
                qubit = start + offset - n * (start + offset >= n)
                room = u64(2 * min(n - qubit, 32) - 1)
                beyond = word >> room >> u64(1)
                xor_field(rows, row, 2 * qubit, word ^ beyond << room << u64(1))
                if wrap:
                    rows[row, 0] ^= beyond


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
