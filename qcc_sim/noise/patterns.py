"""The Pauli patterns of bursts: drawn at random, or all in turn."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import packing
from qcc_sim.algebra.bit_fields import xor_field
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import local_copy
from qcc_sim.noise.channel import Letters
from qcc_sim.noise.randomness import (
    RandomState,
    copy_state,
    pick,
    pick_symbol,
    random_word,
    uniform,
)

ANYWHERE = -1
_QUBITS_IN_A_BLOCK = 8

Shares = tuple[float, float, float]


class _Bursts(NamedTuple):
    n: int
    starts: Integers
    length_shares: Floats
    ends: Shares
    inside: Shares
    wrap: bool


def draw_bursts(
    state: RandomState,
    n: int,
    starts: Integers,
    length_shares: Floats,
    ends: Shares,
    inside: Shares,
    wrap: bool,
    strikes: Words,
) -> None:
    """XOR a burst into each strike. A start of ANYWHERE is drawn from the places that fit."""
    count, rounds, words = strikes.shape
    if rounds > 1 or len(length_shares) > 32:
        draw = _draw_long_bursts
    elif len(length_shares) == 1:
        draw = _draw_single_hits
    else:
        draw = _draw_into_one_word if words == 1 else _draw_short_bursts
    rows = strikes.reshape(count * rounds, words)
    draw(state, _Bursts(n, starts, length_shares, ends, inside, wrap), rows)


@kernel
def _draw_single_hits(state: RandomState, bursts: _Bursts, rows: Words) -> None:
    n, starts, length_shares, ends, inside, wrap = bursts
    local = local_copy(state)
    for burst in range(len(starts)):
        qubit = u64(_draw_window(local, n, starts[burst], length_shares, wrap)[0])
        symbol = _draw_symbols(local, 1, True, True, ends, inside)
        rows[burst, qubit >> u64(5)] ^= symbol << (qubit + qubit & u64(63))
    copy_state(local, state)


@kernel
def _draw_into_one_word(state: RandomState, bursts: _Bursts, rows: Words) -> None:
    """Do what `_draw_short_bursts` does on up to 32 qubits, at half the cost."""
    n, starts, length_shares, ends, inside, wrap = bursts
    local, all_qubits = local_copy(state), ~u64(0) >> u64(64 - 2 * n)
    for burst in range(len(starts)):
        start, length = _draw_window(local, n, starts[burst], length_shares, wrap)
        word = _draw_symbols(local, length, True, True, ends, inside)
        beyond = word >> u64(2 * (n - start) - 1) >> u64(1) if wrap else u64(0)
        rows[burst, 0] ^= word << u64(2 * start) & all_qubits | beyond
    copy_state(local, state)


@kernel
def _draw_short_bursts(state: RandomState, bursts: _Bursts, rows: Words) -> None:
    n, starts, length_shares, ends, inside, wrap = bursts
    local = local_copy(state)
    for burst in range(len(starts)):
        start, length = _draw_window(local, n, starts[burst], length_shares, wrap)
        _place(rows, burst, n, start, _draw_symbols(local, length, True, True, ends, inside), wrap)
    copy_state(local, state)


@kernel
def _draw_long_bursts(state: RandomState, bursts: _Bursts, rows: Words) -> None:
    """Draw bursts of any length and duration. `rows` has one row for each round of each."""
    n, starts, length_shares, ends, inside, wrap = bursts
    rounds = len(rows) // max(len(starts), 1)
    for burst in range(len(starts)):
        start, length = _draw_window(state, n, starts[burst], length_shares, wrap)
        for row in range(burst * rounds, (burst + 1) * rounds):
            for offset in range(0, length if wrap else min(length, n - start), 32):
                left = length - offset
                word = _draw_symbols(state, min(left, 32), offset == 0, left <= 32, ends, inside)
                _place(rows, row, n, start + offset - n * (start + offset >= n), word, wrap)


@step
def _place(rows: Words, row: int, n: int, qubit: int, word: u64, wrap: bool) -> None:
    """XOR 32 symbols into a row from a qubit on. What passes the end wraps, or is cut off."""
    room = u64(2 * min(n - qubit, 32) - 1)
    beyond = word >> room >> u64(1)
    xor_field(rows, row, 2 * qubit, word ^ beyond << room << u64(1))
    if wrap:
        rows[row, 0] ^= beyond


@step
def _draw_window(
    state: RandomState, n: int, start: int, length_shares: Floats, wrap: bool
) -> tuple[int, int]:
    length = pick(state, length_shares) + 1
    if start == ANYWHERE:
        return int(uniform(state) * (n if wrap else n - length + 1)), length
    return start, length


@step
def _draw_symbols(
    state: RandomState, count: int, opens: bool, closes: bool, ends: Shares, inside: Shares
) -> u64:
    """Draw up to 32 symbols of a burst, which may include its first and its last."""
    last, word = u64(2 * count - 2), u64(0)
    if (inside[0] == 0.25) & (inside[1] == 0.5) & (inside[2] == 0.75):
        word = random_word(state) >> u64(62) - last
    else:
        for symbol in range(count):
            word |= pick_symbol(state, inside) << u64(2 * symbol)
    if opens:
        word = word & ~u64(3) | pick_symbol(state, ends)
    if closes:
        word = word & ~(u64(3) << last) | pick_symbol(state, ends) << last
    return word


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
