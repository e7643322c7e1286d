"""From the estimates of a race to the rows of a ranking.

Whatever is chosen for its low rate has been lucky more often than not. So the race decides which
rows are shown and in what order, and shots that had no part in it give their rates.
"""

import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from qcc_sim.arguments import Progress
from qcc_sim.progress import within
from qcc_sim.ranking.candidates import Candidate
from qcc_sim.ranking.estimate import Estimate
from qcc_sim.ranking.race import Rules, race
from qcc_sim.ranking.result import RankedCode, shown_rows

_PRECISION_OF_LOSERS = 0.5
_SHARE_OF_THE_RACE = 0.7


class Standings:
    """The codes of a ranking, of which the first `show` get fresh shots."""

    def __init__(
        self, estimates: Mapping[Candidate, Estimate], rules: Rules, *, show: int, workers: int
    ) -> None:
        self._estimates, self._rules, self._show, self._workers = estimates, rules, show, workers
        self._dropped: set[Estimate] = set()
        self._fresh: dict[Candidate, Estimate] = {}

    def settle(self, progress: Progress) -> None:
        """Run the race, and then measure again what it put forward."""
        estimates = self._estimates
        self._dropped = race(
            list(estimates.values()),
            self._rules,
            kept={estimate for c, estimate in estimates.items() if c.named},
            baselines={estimate for c, estimate in estimates.items() if c.is_baseline},
            workers=self._workers,
            progress=within(progress, 0, _SHARE_OF_THE_RACE),
        )
        # A row that proves worse than it seemed makes room for another.
        report: Progress | None = within(progress, _SHARE_OF_THE_RACE, 1)
        while chosen := self._lucky():
            self._measure_again(chosen, report)
            report = None
        progress(1)

    def entries(self) -> tuple[RankedCode, ...]:
        """Return a row for each code that has a rate so far."""
        return tuple(self._rows().values())

    def _lucky(self) -> list[Candidate]:
        if len(self._estimates) == 1:
            return []
        rows = self._rows()
        candidates = list(rows)
        shown = (candidates[place - 1] for place, _ in shown_rows(list(rows.values()), self._show))
        return [c for c in shown if c not in self._fresh and not self._estimates[c].is_final]

    def _measure_again(self, chosen: Sequence[Candidate], progress: Progress | None) -> None:
        losers = [c for c in chosen if self._estimates[c] in self._dropped]
        leaders = [c for c in chosen if c not in losers]
        rough = replace(self._rules, precision=max(self._rules.precision, _PRECISION_OF_LOSERS))
        for group, rules, report in ((losers, rough, None), (leaders, self._rules, progress)):
            if fresh := {c: self._estimates[c].afresh() for c in group}:
                again = list(fresh.values())
                race(again, rules, kept=again, workers=self._workers, progress=report)
                self._fresh |= fresh

    def _scores(self, candidate: Candidate, estimate: Estimate) -> list[float]:
        # Rounded, so that the last digits of equal exact rates decide nothing.
        rates = estimate.rate, *estimate.interval
        return [float(f"{self._rules.score(rate, candidate.code.k):.9e}") for rate in rates]

    def _by_the_race(self) -> list[Candidate]:
        """Return the best order of each code, best code first."""

        def standing(candidate: Candidate) -> tuple[float | str, ...]:
            (rate, _, high), code = self._scores(candidate, begun[candidate]), candidate.code
            cost = code.n, -code.k, candidate.check_weight, candidate.is_reordered
            return rate, high, *cost, candidate.name

        begun = {c: estimate for c, estimate in self._estimates.items() if estimate.has_begun}
        best: dict[object, Candidate] = {}
        for candidate in sorted(begun, key=standing):
            best.setdefault(begun[candidate].entrant, candidate)
        return list(best.values())

    def _rows(self) -> dict[Candidate, RankedCode]:
        final = {c: self._fresh.get(c, self._estimates[c]) for c in self._by_the_race()}
        scores = {c: self._scores(c, estimate) for c, estimate in final.items()}
        lows, highs = (sorted(score[end] for score in scores.values()) for end in (1, 2))
        rows = {}
        for candidate in _none_before_its_betters(scores):
            estimate, (_, low, high) = final[candidate], scores[candidate]
            rows[candidate] = RankedCode(
                name=candidate.name,
                code=candidate.code,
                noise=estimate.experiment.noise,
                check_weight=candidate.check_weight,
                rate=estimate.rate,
                interval=estimate.interval,
                places=(1 + bisect.bisect_left(highs, low), bisect.bisect_right(lows, high)),
                method=estimate.method,
                shots=estimate.shots,
                missed_share=estimate.missed_share,
                dropped=self._estimates[candidate] in self._dropped,
                named=candidate.named,
                fresh=candidate in self._fresh,
                order=candidate.order,
            )
        return rows


def _none_before_its_betters(scores: Mapping[Candidate, list[float]]) -> Iterator[Candidate]:
    """Keep the given order, except that a code waits for all whose intervals lie below its own."""
    waiting, highs = list(scores), sorted(high for _, _, high in scores.values())
    while waiting:
        first = next(i for i, candidate in enumerate(waiting) if scores[candidate][1] <= highs[0])
        highs.remove(scores[waiting[first]][2])
        yield waiting.pop(first)
