"""Results as the points of a plot: failure rates, or two decoders compared on the same shots."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from qcc_sim.arguments import choice, quoted
from qcc_sim.errors import ArgumentError
from qcc_sim.rates import tally
from qcc_sim.rates.intervals import Interval, binomial_interval, paired_interval
from qcc_sim.rates.misses import are_mostly_misses
from qcc_sim.rates.paired_ratio import paired_ratio_interval
from qcc_sim.results.decoder_names import distinct_names
from qcc_sim.results.parameters import Parameters, flat_parameters, is_ours
from qcc_sim.results.result import Difference, Result, per_round

_log = logging.getLogger("qcc_sim")


@dataclass(frozen=True)
class Point:
    """A value and its 95% interval. A value of nan leaves one end of the interval as a limit."""

    parameters: Parameters
    value: float
    interval: Interval
    mostly_misses: bool = False


@dataclass
class _Pool:
    """The results of one decoder on one experiment, under all seeds."""

    name: str
    parameters: Parameters
    results: list[Result]

    @property
    def experiment(self) -> str:
        return str(self.results[0].metadata.get("experiment"))

    @property
    def mostly_misses(self) -> bool:
        known = [result for result in self.results if result.misses is not None]
        return are_mostly_misses(sum(r.misses or 0 for r in known), sum(r.failures for r in known))


def rate_points(results: Iterable[Result], *, each_round: bool = False) -> list[Point]:
    """Return each failure rate. Without failures it is an upper limit."""
    points = []
    for pool in _pools(results):
        failures, shots = sum(r.failures for r in pool.results), sum(r.shots for r in pool.results)
        rate = failures / shots if failures else math.nan
        low, high = binomial_interval(failures, shots)
        if each_round:
            rate, low, high = (per_round(p, pool.results[0].metadata) for p in (rate, low, high))
        points.append(Point(pool.parameters, rate, (low, high), pool.mostly_misses))
    return points


def paired_points(results: Iterable[Result], kind: str, baseline: str | None) -> list[Point]:
    """Return the "ratio" or "difference" of each decoder's rate and the baseline's."""
    pools = _pools(results)
    names = dict.fromkeys(pool.name for pool in pools)
    baseline = pools[0].name if baseline is None else choice("baseline", baseline, names)
    bases = defaultdict(list)
    for pool in pools:
        if pool.name == baseline:
            bases[pool.experiment].append(pool)
    others = [pool for pool in pools if pool.name != baseline]
    found = [
        [point for base in bases[pool.experiment] if (point := _compared(pool, base, kind))]
        for pool in others
    ]
    if not any(found):
        needs = " and in which one of them fails" if kind == "ratio" else ""
        raise ArgumentError(
            f"There is no {kind} to plot. It needs a run that has both {baseline} and another "
            f"decoder{needs}, with its custom_counts."
        )
    if left_out := found.count([]):
        reason = f"share no shots with {baseline}" + ", or neither failed" * (kind == "ratio")
        _log.warning("%d of %d points are left out: they %s.", left_out, len(others), reason)
    return [point for points in found for point in points]


def _pools(results: Iterable[Result]) -> list[_Pool]:
    unique = _longest_runs(results)
    records = [result.metadata for result in unique]
    names = distinct_names([result.decoder for result in unique], records)
    pools: dict[object, _Pool] = {}
    for result, name, flat in zip(unique, names, flat_parameters(records), strict=True):
        label = f"{name} ({result.note.partition(':')[0]})" if result.note else name
        row = {"code": None, "decoder": label} | flat
        key: object = result.strong_id
        if is_ours(result.metadata):
            row |= {"seed": None, "engine": None}
            settings = result.metadata.get("decoder_settings")
            key = str([result.metadata["experiment"], name, settings, row["effort"]])
        pools.setdefault(key, _Pool(name, row, [])).results.append(result)
    _name_lookalikes(list(pools.values()))
    return list(pools.values())


def _longest_runs(results: Iterable[Result]) -> list[Result]:
    """Keep one result of each task, since a shorter run of it holds the same shots."""
    longest: dict[str, Result] = {}
    for result in results:
        if not isinstance(result, Result):
            raise ArgumentError(
                f"Only results can be plotted, not {quoted(result)}. read_results opens a file."
            )
        if result.shots >= longest.get(result.strong_id, result).shots:
            longest[result.strong_id] = result
    if not longest:
        raise ArgumentError("There are no results to plot.")
    return list(longest.values())


def _name_lookalikes(pools: Sequence[_Pool]) -> None:
    """Add the start of the strong id to tasks that no parameter tells apart."""
    looks = [frozenset(pool.parameters.items()) for pool in pools]
    counts = Counter(looks)
    for pool, look in zip(pools, looks, strict=True):
        if counts[look] > 1:
            pool.parameters["strong_id"] = pool.results[0].strong_id[:8]


def _compared(pool: _Pool, base: _Pool, kind: str) -> Point | None:
    pairs = [pair for ours in pool.results for pair in _pairs(ours, base.results)]
    shots = sum(pair.shots for pair in pairs)
    lost, won = sum(pair.only_first for pair in pairs), sum(pair.only_second for pair in pairs)
    if not shots:
        return None
    sign = "/" if kind == "ratio" else "-"
    row = pool.parameters | {
        "decoder": f"{pool.parameters['decoder']} {sign} {base.parameters['decoder']}"
    }
    if row.get("effort") is None:
        row["effort"] = base.parameters.get("effort")
    elif base.parameters.get("effort") not in (None, row["effort"]):
        row["baseline_effort"] = base.parameters["effort"]
    if kind == "difference":
        return Point(row, (lost - won) / shots, paired_interval(lost, won, shots))
    both = sum(map(_failed_together, pairs))
    if not both + lost + won:
        return None
    ratio = (both + lost) / (both + won) if both + lost and both + won else math.nan
    return Point(row, ratio, paired_ratio_interval(both, lost, won))


def _pairs(first: Result, others: Iterable[Result]) -> Iterator[Difference]:
    for second in others:
        shots, lost, won = (first.counts[key] for key in tally.pair_keys(second.strong_id))
        if shots:
            yield Difference(first, second, shots, lost, won)


def _failed_together(pair: Difference) -> int:
    if pair.shots == pair.first.shots:
        return pair.first.failures - pair.only_first
    if pair.shots == pair.second.shots:
        return pair.second.failures - pair.only_second
    raise ArgumentError(
        f"{pair.first.decoder} and {pair.second.decoder} each ran on past the {pair.shots:,} shots "
        "that they share, so their ratio is unknown. Run the two together, or plot the difference."
    )
