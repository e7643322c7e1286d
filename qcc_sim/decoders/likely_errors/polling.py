"""Asking belief propagation again and again, until its answers agree.

Each attempt is a vote for the logical class of the error that it finds. A shot is *decided* once
the class of its likeliest error leads all the others together by enough votes.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from qcc_sim.algebra.columns import rows_of, stacked
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beliefs.errors.attempts import Beliefs
from qcc_sim.decoders.likely_errors.choosing import TIE, Found

_ATTEMPTS, _FEWEST_ATTEMPTS, _MOST_WORK = 64, 4, 2**18
_LEAD = 4
# An answer that takes no more sweeps than this is hardly ever bettered, and has two votes.
_PROMPT = 2
# A class whose best error is this many nats behind may still be the heavier.
_RIVALRY = 9


class Poll:
    """Attempts in stages that double in size. The effort sets their number, and the lead needed."""

    def __init__(
        self, beliefs: Beliefs, costs: Callable[[Words], Floats], class_of: LinearMap, effort: float
    ) -> None:
        self._beliefs, self._costs, self._class_of = beliefs, costs, class_of
        usual = min(max(_MOST_WORK // beliefs.work, _FEWEST_ATTEMPTS), _ATTEMPTS)
        self.attempts = math.ceil(effort * usual)
        self._lead = _LEAD * math.sqrt(effort)
        ends = [
            0,
            *(1 << power for power in range((self.attempts - 1).bit_length())),
            self.attempts,
        ]
        self._stages = [np.arange(start, stop) for start, stop in pairwise(ends)]

    def __call__(self, starts: Found, settled: float) -> tuple[Found, Integers]:
        """Return the errors found, and the shots left undecided.

        `starts` has one error for each shot. An error that costs less than `settled` decides.
        """
        count = len(starts.shots)
        found = [starts._replace(shots=np.arange(count))]
        least, leaders = starts.costs.copy(), self._class_of(starts.errors).ravel()
        ballots: list[tuple[Integers, Words, Integers]] = []
        undecided = np.arange(count)
        for seeds in self._stages:
            if not len(undecided):
                break
            new, votes = self._ask(starts.errors, undecided, seeds)
            classes = self._class_of(new.errors).ravel()
            ballots.append((new.shots, classes, votes))
            costs = new.costs.round(6).reshape(len(undecided), -1)
            best = costs.argmin(axis=1) + np.arange(0, costs.size, len(seeds))
            best = best[new.costs[best] < least[undecided] - TIE]
            least[new.shots[best]], leaders[new.shots[best]] = new.costs[best], classes[best]
            found.append(rows_of(new, new.costs < least[new.shots] + _RIVALRY))
            leads = sum(
                np.bincount(shots, np.where(chosen == leaders[shots], votes, -votes), count)
                for shots, chosen, votes in ballots
            )
            undecided = undecided[
                ~((leads >= self._lead) & (least < np.inf) | (least < settled))[undecided]
            ]
        joined = stacked(found)
        return joined._replace(shots=starts.shots[joined.shots]), starts.shots[undecided]

    def first_attempt(self, errors: Words) -> Found:
        return self._ask(errors, np.arange(len(errors)), self._stages[0])[0]

    def contenders(self, found: Found, least: Floats) -> Found:
        """Return the likeliest error of each class that may win its shot."""
        found = rows_of(found, found.costs < least[found.shots] + _RIVALRY)
        classes = self._class_of(found.errors).ravel()
        order = np.lexsort((found.costs.round(6), classes, found.shots))
        shots, classes, first = found.shots[order], classes[order], np.ones(len(order), np.bool_)
        first[1:] = (shots[1:] != shots[:-1]) | (classes[1:] != classes[:-1])
        return rows_of(found, order[first])

    def _ask(self, errors: Words, shots: Integers, seeds: Integers) -> tuple[Found, Integers]:
        asked = np.repeat(shots, len(seeds))
        answers, sweeps = self._beliefs(errors[asked], np.tile(seeds, len(shots)))
        votes = 1 + ((sweeps > 0) & (sweeps <= _PROMPT))
        return Found(asked, answers, self._costs(answers)), votes
