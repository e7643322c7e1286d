"""The order of a Reed-Solomon basis that gives the longest burst limit.

A witness for one order is a pair of errors over GF(2^m), so it and its multiples cap the limit of
every order. The search tries the order with the highest cap until that order reaches its cap,
which settles all m! orders after a small share of them.
"""

import itertools
from collections.abc import Callable

import numpy as np
import stim
from numpy.typing import NDArray

from qcc_sim.algebra import gf2m
from qcc_sim.algebra.packing import Bytes, Integers
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.codes.reed_solomon import ReedSolomon, reed_solomon_code
from qcc_sim.errors import ArgumentError
from qcc_sim.limits.limit import BurstLimit, burst_limit


def best_basis_order(
    code: CodeLike, *, progress: Callable[[float], None] | None = None
) -> BurstLimit:
    """Return the limit of a Reed-Solomon image under the best order of its basis.

    The reordered code is the result's `code`. If no order is better, the given one stays.
    `progress` is called with the fraction of the orders ruled out.

    >>> best = best_basis_order("rs:5:13")
    >>> burst_limit("rs:5:13").length, best.length
    (18, 20)
    """
    code = load_code(code)
    given = code.construction
    if not isinstance(given, ReedSolomon):
        raise ArgumentError(
            f"{code.name} has no basis to reorder. Give a Reed-Solomon code, such as rs:5:23. "
            "`qcc-sim order` and best_order order the qubits of any code."
        )
    field = gf2m.field(given.m)
    orders = np.array(list(itertools.permutations(given.basis)))
    first_bits = _first_bits(field, orders)
    last_bits = given.m - 1 - _first_bits(field, orders[:, ::-1])

    def lengths(burst: stim.PauliString, order: Integers) -> NDArray[np.int16]:
        """Return the length of each multiple of a burst (a row) under each order (a column)."""
        symbols = np.trim_zeros(_symbols(field, burst, order))
        if not len(symbols):
            return np.zeros((1, 1), np.int16)
        heads, tails = field.product[[symbols[0], symbols[-1]], 1:]
        inside = np.int16((len(symbols) - 1) * given.m + 1)
        return np.asarray(inside + last_bits[tails] - first_bits[heads])

    caps = np.full(len(orders), code.n)
    tried: dict[int, BurstLimit] = {}
    while (best := int(caps.argmax())) not in tried:
        limit = tried[best] = burst_limit(reed_solomon_code(given.m, given.k, orders[best]))
        first, second = (lengths(burst, orders[best]) for burst in limit.witness)
        caps = np.minimum(caps, np.maximum(first, second).min(axis=0) - 1)
        if progress is not None:
            progress(float(np.mean(caps <= caps[list(tried)].max())))
    return tried[best]


def _first_bits(field: gf2m.Field, orders: Integers) -> NDArray[np.int8]:
    """Return where the image of each symbol (a row) has its first 1 under each order (a column)."""
    first = np.zeros((len(field.trace), len(orders)), np.int8)
    for position in reversed(range(field.m)):
        first[field.coordinates(orders[:, position].tolist()) == 1] = position
    return first


def _symbols(field: gf2m.Field, burst: stim.PauliString, order: Integers) -> Bytes:
    """Return the word over GF(2^m) whose image is this product of Xs."""
    xs, _ = burst.to_numpy()
    symbols: Bytes = np.bitwise_xor.reduce(xs.reshape(-1, field.m) * field.power[order], axis=1)
    return symbols
