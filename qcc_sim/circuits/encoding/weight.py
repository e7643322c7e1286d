"""The score for all-to-all connectivity: the weights of light generators and logical operators."""

from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra import gf4
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.circuits.encoding.moves import (
    NO_KEY,
    Word,
    first_state,
    key_of,
    make_move,
    move_of,
    offer,
    probe_hash,
    symbol_at,
)
from qcc_sim.jit import called_step, kernel, step
from qcc_sim.jit.intrinsics import popcount, trailing_zeros

_UNIT = 256  # The price of one more qubit in a generator of the mean starting weight.
_JITTER = 3 * _UNIT
_SHORTLIST = 20
_DRIFT_PASSES = 6


class WeightScore:
    """Prices each row by its weight, from zero at weight 1. A logical operator is half price.

    With `focus` 0 the price is linear. A higher one makes it more concave, so that the search
    finishes the lightest rows first.
    """

    oversampling = 4

    def __init__(
        self,
        checks: Sequence[int],
        logicals: Sequence[int],
        n: int,
        rng: np.random.Generator,
        *,
        focus: int,
    ) -> None:
        self.start = first_state([*checks, *logicals], n, rng)
        self._checks = len(checks)
        mean = sum(map(gf4.weight, checks)) // len(checks)
        slopes = [2 + _UNIT * (mean + 1) ** focus // (w + 1) ** focus for w in range(1, n + 1)]
        price = np.cumsum([0, 0, *slopes])
        self.prices = np.array([price] * len(checks) + [price // 2] * len(logicals))

    def propose(self, states: Words) -> tuple[Integers, Integers]:
        keys = np.full((1, len(states), _SHORTLIST), NO_KEY)
        moves = np.zeros_like(keys)
        _propose(states, self.prices, keys[0], moves[0])
        return keys, moves

    def advance(self, states: Words, moves: Integers) -> Integers:
        keys = np.empty_like(moves)
        _advance(states, self.prices, self._checks, moves, keys)
        return keys


@kernel
def _propose(states: Words, prices: Integers, keys: Integers, moves: Integers) -> None:
    # Gate (a, P, b, Q) acts on qubit b of the rows that anticommute with P on a: it clears a Q
    # there, and fills an I. The same holds with the qubits exchanged.
    rows = len(prices)
    n = states.shape[2] - rows
    saving = np.zeros((n, n, 4, 4), np.int64)  # Of the rows with P on a and Q on b, for a < b.
    rise = np.zeros((n, 4), np.int64)  # Of the rows with P on a.
    spared = np.zeros((n, n, 4), np.int64)  # Of those among them with no I on b.
    partners = np.zeros(n, Word)
    for i in range(len(states)):
        state = states[i]
        rise[:], partners[:], score = 0, 0, 0
        for row in range(rows):
            x, z = state[0, row], state[1, row]
            rest, weight = x | z, popcount(x | z)
            price = prices[row, weight]
            up, down = prices[row, weight + 1] - price, price - prices[row, weight - 1]
            score += price
            while rest:
                a, rest = _pop_lowest(rest)
                p, later = symbol_at(x, z, a), rest
                rise[a, p] += up
                partners[a] |= later
                while later:
                    b, later = _pop_lowest(later)
                    q = symbol_at(x, z, b)
                    saving[a, b, p, q] += down
                    spared[a, b, p] += up
                    spared[b, a, q] += up
        hashed = probe_hash(state, rows)
        for a in range(n):
            while partners[a]:
                b, partners[a] = _pop_lowest(partners[a])
                for p in range(1, 4):
                    for q in range(1, 4):
                        after = score
                        for turn in range(2):
                            not_p, not_q = (p + turn) % 3 + 1, (q + turn) % 3 + 1
                            after += rise[a, not_p] - spared[a, b, not_p] - saving[a, b, not_p, q]
                            after += rise[b, not_q] - spared[b, a, not_q] - saving[a, b, p, not_q]
                        if after <= keys[i, -1] >> 32:
                            move = move_of(a, b, 3 * p + q - 4)
                            offer(keys[i], moves[i], state, rows, hashed, after, move)
                for p in range(4):
                    spared[a, b, p] = spared[b, a, p] = 0
                    for q in range(4):
                        saving[a, b, p, q] = 0


@kernel
def _advance(states: Words, prices: Integers, checks: int, moves: Integers, keys: Integers) -> None:
    rows = len(prices)
    for i in range(len(states)):
        state = states[i]
        make_move(state, rows, moves[i])
        hashed = probe_hash(state, rows)
        _lighten(state[0], state[1], rows, checks, hashed)
        score = np.int64(0)
        for row in range(rows):
            score += prices[row, popcount(state[0, row] | state[1, row])]
        if score:  # Jitter keeps the beam from filling with near copies of one state.
            score += np.int64(hashed % Word(_JITTER))
        keys[i] = key_of(score, hashed)


@called_step
def _lighten(xs: Words, zs: Words, rows: int, checks: int, coin: Word) -> None:
    """Multiply rows by generators where that is lighter, and at random where it is a tie."""
    passes = _DRIFT_PASSES
    while passes:
        passes -= 1
        for check in range(checks):
            x, z = xs[check], zs[check]
            for first in range(0, rows, 64):
                no_heavier = Word(0)  # Gathered without a branch, so that the loop vectorises.
                for lane in range(min(64, rows - first)):
                    row = Word(first + lane)
                    fits = popcount(xs[row] ^ x | zs[row] ^ z) <= popcount(xs[row] | zs[row])
                    no_heavier |= Word(fits) << Word(lane)
                while no_heavier:
                    lane, no_heavier = _pop_lowest(no_heavier)
                    other = first + lane
                    if other == check:
                        continue
                    new_x, new_z = xs[other] ^ x, zs[other] ^ z
                    lighter = popcount(new_x | new_z) < popcount(xs[other] | zs[other])
                    coin = coin * Word(6364136223846793005) + Word(1)
                    if lighter or coin >> Word(63):
                        xs[other], zs[other] = new_x, new_z
                        passes = max(passes, int(lighter))


@step
def _pop_lowest(bits: Word) -> tuple[int, Word]:
    return trailing_zeros(bits), bits & bits - Word(1)
