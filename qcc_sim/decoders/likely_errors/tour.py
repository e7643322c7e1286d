"""A tour of information sets, each of which is a few windows of neighbouring qubits.

Any n - k independent columns of the check matrix hold exactly one error with a given syndrome.
Trapping uses one window of columns; here several cursors move along the ring, and each drags a
window behind it. A column that enters the set is a sum of columns in it, which is a word of zero
syndrome, and that word's stalest column leaves. None of this depends on the syndrome, so it is
done once, and a *step* is only `if the error has the leaving column: error ^= word`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint32 as u32

from qcc_sim.algebra import packing
from qcc_sim.algebra.columns import stacked
from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.likely_errors.coordinates import Coordinates, to_planes
from qcc_sim.decoders.trapping.syndrome_register import HalfWords
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import trailing_zeros
from qcc_sim.noise.randomness import RandomState, random_state, uniform

ALWAYS = -1  # In place of a leaving column: every error takes the word.

_CURSORS = (2, 3, 5, 3, 8, 4, 13)
# A likelier column stays longer, by this power of its rate. Stages of the tour take them in turn.
_PATIENCE = (1.0, 0.5, 1.0, 0.0, 0.5)
_LEAST_RATE = 1e-3
_IN_THE_SET = -1
_GOLDEN = 0.6180339887498949  # Its multiples spread evenly over [0, 1).
_HEAVIEST_DETOUR, _WORDS_LOOKED_AT = 6, 2**12


class Steps(NamedTuple):
    leaving: Integers
    words: HalfWords


class Tableau(NamedTuple):
    """For each column outside the set, the word of zero syndrome that has no other such column."""

    words: HalfWords
    row_of: Integers
    visited: Integers


class Tour(NamedTuple):
    """Legs that double in length, and the `detours` to take from any error found on the way.

    The first leg takes any error into the set, and makes one lap with a single window.
    """

    legs: list[Steps]
    detours: Steps


def plan_tour(
    code: StabilizerCode, coordinates: Coordinates, visits: int, light: Sequence[int] = ()
) -> Tour:
    """Return a tour of about so many visits to qubits. Its detours include the `light` words."""
    n, state = code.n, random_state(0)
    tableau, opening = first_set(code, coordinates)
    haste, lap = haste_of(coordinates), one_lap(code)
    legs = [stacked([opening, _travel(tableau, lap, haste[:1], len(lap), 0)])]
    done, stage = len(lap), 2 * (n - code.k)
    size, widest = stage, widest_share(code, coordinates)
    while (size := min(size, visits - done)) > 0:
        path = wander(state, n, size, stage, done, widest)
        legs.append(_travel(tableau, path, haste[1:], stage, done))
        done, size = done + size, 2 * size
    seen = [_generators(code, coordinates), tableau.words]
    seen += [leg.words[:_WORDS_LOOKED_AT] for leg in legs]
    seen.append(to_planes(packing.to_words(light, 2 * n), coordinates))
    return Tour(legs, _detours(np.concatenate(seen), 2 * n))


def first_set(code: StabilizerCode, coordinates: Coordinates) -> tuple[Tableau, Steps]:
    """Return the set of the last qubits, and the steps that take any error into it."""
    columns = 32 * (words := _generators(code, coordinates)).shape[1]
    tableau = Tableau(words, np.full(columns, _IN_THE_SET), np.zeros(columns, np.int64))
    return tableau, _eliminate(tableau)


def haste_of(coordinates: Coordinates) -> Floats:
    """Return how fast each column goes stale: a row for the lap, and then one for each stage."""
    n = coordinates.n
    rates = np.ones((2, 32 * packing.word_count(2 * n)))
    rates[:, :n] = np.maximum(coordinates.rates / (coordinates.rates.max() or 1), _LEAST_RATE)
    return np.array([rates.ravel() ** -power for power in (0, *_PATIENCE)])


def one_lap(code: StabilizerCode) -> Integers:
    return np.arange(code.n + (code.n - code.k + 1) // 2) % code.n


def widest_share(code: StabilizerCode, coordinates: Coordinates) -> float:
    """Return the share of a set that the longest burst needs."""
    return min((coordinates.longest + 2) / ((code.n - code.k) / 2), 0.9)


def _generators(code: StabilizerCode, coordinates: Coordinates) -> HalfWords:
    words = packing.to_words(code.checks + code.logicals, 2 * code.n)
    return to_planes(words, coordinates)  # type: ignore[no-any-return]


def _detours(words: HalfWords, most: int) -> Steps:
    """Return steps that add, one at a time, the lightest of some words of zero syndrome.

    They reach an error's close equals, and the errors that no set holds because they contain such
    a word. The two lightest are also added together.
    """
    weights = np.bitwise_count(np.bitwise_or(*np.hsplit(words, 2))).sum(axis=1)
    light = weights <= _HEAVIEST_DETOUR
    words, first = np.unique(words[light], axis=0, return_index=True)
    words = words[np.argsort(weights[light][first], kind="stable")[:most]]
    words = np.concatenate([words, words[:1] ^ words[1:2]] if len(words) > 1 else [words])
    words[1:] ^= words[:-1].copy()  # Each step undoes the one before.
    return Steps(np.full(len(words), ALWAYS), words)


@kernel
def wander(
    state: RandomState, n: int, count: int, stage: int, clock: int, widest: float
) -> Integers:
    """Return the qubits that the cursors visit.

    Each stage has its own number of cursors. In every other one, the first cursor takes up to the
    share `widest` of the moves, which gives one long window and some short ones.
    """
    path, positions = np.empty(count, np.int64), np.zeros(max(_CURSORS), np.int64)
    for position in range(len(positions)):
        positions[position] = int(uniform(state) * n)
    for visit in range(count):
        number = (clock + visit) // stage
        cursors = _CURSORS[number % len(_CURSORS)]
        lead = widest * (1 - 0.6 * (number * _GOLDEN % 1)) * (number & 1)
        if uniform(state) < lead:
            cursor, jumps = 0, False
        else:
            cursor = (lead > 0) + int(uniform(state) * (cursors - (lead > 0)))
            jumps = uniform(state) * stage * (1 - lead) < 2 * cursors
        positions[cursor] = int(uniform(state) * n) if jumps else (positions[cursor] + 1) % n
        path[visit] = positions[cursor]
    return path


@kernel
def _eliminate(tableau: Tableau) -> Steps:
    """Reduce the words, which leaves the last qubits in the set."""
    words = tableau.words
    steps = Steps(np.empty(len(words), np.int64), np.empty_like(words))
    by_qubit = np.empty(len(tableau.visited))
    for column in range(len(by_qubit)):
        by_qubit[column] = 1 / (1 + column % (len(by_qubit) // 2))
    for row in range(len(words)):
        _exchange(tableau, row, _stalest(tableau, row, -1, 1, by_qubit), steps, row)
    return steps


@kernel
def _travel(tableau: Tableau, path: Integers, haste: Floats, stage: int, clock: int) -> Steps:
    """Bring both columns of each qubit on a path into the set, and return the steps that takes."""
    words, row_of, _ = tableau
    steps = Steps(np.empty(2 * len(path), np.int64), np.empty((2 * len(path), words.shape[1]), u32))
    count = 0
    for visit in range(len(path)):
        now = clock + visit + 1
        own_haste = haste[now // stage % len(haste)]
        for column in (path[visit], path[visit] + len(row_of) // 2):
            count += bring_in(tableau, column, now, own_haste, steps, count)
    return Steps(steps.leaving[:count].copy(), steps.words[:count].copy())


@step
def bring_in(tableau: Tableau, column: int, now: int, haste: Floats, steps: Steps, at: int) -> bool:
    """Visit a column, and tell whether that takes a step. A column of no haste never leaves."""
    tableau.visited[column], row = now, tableau.row_of[column]
    leaving = -1 if row == _IN_THE_SET else _stalest(tableau, row, column, now + 1, haste)
    if leaving >= 0:
        tableau.row_of[column] = _IN_THE_SET
        _exchange(tableau, row, leaving, steps, at)
    return leaving >= 0


@step
def _stalest(tableau: Tableau, row: int, entering: int, now: int, haste: Floats) -> int:
    """Return the column of a word that should leave, or -1 if it has only the entering one."""
    stalest, most = -1, 0.0
    for piece in range(tableau.words.shape[1]):
        bits = np.int64(tableau.words[row, piece])
        while bits:
            column = 32 * piece + trailing_zeros(bits)
            bits &= bits - 1
            staleness = (now - tableau.visited[column]) * haste[column]
            if staleness > most and column != entering:
                stalest, most = column, staleness
    return stalest


@step
def _exchange(tableau: Tableau, row: int, leaving: int, steps: Steps, count: int) -> None:
    """Clear the leaving column from every other word, and record the step."""
    words, piece, bit = tableau.words, leaving >> 5, leaving & 31
    tableau.row_of[leaving], steps.leaving[count] = row, leaving
    for index in range(words.shape[1]):
        steps.words[count, index] = words[row, index]
    for other in range(len(words)):
        mask = u32(-np.int64((words[other, piece] >> bit & 1) & (other != row)))
        if mask or words.shape[1] <= 8:  # Short rows cost less than a mispredicted branch.
            for index in range(words.shape[1]):
                words[other, index] ^= steps.words[count, index] & mask
