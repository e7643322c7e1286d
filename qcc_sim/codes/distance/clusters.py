"""Ruling out light logical operators by growing clusters, which suits sparse checks.

Take a lightest logical operator with the fewest columns. No part of it is undetected, so each part
flips some check, and the rest has a column in that check. It can therefore be grown from any of its
columns by mending one flipped check at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.codes.distance.sectors import Sector
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import popcount, trailing_zeros

_STEPS_A_CLUSTER, _STEPS_A_WORD = 80, 10
_LONGEST_TURN = 1 << 22  # Clusters. Short enough for Ctrl-C.


class _Checks(NamedTuple):
    """Check c has the columns members[starts[c] : starts[c + 1]]. A last one holds the seeds."""

    starts: Integers
    members: Integers
    effects: Words  # For each column its syndrome, in `check_words` words, and then its flips.
    degrees: Integers
    check_words: int


class _Growth(NamedTuple):
    """A depth-first search. Level l mends `check[l]` with the column at `cursor[l]`."""

    check: Integers
    cursor: Integers
    weight: Integers
    spare: Integers  # How many checks the unused columns of the cluster's qubits could mend.
    effect: Words
    tried_at: Integers  # By column: the level that has it or has ruled it out, or -1.


def is_sparse(sector: Sector) -> bool:
    entries = sum(check.bit_count() for check in sector.checks)
    return entries <= len(sector.checks) * max(8, sector.n // 8)


class Clusters:
    """The clusters of one sector."""

    def __init__(self, sector: Sector) -> None:
        seeds = sector.columns & (1 << 2 * sector.period) - 1
        members = [list(gf2.set_bits(check)) for check in (*sector.checks, seeds)]
        syndromes = packing.to_words(sector.syndromes, len(sector.checks))
        self._checks = _Checks(
            np.cumsum([0, *map(len, members)]),
            np.concatenate(members),
            np.hstack([syndromes, packing.to_words(sector.flips, len(sector.observables))]),
            np.array([syndrome.bit_count() for syndrome in sector.syndromes]),
            syndromes.shape[1],
        )

    def search(self, max_weight: int, max_steps: int) -> Iterator[tuple[int, int | None]]:
        """Yield the steps of each turn, with None while the search is not over.

        It ends with a logical operator of at most this weight, or 0 if there is none; or it stops
        when the steps run out.
        """
        checks, levels = self._checks, 2 * max_weight + 2
        columns, words = checks.effects.shape
        check, cursor, weight, spare = np.zeros((4, levels), np.int64)
        check[0], cursor[0] = len(checks.starts) - 2, checks.starts[-2] - 1
        effect = np.zeros((levels, words), np.uint64)
        growth = _Growth(check, cursor, weight, spare, effect, np.full(columns, -1))

        price = _STEPS_A_CLUSTER + _STEPS_A_WORD * words
        level, left = 0, max_steps // price
        while left > 0:
            level, grown, found = _grow(checks, growth, level, max_weight, min(left, _LONGEST_TURN))
            left -= grown
            if found or level < 0:
                yield grown * price, sum(1 << int(c) for c in checks.members[cursor[: level + 1]])
                return
            yield grown * price, None


@kernel
def _grow(
    checks: _Checks, growth: _Growth, level: int, max_weight: int, max_clusters: int
) -> tuple[int, int, bool]:
    """Go on from `level`. Return the level, the clusters grown, and whether the last is logical."""
    most_a_qubit = (checks.degrees[::2] + checks.degrees[1::2]).max()
    grown = 0
    while level >= 0 and grown < max_clusters:
        column = _next_column(checks, growth, level)
        if column < 0:
            level -= 1
            continue
        grown += 1
        is_free = _has(checks, growth, level, column ^ 1)
        weight = growth.weight[level] + (not is_free)
        if weight > max_weight:
            continue
        change = -checks.degrees[column] if is_free else checks.degrees[column ^ 1]
        spare = growth.spare[level] + change
        flipped = _add(checks, growth, level, column)
        first = _first_bit(growth.effect, level + 1)
        if flipped == 0 and first >= 0:
            return level, grown, True
        if 0 < flipped <= (max_weight - weight) * most_a_qubit + spare:
            level += 1
            growth.check[level], growth.cursor[level] = first, checks.starts[first] - 1
            growth.weight[level], growth.spare[level] = weight, spare
    return level, grown, False


@step
def _next_column(checks: _Checks, growth: _Growth, level: int) -> int:
    """Return the level's next column, or -1. One that has had its turn stays out of later turns."""
    start, stop = checks.starts[growth.check[level]], checks.starts[growth.check[level] + 1]
    for cursor in range(growth.cursor[level] + 1, stop):
        column: int = checks.members[cursor]
        if growth.tried_at[column] < 0:
            growth.cursor[level], growth.tried_at[column] = cursor, level
            return column
    for cursor in range(start, stop):
        if growth.tried_at[checks.members[cursor]] == level:
            growth.tried_at[checks.members[cursor]] = -1
    return -1


@step
def _has(checks: _Checks, growth: _Growth, level: int, column: int) -> bool:
    at = growth.tried_at[column]
    return bool(0 <= at < level and checks.members[growth.cursor[at]] == column)


@step
def _add(checks: _Checks, growth: _Growth, level: int, column: int) -> int:
    """Put the effect of the grown cluster on the next level. Count its flipped checks."""
    flipped = 0
    for word in range(checks.effects.shape[1]):
        growth.effect[level + 1, word] = growth.effect[level, word] ^ checks.effects[column, word]
        if word < checks.check_words:
            flipped += popcount(growth.effect[level + 1, word])
    return flipped


@step
def _first_bit(rows: Words, row: int) -> int:
    for word in range(rows.shape[1]):
        if rows[row, word]:
            return int(64 * word + trailing_zeros(rows[row, word]))
    return -1
