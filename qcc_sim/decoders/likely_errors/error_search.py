"""The search for the likely errors behind a syndrome.

It starts from trapping's answer and goes through the legs of a tour. After each leg it weighs what
the screen kept, and a shot stops once the legs so far would have found any error that is about as
likely as its best. How likely that is, a pilot of known errors shows. So the rule assumes nothing
about the code.

Scattered hits on a large code fit in no few windows. If its checks are light, each leg follows a
stage of belief propagation, and a shot also stops once those answers agree.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, zip_longest

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.columns import rows_of, stacked
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bits, Bytes, Floats, Integers, Words
from qcc_sim.algebra.repeated_rows import once_for_repeats
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.beliefs.errors.attempts import Beliefs
from qcc_sim.decoders.beliefs.errors.graph import is_sparse
from qcc_sim.decoders.exact.burst_rule import Choice, key_columns
from qcc_sim.decoders.likely_errors.choosing import TIE, Found, choose
from qcc_sim.decoders.likely_errors.matching import Matcher, needs_matching
from qcc_sim.decoders.likely_errors.polling import Poll, Votes, votes_by_speed
from qcc_sim.decoders.likely_errors.prior import Prior, fitted_score, has_memory
from qcc_sim.decoders.likely_errors.tour import plan_tour
from qcc_sim.decoders.likely_errors.walking import Leg, Walkers
from qcc_sim.decoders.priors.hit_rates import pauli_rates
from qcc_sim.decoders.trapping.shortest_burst import TrappingDecoder

_VISITS_PER_QUBIT_SQUARED = 24
_MOST_VISITS = 2**18
_MOST_WORDS = 2**21
_MOST_WORK = 2**30
# A shot goes on while errors within this many nats of its best may be missing.
_CAUTION, _CAUTION_PER_LOG_EFFORT = 2, 3
_PILOT_STEPS_IN_A_LEG = 2**23
# A pilot no longer matters once something this much likelier has been found.
_OUTWEIGHED = 3
_FEWEST_PILOTS = 128
# The errors weighed after a leg. Runs of one Pauli get more, as the score cannot see them well.
_KEPT, _KEPT_WITH_RUNS, _MOST_KEPT = 8, 32, 256
_KEPT_AT_ONCE = 2**19


class ErrorSearch:
    """Corrects by the heaviest class, or the heaviest error, among the errors that it finds.

    A syndrome for which it finds no possible error gets the shortest burst.
    """

    def __init__(
        self, code: StabilizerCode, prior: Prior, *, degenerate: bool, effort: float
    ) -> None:
        self._degenerate, self._trapping = degenerate, TrappingDecoder(code)
        self.costs = prior.costs
        self._class_of = LinearMap(key_columns(code, Choice.HEAVIEST_CLASS), bits=64)
        costs = self.costs(prior.pilots)
        order = np.argsort(costs.round(6), kind="stable")[: np.isfinite(costs).sum()]
        pilots, costs = prior.pilots[order], costs[order]
        quiet = float(self.costs(packing.to_words([0], 2 * code.n))[0])
        self._baseline = min([quiet, *costs[:1]]) if len(costs) or quiet < math.inf else 0.0

        usual = _KEPT_WITH_RUNS if prior.coordinates[-1].by_changes else _KEPT
        kept = min(round(usual * max(effort, 1)), _MOST_KEPT)
        self._poll, self._block = None, _KEPT_AT_ONCE // kept
        visits, light = _visits(code, effort), tuple[int, ...]()
        if prior.noise and is_sparse(code):
            self._beliefs = beliefs = Beliefs(code, prior.noise.parts)
            self._poll = poll = Poll(code.n, prior.noise, prior, beliefs.work, effort)
            self._block = _KEPT_AT_ONCE // max(kept, poll.attempts)
            light = beliefs.checks
            if not has_memory(prior.noise):
                # Windows hold no scattered hits, so the tour ends with the attempts.
                visits = min(visits, 2 * (code.n - code.k) * poll.attempts)
        tours = []
        for coordinates in prior.coordinates:
            score = fitted_score(pilots, costs - self._baseline, code.n - code.k, coordinates)
            tour = plan_tour(code, coordinates, visits, light)
            tours.append(
                [Leg(coordinates, score, steps, tour.detours, kept) for steps in tour.legs]
            )
        self._stages = [list(legs) for legs in zip(*tours, strict=True)]
        if prior.noise and needs_matching(code):
            matcher = Matcher(code, pauli_rates(prior.noise.parts, code.n))
            self._stages[0].append(replace(tours[0][0], matcher=matcher))

        caution = _CAUTION + _CAUTION_PER_LOG_EFFORT * math.log(effort)
        syndromes = LinearMap(code.syndrome_columns, bits=code.n - code.k)(pilots)
        reach = self._reach(pilots, costs, self._trapping.correct_words(syndromes.view(np.uint8)))
        self._settled = [cost - caution for cost in reach]

    def __call__(self, syndromes: Bytes) -> Words:
        """Return the correction for each packed syndrome."""
        return once_for_repeats(self._correct, packing.whole_words(syndromes))

    def _correct(self, syndromes: Words) -> Words:
        corrections = self._trapping.correct_words(syndromes.view(np.uint8))
        for block in self._in_blocks(corrections):
            found, _ = self._search(block)
            choose(found, self._class_of(found.errors).ravel(), self._degenerate, block)
        return corrections

    def candidates(self, syndromes: Bytes) -> Found:
        """Return all the possible errors that the search finds, some more than once."""
        trapped = self._trapping.correct_words(syndromes)
        found = stacked(
            [Found(np.arange(len(trapped)), trapped, self.costs(trapped)), self._search(trapped)[0]]
        )
        return rows_of(found, np.isfinite(found.costs))

    def missed(self, syndromes: Bytes, errors: Words) -> Bits:
        """Tell which true errors are likelier than all that the search finds."""
        blocks = self._in_blocks(self._trapping.correct_words(syndromes))
        least = np.concatenate([self._search(block)[1] for block in blocks])
        return self.costs(errors) < least - TIE

    def _in_blocks(self, rows: Words) -> list[Words]:
        return np.split(rows, range(self._block, len(rows), self._block))

    def _search(self, trapped: Words) -> tuple[Found, Floats]:
        """Return what was found for the shots that trapping left open, and each least cost."""
        least = self.costs(trapped)
        shots = np.flatnonzero(~(least < self._settled[0]))
        found = [Found(shots, trapped[shots], least[shots])]
        walkers, settled = Walkers(trapped, self._baseline, self.costs), iter(self._settled[1:])
        votes = self._poll and Votes(self._poll, self._class_of, trapped, least)

        def keep(new: Found) -> Found:
            found.append(new)
            np.minimum.at(least, new.shots, new.costs)
            return new

        polls = self._poll.stages if self._poll else []
        for seeds, legs in zip_longest(polls, self._stages):
            if votes and len(shots) and seeds is not None:
                keep(votes.cast(*self._ask_beliefs(trapped, shots, seeds)))
                shots = votes.undecided(shots)
            for leg in legs or ():
                if len(shots):
                    walked, bar = keep(walkers.walk(leg, shots, least)), next(settled)
                    shots = shots[~(least[shots] < bar)]
                    if votes:
                        votes.heed(walked)
        if votes:
            keep(walkers.around(self._stages[0][0], votes.contenders(stacked(found)), least))
        joined = stacked(found)
        return rows_of(joined, np.argsort(joined.shots, kind="stable")), least

    def _ask_beliefs(
        self, errors: Words, shots: Integers, seeds: Integers
    ) -> tuple[Found, Integers]:
        asked = np.repeat(shots, len(seeds))
        answers, sweeps = self._beliefs(errors[asked], np.tile(seeds, len(shots)))
        return Found(asked, answers, self.costs(answers)), votes_by_speed(sweeps)

    def _reach(self, pilots: Words, costs: Floats, trapped: Words) -> Iterator[float]:
        """Yield the cost of the likeliest pilot not yet found, after trapping and each leg."""
        classes, least = self._class_of(pilots).ravel(), self.costs(trapped)
        missing = np.ones(len(pilots), np.bool_)

        def tick_off(found: Found) -> float:
            equivalent = self._class_of(found.errors).ravel() == classes[found.shots]
            lead = costs[found.shots] - found.costs
            missing[found.shots[(equivalent & (lead > -TIE)) | (lead > _OUTWEIGHED)]] = False
            np.minimum.at(least, found.shots, found.costs)
            return float(costs[missing].min(initial=costs.max(initial=0)))

        yield tick_off(Found(np.arange(len(pilots)), trapped, least.copy()))
        walkers = Walkers(trapped, self._baseline, self.costs)
        for leg in chain(*self._stages):
            # Only the likeliest matter. One that skips a leg can only make the rule more careful.
            count = max(_PILOT_STEPS_IN_A_LEG // max(leg.steps.words.size, 1), _FEWEST_PILOTS)
            yield tick_off(walkers.walk(leg, np.flatnonzero(missing)[:count], least))


def _visits(code: StabilizerCode, effort: float) -> int:
    """Return the length of the tour, within what its words may take to store and to find."""
    words = packing.word_count(2 * code.n)
    # With few checks, only light errors can be told apart, and those are soon found.
    squared = code.n * min(code.n, 2 * (code.n - code.k))
    wanted = min(_VISITS_PER_QUBIT_SQUARED * squared, _MOST_VISITS)
    return int(effort * min(wanted, _MOST_WORDS // words, _MOST_WORK // (words * code.n)))
