"""A quick look at a class of sparse generators, without building its codes."""

from functools import cache

import numpy as np

from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.codes.distance.information_sets import reduce_rows
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import popcount
from qcc_sim.limits.search.shifts.generators import Factors, multiplied, multipliers
from qcc_sim.limits.sliding import cyclic_limit

_CHECK_WORDS = 2
_INFORMATION_SETS = 3
_ONE, _X_BITS = np.uint64(1), np.uint64(0x5555_5555_5555_5555)


def distance_bound(generator: Factors, n: int, k: int) -> int:
    """Return the weight of a light logical operator. It is most often the distance."""
    _, undetected = _effects(np.array(generator), n, k)
    return int(_lightest_pair(undetected, _random_orders(n)))


def best_orders(generator: Factors, n: int, k: int, at_least: int) -> tuple[int, list[Factors]]:
    """Return the highest limit in a class and the generators with it: none if below `at_least`."""
    reiger_bound = (n - k) // 4
    if at_least > reiger_bound:
        return at_least, []
    effects, _ = _effects(np.array(generator), n, k)
    rows = effects.reshape(n, 2, -1)
    best: list[Factors] = []
    for u, order in _multiplier_orders(n):
        if limit := cyclic_limit(rows[order], _CHECK_WORDS, at_least, reiger_bound):
            best = [*(best if limit == at_least else []), multiplied(generator, u, n)]
            at_least = limit
    return at_least, best


@cache
def _random_orders(n: int) -> Integers:
    random = np.random.RandomState(0)
    return np.array([random.permutation(n) for _ in range(_INFORMATION_SETS)])


@cache
def _multiplier_orders(n: int) -> list[tuple[int, Integers]]:
    """Those above n/2 are left out. They add a reflection, which keeps the limit."""
    return [(u, np.arange(n) * pow(u, -1, n) % n) for u in multipliers(n) if 2 * u <= n]


@kernel
def _effects(factors: Integers, n: int, k: int) -> tuple[Words, Words]:
    """Return the syndrome and flips of each X and Z, and a basis of the undetected errors.

    That basis serves as the observables, since only stabilizers commute with all of it.
    """
    effects = np.zeros((2 * n, _CHECK_WORDS + (n + k + 63) // 64), np.uint64)
    rows = np.zeros((2 * n, _CHECK_WORDS + (2 * n + 63) // 64), np.uint64)
    for bit in range(2 * n):
        _set(rows, bit, 64 * _CHECK_WORDS + bit)
        for factor in factors:
            if factor & 2 >> bit % 2:
                _set(rows, bit, (bit // 2 - factor // 4) % n)
                _set(effects, bit, (bit // 2 - factor // 4) % n)
    reduce_rows(rows, np.arange(32 * _CHECK_WORDS))
    undetected = rows[n - k :, _CHECK_WORDS:].copy()
    for row in range(n + k):
        for bit in range(2 * n):
            if undetected[row, bit // 64] >> np.uint64(bit % 64) & _ONE:
                _set(effects, bit ^ 1, 64 * _CHECK_WORDS + row)
    return effects, undetected


@kernel
def _lightest_pair(basis: Words, orders: Integers) -> int:
    """Weigh the rows of each information set, and the sums of two."""
    lightest = orders.shape[1]
    error = np.empty(basis.shape[1], np.uint64)
    for order in orders:
        reduce_rows(basis, order)
        for i in range(len(basis)):
            for j in range(i + 1):
                weight = 0
                for word in range(len(error)):
                    error[word] = basis[i, word] ^ basis[j, word] if j < i else basis[i, word]
                    weight += popcount((error[word] | error[word] >> _ONE) & _X_BITS)
                if weight < lightest and _is_logical(error, basis):
                    lightest = weight
    return int(lightest)


@step
def _is_logical(error: Words, undetected: Words) -> bool:
    for row in range(len(undetected)):
        clashes = 0
        for word in range(len(error)):
            swapped = error[word] >> _ONE & _X_BITS | (error[word] & _X_BITS) << _ONE
            clashes += popcount(swapped & undetected[row, word])
        if clashes % 2:
            return True
    return False


@step
def _set(rows: Words, row: int, bit: int) -> None:
    rows[row, bit // 64] |= _ONE << np.uint64(bit % 64)
