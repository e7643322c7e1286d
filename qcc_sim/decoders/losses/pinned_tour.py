"""A tour of information sets that all hold a shot's lost qubits.

Its first set alone decodes pure erasure: a set holds one error with the syndrome, so if any lies on
the lost qubits, it is that one. The sets differ from shot to shot, so each keeps its own tableau.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32 as u32

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.likely_errors import tour
from qcc_sim.decoders.likely_errors.coordinates import Coordinates, to_paulis, to_planes
from qcc_sim.decoders.likely_errors.screening import EMPTY, Score, Shortlists, offer, score_of_piece
from qcc_sim.decoders.likely_errors.tour import Steps, Tableau, bring_in
from qcc_sim.decoders.trapping.syndrome_register import HalfWords
from qcc_sim.jit import borrowing_kernel, called_step, step
from qcc_sim.noise.randomness import random_state

_KEPT = 16
_MOST_STAGES = 8
# Of pieces of a tableau times visits, in one call of the kernel: a few tenths of a second.
_WORK_AT_ONCE = 2**28


class _Route(NamedTuple):
    """What the shots of one call share. `opening` takes an error into the set of `first`."""

    first: Tableau
    opening: Steps
    path: Integers
    haste: Floats
    score: Score


class _Room(NamedTuple):
    """One shot on its way: its tableau, its latest step, and `haste` with none on the lost."""

    tableau: Tableau
    latest: Steps
    haste: Floats


class PinnedTour:
    """Finds errors with the syndromes of given ones. A row of `lost` has a Y on each lost qubit."""

    def __init__(self, code: StabilizerCode, coordinates: Coordinates) -> None:
        self._code, self._coordinates = code, coordinates
        self._first, self._opening = tour.first_set(code, coordinates)
        self._haste = tour.haste_of(coordinates)

    def on_the_lost(self, errors: Words, lost: Words) -> Words:
        """Return an error for each row, which lies on the lost qubits if any does."""
        route = self._route(np.zeros(0, np.int64), 0, Score(0, 0, 0, 0, 1))
        return self._walk(route, errors, lost, kept=1)[1]

    def attempt(
        self, errors: Words, lost: Words, seed: int, score: Score
    ) -> tuple[Integers, Words]:
        """Return the rows and the errors that score best on a path. Later seeds go further."""
        code, stage = self._code, 2 * (self._code.n - self._code.k)
        if seed == 0:
            return self._walk(self._route(tour.one_lap(code), 0, score), errors, lost, _KEPT)
        visits, clock = stage * min(seed, _MOST_STAGES), stage * seed * (_MOST_STAGES + 1)
        widest = tour.widest_share(code, self._coordinates)
        path = tour.wander(random_state(seed), code.n, visits, stage, clock, widest)
        return self._walk(self._route(path, seed, score), errors, lost, _KEPT)

    def _route(self, path: Integers, seed: int, score: Score) -> _Route:
        return _Route(self._first, self._opening, path, self._haste[seed % len(self._haste)], score)

    def _walk(self, route: _Route, errors: Words, lost: Words, kept: int) -> tuple[Integers, Words]:
        states = to_planes(errors, self._coordinates)
        gone = np.bitwise_or(*np.hsplit(to_planes(lost, self._coordinates), 2))
        lists = Shortlists(
            np.full((len(states), kept), EMPTY, np.int32),
            np.empty((len(states), kept, states.shape[1]), u32),
            np.full(len(states), EMPTY - 1, np.int32),
        )
        latest = Steps(route.opening.leaving[:1].copy(), route.opening.words[:1].copy())
        room = _Room(Tableau(*map(np.empty_like, route.first)), latest, np.empty_like(route.haste))
        size = max(_WORK_AT_ONCE // (route.first.words.size * (len(route.path) + self._code.n)), 1)
        for start in range(0, len(states), size):
            rows = slice(start, start + size)
            part = Shortlists(lists.scores[rows], lists.states[rows], lists.bars[rows])
            _walk(route, room, states[rows].T.copy(), gone[rows], part)
        listed = lists.scores <= lists.bars[:, np.newaxis]
        return np.nonzero(listed)[0], to_paulis(lists.states[listed], self._coordinates)


@borrowing_kernel
def _walk(
    route: _Route, room: _Room, states: HalfWords, lost: HalfWords, lists: Shortlists
) -> None:
    """`states` is by [piece, shot], and `lost` has a bit for each qubit, by [shot, piece]."""
    half = len(room.haste) // 2
    for shot in range(len(lost)):
        _start(route, room, lost[shot])
        for number in range(len(route.opening.leaving)):
            _take(route.opening, number, states, shot)
        for column in range(2 * half):
            if room.haste[column] == 0:
                _visit(room, column, 0, states, shot)
        _consider(route.score, states, lost, lists, shot)
        for visit in range(2 * len(route.path)):
            column = route.path[visit >> 1] + half * (visit & 1)
            if room.haste[column] and _visit(room, column, 1 + (visit >> 1), states, shot):
                _consider(route.score, states, lost, lists, shot)


@step
def _start(route: _Route, room: _Room, lost: HalfWords) -> None:
    words, row_of, visited = room.tableau
    for row in range(len(words)):
        for piece in range(words.shape[1]):
            words[row, piece] = route.first.words[row, piece]
    for column in range(len(row_of)):
        piece = (column >> 5) - len(lost) * (column >> 5 >= len(lost))
        room.haste[column] = 0 if lost[piece] >> (column & 31) & 1 else route.haste[column]
        row_of[column], visited[column] = route.first.row_of[column], 0


@called_step
def _visit(room: _Room, column: int, now: int, states: HalfWords, shot: int) -> bool:
    """Bring a column into the set, and tell whether that changes the shot's error."""
    moved = bring_in(room.tableau, column, now, room.haste, room.latest, 0)
    return moved and _take(room.latest, 0, states, shot)  # type: ignore[no-any-return]


@step
def _take(steps: Steps, number: int, states: HalfWords, shot: int) -> bool:
    leaving = steps.leaving[number]
    if not states[leaving >> 5, shot] >> (leaving & 31) & 1:
        return False
    for piece in range(len(states)):
        states[piece, shot] ^= steps.words[number, piece]
    return True


@called_step
def _consider(
    score: Score, states: HalfWords, lost: HalfWords, lists: Shortlists, shot: int
) -> None:
    total, pieces = 0, lost.shape[1]
    for piece in range(pieces):
        minor, major, present = (
            states[piece, shot],
            states[pieces + piece, shot],
            ~lost[shot, piece],
        )
        total += score_of_piece(score, u32(minor & present), u32(major & present))
    if total < lists.bars[shot]:
        offer(lists, shot, states, total, score.margin)
