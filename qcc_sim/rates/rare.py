"""Failure rates too small to sample plainly: sample by the number of events, and reweight."""

import logging
import math
from dataclasses import astuple, dataclass

from qcc_sim import progress
from qcc_sim.arguments import checked_seed, real_number, whole_number
from qcc_sim.codes.notation import CodeLike
from qcc_sim.decoders.by_name import DecoderLike, suggest_ml
from qcc_sim.display import Table, Tabular
from qcc_sim.interrupts import keeping
from qcc_sim.memory.experiment import Memory
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.randomness import random_state
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.rates.exact import corrects_any_one_event
from qcc_sim.rates.intervals import Interval, format_interval, stratified_interval
from qcc_sim.rates.judging import Judge
from qcc_sim.rates.misses import MOSTLY_MISSES, are_mostly_misses
from qcc_sim.rates.strata import Strata

_FIRST_SAMPLES = 2**11
_MOST_SAMPLES_AT_ONCE = 2**16
# Events are added until the rest could shift the rate by only this share of the interval.
_TRUNCATION_SHARE = 0.01


@dataclass(frozen=True)
class Stratum:
    """The shots with one number of events.

    Attributes:
        probability: That a shot has this many events.
        failure_rate: Among those shots.
        shots, failures: How many were decoded, and how many of them failed.
        method: "sampled"; "listed", if every one was decoded and weighed; or "proved", if the
            burst limit rules out a failure.
        misses: The failures that `Result.misses` would count. Of a listed stratum, an estimate.
    """

    events: int
    probability: float
    failure_rate: float
    shots: int
    failures: int
    method: str
    misses: int = 0


@dataclass(frozen=True, repr=False)
class RareEstimate(Tabular):
    """A failure rate per shot. The true one lies in `interval`, plus up to `truncation_bound`.

    Attributes:
        strata: `strata[w]` covers the shots with w events.
        truncation_bound: The probability of more events than any stratum covers.
        note: How the decoder fell short of its name, if it did.
    """

    strata: tuple[Stratum, ...]
    truncation_bound: float
    seed: int
    note: str

    @property
    def rate(self) -> float:
        return min(math.fsum(s.probability * s.failure_rate for s in self.strata), 1.0)

    @property
    def interval(self) -> Interval:
        """The 95% interval from sampling alone."""
        sampled = [s for s in self.strata if s.method == "sampled"]
        counts = ((s.probability, s.failures, s.shots) for s in sampled)
        return stratified_interval(counts, estimate=self.rate)

    @property
    def mostly_misses(self) -> bool:
        """Whether over half of the rate comes from misses: it is then the decoder's."""
        missed = math.fsum(s.probability * s.misses / s.shots for s in self.strata if s.misses)
        return are_mostly_misses(missed, self.rate)

    def table(self) -> Table:
        summary = (
            f"rate {self.rate:.4g}, 95% interval {format_interval(self.interval)}, "
            f"truncation adds at most {self.truncation_bound:.2g}, seed {self.seed}"
        )
        header = ["events", "probability", "failure rate", "shots", "failures", "method"]
        rows = [astuple(stratum)[: len(header)] for stratum in self.strata]
        notes = summary, self.note, MOSTLY_MISSES * self.mostly_misses
        return Table(header, rows, [note for note in notes if note])

    def __repr__(self) -> str:
        return f"<RareEstimate {self.rate:.4g} in {format_interval(self.interval)}>"


def rare_failure_rate(
    code: CodeLike,
    noise: Channel,
    *,
    decoder: DecoderLike = "trapping",
    rounds: RoundsLike = None,
    effort: float = 1,
    precision: float = 0.02,
    max_shots: float | str = 10**7,
    seed: int | None = None,
) -> RareEstimate:
    """Estimate a failure rate at a cost that does not grow as the rate falls.

    An event is a burst, a misread bit or a circuit fault; for a Gilbert-Elliott channel, it is a
    round with any error. The probability of each number of events is known exactly, so only the
    failure rate given that number is sampled.

    Args:
        effort: As for `Task`.
        precision: Stop when both ends of the interval are within this fraction of the rate.
        max_shots: Stop when this many shots were drawn. A notice says if that was too few.

    >>> import qcc_sim as qcc
    >>> estimate = qcc.rare_failure_rate("13,1", qcc.IndependentBursts(1e-7, 3), seed=1)
    >>> f"{estimate.rate:.0e}"
    '4e-13'
    """
    precision = real_number("precision", precision, minimum=1e-6, maximum=1)
    budget = whole_number("max_shots", max_shots, minimum=1)
    memory = Memory.of(code, noise, rounds)
    search = _Search(memory, decoder, effort, checked_seed(seed))
    suggest_ml([(memory, [decoder])])
    with (
        keeping(search.estimate, "Quote the interval and the truncation with the rate."),
        progress.step("Sampling by the number of events") as report,
    ):
        while True:
            estimate = search.estimate()
            low, high = estimate.interval
            error = max(high - estimate.rate, estimate.rate - low)
            tolerated = _TRUNCATION_SHARE * precision * (estimate.rate or high)
            drawn = sum(s.shots for s in estimate.strata if s.method == "sampled")
            if estimate.truncation_bound > tolerated and search.can_extend:
                report(min(drawn / budget, 1))
                search.extend()
            elif error <= precision * estimate.rate:
                return estimate
            elif drawn < budget:
                report(max(drawn / budget, (precision * estimate.rate / error) ** 2))
                search.refine(budget - drawn)
            else:
                _announce_shortfall(search.widest(), precision, budget)
                return estimate


def _announce_shortfall(widest: Stratum, precision: float, budget: int) -> None:
    logging.getLogger("qcc_sim").warning(
        f"max_shots = {budget:,} did not reach a precision of {precision:g}, so quote the "
        f"interval. It is widened most by events = {widest.events}, where "
        f"{widest.failures:,} of {widest.shots:,} shots failed."
    )


class _Search:
    def __init__(self, memory: Memory, decoder: DecoderLike, effort: float, seed: int) -> None:
        self._source, self._seed = Strata(memory), seed
        self._judge = Judge(memory, decoder, effort)
        self._state = random_state(seed, int(memory.digest[:16], 16))
        failed = int(self._judge.quiet.failed[0])
        self._strata = [
            Stratum(0, float(self._source.probabilities[0]), failed, 1, failed, "listed")
        ]
        if self.can_extend and corrects_any_one_event(memory, decoder):
            self._strata.append(self._unsampled(1, "proved"))

    @property
    def can_extend(self) -> bool:
        return len(self._strata) < len(self._source.probabilities)

    def estimate(self) -> RareEstimate:
        tail = self._source.beyond(len(self._strata) - 1)
        return RareEstimate(tuple(self._strata), tail, self._seed, self._judge.decoder.note)

    def extend(self) -> None:
        """Cover one more event. Among single events even a rare failure counts, so list them."""
        events = len(self._strata)
        stratum = self._unsampled(events, "listed")
        if stratum.probability:
            listable = events == 1 and self._source.can_list(events)
            stratum = self._listed(stratum) if listable else self._sampled(stratum, _FIRST_SAMPLES)
        self._strata.append(stratum)

    def widest(self) -> Stratum:
        """Return the stratum that widens the interval most."""

        def width(stratum: Stratum) -> float:
            low, high = stratified_interval(
                [(stratum.probability, stratum.failures, stratum.shots)]
            )
            return high - low

        return max((s for s in self._strata if s.method == "sampled"), key=width)

    def refine(self, budget: int) -> None:
        widest = self.widest()
        if widest.shots >= _MOST_SAMPLES_AT_ONCE and self._source.can_list(widest.events):
            self._strata[widest.events] = self._listed(widest)
        else:
            count = min(widest.shots, _MOST_SAMPLES_AT_ONCE, budget)
            self._strata[widest.events] = self._sampled(widest, count)

    def _unsampled(self, events: int, method: str) -> Stratum:
        return Stratum(events, float(self._source.probabilities[events]), 0.0, 0, 0, method)

    def _sampled(self, stratum: Stratum, count: int) -> Stratum:
        shots = self._source.sample(stratum.events, count, self._state)
        failed = self._judge(shots.errors, shots.detectors).failed
        failures, count = stratum.failures + int(failed.sum()), stratum.shots + count
        misses = stratum.misses + self._judge.misses(shots, failed)
        events, probability = stratum.events, stratum.probability
        return Stratum(events, probability, failures / count, count, failures, "sampled", misses)

    def _listed(self, stratum: Stratum) -> Stratum:
        shots = failures = 0
        total = failing = 0.0
        for errors, detectors, weights in self._source.listed(stratum.events):
            failed = self._judge(errors, detectors).failed
            shots, failures = shots + len(failed), failures + int(failed.sum())
            total, failing = total + float(weights.sum()), failing + float(weights[failed].sum())
        # Only a sample tells the misses, so their share of the failures is carried over.
        missed = stratum.misses / max(stratum.failures, 1) * failing / total
        found = failing / total, shots, failures, "listed", round(missed * shots)
        return Stratum(stratum.events, stratum.probability, *found)
