"""Making randomised attempts at a shot again and again, until their answers agree.

Each attempt is a vote for the logical class of the error that it finds. A shot is *decided* once
the class of its likeliest error leads all the others together by enough votes. Failures crowd
among the channel's rarest shots, on which time is cheap, so the rarer a shot the more it needs.
"""

import math
from itertools import pairwise

import numpy as np

from qcc_sim.algebra.columns import rows_of
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.likely_errors.choosing import TIE, Found
from qcc_sim.decoders.likely_errors.prior import Prior
from qcc_sim.noise.channel import Channel

_ATTEMPTS, _FEWEST_ATTEMPTS, _MOST_WORK = 64, 4, 2**18
# The lead that the commonest shot needs. A shot among the rarest 1/r needs sqrt(r) times that.
_LEAD = 2
_USUAL_SHOTS = 1024
# An answer that takes no more sweeps than this is hardly ever bettered, and has two votes.
_PROMPT = 2
# A class whose best error is this many nats behind may still be the heavier.
_RIVALRY = 9


class Poll:
    """The rules. `stages` double in size, and hold the seeds of their attempts."""

    def __init__(self, n: int, noise: Channel, prior: Prior, work: int, effort: float) -> None:
        self.attempts = attempt_count(work, effort)
        ends = [1 << power for power in range((self.attempts - 1).bit_length())]
        self.stages = [np.arange(*span) for span in pairwise([0, *ends, self.attempts])]
        self._lead = _LEAD * math.sqrt(effort)
        count = min(_USUAL_SHOTS, len(prior.pilots))
        shots = noise.sample_errors(n, count, np.random.default_rng(0))
        self._usual_costs = np.sort(prior.costs(shots))

    def lead_needed(self, costs: Floats) -> Floats:
        count = len(self._usual_costs)
        as_rare = count - np.searchsorted(self._usual_costs, costs - TIE)
        return np.where(as_rare, self._lead * np.sqrt(count / np.maximum(as_rare, 1)), np.inf)


def attempt_count(work: int, effort: float) -> int:
    """The more `work` an attempt is, the fewer are made."""
    return math.ceil(effort * min(max(_MOST_WORK // work, _FEWEST_ATTEMPTS), _ATTEMPTS))


def votes_by_speed(sweeps: Integers) -> Integers:
    return 1 + ((sweeps > 0) & (sweeps <= _PROMPT))


class Votes:
    """The votes cast so far on a block of shots, and the class that leads each."""

    def __init__(self, poll: Poll, class_of: LinearMap, trapped: Words, costs: Floats) -> None:
        self._poll, self._class_of = poll, class_of
        self._leaders, self._least = class_of(trapped).ravel(), costs.copy()
        self._ballots: list[tuple[Integers, Words, Integers]] = []

    def cast(self, found: Found, votes: Integers) -> Found:
        """Count so many votes for each error, and return the errors that may matter."""
        self._ballots.append((found.shots, self._class_of(found.errors).ravel(), votes))
        self.heed(found)
        return rows_of(found, found.costs < self._least[found.shots] + _RIVALRY)

    def heed(self, found: Found) -> None:
        """Give the lead to any error that is the likeliest of its shot so far."""
        better = rows_of(found, found.costs < self._least[found.shots] - TIE)
        np.minimum.at(self._least, better.shots, better.costs)
        best = rows_of(better, better.costs < self._least[better.shots] + TIE)
        shots, first = np.unique(best.shots, return_index=True)
        self._leaders[shots] = self._class_of(best.errors[first]).ravel()

    def undecided(self, shots: Integers) -> Integers:
        leads = np.zeros(len(self._least))
        for asked, classes, votes in self._ballots:
            signed = np.where(classes == self._leaders[asked], votes, -votes)
            leads += np.bincount(asked, signed, len(leads))
        return shots[leads[shots] < self._poll.lead_needed(self._least[shots])]

    def contenders(self, found: Found) -> Found:
        """Return the likeliest error of each class that may win its shot."""
        found = rows_of(found, found.costs < self._least[found.shots] + _RIVALRY)
        classes = self._class_of(found.errors).ravel()
        order = np.lexsort((found.costs.round(6), classes, found.shots))
        shots, classes, first = found.shots[order], classes[order], np.ones(len(order), np.bool_)
        first[1:] = (shots[1:] != shots[:-1]) | (classes[1:] != classes[:-1])
        return rows_of(found, order[first])
