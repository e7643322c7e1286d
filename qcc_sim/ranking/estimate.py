"""One code's failure rate under `ml`, refined step by step by the cheapest method that serves."""

import math
from dataclasses import dataclass

from qcc_sim.decoders.exact.table import table_bits
from qcc_sim.experiment import Experiment
from qcc_sim.memory.experiment import Memory
from qcc_sim.noise.bursts import SingleBurst
from qcc_sim.ranking.journal import Journal
from qcc_sim.ranking.trials import Trials
from qcc_sim.rates.exact import corrects_any_one_event
from qcc_sim.rates.intervals import Interval, binomial_interval, stratified_interval

# With more events than this in a mean shot, sorting the shots by their number gains nothing.
_MOST_RARE_EVENTS = 1
# An exact answer is worth this many table entries for each shot that it spares.
_ENTRIES_FOR_A_SHOT = 32
_TABLE_BITS_AT_ONCE, _MOST_TABLE_BITS = 14, 20
# Strata are added until the rest could widen the interval by only this share.
_TRUNCATION_SHARE = 0.02
_MOST_SHOTS_AT_ONCE = 2**16


@dataclass
class _Stratum:
    """The shots with one number of events, or with `events` None all shots.

    `failures` and `misses` are counts among `shots`. Once `exact`, they are shares of one.
    """

    events: int | None
    probability: float
    shots: int = 0
    failures: float = 0
    misses: float = 0
    exact: bool = False

    @property
    def weight(self) -> float:
        """The probability for which one failure stands."""
        return self.probability / (1 if self.exact else self.shots)

    @property
    def width(self) -> float:
        low, high = (0, 0) if self.exact else binomial_interval(int(self.failures), self.shots)
        return self.probability * (high - low)


class Estimate:
    """What is known of a rate so far. It depends only on the seed and the calls to `refine`.

    Attributes:
        method: "proved", "exact", "rare" or "sampled", as `RankedCode` explains.
        shots: How many were drawn.
        missed: The part of the rate in which the truth was likelier than all that was found.
        entrant: Estimates that share it are one code in several orders, and take one place.
    """

    def __init__(
        self,
        experiment: Experiment,
        journal: Journal,
        *,
        effort: float,
        entrant: object = None,
        series: int = 0,
    ) -> None:
        self.experiment, self._effort, self._series = experiment, effort, series
        self.entrant = self if entrant is None else entrant
        self._journal = journal
        self._trials = Trials(experiment, self._journal, effort, series)
        self.rate, self.missed, self.method, self.shots = 0.0, 0.0, "sampled", 0
        self.interval: Interval = 0.0, 1.0
        self._strata: list[_Stratum] = []
        self._beyond = 1.0  # The probability of the shots that no stratum covers.
        # Few, since a hopeless code takes milliseconds for a shot with rounds.
        self._first_shots = 128 if isinstance(experiment, Memory) and not experiment.rounds else 8

    @property
    def k(self) -> int:
        """The number of logical qubits. A circuit counts as one."""
        code = getattr(self.experiment, "code", None)
        return code.k if code else 1

    @property
    def missed_share(self) -> float:
        return self.missed / self.rate if self.rate else 0.0

    @property
    def is_final(self) -> bool:
        return self.method in ("proved", "exact")

    @property
    def has_begun(self) -> bool:
        return self.interval != (0, 1) or self.rate > 0

    def is_within(self, precision: float) -> bool:
        low, high = self.interval
        return max(high - self.rate, self.rate - low) <= precision * self.rate

    def afresh(self) -> "Estimate":
        """Return an estimate of the same rate that shares none of this one's shots."""
        series = self._series + 1
        return Estimate(self.experiment, self._journal, effort=self._effort, series=series)

    def refine(self, most: int) -> None:
        """Draw about as many shots again as so far, and at most `most`."""
        memory = self.experiment
        affordable_bits = (_ENTRIES_FOR_A_SHOT * self.shots).bit_length() - 1
        if not isinstance(memory, Memory):
            self._sample(most)
        elif not self._strata and _cannot_fail(memory):
            self._finish(0.0, "proved")
        elif table_bits(memory) <= min(max(affordable_bits, _TABLE_BITS_AT_ONCE), _MOST_TABLE_BITS):
            self._finish(self._trials.exact_rate(), "exact")
        else:
            self._sample(most)

    def release(self) -> None:
        self._trials.release()

    def _sample(self, most: int) -> None:
        """Work on whichever stratum widens the interval most."""
        goal, limit = self.shots + min(self.shots, most), self.shots + most
        if not self._strata:
            self._begin()
        while self.shots < limit:
            widest = max(self._strata, key=lambda stratum: stratum.width)
            if self._beyond > _TRUNCATION_SHARE * widest.width and self._can_extend:
                self._extend(limit - self.shots)
            elif self.shots < goal and not widest.exact:
                self._improve(widest, min(widest.shots, limit - self.shots, _MOST_SHOTS_AT_ONCE))
            else:
                break
        self._sum_up()

    @property
    def _can_extend(self) -> bool:
        return len(self._strata) < len(self._trials.by_events.probabilities)

    def _begin(self) -> None:
        trials = self._trials
        if trials.mean_events > _MOST_RARE_EVENTS:
            self._strata, self._beyond = [_Stratum(None, 1.0)], 0.0
            self._improve(self._strata[0], self._first_shots)
            return
        quiet = float(trials.by_events.probabilities[0])
        self._strata = [_Stratum(0, quiet, failures=trials.quiet_shot_fails(), exact=True)]
        self.method, self._beyond = "rare", trials.by_events.beyond(0)

    def _extend(self, most: int) -> None:
        events, by_events = len(self._strata), self._trials.by_events
        probability = float(by_events.probabilities[events])
        self._strata.append(stratum := _Stratum(events, probability, exact=not probability))
        self._beyond = by_events.beyond(events)
        if probability:
            self._improve(stratum, min(self._first_shots, most))

    def _improve(self, stratum: _Stratum, count: int) -> None:
        """Draw more shots of a stratum, or decode all of them if that costs little more."""
        if stratum.events and self._trials.is_worth_listing(stratum.events, stratum.shots + count):
            stratum.failures, stratum.misses = self._trials.listed(stratum.events)
            stratum.exact = True
            return
        failures, misses = self._trials.sampled(stratum.events, count)
        stratum.failures += failures
        stratum.misses += misses
        stratum.shots += count
        self.shots += count

    def _sum_up(self) -> None:
        rate = min(math.fsum(s.weight * s.failures for s in self._strata), 1.0)
        sampled = [(s.probability, int(s.failures), s.shots) for s in self._strata if not s.exact]
        low, high = stratified_interval(sampled, estimate=rate)
        missed = math.fsum(s.weight * s.misses for s in self._strata)
        method = self.method if sampled or self._can_extend else "exact"
        self._publish(rate, (low, min(high + self._beyond, 1.0)), missed, method)

    def _finish(self, rate: float, method: str) -> None:
        self._strata = []
        self._publish(rate, (rate, rate), 0.0, method)

    def _publish(self, rate: float, interval: Interval, missed: float, method: str) -> None:
        # At once, since after Ctrl-C another thread reads them while this one runs on.
        vars(self).update(rate=rate, interval=interval, missed=missed, method=method)


def _cannot_fail(memory: Memory) -> bool:
    """Tell whether each round has a true syndrome of at most one burst within the code's limit."""
    n = memory.code.n
    parts = [part for part in memory.noise.parts if part.firing_probability(n)]
    is_one_burst = len(parts) <= 1 and all(isinstance(part, SingleBurst) for part in parts)
    return is_one_burst and not memory.readout_parts and corrects_any_one_event(memory, "trapping")
