"""The rank test of `windows`, with the second window sliding so that no work is done twice."""

import bisect
from functools import cache

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.reed_solomon import ReedSolomon
from qcc_sim.codes.symmetry import shift_period
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import trailing_zeros
from qcc_sim.limits.collision import Collision
from qcc_sim.limits.windows import Columns, undetected

# What `absorb` returns for a column that completes no logical operator.
_NEW, _STABILIZER = -1, -2


def sliding_collision(code: StabilizerCode, *, wrap: bool) -> Collision:
    """Return a shortest collision of any stabilizer code."""
    n, columns = code.n, Columns.of(code)
    if isinstance(code.construction, ReedSolomon):
        # Its two sides are alike, and a shift by whole symbols unwraps any two windows.
        columns, wrap = Columns(columns.syndromes[::2], columns.flips[::2], per_qubit=1), True
    rows, check_words = packed_columns(columns)

    @cache
    def scan(start: int, length: int) -> tuple[bool, int]:
        stop = start + n // 2 + length if wrap else n
        shared, end = _scan(rows, check_words, start, length, stop)
        return shared, end

    def first_failure(start: int, known: int, *, logical: bool) -> int:
        def fails(length: int) -> bool:
            shared, end = scan(start, length)
            return end >= 0 if logical else shared

        if known == 1 or not fails(known - 1):
            return known
        return bisect.bisect_left(range(known - 1), True, lo=1, key=fails)

    length = first_shared = (n - code.k) // 4 + 2  # Just above what the Reiger bound allows.
    first = 0
    for start in range(shift_period(n, code.checks) if wrap else n):
        if (shorter := first_failure(start, length, logical=True)) < length:
            first, length = start, shorter
        first_shared = first_failure(start, min(first_shared, length), logical=False)
    # The scan can end before the second window is whole; the two then touch.
    second = max(scan(first, length)[1] + 1 - length, first + length)
    found = undetected(columns, first, second, length)
    return Collision(length, first_shared, next(bursts for _, bursts, logical in found if logical))


def packed_columns(columns: Columns) -> tuple[Words, int]:
    """Return the effects by qubit and part, and how many of each one's words are its syndrome."""
    syndromes, flips = (
        packing.to_words(part, max(part).bit_length())
        for part in (columns.syndromes, columns.flips)
    )
    rows = np.hstack([syndromes, flips])
    return rows.reshape(columns.n, columns.per_qubit, rows.shape[1]), syndromes.shape[1]


def cyclic_limit(rows: Words, check_words: int, at_least: int, at_most: int) -> int:
    """Return the limit of a cyclic code, known to be `at_most`, or 0 if it is below `at_least`.

    rows[q] holds the effects of X and Z on qubit q: `check_words` of syndrome, and then the flips.
    """
    for length in range(at_least, at_most + 1):
        if _scan(rows, check_words, 0, length, len(rows) // 2 + length)[1] >= 0:
            return length - 1 if length > at_least else 0
    return at_most


@kernel
def _scan(rows: Words, check_words: int, start: int, length: int, stop: int) -> tuple[bool, int]:
    """Hold one window at `start`, and slide another from its end up to qubit `stop`.

    Returns whether two bursts shared a syndrome, and the qubit at which the sliding window first
    completed a logical operator, or -1.
    """
    n, per_qubit, words = rows.shape
    basis = np.empty((64 * check_words, words), np.uint64)
    expiry = np.full(64 * check_words, -1)
    vector = np.empty(words, np.uint64)
    shared = False
    if start + 2 * length > stop:  # The windows from an earlier start cover these qubits.
        return shared, -1
    for qubit in range(start, stop):
        for part in range(per_qubit):
            for i in range(words):
                vector[i] = rows[qubit % n, part, i]
            lasts = stop if qubit < start + length else qubit + length - 1
            outcome = absorb(basis, expiry, vector, qubit, lasts)
            if outcome >= 0:
                return True, qubit
            shared |= outcome == _STABILIZER
    return shared, -1


@step
def absorb(basis: Words, expiry: Integers, vector: Words, now: int, lasts: int) -> int:
    """Add a column that stays in the windows up to the time `lasts`.

    Returns how long the logical operator lasts that it completes, or else a negative number.
    """
    # basis[p] has its lowest syndrome bit at p, and is a sum of columns that stay in the windows
    # up to expiry[p]. Of two rivals for p the longer-lived stays, so that the entries that have
    # not expired always span the windows, and nothing needs to be taken out.
    words, word = len(vector), 0
    while word < words:
        if vector[word] == 0:
            word += 1
            continue
        if 64 * word >= len(basis):
            return lasts
        pivot = 64 * word + trailing_zeros(vector[word])
        if expiry[pivot] < lasts:
            for i in range(words):
                basis[pivot, i], vector[i] = vector[i], basis[pivot, i]
            expiry[pivot], lasts = lasts, expiry[pivot]
            if lasts < now:
                return _NEW
        for i in range(words):
            vector[i] ^= basis[pivot, i]
    return _STABILIZER


@kernel
def shortest_run(rows: Words, check_words: int, stop: int) -> int:
    """Return the start of the shortest run before the qubit `stop` with a logical operator."""
    n, per_qubit, words = rows.shape
    basis = np.empty((64 * check_words, words), np.uint64)
    expiry = np.full(64 * check_words, -1)
    vector = np.empty(words, np.uint64)
    start, length = 0, n + 1
    for qubit in range(stop):
        for part in range(per_qubit):
            for i in range(words):
                vector[i] = rows[qubit % n, part, i]
            # A column's time is its qubit, and only those of a shorter run have not expired.
            first = absorb(basis, expiry, vector, max(qubit - length + 2, 0), qubit)
            if first >= 0 and qubit - first + 1 < length:
                start, length = first, qubit - first + 1
    return int(start % n)
