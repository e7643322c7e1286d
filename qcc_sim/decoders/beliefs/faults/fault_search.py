"""The search for the likeliest faults and bursts behind some detectors, in any error model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bits, Integers, Words
from qcc_sim.decoders.beliefs.faults import relay
from qcc_sim.decoders.beliefs.faults.min_sum import LANES
from qcc_sim.decoders.beliefs.faults.parts import row_prints
from qcc_sim.decoders.beliefs.faults.problem import Problem
from qcc_sim.decoders.beliefs.faults.windows import Window, windows_of
from qcc_sim.model.error_model import ErrorModel

_BITS_AT_ONCE = 2**21
_PARTS_IN_A_CALL = 2**18  # Times the legs. Ctrl-C waits for a call to end.


class Events(NamedTuple):
    """Faults, each with its shot and a row of the detectors that it flips."""

    shots: Integers
    detectors: sparse.csr_array

    def among(self, shots: Integers) -> "Events":
        """Return those of some shots, which ascend, and number those shots from 0."""
        rows = np.flatnonzero(np.isin(self.shots, shots))
        return Events(np.searchsorted(shots, self.shots[rows]), self.detectors[rows])


class FaultSearch:
    """Returns what the likeliest faults found flip. An answer depends only on its own shot.

    Args:
        repeats: How often the second window stands in a shot, if the problem is a shortened one.
    """

    def __init__(self, problem: Problem, *, effort: float = 1, repeats: int = 1) -> None:
        self._plan, self._words = relay.Plan.at(effort), problem.faults.flips.shape[1]
        windows = windows_of(problem)
        stride = int(windows[2].detectors[0] - windows[1].detectors[0]) if repeats > 1 else 0
        extra = (repeats - 1) * stride
        self._placed = [(window, 0) for window in windows[:1]]
        self._placed += [(w, turn * stride) for w in windows[1:2] for turn in range(repeats)]
        self._placed += [(window, extra) for window in windows[2:]]
        self._bits = len(problem.rounds) + extra + len(problem.heralds)
        self._widest = max([self._bits // 16, 1, *(len(window.graph.alone) for window in windows)])

    @classmethod
    def of(cls, model: ErrorModel, *, effort: float = 1) -> "FaultSearch":
        """Return the search whose answers are flips of the observables."""
        return cls(Problem.of(model), effort=effort)

    def __call__(
        self, shots: Words, guess: Events | None = None, truth: Events | None = None
    ) -> Words:
        """Decode packed rows of detectors, and after those of heralds.

        Args:
            guess: Another decoder's faults. Each piece of them that is likelier is taken.
            truth: The same, but offered only after the search, to show what that missed.
        """
        flips = np.zeros((len(shots), self._words), np.uint64)
        size = LANES * max(_BITS_AT_ONCE // (LANES * self._widest), 1)
        for start in range(0, len(shots), size):
            block = np.arange(start, min(start + size, len(shots)))
            left = packing.unpack(shots[block], self._bits)
            hints = [events and events.among(block) for events in (guess, truth)]
            for window, offset in self._placed:
                fired = left[:, window.detectors + offset]
                busy = np.flatnonzero(fired.any(axis=1))
                bits = np.hstack([fired[busy], left[busy[:, np.newaxis], window.heralds]])
                sets = [_as_parts(window, offset, events, busy) for events in hints]
                kept = sparse.csr_array(self._solved(window, bits, sets)[:, : len(window.flips)])
                flips[block[busy]] ^= row_prints(kept, window.flips)
                if window is not self._placed[-1][0]:
                    flipped = (kept.astype(np.uint8) @ window.kept).tocoo()
                    left[busy[flipped.row], flipped.col + offset] ^= flipped.data % 2 == 1
        return flips

    def _solved(self, window: Window, shots: Bits, hints: Sequence[Bits]) -> Bits:
        room, plan = relay.Room.of(window.graph, window.bursts), self._plan
        guesses, truths = hints
        solutions = np.zeros((len(shots), len(window.graph.alone)), np.bool_)
        margins, shots = np.zeros(len(shots), np.int64), np.ascontiguousarray(shots)
        relay.first_look(room, shots, solutions, margins)
        legs = np.where(margins < plan.safe_margin, plan.most_legs, 0)
        stride = max(_PARTS_IN_A_CALL // len(window.graph.alone), 1)
        for offered, most in ((guesses, legs), (truths, 0 * legs)):
            differs = (offered != solutions[:, np.newaxis]).any(axis=(1, 2))
            for row in np.flatnonzero(differs | (most > 0)):
                task = room, shots[row : row + 1], solutions[row], offered[row], plan.patience
                for first in range(0, max(most[row], 1), stride):
                    if not relay.improve(*task, first, min(first + stride, int(most[row]))):
                        break
        return solutions


def _as_parts(window: Window, offset: int, events: Events | None, shots: Integers) -> Bits:
    """Return for each shot a list of one set of parts, or of none."""
    if events is None:
        return np.zeros((len(shots), 0, len(window.graph.alone)), np.bool_)
    own = events.among(shots)
    sets = window.as_parts(own.detectors[:, window.detectors + offset], own.shots, len(shots))
    return np.ascontiguousarray(sets[:, np.newaxis])
