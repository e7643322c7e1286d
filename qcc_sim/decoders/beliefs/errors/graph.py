"""The graph of qubits and light checks, and which codes have one."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcc_sim.algebra import gf2, gf4
from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.circuits.light_checks import light_checks
from qcc_sim.circuits.lightest import lightest_sums, systematic
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.noise.randomness import random_state, uniforms

# On fewer qubits a tour finds every likely error, and sooner.
_FEWEST_QUBITS = 64
_HEAVIEST_MEAN, _QUBITS_PER_WEIGHT = 20, 6
_MOST_QUBITS_PROBED, _PROBES = 1024, 2
# Rarer hits are ranked the same, and would be lost in the rounding of a message.
_LEAST_TOTAL_RATE = 3e-3
LEAST_ODDS, MOST_ODDS = 1e-15, 1e9


class Graph(NamedTuple):
    """Edges in the order of their qubits, and then of their checks' Paulis on them.

    A *row* is 3 * qubit + 0, 1 or 2, for X, Z or Y.

    Attributes:
        starts: The first edge of each row, and then the number of edges.
        checks: The check of each edge.
        odds: Of each row's Pauli against the identity, at the mean rates.
        opening: What each edge's qubit tells its check before it has heard anything.
        keys: An odd random number for each qubit.
    """

    starts: Integers
    checks: NDArray[np.uint32]
    odds: NDArray[np.float32]
    opening: NDArray[np.float32]
    keys: NDArray[np.int32]


def is_sparse(code: StabilizerCode) -> bool:
    """Tell whether a code is large and has light checks, however it was written down."""
    if code.n < _FEWEST_QUBITS or not code.checks:
        return False
    heaviest = min(_HEAVIEST_MEAN, code.n // _QUBITS_PER_WEIGHT)

    def are_light(checks: Sequence[int]) -> bool:
        return sum(map(gf4.weight, checks)) <= heaviest * len(checks)

    if are_light(code.checks):
        return True
    # The full search takes up to a second, so it waits for a sign that it can succeed.
    return _shows_a_light_check(code, heaviest) and are_light(light_checks(code))


def _shows_a_light_check(code: StabilizerCode, heaviest: int) -> bool:
    draw = random.Random(0).random
    for _ in range(_PROBES * (code.n <= _MOST_QUBITS_PROBED)):
        rows = systematic(code.checks, sorted(range(code.n), key=lambda _: draw()))
        if any(lightest_sums(rows, code.n, below=heaviest + 1)):
            return True
    return False


def graph_of(checks: Sequence[int], rates: Floats) -> Graph:
    """`rates[symbol, qubit]` is how often that Pauli strikes."""
    n = rates.shape[1]
    edges = sorted(
        (3 * (bit // 2) + (check >> bit & 3) - 1, number)
        for number, check in enumerate(checks)
        for bit in gf2.set_bits((check | check >> 1) & gf4.x_mask(n))
    )
    rows, numbers = np.array(edges).T
    hits = rates[1:].T * max(_LEAST_TOTAL_RATE / (rates.sum(axis=0).max() or 1), 1)
    quiet = np.maximum(1 - hits.sum(axis=1, keepdims=True), 1 / MOST_ODDS)
    odds = np.clip(hits / quiet, LEAST_ODDS, MOST_ODDS)
    commuting = (1 + odds) / (1 + odds.sum(axis=1, keepdims=True))
    return Graph(
        np.searchsorted(rows, np.arange(3 * n + 1)),
        numbers.astype(np.uint32),
        odds.ravel().astype(np.float32),
        (2 * commuting.ravel()[rows] - 1).astype(np.float32),
        (uniforms(random_state(0), n) * 2**32 - 2**31).astype(np.int32) | 1,
    )
