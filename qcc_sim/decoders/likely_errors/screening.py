"""Walking errors through the steps of a tour, and keeping the few that look light."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import int32 as i32
from numpy import uint32 as u32
from numpy.typing import NDArray

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Integers
from qcc_sim.decoders.likely_errors.tour import ALWAYS, Steps
from qcc_sim.decoders.trapping.syndrome_register import HalfWords
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import popcount

Scores = NDArray[np.int32]

_LANES = 128
EMPTY = 2**30


class Score(NamedTuple):
    """A cheap stand-in for an error's cost: so much for each of four counts.

    They are the qubits that are hit, those at most one after a hit, those at most three after one,
    and the bits of the minor plane. What scores `margin` above the lowest is of no interest.
    """

    per_hit: int
    per_near: int
    per_covered: int
    per_minor: int
    margin: int


class Shortlists(NamedTuple):
    """The best states so far, as [lane, slot]. A state must score below `bars[lane]` to enter."""

    scores: Scores
    states: HalfWords
    bars: Scores


def score_counts(states: HalfWords) -> Integers:
    """Return the four counts of `Score` for each row."""
    minor, major = np.hsplit(states, 2)
    hit = minor | major
    near = hit | hit << 1
    counted = hit, near, near | near << 2, minor
    return np.stack([np.bitwise_count(bits).sum(axis=1, dtype=np.int64) for bits in counted], 1)


def visited(error: int, steps: Steps) -> Iterator[int]:
    """Yield the states that an error goes through: the plain form of the walk in `screen`."""
    for leaving, word in zip(steps.leaving.tolist(), packing.to_ints(steps.words), strict=True):
        if leaving == ALWAYS or error >> leaving & 1:
            error ^= word
        yield error


@kernel
def screen(
    states: HalfWords, steps: Steps, score: Score, bars: Scores, kept: int
) -> tuple[Integers, HalfWords]:
    """Walk each row through the steps, in place. Return the rows and values of the best states.

    Those of a row are its `kept` lowest distinct states that score below its bar.
    """
    count, size = states.shape
    # One shot in each vector lane. The arrays are [piece, lane], and whole vectors wide.
    block = np.zeros((size, _LANES), u32)
    flips, scores = np.empty(_LANES, u32), np.empty(_LANES, i32)
    lists = Shortlists(
        np.empty((_LANES, kept), i32), np.empty((_LANES, kept, size), u32), np.empty(_LANES, i32)
    )
    rows, found, total = np.empty(kept * count, np.int64), np.empty((kept * count, size), u32), 0
    for first in range(0, count, _LANES):
        lanes = min(_LANES, count - first)
        width = lanes + 63 & -64
        for lane in range(_LANES):
            lists.bars[lane] = bars[first + lane] if lane < lanes else -1
        for lane in range(lanes):
            for slot in range(kept):
                lists.scores[lane, slot] = EMPTY
            for piece in range(size):
                block[piece, lane] = states[first + lane, piece]
        for number in range(len(steps.leaving)):
            _take_step(block, width, steps, number, score, flips, scores)
            # A state that the step left alone was offered before, unless this is the first.
            entrants = _mark_entrants(width, scores, lists.bars, flips, u32(number == 0))
            lane = 0
            while entrants:
                if flips[lane]:
                    offer(lists, lane, block, scores[lane], score.margin)
                    entrants -= 1
                lane += 1
        for lane in range(lanes):
            for piece in range(size):
                states[first + lane, piece] = block[piece, lane]
            for slot in range(kept):
                if lists.scores[lane, slot] <= lists.bars[lane]:
                    rows[total] = first + lane
                    for piece in range(size):
                        found[total, piece] = lists.states[lane, slot, piece]
                    total += 1
    return rows[:total], found[:total]


@step
def _take_step(
    block: HalfWords,
    width: int,
    steps: Steps,
    number: int,
    score: Score,
    flips: HalfWords,
    scores: Scores,
) -> None:
    pieces, leaving = len(block) >> 1, steps.leaving[number]
    holder, bit = np.uint64(max(leaving, 0) >> 5), u32(1 << (leaving & 31))
    always = u32(leaving == ALWAYS)
    for lane in range(width):
        flips[lane], scores[lane] = block[holder, lane] & bit | always, 0
    for piece in range(pieces):
        minors, majors = block[piece], block[pieces + piece]
        minor_word, major_word = steps.words[number, piece], steps.words[number, pieces + piece]
        for lane in range(width):
            minor = u32(minors[lane] ^ (minor_word if flips[lane] else u32(0)))
            major = u32(majors[lane] ^ (major_word if flips[lane] else u32(0)))
            minors[lane], majors[lane] = minor, major
            scores[lane] += score_of_piece(score, minor, major)


@step
def score_of_piece(score: Score, minor: u32, major: u32) -> i32:
    hit = u32(minor | major)
    near = u32(hit | hit << 1)
    return i32(
        i32(score.per_hit) * popcount(hit)
        + i32(score.per_near) * popcount(near)
        + i32(score.per_covered) * popcount(u32(near | near << 2))
        + i32(score.per_minor) * popcount(minor)
    )


@step
def _mark_entrants(width: int, scores: Scores, bars: Scores, flips: HalfWords, fresh: u32) -> int:
    entrants = u32(0)
    for lane in range(width):
        enters = u32((scores[lane] < bars[lane]) & (u32(flips[lane] | fresh) != 0))
        flips[lane], entrants = enters, u32(entrants + enters)
    return np.int64(entrants)  # type: ignore[return-value]


@step
def offer(lists: Shortlists, lane: int, block: HalfWords, score: int, margin: int) -> None:
    """Put a lane's state in the place of its worst, unless it is there already."""
    scores, states, bars = lists
    worst = 0
    for slot in range(scores.shape[1]):
        if scores[lane, slot] == score:
            differing = 0
            for piece in range(len(block)):
                differing |= states[lane, slot, piece] ^ block[piece, lane]
            if not differing:
                return
        worst = slot if scores[lane, slot] > scores[lane, worst] else worst
    scores[lane, worst] = score
    highest = score
    for piece in range(len(block)):
        states[lane, worst, piece] = block[piece, lane]
    for slot in range(scores.shape[1]):
        highest = max(highest, scores[lane, slot])
    bars[lane] = min(bars[lane], highest, score + margin)
