"""Spend shots on the codes that could still take one of the first places.

The race runs in steps, and all that a step does follows from the counts before it. So the result
depends on neither the workers nor their speed.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent import futures
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from qcc_sim.arguments import Progress, real_number, whole_number
from qcc_sim.interrupts import thread_pool
from qcc_sim.ranking.estimate import Estimate
from qcc_sim.rates.intervals import Interval

Done = TypeVar("Done")

# Codes join a few at a time. The later ones then meet leaders whose rates are known well enough to
# drop them after a few failures, and few decoders are in memory at once.
_JOINING = 16
_STEPS_IN_A_BUDGET = 8
_MOST_SHOTS_IN_A_STEP = 2**17
# Even a loser's interval ends within twice its rate.
_ROUGH_PRECISION = 1
_SECONDS_BETWEEN_LOOKS = 0.25

FEWEST_SHOTS = 1000


def per_block(rate: float, k: int) -> float:
    return rate


@dataclass(frozen=True)
class Rules:
    """`score` turns a rate per block, and k, into the rate by which the codes are ordered."""

    top: int
    precision: float
    max_shots: int
    score: Callable[[float, int], float] = per_block

    @classmethod
    def checked(cls, *, top: object, precision: object, max_shots: object) -> "Rules":
        return cls(
            whole_number("top", top, minimum=1),
            real_number("precision", precision, minimum=1e-6, maximum=1),
            whole_number("max_shots", max_shots, minimum=FEWEST_SHOTS),
        )


def race(
    estimates: Sequence[Estimate],
    rules: Rules,
    *,
    kept: Collection[Estimate],
    baselines: Collection[Estimate] = (),
    workers: int,
    progress: Progress | None,
    until_decided: bool = False,
) -> set[Estimate]:
    """Refine the estimates, which join in their order, and return those that were dropped.

    Each step asks anew who is out, so a code returns if the leaders turn out worse than they
    seemed. Those in `kept` are dropped only for a better order of the same code, and the
    `baselines` also race for a first place among themselves. With `until_decided`, the last one
    in the race is refined no further.
    """
    step = min(max(rules.max_shots // _STEPS_IN_A_BUDGET, 1024), _MOST_SHOTS_IN_A_STEP)
    joined, done = 0, 0.0
    running: list[Estimate] = []

    def report() -> None:
        nonlocal done
        shares = [_fraction_done(estimate, rules) for estimate in running] or [1]
        done = max(done, joined / len(estimates) * (min(shares) + sum(shares) / len(shares)) / 2)
        if progress:
            progress(done)

    def refine(estimate: Estimate) -> None:
        estimate.refine(min(step, rules.max_shots - estimate.shots))

    while True:
        field = estimates[:joined]
        unfinished = [e for e in field if _fraction_done(e, rules) < 1]
        dropped = _out(field, rules, kept, baselines).intersection(unfinished)
        running = [estimate for estimate in unfinished if estimate not in dropped]
        if until_decided and len(outsiders(field, rules)) == len(estimates) - 1:
            running = []
        for resting in set(field).difference(running):
            resting.release()
        running += estimates[joined : joined + _JOINING]
        joined = min(joined + _JOINING, len(estimates))
        if not running:
            report()
            return dropped
        side_by_side([partial(refine, estimate) for estimate in running], workers, report)


def side_by_side(
    jobs: Iterable[Callable[[], Done]], workers: int, meanwhile: Callable[[], None]
) -> list[Done]:
    """Run jobs on threads, while this one stays free for progress and Ctrl-C."""
    with thread_pool(workers) as pool:
        started = [pool.submit(job) for job in jobs]
        for job in started:
            while futures.wait([job], _SECONDS_BETWEEN_LOOKS).not_done:
                meanwhile()
            job.result()
            meanwhile()
        return [job.result() for job in started]


def _out(
    field: Sequence[Estimate],
    rules: Rules,
    kept: Collection[Estimate],
    baselines: Collection[Estimate],
) -> set[Estimate]:
    for_first = replace(rules, top=1)
    out = outsiders(field, rules) - set(kept)
    among = [estimate for estimate in field if estimate in baselines]
    out -= set(among) - outsiders(among, for_first)
    orders: dict[object, list[Estimate]] = {}
    for estimate in field:
        orders.setdefault(estimate.entrant, []).append(estimate)
    return out.union(*(outsiders(rivals, for_first) for rivals in orders.values() if rivals[1:]))


def outsiders(estimates: Sequence[Estimate], rules: Rules) -> set[Estimate]:
    """Return the codes that `top` others beat beyond doubt, and whose rate is worth showing."""
    bounds = {e: [rules.score(end, e.k) for end in cautious(e.rate, e.interval)] for e in estimates}
    highest_first = sorted(bounds, key=lambda estimate: -bounds[estimate][1])
    highs = sorted({e.entrant: bounds[e][1] for e in highest_first}.values())
    if len(highs) < rules.top:
        return set()
    bar = highs[rules.top - 1]
    return {e for e, (low, _) in bounds.items() if low > bar and e.is_within(_ROUGH_PRECISION)}


def cautious(rate: float, interval: Interval) -> Interval:
    """Double a 95% interval, to four standard errors: the race looks often, and at many codes.

    The lower end moves by the same factor again, and so stays above 0.

    >>> cautious(0.25, (0.125, 0.5))
    (0.0625, 0.75)
    """
    low, high = interval
    return low * (low / rate) if rate else 0.0, min(high + (high - rate), 1.0)


def _fraction_done(estimate: Estimate, rules: Rules) -> float:
    if estimate.is_final or estimate.is_within(rules.precision):
        return 1.0
    return estimate.shots / rules.max_shots
