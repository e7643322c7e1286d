"""Beam search for a short sequence of gates that brings a score to zero."""

from collections import defaultdict
from typing import Protocol

import numpy as np

from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.circuits.encoding.moves import NO_KEY, gates_of
from qcc_sim.circuits.timetable import Gate

_FINALISTS = 16
_PATIENCE = 12  # Gates without a new lowest score, after which the search is stuck.


class Score(Protocol):
    """A measure of how far a state is from un-encoded, and the moves that may lower it."""

    start: Words
    oversampling: int
    """How many proposals are tried for each that is kept; 1 if their keys are exact."""

    def propose(self, states: Words) -> tuple[Integers, Integers]:
        """Return keys and moves, indexed by (gates in the move - 1, state, rank)."""

    def advance(self, states: Words, moves: Integers) -> Integers:
        """Make one move on each state in place, and return the new keys."""


def beam_search(score: Score, *, width: int, max_gates: int) -> list[list[Gate]]:
    """Return some of the shortest sequences that reach score zero, or else one that comes closest.

    For each number of gates g, the `width` lowest states are kept, with ids from g * width up.
    A batch of steps is an array with three rows: keys, ids of the states before, and moves.
    """
    states = score.start[None]
    keys, moves = score.propose(states)
    recent = np.empty((len(keys) * width, *score.start.shape), np.uint64)  # By id, cyclically.
    pending: defaultdict[int, list[Integers]] = defaultdict(list)
    history: dict[int, Integers] = {}
    lowest, length = NO_KEY, 0
    for count in range(1, max_gates + 1):
        ids = (count - 1) * width + np.arange(len(states))
        recent[ids % len(recent)] = states
        parents = np.repeat(ids, keys.shape[2])
        for extra in range(len(keys)):
            batch = np.array([keys[extra].ravel(), parents, moves[extra].ravel()])
            pending[count + extra].append(batch)
        steps = _lowest(np.hstack(pending.pop(count)), score.oversampling * width)
        states = recent[steps[1] % len(recent)]
        steps[0] = score.advance(states, steps[2])
        kept = np.argsort(steps[0], kind="stable")[:width]
        history[count], states = steps[:, kept], states[kept]
        if kept.size and (leader := int(steps[0, kept[0]]) >> 32) < lowest:
            lowest, length = leader, count
        if lowest == 0 or count > length + _PATIENCE:
            break
        keys, moves = score.propose(states)
    if not length:
        return [[]]
    finalists = np.flatnonzero(history[length][0] >> 32 == 0)[:_FINALISTS].tolist() or [0]
    return [_trace(history, length * width + index, width) for index in finalists]


def _lowest(steps: Integers, count: int) -> Integers:
    """Return up to `count` steps with the lowest distinct keys, the same on every machine."""
    bound = NO_KEY - 1
    if steps.shape[1] > 4 * count:  # Leaves room for duplicates, and saves sorting the rest.
        bound = min(bound, np.partition(steps[0], 4 * count)[4 * count])
    near = np.flatnonzero(steps[0] <= bound)
    return steps.take(near[np.unique(steps[0, near], return_index=True)[1][:count]], axis=1)


def _trace(history: dict[int, Integers], state: int, width: int) -> list[Gate]:
    gates: list[Gate] = []
    while state:
        _, state, move = history[state // width][:, state % width].tolist()
        gates[:0] = gates_of(move)
    return gates
