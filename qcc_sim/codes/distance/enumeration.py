"""Weighing every sum of a few rows of an information set.

A sum is a head and a tail. Heads are walked depth first. The tails, of one row or two, lie in a
table, so that the inner loop is an XOR and a bit count in vector lanes. That loop sees only the
screen, and the few sums that look light there are then weighed in full.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.codes.distance.information_sets import InformationSet
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import popcount

_LANES = 32  # The inner loop runs over a multiple of this, so that it has no scalar end.
_MOST_ROWS_FOR_PAIRS = 768
_LONGEST_TURN = 2**28  # Sums. Short enough for Ctrl-C.
_STEPS_A_TURN, _STEPS_A_HEAD, _STEPS_A_WORD = 200_000, 40, 10
_X_BITS = np.uint64(0x5555_5555_5555_5555)


class _Tails(NamedTuple):
    """Sums of the rows `first` and `second`. From begins[r] on, `first` is at least r."""

    first: Integers
    second: Integers
    x: Words
    z: Words
    begins: Integers


class _Heads(NamedTuple):
    """Level l takes every stride[l]-th row from low[l] up to high[l]. Tails start at low[-1]."""

    low: Integers
    high: Integers
    stride: Integers


@dataclass(frozen=True)
class Sums:
    """The sums of len(earliest) rows of increasing qubits, the i-th from row earliest[i] on.

    In a linear code the first qubit needs only one of its three rows.
    """

    within: InformationSet
    earliest: tuple[int, ...]
    is_linear: bool

    @cached_property
    def steps(self) -> int:
        """About what it costs to weigh them all."""
        return int(self._completions[0][0]) + _STEPS_A_TURN

    def search(self, bound: int, max_steps: int) -> Iterator[tuple[int, int | None]]:
        """Yield the steps of each turn, and the lightest logical word below `bound` so far, or 0.

        If the steps run out, the last item holds None.
        """
        within, tails = self.within, self._tails()
        arrays = within.rows, within.error_words, within.screen, within.after
        lightest = np.zeros_like(within.rows[0])
        for heads in self._turns([0]):
            bound, steps, is_over = _weigh(
                *arrays, heads, tails, len(self.earliest), bound, lightest, max_steps
            )
            max_steps -= steps + _STEPS_A_TURN
            yield steps + _STEPS_A_TURN, within.word(lightest)
            if not is_over:
                yield 0, None
                return

    @property
    def _tail_rows(self) -> int:
        return 2 if len(self.earliest) > 3 and len(self.within.rows) <= _MOST_ROWS_FOR_PAIRS else 1

    @property
    def _strides(self) -> list[int]:
        """One for each level of the head. Level 0 takes the zero row, so that no head is empty."""
        levels = range(1 + len(self.earliest) - self._tail_rows)
        return [3 if self.is_linear and level == 1 else 1 for level in levels]

    @cached_property
    def _completions(self) -> list[Floats]:
        """For each level and row, the steps of all the ways to finish a sum that takes it there."""
        after, strides = self.within.after, self._strides
        ways = [np.ones(len(after))]
        for level, low in reversed(list(enumerate(self.earliest, start=1))):
            taken = slice(low, len(after), strides[level] if level < len(strides) else 1)
            allowed = np.zeros(len(after) + 1)
            allowed[taken] = ways[0][taken]
            ways.insert(0, np.cumsum(allowed[::-1])[::-1][after])
            if level == len(strides):
                ways[0] += _STEPS_A_HEAD * (ways[0] > 0)
        return ways

    def _turns(self, fixed: list[int]) -> Iterator[_Heads]:
        """Split the heads that start with the rows `fixed` into turns."""
        ways, strides, level = self._completions, self._strides, len(fixed)
        ends = [np.count_nonzero(row) for row in ways[level : len(strides)]]
        if ends and ways[level - 1][fixed[-1]] > _LONGEST_TURN:
            start = max(self.within.after[fixed[-1]], self.earliest[level - 1])
            for row in range(start, ends[0], strides[level]):
                yield from self._turns([*fixed, row])
        else:
            low = [*fixed, *self.earliest[level - 1 : len(strides)]]
            high = [*(row + 1 for row in fixed), *ends]
            yield _Heads(np.array(low), np.array(high), np.array(strides))

    def _tails(self) -> _Tails:
        rows = np.arange(len(self.within.rows))
        first, second = rows, np.zeros_like(rows)
        if self._tail_rows == 2:
            allowed = rows >= np.maximum(self.within.after, self.earliest[-1])[:, None]
            first, second = np.divmod(np.flatnonzero(allowed), len(rows))
        padded = np.append(np.arange(len(first)), np.full(_LANES if len(first) else 0, -1))
        x, z = ((plane[first] ^ plane[second])[padded] for plane in self.within.screen)
        return _Tails(first, second, x, z, np.searchsorted(first, np.arange(len(rows) + 1)))


@kernel
def _weigh(
    rows: Words,
    error_words: int,
    screen: Words,
    after: Integers,
    heads: _Heads,
    tails: _Tails,
    size: int,
    bound: int,
    lightest: Words,
    max_steps: int,
) -> tuple[int, int, bool]:
    """Put a logical sum below `bound` in `lightest`. Return bound, steps and whether done."""
    levels = len(heads.high)
    taken = np.zeros(levels, np.int64)
    x, z = np.zeros(levels + 1, np.uint64), np.zeros(levels + 1, np.uint64)
    head = np.zeros(rows.shape[1], np.uint64)
    level = steps = 0
    while level >= 0:
        row = taken[level]
        if row >= heads.high[level]:
            level -= 1
            taken[level] += heads.stride[level]
            continue
        x[level + 1], z[level + 1] = x[level] ^ screen[0, row], z[level] ^ screen[1, row]
        start = max(after[row], heads.low[level + 1])
        if level + 1 < levels:
            level += 1
            taken[level] = start
            continue
        if steps > max_steps:
            return bound, steps, False
        begin, end = tails.begins[start], len(tails.first)
        steps += end - begin + _STEPS_A_HEAD
        if size + _least_on_screen(tails, begin, x[levels], z[levels]) < bound:
            _sum_into(head, rows, taken)
            steps += 4 * (end - begin) + _STEPS_A_WORD * levels * len(head)
            for i in range(begin, end):
                if size + popcount(x[levels] ^ tails.x[i] | z[levels] ^ tails.z[i]) < bound:
                    steps += _STEPS_A_WORD * len(head)
                    tail = tails.first[i], tails.second[i]
                    bound = _keep_if_lighter(head, rows, tail, error_words, bound, lightest)
        taken[level] += heads.stride[level]
    return bound, steps, True


@step
def _least_on_screen(tails: _Tails, begin: int, x: np.uint64, z: np.uint64) -> int:
    least = 64
    for i in range((len(tails.first) - begin + _LANES - 1) // _LANES * _LANES):
        at = np.uint64(begin + i)  # Unsigned, or the test for a negative index stops the vectors.
        least = min(least, popcount(x ^ tails.x[at] | z ^ tails.z[at]))
    return least


@step
def _sum_into(total: Words, rows: Words, taken: Integers) -> None:
    for word in range(len(total)):
        total[word] = 0
        for level in range(len(taken)):
            total[word] ^= rows[taken[level], word]


@step
def _keep_if_lighter(
    head: Words, rows: Words, tail: tuple[int, int], error_words: int, bound: int, lightest: Words
) -> int:
    weight, is_logical = 0, False
    for i in range(len(head)):
        word = head[i] ^ rows[tail[0], i] ^ rows[tail[1], i]
        if i < error_words:
            weight += popcount((word | word >> np.uint64(1)) & _X_BITS)
        else:
            is_logical |= word != 0
    if weight >= bound or not is_logical:
        return bound
    for i in range(len(head)):
        lightest[i] = head[i] ^ rows[tail[0], i] ^ rows[tail[1], i]
    return weight
