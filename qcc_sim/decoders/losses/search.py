"""The search for the likely errors on the qubits that were not lost.

An attempt is a path of a pinned tour, or on a sparse code belief propagation, or under bursts both.
The other noise weighs what they find, summed over whatever it did to the lost qubits.
"""

import math

import numpy as np

from qcc_sim.algebra.columns import rows_of, stacked
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.beliefs.errors.attempts import Beliefs
from qcc_sim.decoders.beliefs.errors.graph import is_sparse
from qcc_sim.decoders.exact.burst_rule import Choice, key_columns
from qcc_sim.decoders.likely_errors.choosing import Found, choose
from qcc_sim.decoders.likely_errors.polling import Poll, Votes, attempt_count, votes_by_speed
from qcc_sim.decoders.likely_errors.prior import Prior, fitted_score, has_memory, prior_of
from qcc_sim.decoders.likely_errors.screening import Score
from qcc_sim.decoders.losses.pinned_tour import PinnedTour
from qcc_sim.decoders.priors.error_costs import ErrorCosts
from qcc_sim.noise.channel import Channel

# What has more than half of the probability cannot be outweighed.
_CERTAIN = math.log(2)
_ATTEMPTS_AT_ONCE = 2**17


class LossSearch:
    """Maps errors to the observable flips of the heaviest class found with their syndromes."""

    def __init__(
        self, code: StabilizerCode, noise: Channel, *, degenerate: bool, effort: float
    ) -> None:
        """`noise` is all but the losses."""
        prior, self._costs = prior_of(noise, code.n), ErrorCosts(noise.parts, code.n)
        self._degenerate, self._tour = degenerate, PinnedTour(code, prior.coordinates[0])
        self._class_of = LinearMap(key_columns(code, Choice.HEAVIEST_CLASS), bits=64)
        self._flips = LinearMap(code.observable_columns, bits=2 * code.k)
        self._beliefs = Beliefs(code, noise.parts) if is_sparse(code) else None
        paths = attempt_count(work := code.n * (code.n - code.k), effort)
        self._poll = Poll(
            code.n, noise, prior, self._beliefs.work if self._beliefs else work, effort
        )
        self._paths = 0 if self._beliefs and not has_memory(noise) else paths
        self._score = _fitted(prior, code.n - code.k)

    def __call__(self, errors: Words, lost: Words) -> Words:
        size = _ATTEMPTS_AT_ONCE // self._poll.attempts
        blocks = (slice(start, start + size) for start in range(0, len(errors), size))
        return np.concatenate([self._search(errors[rows], lost[rows]) for rows in blocks])

    def _search(self, errors: Words, lost: Words) -> Words:
        errors = self._tour.on_the_lost(errors, lost)
        found = [Found(np.arange(len(errors)), errors, costs := self._costs(errors, lost))]
        votes = Votes(self._poll, self._class_of, errors, costs)
        shots = np.flatnonzero(costs > _CERTAIN)
        for seeds in self._poll.stages:
            if not len(shots):
                break
            if self._beliefs:
                asked = np.repeat(shots, len(seeds))
                answers, sweeps = self._beliefs(
                    errors[asked], np.tile(seeds, len(shots)), lost[asked]
                )
                new = Found(asked, answers, self._costs(answers, lost[asked]))
                found.append(votes.cast(new, votes_by_speed(sweeps)))
            for seed in seeds[seeds < self._paths].tolist():
                rows, answers = self._tour.attempt(errors[shots], lost[shots], seed, self._score)
                new = Found(shots[rows], answers, self._costs(answers, lost[shots[rows]]))
                # Beside beliefs, most paths find nothing of use, and their votes would be noise.
                found.append(votes.cast(new, _one_for_the_best(new) * (not self._beliefs)))
            shots = votes.undecided(shots)
        joined = stacked(found)
        return self._chosen(rows_of(joined, np.argsort(joined.shots, kind="stable")), lost)

    def _chosen(self, found: Found, lost: Words) -> Words:
        """Errors of one class that differ only on the lost qubits are one, and count once."""
        flips, classes = self._flips(found.errors), self._class_of(found.errors).ravel()
        known = np.hstack([flips, found.errors & ~lost[found.shots]])
        chosen = np.empty((len(lost), known.shape[1]), np.uint64)
        choose(found._replace(errors=known), classes, self._degenerate, chosen)
        return chosen[:, : flips.shape[1]]


def _fitted(prior: Prior, checks: int) -> Score:
    costs = prior.costs(prior.pilots)
    pilots, costs = prior.pilots[np.isfinite(costs)], costs[np.isfinite(costs)]
    baseline = costs.min(initial=prior.costs(np.zeros_like(prior.pilots[:1]))[0])
    return fitted_score(pilots, costs - baseline, checks, prior.coordinates[0])


def _one_for_the_best(found: Found) -> Integers:
    """Return a vote for the likeliest error of each shot, and none for the others."""
    order, votes = np.lexsort((found.costs.round(6), found.shots)), np.zeros_like(found.shots)
    votes[order[np.unique(found.shots[order], return_index=True)[1]]] = 1
    return votes
