"""The order with the greatest burst limit, or erasure limit.

A limit of L holds when no two windows of L places hold a logical operator; for erasures, when no
one window does. The search starts from the best stride. It then counts the windows that fail at
L + 1, and swaps qubits across their edges until none is left.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, takewhile
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Bytes, Integers, Words
from qcc_sim.arguments import Progress
from qcc_sim.jit import allocating_step, called_step, kernel, step
from qcc_sim.limits.sliding import absorb, packed_columns
from qcc_sim.limits.windows import Columns
from qcc_sim.noise.randomness import RandomState, uniform
from qcc_sim.ordering.strides import multipliers, rotations

_WORK = 1.5e9  # At effort 1, in about the time of an operation on one word.
_WORK_IN_A_CALL, _COST_OF_A_CALL = 2e7, 3e4
_MOST_SCANS_FOR_A_PAIR = 300  # A short code has few orders to try.
_SHARE_OF_STRIDES = 0.15
_TEMPERATURE = 0.6  # In failing windows, or pairs of them.
_MEAN_REACH = 2.0  # How far from a window's edge a swap takes its two qubits.


class Windows(NamedTuple):
    """What must hold no logical operator: each window of `length` places, or each `pair`."""

    rows: Words
    check_words: int
    pair: bool
    wrap: bool
    length: int

    @classmethod
    def of(cls, columns: Columns, *, pair: bool, wrap: bool) -> "Windows":
        return cls(*packed_columns(columns), pair, wrap, length=0)

    @property
    def longest(self) -> int:
        return len(self.rows) // (1 + self.pair)

    @property
    def cost_of_a_scan(self) -> int:
        n, per_qubit, words = self.rows.shape
        return int(n * per_qubit * (10 + (1 + self.pair) * self.length * (2 + words) // 4))

    @property
    def scans_in_a_call(self) -> int:
        return math.ceil(_WORK_IN_A_CALL / self.cost_of_a_scan)


class _Scanner:
    """Judges orders by scans, and reports the share of its work that is `spent`."""

    def __init__(self, windows: Windows, bound: int, work: float, progress: Progress) -> None:
        self._windows, self._progress = windows, progress
        self.bound, self.work, self.spent = bound, work, 0.0

    def limit(self, order: Integers, known: int) -> int:
        """Return the limit of an order, or `known` if it is no greater."""
        holds, fails, stride = known, self.bound + 1, 1
        while holds + 1 < fails:  # Gallops up from what is known, and then bisects.
            length = min(holds + stride, (holds + fails + 1) // 2)
            if any(rows.any() for rows in self._failing(order, length, all_rows=False)):
                fails = length
            else:
                holds, stride = length, 2 * stride
        return holds

    def mends(self, order: Integers, length: int, state: RandomState) -> bool:
        """Swap qubits until the order has this limit, or the work is spent."""
        aim = self._windows._replace(length=length)
        failing = np.vstack(list(self._failing(order, length, all_rows=True)))
        while failing.any() and self.spent < self.work:
            _mend(aim, order, failing, aim.scans_in_a_call, state)
            self._spend(aim.scans_in_a_call * aim.cost_of_a_scan)
        return not failing.any()

    def _failing(self, order: Integers, length: int, *, all_rows: bool) -> Iterator[Bytes]:
        """Yield in pieces the table of failing windows, by the first places of the two, or one."""
        aim = self._windows._replace(length=length)
        firsts = len(order) if aim.pair else 1
        for start in range(0, firsts, aim.scans_in_a_call):
            stop = min(start + aim.scans_in_a_call, firsts)
            rows = _failing_rows(aim, order, start, stop, all_rows)
            self._spend(len(rows) * aim.cost_of_a_scan + _COST_OF_A_CALL)
            yield rows

    def _spend(self, work: float) -> None:
        self.spent += work
        self._progress(min(self.spent / self.work, 1))


def better_orders(
    windows: Windows,
    starts: Iterable[Integers],
    *,
    bound: int,
    effort: float,
    state: RandomState,
    progress: Progress,
) -> Iterator[tuple[Integers, int]]:
    """Yield the first of the starts, and then ever better orders, each with its limit."""
    n, bound = len(windows.rows), min(bound, windows.longest)
    enough = _MOST_SCANS_FOR_A_PAIR * n * n * windows._replace(length=bound).cost_of_a_scan
    scanner = _Scanner(windows, bound, effort * min(_WORK, enough), progress)
    best = next(starts := iter(starts))
    yield best, (limit := scanner.limit(best, 0))
    further = takewhile(
        lambda _: scanner.spent < _SHARE_OF_STRIDES * scanner.work, rotations(n, 2 * n * n, state)
    )
    for order in chain(starts, multipliers(n), further):
        if limit == bound:
            return
        if (reached := scanner.limit(order, limit)) > limit:
            yield (best := order), (limit := reached)
    order = best.copy()
    while limit < bound and scanner.spent < scanner.work and scanner.mends(order, limit + 1, state):
        yield order.copy(), (limit := scanner.limit(order, limit + 1))


@kernel
def _failing_rows(
    windows: Windows, order: Integers, start: int, stop: int, all_rows: bool
) -> Bytes:
    """Return the marks of `_scan` for some first places: all, or up to the first that fails."""
    room, failing = _room(windows), np.empty((stop - start, len(order)), np.uint8)
    for first in range(start, stop):
        if _scan(windows, order, first, room, failing[first - start]) and not all_rows:
            return failing[: first - start + 1]
    return failing


@kernel
def _mend(
    windows: Windows, order: Integers, failing: Bytes, scans: int, state: RandomState
) -> None:
    """Try swaps by Metropolis's rule, until no window fails or the scans are spent."""
    n, length, room = len(order), windows.length, _room(windows)
    changed, rescanned = np.empty(n, np.int64), np.empty_like(failing)
    while scans > 0:
        culprit = _some_failing_window(failing, state)
        if culprit < 0:
            return
        inward = int(_MEAN_REACH * _exponential(state)) % length
        outward = int(_MEAN_REACH * _exponential(state)) % max(n - length, 1)
        i, j = culprit + inward, culprit - 1 - outward
        if uniform(state) < 0.5:
            i, j = culprit + length - 1 - inward, culprit + length + outward
        i, j = i % n, j % n
        count, room_for_harm = 0, _TEMPERATURE * _exponential(state)
        for first in range(len(failing)):
            if not windows.pair or ((i - first) % n < length) != ((j - first) % n < length):
                changed[count], count = first, count + 1
                for second in range(n):
                    room_for_harm += failing[first, second]
        order[i], order[j] = order[j], order[i]
        for first in changed[:count]:
            room_for_harm -= _scan(windows, order, first, room, rescanned[first])
            scans -= 1
            if room_for_harm < 0:
                break
        scans -= count == 0
        if room_for_harm < 0:
            order[i], order[j] = order[j], order[i]
            continue
        for first in changed[:count]:
            for second in range(n):
                failing[first, second] = rescanned[first, second]
                if windows.pair:
                    failing[second, first] = rescanned[first, second]


@allocating_step
def _room(windows: Windows) -> tuple[Words, Integers, Words]:
    bits, words = 64 * windows.check_words, windows.rows.shape[2]
    return np.empty((bits, words), np.uint64), np.empty(bits, np.int64), np.empty(words, np.uint64)


@called_step
def _scan(
    windows: Windows, order: Integers, first: int, room: tuple[Words, Integers, Words], row: Bytes
) -> int:
    """Hold one window at `first` and slide another round the ring, or just slide one.

    Marks in `row` the places from which the sliding window fails, and returns how many there are.
    """
    rows, length, n, (basis, expiry, vector) = windows.rows, windows.length, len(order), room
    held, stop = (length, first + n) if windows.pair else (0, n + length - 1)
    for place in range(n):
        row[place] = 0
    if not windows.wrap and first + held > n:
        return 0
    for pivot in range(len(expiry)):
        expiry[pivot] = -1
    fails_until, count = -1, 0
    for place in range(first, stop):
        qubit = order[place - n * (place >= n)]
        lasts = stop if place < first + held else place + length - 1
        for part in range(rows.shape[1]):
            for word in range(len(vector)):
                vector[word] = rows[qubit, part, word]
            fails_until = max(fails_until, absorb(basis, expiry, vector, place, lasts))
        second = place - length + 1
        if fails_until >= place and second >= first + held:
            row[second % n] = windows.wrap or second % n + length <= n
            count += row[second % n]
    return count


@step
def _some_failing_window(failing: Bytes, state: RandomState) -> int:
    """Return the first place of one, drawn evenly from the marks, or -1 if there is none."""
    marks = 0
    for first in range(len(failing)):
        for second in range(failing.shape[1]):
            marks += failing[first, second]
    left = int(uniform(state) * marks)
    for first in range(len(failing)):
        in_row = 0
        for second in range(failing.shape[1]):
            in_row += failing[first, second]
        if left < in_row:
            for second in range(failing.shape[1]):
                left -= failing[first, second]
                if left < 0:
                    return second
        left -= in_row
    return -1


@step
def _exponential(state: RandomState) -> float:
    return -math.log(1 - uniform(state))
