"""What a Monte Carlo run found."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

from qcc_sim.arguments import whole_number
from qcc_sim.display import Table, Tabular
from qcc_sim.errors import ArgumentError
from qcc_sim.rates import tally
from qcc_sim.rates.intervals import (
    Interval,
    binomial_interval,
    format_interval,
    paired_interval,
)
from qcc_sim.rates.misses import MOSTLY_MISSES, are_mostly_misses
from qcc_sim.rates.per_round import rate_per_round
from qcc_sim.rates.tally import Tally
from qcc_sim.results.decoder_names import distinct_names
from qcc_sim.results.parameters import flat_parameters, is_ours, parameter_columns

FORMAT_VERSION = 1

_ON_ROUNDS = "per round: of all observables together, as if each round flipped each independently."
_ON_MISSES = (
    "misses: failures in which the truth was likelier than all that the search found. It is a "
    "diagnostic, not a bound; if it is a large share, raise the effort."
)


@dataclass(frozen=True, repr=False)
class Result(Tabular):
    """One decoder's counts on one experiment.

    Attributes:
        decoder: The decoder's name.
        metadata: Every parameter, as in the `json_metadata` of a result file.
        strong_id: The hash of the shots and the decoder, under which counts add up.
        counts: The raw counts behind the properties.
    """

    decoder: str
    metadata: Mapping[str, Any]
    strong_id: str
    counts: Tally

    @property
    def shots(self) -> int:
        return self.counts[tally.SHOTS]

    @property
    def failures(self) -> int:
        """The shots that left any observable flipped, of which a code has 2k."""
        return self.counts[tally.FAILURES]

    @property
    def misses(self) -> int | None:
        """The failures in which the truth was likelier than all that the decoder's search found.

        It is a diagnostic, not a bound: more effort can mend these, and some of the others too.
        None if the decoder does not search, or where Stim draws the faults and hides them.
        """
        is_hidden = self.metadata.get("engine") == "stim" and self.metadata.get("rounds")
        is_hidden = is_hidden or "observables" in self.metadata  # Only circuits record those.
        searches = is_ours(self.metadata) and self.metadata.get("effort") is not None
        return self.counts[tally.MISSES] if searches and not is_hidden else None

    @property
    def mostly_misses(self) -> bool:
        """Whether over half of the failures are misses: the rate is then the decoder's."""
        return are_mostly_misses(self.misses, self.failures)

    @property
    def exact(self) -> int | None:
        """The shots whose correction was the error; None if the decoder gave no corrections."""
        return self.counts[tally.EXACT] if self._is_split else None

    @property
    def degenerate(self) -> int | None:
        """The shots whose correction differed from the error by a non-trivial stabilizer."""
        return self.counts[tally.DEGENERATE] if self._is_split else None

    @property
    def rate(self) -> float:
        """The failures per shot."""
        return self.failures / self.shots

    @property
    def interval(self) -> Interval:
        """The exact 95% interval of `rate`. With no failures it is a one-sided upper limit."""
        return binomial_interval(self.failures, self.shots)

    @property
    def seconds(self) -> float:
        """The time that workers spent on sampling and on this decoder."""
        return self.counts[tally.MICROSECONDS] / 1e6

    @property
    def seed(self) -> int | None:
        """The seed that reproduces these counts."""
        return self.metadata.get("seed")

    @property
    def note(self) -> str:
        """How the decoder fell short of its name, if it did."""
        # Files of release 1.1.0 call every search near-optimal, which some are far from.
        note = str(self.metadata.get("note", ""))
        return note.replace("near-optimal: searches", "a search: looks")

    def rate_per_round(self, *, values: int | None = None) -> float:
        """Convert `rate` by sinter's model: `values` observables that flip independently.

        The default is all that were tracked: 2k, or k with a basis. It is only a model, since one
        burst can flip several. Name it where you quote the figure.
        """
        return per_round(self.rate, self.metadata, values)

    def to_dict(self) -> dict[str, Any]:
        """Return the parameters and counts as JSON values."""
        counts = "shots", "exact", "degenerate", "failures", "misses", "mostly_misses"
        names = "decoder", *counts, "rate", "interval", "seconds", "strong_id"
        return dict(self.metadata) | {name: getattr(self, name) for name in names}

    def to_row(self) -> dict[str, Any]:
        """Return the parameters and counts as one flat row: see `Results.to_rows`."""
        return Results([self]).to_rows()[0]

    def table(self) -> Table:
        return Results([self]).table()

    def __repr__(self) -> str:
        return (
            f"<Result of {self.decoder} on {self.metadata.get('code')}: {self.failures} failures "
            f"in {self.shots} shots, rate in {format_interval(self.interval)}>"
        )

    @property
    def _is_split(self) -> bool:
        # sinter's own rows have no split, and only ours have a checksum.
        return tally.CHECKSUM in self.counts and not self.counts[tally.CORRECTED]


@dataclass(frozen=True, repr=False)
class Difference:
    """The failure rate of `first` less that of `second`, on the `shots` that both decoded."""

    first: Result
    second: Result
    shots: int
    only_first: int
    only_second: int

    @property
    def value(self) -> float:
        return (self.only_first - self.only_second) / self.shots

    @property
    def interval(self) -> Interval:
        """The 95% interval. Shots on which the decoders agree add no noise to it."""
        return paired_interval(self.only_first, self.only_second, self.shots)

    def __repr__(self) -> str:
        return (
            f"<Difference {self.first.decoder} - {self.second.decoder}: {self.value:.4g} in "
            f"{format_interval(self.interval)}, on {self.shots} shots>"
        )


class Results(Sequence[Result], Tabular):
    """The results of a run or a file, in order. An index can also be a decoder's name."""

    def __init__(self, results: Iterable[Result]) -> None:
        self._results = tuple(results)

    def __len__(self) -> int:
        return len(self._results)

    @overload
    def __getitem__(self, index: int | str) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> "Results": ...
    def __getitem__(self, index: int | str | slice) -> "Result | Results":
        if isinstance(index, slice):
            return Results(self._results[index])
        if not isinstance(index, str):
            return self._results[index]
        match [result for result in self if result.decoder == index]:
            case [only]:
                return only
            case others:
                raise ArgumentError(f"{len(others)} results have the decoder {index!r}, not one.")

    @property
    def differences(self) -> list[Difference]:
        """The paired difference of each two decoders that saw the same shots."""
        streams: dict[object, list[Result]] = {}
        for result in self:
            streams.setdefault(str([result.metadata.get("experiment"), result.seed]), []).append(
                result
            )
        pairs = (pair for group in streams.values() for pair in itertools.combinations(group, 2))
        return [found for pair in pairs if (found := _difference(*pair)).shots]

    def to_rows(self) -> list[dict[str, Any]]:
        """Return a flat row for each result, as `pandas.DataFrame` and `csv.DictWriter` take them.

        All rows have the same keys: every parameter, the counts, and the interval's `low` and
        `high`. A value is a number, text, a bool or None.

        >>> import qcc_sim as qcc
        >>> (row,) = qcc.run_tasks([qcc.Task("5,1", qcc.SingleBurst(0.1, 1), shots=100)]).to_rows()
        >>> row["code"], row["p"], row["max_length"], row["failures"], round(row["high"], 2)
        ('[[5,1]]', 0.1, 1, 0, 0.03)
        """
        parameters = flat_parameters([result.metadata for result in self])
        blank = dict.fromkeys(key for row in parameters for key in row)
        named = zip(self, parameters, self._decoder_names(), strict=True)
        return [blank | row | {"decoder": name} | _outcome(result) for result, row, name in named]

    def table(self) -> Table:
        header, rows, notes = parameter_columns([result.metadata for result in self])
        places = {id(result): row for result, row in zip(self, rows, strict=True)}
        names = {id(result): name for result, name in zip(self, self._decoder_names(), strict=True)}
        counts = [[*places[id(r)], names[id(r)], *_count_cells(r)] for r in self]
        noted: dict[tuple[str, str], dict[object, None]] = {}
        for result in (result for result in self if result.note):
            noted.setdefault((names[id(result)], result.note), {})[places[id(result)][0]] = None
        notes += [
            f"{name} on {', '.join(map(str, on))}: {note}" for (name, note), on in noted.items()
        ]

        def compared(difference: Difference) -> list[object]:
            first, second = id(difference.first), id(difference.second)
            cells = zip(places[first], places[second], strict=True)
            return [
                *(theirs if ours is None else ours for ours, theirs in cells),
                f"{names[first]} - {names[second]}",
                difference.shots,
                difference.value,
                format_interval(difference.interval),
            ]

        pairs = [compared(difference) for difference in self.differences]
        titles = ["decoders", "same shots", "rate difference", "95% interval"]
        below = Table([*header, *titles], pairs) if pairs else None
        titles = ["decoder", "shots", "exact", "degenerate", "failures", "rate", "95% interval"]
        if any("basis" in (r.metadata.get("round_noise") or ()) for r in self):
            titles.append("per round")
            counts = [[*row, _per_round_cell(r)] for row, r in zip(counts, self, strict=True)]
            notes.append(_ON_ROUNDS)
        if any(result.misses is not None for result in self):
            titles.append("misses")
            counts = [[*row, result.misses] for row, result in zip(counts, self, strict=True)]
            notes.append(_ON_MISSES)
        if any(result.mostly_misses for result in self):
            titles.append("")
            counts = [[*row, "!" * r.mostly_misses] for row, r in zip(counts, self, strict=True)]
            notes.append(f"! {MOSTLY_MISSES}.")
        return Table([*header, *titles], counts, notes, below)

    def __iter__(self) -> Iterator[Result]:
        return iter(self._results)

    def __repr__(self) -> str:
        return str(self)

    def _decoder_names(self) -> list[str]:
        return distinct_names([r.decoder for r in self], [r.metadata for r in self])


def per_round(rate: float, metadata: Mapping[str, Any], values: int | None = None) -> float:
    """Convert a rate per shot, for the experiment that a result's metadata describes."""
    if values is None:
        if not is_ours(metadata):
            raise ArgumentError(
                "This task of sinter's does not record its rounds and observables, which a rate "
                "per round needs."
            )
        values = metadata.get("observables") or 2 * metadata["k"]
    if _hides_its_rounds(metadata):
        raise ArgumentError(
            f"The rounds of {metadata['code']} cannot be told, so it has no rate per round."
        )
    rounds, values = metadata.get("rounds") or 1, whole_number("values", values, minimum=1)
    return rate_per_round(rate, rounds=rounds, values=values)


def _hides_its_rounds(metadata: Mapping[str, Any]) -> bool:
    return is_ours(metadata) and "moments" in metadata and not metadata["rounds"]


def _per_round_cell(result: Result) -> str | None:
    if not is_ours(result.metadata) or _hides_its_rounds(result.metadata):
        return None
    if result.failures:
        return f"{result.rate_per_round():.4g}"
    return f"< {per_round(result.interval[1], result.metadata):.3g}"


def _outcome(result: Result) -> dict[str, Any]:
    def fields(*names: str) -> dict[str, Any]:
        return {name: getattr(result, name) for name in names}

    low, high = result.interval
    counts = fields("shots", "exact", "degenerate", "failures", "misses", "mostly_misses", "rate")
    origin = fields("seconds", "note", "strong_id") | {"spec": result.metadata.get("spec")}
    return counts | {"low": low, "high": high} | origin


def _difference(first: Result, second: Result) -> Difference:
    return Difference(first, second, *(first.counts[k] for k in tally.pair_keys(second.strong_id)))


def _count_cells(result: Result) -> list[object]:
    counts = [result.shots, result.exact, result.degenerate, result.failures]
    if result.failures:
        return [*counts, f"{result.rate:.4g}", format_interval(result.interval)]
    return [*counts, f"< {result.interval[1]:.3g}", "upper limit"]
