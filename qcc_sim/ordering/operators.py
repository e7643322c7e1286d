"""The logical operators that are dearest in a given order.

Each trial lists the errors in a random order, likely ones and those under two random bursts first.
An error whose syndrome the earlier ones can make closes a cycle with them, which is often a light
logical operator: these are the information sets of Prange's algorithm.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import trailing_zeros
from qcc_sim.noise.randomness import RandomState, uniform
from qcc_sim.ordering.line import Line
from qcc_sim.ordering.prices import Prices, price, room_for

_UNDER_A_BURST = 1e6


class Errors(NamedTuple):
    """X, Z and Y on each qubit, and then the hooks.

    A row has words for the syndrome, up to `flips_at`; for the flips of observables, up to
    `pauli_at`; for the Pauli, up to `hooks_at`; and for a bit of each hook.
    """

    rows: Words
    flips_at: int
    pauli_at: int
    hooks_at: int
    hook_prices: Floats

    @classmethod
    def of(cls, line: Line) -> "Errors":
        paulis = [symbol << 2 * qubit for qubit in range(line.n) for symbol in (1, 2, 3)]
        syndromes, flips = (
            [gf2.combine(columns, pauli) for pauli in paulis] + [hook[part] for hook in line.hooks]
            for part, columns in enumerate([line.columns.syndromes, line.columns.flips])
        )
        hooks = [1 << hook for hook in range(len(line.hooks))]
        parts = syndromes, flips, paulis + [0] * len(hooks), [0] * len(paulis) + hooks
        words = [packing.to_words(part, max(part).bit_length()) for part in parts]
        flips_at, pauli_at, hooks_at, _ = np.cumsum([part.shape[1] for part in words]).tolist()
        hook_prices = 2 * np.sqrt(np.array(list(line.hooks.values()), float))
        return cls(np.hstack(words), flips_at, pauli_at, hooks_at, hook_prices)

    @property
    def cost_of_a_trial(self) -> int:
        """In about the time of an operation on one word."""
        count, words = self.rows.shape
        return int(count * (60 + min(count // 12, 40 * self.flips_at) * (2 + words)))


class Operators(NamedTuple):
    """Logical operators: a packed Pauli of lone hits and bursts, and the price of their hooks."""

    paulis: Words
    factors: Floats


@kernel
def found_operators(
    errors: Errors, prices: Prices, order: Integers, trials: int, floor: float, state: RandomState
) -> Operators:
    """Return those that some trials find with a price above `floor`, packed by qubit."""
    rows, n, room = errors.rows, len(order), room_for(prices, order)
    places, pauli_words = np.empty(n, np.int64), errors.hooks_at - errors.pauli_at
    for place in range(n):
        places[order[place]] = place
    basis, is_set = (
        np.empty((64 * errors.flips_at, rows.shape[1]), u64),
        np.empty(64 * errors.flips_at, np.bool_),
    )
    vector, placed = np.empty(rows.shape[1], u64), np.empty((1, pauli_words), u64)
    keys, by_key = np.empty(len(rows)), np.empty(len(rows), np.int64)
    found = Operators(np.empty((trials * 3 * n, pauli_words), u64), np.empty(trials * 3 * n))
    count = 0
    for _ in range(trials):
        _draw_keys(errors, prices, room.lone, order, keys, state)
        for pivot in range(len(is_set)):
            is_set[pivot] = False
        _sort(keys, by_key)
        for error in by_key[: 3 * n]:
            if not _closes_a_logical(errors, error, basis, is_set, vector):
                continue
            factor = _unpack(errors, vector, places, placed)
            if factor * price(prices, room, placed, 0) > floor:
                for word in range(pauli_words):
                    found.paulis[count, word] = vector[errors.pauli_at + word]
                found.factors[count], count = factor, count + 1
    return Operators(found.paulis[:count], found.factors[:count])


@step
def _draw_keys(
    errors: Errors, prices: Prices, lone: Floats, order: Integers, keys: Floats, state: RandomState
) -> None:
    """Give each error the time of an exponential clock. The errors of one qubit share theirs."""
    n, longest = len(order), prices.one_sided.shape[2] - 1
    for place in range(n):
        clock = -math.log(1 - uniform(state))
        for symbol in range(1, 4):
            keys[3 * order[place] + symbol - 1] = clock * (1 + symbol / 64) / lone[place, symbol]
    for hook in range(len(errors.hook_prices)):
        keys[3 * n + hook] = -math.log(1 - uniform(state)) / errors.hook_prices[hook]
    for _ in range(int(uniform(state) * 2.99 + 0.5) if len(prices.one_sided) else 0):
        start, shorter = int(uniform(state) * n), uniform(state)
        length = longest - int(shorter * shorter * longest)
        term = int(uniform(state) * len(prices.one_sided))
        for place in range(start, start + length):
            for symbol in range(1, 4):
                if prices.one_sided_letters[term, symbol] > 0:
                    keys[3 * order[place % n] + symbol - 1] /= _UNDER_A_BURST


@step
def _sort(keys: Floats, by_key: Integers) -> None:
    """List the indices by Shell's method, since `np.argsort` takes a second to compile."""
    gap = len(keys)
    for index in range(len(keys)):
        by_key[index] = index
    while gap > 1:
        gap = gap // 3 | 1
        for last in range(gap, len(keys)):
            at, moved = last, by_key[last]
            while at >= gap and keys[by_key[at - gap]] > keys[moved]:
                by_key[at], at = by_key[at - gap], at - gap
            by_key[at] = moved


@step
def _closes_a_logical(
    errors: Errors, error: int, basis: Words, is_set: Integers, vector: Words
) -> bool:
    """Reduce an error by the basis. It joins that, or leaves in `vector` a cycle with it."""
    for word in range(len(vector)):
        vector[word] = errors.rows[error, word]
    for first in range(errors.flips_at):
        while vector[first]:
            pivot = 64 * first + trailing_zeros(vector[first])
            if not is_set[pivot]:
                is_set[pivot] = True
                for word in range(len(vector)):
                    basis[pivot, word] = vector[word]
                return False
            for word in range(first, len(vector)):
                vector[word] ^= basis[pivot, word]
    flips = u64(0)
    for word in range(errors.flips_at, errors.pauli_at):
        flips |= vector[word]
    return bool(flips)


@step
def _unpack(errors: Errors, vector: Words, places: Integers, placed: Words) -> float:
    """Move a cycle's Pauli to its places, and return the price of its hooks."""
    for word in range(placed.shape[1]):
        placed[0, word] = 0
    factor = 1.0
    for word in range(errors.pauli_at, len(vector)):
        bits = vector[word]
        while bits:
            bit, bits = 64 * word + trailing_zeros(bits), bits & bits - u64(1)
            if word >= errors.hooks_at:
                factor *= errors.hook_prices[bit - 64 * errors.hooks_at]
            else:
                to = 2 * places[(bit - 64 * errors.pauli_at) >> 1] + (bit & 1)
                placed[0, to >> 6] |= u64(1) << u64(to & 63)
    return factor
