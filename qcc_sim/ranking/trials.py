"""The pieces of work behind an estimate. Each is done once, and then comes from the journal."""

import math
import time
from functools import cached_property

import numpy as np

from qcc_sim.decoders.maximum_likelihood import (
    MaximumLikelihoodDecoder,
    method_for,
    search_settings,
)
from qcc_sim.experiment import Experiment, stream_of
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import Source, fault_sources
from qcc_sim.memory.shot_batch import Shots
from qcc_sim.model.stream import Batch
from qcc_sim.noise.randomness import random_state, successes, uniforms
from qcc_sim.ranking.journal import Journal
from qcc_sim.rates.exact import exact_failure_rate
from qcc_sim.rates.judging import AnyJudge, Judge, judge_for
from qcc_sim.rates.strata import Strata

_SECONDS_IN_A_SLICE = 1.0
_SMALLEST_SLICE = 256
_LISTED_FOR_A_SHOT = 4  # An exact answer is worth this many listed shots for each that it spares.


class Trials:
    """Shots of one experiment, decoded by `ml`. Those of two `series` are independent."""

    def __init__(
        self, experiment: Experiment, journal: Journal, effort: float, series: int
    ) -> None:
        self._experiment, self._journal = experiment, journal
        self._effort, self._series = effort, series
        self._slice = _SMALLEST_SLICE

    def release(self) -> None:
        """Free the decoder. Further work would build the same one again."""
        vars(self).pop("_judge", None)
        vars(self).pop("by_events", None)

    @cached_property
    def by_events(self) -> Strata:
        return Strata(self._memory)

    @property
    def mean_events(self) -> float:
        """Infinite for a circuit, whose shots Stim draws and cannot sort by their events."""
        if not isinstance(self._experiment, Memory):
            return math.inf
        return sum(source.trials * source.p for source in self._sources)

    def exact_rate(self) -> float:
        code, noise, rounds = self._memory.code, self._memory.noise, self._memory.rounds
        rate = self._journal.recall(
            self._key("exact"),
            lambda: exact_failure_rate(code, noise, decoder="ml", rounds=rounds),
        )
        return min(float(rate), 1.0)

    def quiet_shot_fails(self) -> int:
        key = self._key("quiet")
        return int(self._journal.recall(key, lambda: int(self._judge.quiet.failed[0])))

    def sampled(self, events: int | None, count: int) -> tuple[int, int]:
        """Return the failures and misses among the next shots with this many events, or any."""
        key = self._key("sampled", events, count, self._state.tolist())
        done, failures, misses, state = self._journal.get(key) or (0, 0, 0, None)
        if done < count:
            shots = self._draw(events, count)
            state = self._state.tolist()
        while done < count:  # In slices, so that a kill loses about a second.
            piece, began = shots.between(done, min(done + self._slice, count)), time.monotonic()
            failed = self._judge(piece.errors, piece.detectors).failed
            failures += int(failed.sum()) + (piece.count - len(failed)) * self.quiet_shot_fails()
            misses += self._judge.misses(piece, failed)
            done += piece.count
            self._journal.put(key, [done, failures, misses, state])
            growth = min(_SECONDS_IN_A_SLICE / max(time.monotonic() - began, 1e-6), 16)
            self._slice = max(int(piece.count * growth), _SMALLEST_SLICE)
        self._state[:] = state
        return failures, misses

    def is_worth_listing(self, events: int, shots: int) -> bool:
        singles = self._memory.noise_rounds * sum(s.outcome_count for s in self._sources)
        is_cheap = math.comb(singles, events) <= _LISTED_FOR_A_SHOT * shots
        return is_cheap and self.by_events.can_list(events)

    def listed(self, events: int) -> tuple[float, float]:
        """Return the shares of failures and of misses among all shots with this many events."""
        failing, missed = self._journal.recall(
            self._key("listed", events), lambda: self._list(events)
        )
        return failing, missed

    @property
    def _memory(self) -> Memory:
        assert isinstance(self._experiment, Memory)
        return self._experiment

    def _key(self, *piece: object) -> list[object]:
        return [self._experiment.digest, search_settings(self._effort), *piece]

    @cached_property
    def _state(self) -> np.ndarray:
        stream = int(self._experiment.digest[:16], 16), *[self._series] * bool(self._series)
        return random_state(self._journal.seed, *stream)

    @cached_property
    def _sources(self) -> list[Source]:
        return fault_sources(self._memory)

    @cached_property
    def _judge(self) -> AnyJudge:
        if not isinstance(self._experiment, Memory):
            return judge_for(self._experiment, "ml", self._effort)
        memory = self._memory
        search = method_for(memory, degenerate=True) != "one burst"  # A large table takes minutes.
        decoder = MaximumLikelihoodDecoder(
            memory.code, memory.noise, rounds=memory.rounds, effort=self._effort, search=search
        )
        return Judge(memory, decoder)

    def _draw(self, events: int | None, count: int) -> Batch:
        if not isinstance(self._experiment, Memory):
            seed = int(uniforms(self._state, 1)[0] * 2**53)
            return _joined(list(stream_of(self._experiment, seed).shots(0, count)))
        if events is not None:
            return self.by_events.sample(events, count, self._state)
        fired = [(s, successes(self._state, count * s.trials, s.p)) for s in self._sources]
        faults = [source.draw(trials, self._state) for source, trials in fired]
        return Shots.from_faults(self._memory, count, faults)

    def _list(self, events: int) -> tuple[float, float]:
        total = failing = missed = 0.0
        # Its own `Strata`, which takes its large list of single events away with it.
        for errors, detectors, weights in Strata(self._memory).listed(events):
            self._journal.check_open()
            rows = np.flatnonzero(self._judge(errors, detectors).failed)
            total, failing = total + weights.sum(), failing + weights[rows].sum()
            decoder = self._judge.decoder
            if len(rows) and isinstance(decoder, MaximumLikelihoodDecoder):
                shots = Shots(len(errors), np.arange(len(errors)), errors, detectors)
                missed += weights[rows][decoder.missed(self._memory, shots, rows)].sum()
        return float(failing / total), float(missed / total)


def _joined(batches: list[Batch]) -> Batch:
    starts = np.cumsum([0, *(batch.count for batch in batches)])
    parts = [
        (b.indices + at, b.errors, b.detectors) for b, at in zip(batches, starts, strict=False)
    ]
    indices, errors, detectors = map(np.concatenate, zip(*parts, strict=True))
    return Batch(int(starts[-1]), indices, errors, detectors)
