"""Shots with a given number of events: drawn at random, or all in turn.

An *event* is one site that fires in one round: a burst, a misread bit or a circuit fault.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import special

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.errors import TooLargeError
from qcc_sim.jit import kernel
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import fault_sources
from qcc_sim.memory.shot_batch import Shots
from qcc_sim.noise.randomness import RandomState, uniform, uniforms

MAX_MEAN_EVENTS = 30
_MOST_LISTED = 2**22
_MOST_LISTED_BITS = 2**31
_BLOCK = 2**16


class Strata:
    """The distribution of the number of events, and the shots behind each number.

    Attributes:
        probabilities: Of 0, 1, 2, ... events, as far as can matter.
    """

    def __init__(self, memory: Memory) -> None:
        self._memory, self._sources = memory, fault_sources(memory)
        mean = math.fsum(source.trials * source.p for source in self._sources)
        if mean > MAX_MEAN_EVENTS:
            raise TooLargeError(
                f"A shot has {mean:.3g} events on average, and sampling by their number serves up "
                f"to {MAX_MEAN_EVENTS}. Use simulate."
            )
        trials = sum(source.trials for source in self._sources)
        numbers = np.arange(min(trials, int(8 * mean) + 60) + 1)
        self._own = [_binomial(len(numbers), s.trials, s.p) for s in self._sources]
        # _rest[i] is the distribution of the events of the sources from i on.
        self._rest: list[Floats] = [(numbers == 0).astype(float)]
        for own in reversed(self._own):
            self._rest.insert(0, np.convolve(own, self._rest[0])[: len(numbers)])
        self.probabilities = self._rest[0]
        chernoff_bound = (math.e * mean / len(numbers)) ** len(numbers)
        self._beyond_the_last = chernoff_bound if trials >= len(numbers) else 0.0

    def beyond(self, events: int) -> float:
        """Return the probability of more than this many events."""
        return math.fsum(self.probabilities[events + 1 :]) + self._beyond_the_last

    def sample(self, events: int, count: int, state: RandomState) -> Shots:
        """Draw shots, given their number of events."""
        left, faults = np.full(count, events), []
        for source, own, rest in zip(self._sources, self._own, self._rest[1:], strict=True):
            taken = _own_events(state, left, own, rest)
            faults.append(source.draw(_distinct_trials(state, taken, source.trials), state))
            left -= taken
        return Shots.from_faults(self._memory, count, faults)

    def can_list(self, events: int) -> bool:
        memory = self._memory
        singles = memory.noise_rounds * sum(source.outcome_count for source in self._sources)
        bits = singles * (memory.detector_count + 2 * memory.code.n)
        return bits <= _MOST_LISTED_BITS and math.comb(singles, events) <= _MOST_LISTED

    def listed(self, events: int) -> Iterator[tuple[Words, Words, Floats]]:
        """Yield the errors, detectors and relative weights of all shots with this many events."""
        singles, odds, next_trial = self._single_events
        chosen = np.arange(len(odds))[:, np.newaxis]
        for _ in range(events - 1):
            firsts = next_trial[chosen[:, -1]]
            counts = len(odds) - firsts
            further = np.arange(counts.sum()) + np.repeat(firsts - counts.cumsum() + counts, counts)
            chosen = np.column_stack([np.repeat(chosen, counts, axis=0), further])
        for start in range(0, len(chosen), _BLOCK):
            block = chosen[start : start + _BLOCK].T
            errors = np.bitwise_xor.reduce(singles.errors[block])
            yield errors, np.bitwise_xor.reduce(singles.detectors[block]), odds[block].prod(axis=0)

    @cached_property
    def _single_events(self) -> tuple[Shots, Floats, Integers]:
        """Return a shot for each event, its odds, and the first event of the following trial."""
        rounds, count = self._memory.noise_rounds, 0
        faults, odds, sizes = [], [], []
        for source in self._sources:
            by_site = [list(source.outcomes(site)) for site in range(source.sites)]
            strikes = np.concatenate([block[0] for blocks in by_site for block in blocks])
            shares = np.concatenate([block[1] for blocks in by_site for block in blocks])
            for at_round in range(rounds):
                shots = count + np.arange(len(shares))
                faults.append(source.faults(shots, np.full_like(shots, at_round), strikes))
                odds.append(shares * source.p / max(1 - source.p, 1e-30))
                sizes += [sum(len(block[1]) for block in blocks) for blocks in by_site]
                count += len(shares)
        weights = np.concatenate(odds)
        shots_alone = Shots.from_faults(self._memory, count, faults)
        return shots_alone, weights / weights.max(), np.repeat(np.cumsum(sizes), sizes)


def _binomial(count: int, trials: int, p: float) -> Floats:
    """Return the probabilities of 0 to count - 1 successes. SciPy's overflow at the smallest p."""
    fired = np.arange(min(count, trials + 1))
    ways = np.append(0, np.log((trials - fired[:-1]) / fired[1:]).cumsum())
    logs = ways + special.xlogy(fired, p) + special.xlog1py(trials - fired, -p)
    return np.pad(np.exp(logs), (0, count - len(fired)))


def _own_events(state: RandomState, left: Integers, own: Floats, rest: Floats) -> Integers:
    """Draw how many of each shot's remaining events fall to one source, and not to the rest."""
    draws, taken = uniforms(state, len(left)), np.zeros_like(left)
    for total in np.flatnonzero(np.bincount(left)):
        sums, shots = np.cumsum(own[: total + 1] * rest[total::-1]), left == total
        with np.errstate(invalid="ignore"):  # So many events may be too rare for a float.
            shares = np.nan_to_num(sums / sums[-1], nan=1)
        taken[shots] = np.searchsorted(shares, draws[shots], side="right")
    return taken


@kernel
def _distinct_trials(state: RandomState, counts: Integers, trials: int) -> Integers:
    """Choose counts[s] of the trials of each shot s, by Floyd's algorithm."""
    chosen, end = np.empty(counts.sum(), np.int64), 0
    for shot in range(len(counts)):
        start = end
        for last in range(trials - counts[shot], trials):
            trial = shot * trials + int(uniform(state) * (last + 1))
            for earlier in range(start, end):
                if chosen[earlier] == trial:
                    trial = shot * trials + last
            chosen[end] = trial
            end += 1
    return chosen
