"""What a ranking found."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.display import Table, Tabular
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import Rounds
from qcc_sim.ranking.candidates import is_surface_code, unordered_name
from qcc_sim.rates.intervals import Interval, format_interval
from qcc_sim.rates.misses import MOSTLY_MISSES, are_mostly_misses

ORDERS = {"block": "block", "qubit": "logical qubit"}

_NOTABLE_MISSES = 0.1


def per_qubit(rate: float, k: int) -> float:
    """Return the rate at which k independent qubits would each fail, to fail this often together.

    >>> per_qubit(0.75, 2)
    0.5
    """
    return -math.expm1(math.log1p(-rate) / k) if k > 1 and 0 < rate < 1 else rate


@dataclass(frozen=True, repr=False)
class RankedCode:
    """One code's failure rate under `ml`.

    Attributes:
        name: The text that `load_code` and every command take.
        noise: The channel as it acted on this code.
        check_weight: The most qubits in one of its checks.
        rate, interval: The probability that any logical qubit fails, and its 95% interval.
        places: The best and the worst place, from 1, that the intervals leave open.
        method: "proved" zero by the burst limit; "exact"; "rare", sampled by the number of events;
            or plainly "sampled".
        shots: How many were drawn.
        missed_share: The share of the rate in which the truth was likelier than all that a
            searching decoder found. It is a diagnostic, not a bound.
        dropped: Whether sampling stopped early, as the code could not reach the first places.
        named: Whether the code was asked for by name.
        fresh: Whether the rate is from shots that had no part in choosing this row.
        order: "given" if no order of the qubits was searched for. Otherwise "found", or "kept" if
            the given order did at least as well.
    """

    name: str
    code: StabilizerCode
    noise: Channel
    check_weight: int
    rate: float
    interval: Interval
    places: tuple[int, int]
    method: str
    shots: int
    missed_share: float
    dropped: bool
    named: bool
    fresh: bool = False
    order: str = "given"

    @property
    def label(self) -> str:
        """The name without an order that was found, which can be long."""
        return unordered_name(self.name, self.order)

    @property
    def mostly_misses(self) -> bool:
        """Whether over half of the rate is misses: it is then the decoder's, not the code's."""
        return are_mostly_misses(self.missed_share, 1)

    @property
    def is_exact(self) -> bool:
        return self.interval[0] == self.interval[1]

    @property
    def rate_per_qubit(self) -> float:
        """1 - (1 - rate)^(1/k), which is about rate / k."""
        return per_qubit(self.rate, self.code.k)

    @property
    def interval_per_qubit(self) -> Interval:
        low, high = self.interval
        return per_qubit(low, self.code.k), per_qubit(high, self.code.k)

    def to_dict(self) -> dict[str, Any]:
        """Return the entry as `--json` prints it."""
        code = self.code
        return vars(self) | {
            "code": code.spec,
            "n": code.n,
            "k": code.k,
            "noise": self.noise.to_dict(),
            "mostly_misses": self.mostly_misses,
            "rate_per_qubit": self.rate_per_qubit,
            "interval_per_qubit": self.interval_per_qubit,
        }

    def __repr__(self) -> str:
        return f"<RankedCode {self.name}: {self.rate:.3g} in {format_interval(self.interval, 3)}>"


@dataclass(frozen=True, repr=False)
class Ranking(Tabular, Sequence[RankedCode]):
    """A sequence of `RankedCode`, best first. Among equal rates the shorter code comes first.

    The race sets the order, and the rows that are shown have rates from fresh shots. So a rate may
    exceed the next one, where their intervals overlap.

    Attributes:
        noise: The channel, or None if each code had its own.
        by: "block" or "qubit": the rate that sets the order.
        top: How many of the first places were raced for.
        precision, max_shots: When sampling stopped for a code that was not dropped.
        notices: Codes that were left out, and rates that were averaged.
        show: How many of the first places the table shows.
        complete: False if Ctrl-C stopped the run. Codes that had no turn yet are then missing.
        best_orders: Whether an order was searched for each code, or only for the surface codes.
    """

    entries: tuple[RankedCode, ...]
    noise: Channel | None
    rounds: Rounds | None
    by: str
    top: int
    precision: float
    max_shots: int
    effort: float
    seed: int
    notices: tuple[str, ...]
    show: int | None = None
    complete: bool = True
    best_orders: bool = False

    @overload
    def __getitem__(self, index: int) -> RankedCode: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[RankedCode]: ...
    def __getitem__(self, index: int | slice) -> RankedCode | Sequence[RankedCode]:
        return self.entries[index]

    def __iter__(self) -> Iterator[RankedCode]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def shown(self, count: int | None = None) -> list[tuple[int, RankedCode]]:
        """Return the first entries, the named codes and the best surface code, with their places.

        The default count is `show`.
        """
        return shown_rows(self, (self.show or 2 * self.top) if count is None else count)

    def table(self, count: int | None = None) -> Table:
        """Return the rows of `shown`."""
        shown = self.shown(count)
        header = ["place", "could be", "code", "order", "n", "k", "weight", "per block"]
        header += ["95% interval", "per qubit", "method", "missed"]
        rows = [_cells(place, entry) for place, entry in shown]
        if self.noise is None:
            header.append("bursts to")
            for row, (_, entry) in zip(rows, shown, strict=True):
                row.append(getattr(entry.noise.parts[0], "max_length", None))
        summary = (
            f"{len(rows):,} of {len(self):,} codes, by failure rate per {ORDERS[self.by]} under "
            f"ml. Seed {self.seed}."
        )
        entries = [entry for _, entry in shown]
        notes = [summary, *self._verdicts(), *self._caveats(entries), *self._on_orders(shown)]
        return Table(header, rows, notes)

    def to_dict(self) -> dict[str, Any]:
        """Return the settings and every entry, as `--json` prints them."""
        return vars(self) | {
            "entries": [entry.to_dict() for entry in self],
            "noise": self.noise and self.noise.to_dict(),
            "rounds": self.rounds and self.rounds.to_dict(),
        }

    def __repr__(self) -> str:
        leader = f", led by {self[0].label}" if self else ""
        return f"<Ranking of {len(self):,} codes{leader}>"

    def _caveats(self, shown: Sequence[RankedCode]) -> Iterator[str]:
        if any(entry.fresh for entry in shown):
            yield "Places are the race's. Rates are from fresh shots, which had no part in it."
        lucky = [entry for entry in shown if not entry.fresh and not entry.is_exact]
        if lucky and len(self) > 1:
            yield f"Not measured again, and so perhaps lucky: {_some(lucky)}."
        if any(entry.mostly_misses for entry in shown):
            yield f"! {MOSTLY_MISSES}."

    def _on_orders(self, shown: Sequence[tuple[int, RankedCode]]) -> Iterator[str]:
        if self.best_orders:
            yield "Each code has the better of its given order and one that was searched for."
        elif any(entry.order != "given" for entry in self):
            yield "Only the surface codes' orders were searched for. --best-orders searches all."
        else:
            yield "Each code has its given order. --best-orders searches for better ones."
        if self.rounds and self.rounds.basis:
            yield one_basis_caveat(self.rounds.basis)
        yield from (f"Place {place} is {e.name}" for place, e in shown if e.order == "found")

    def _verdicts(self) -> Iterator[str]:
        if not self.complete:
            return
        firsts = [entry for entry in self if entry.places[0] == 1]
        if len(firsts) == 1:
            yield f"{self[0].label} is told apart from all others."
        elif all(entry.is_exact for entry in firsts):
            yield f"{len(firsts):,} codes tie for the first place. The shortest comes first."
        else:
            at_limit = any(entry.shots >= self.max_shots for entry in firsts)
            remedy = "More shots (--max-shots)" if at_limit else "A finer --precision"
            yield f"{len(firsts):,} codes could be first. {remedy} may tell them apart."
        if doubtful := self._held_back():
            yield (
                f"The search's misses hold back {_some(doubtful)}. Repeat with "
                f"--effort {min(4 * self.effort, 100):g}."
            )

    def _held_back(self) -> list[RankedCode]:
        """Return the codes with many misses, which could be among the first without them."""

        def scored(entry: RankedCode, rate: float) -> float:
            return per_qubit(rate, entry.code.k) if self.by == "qubit" else rate

        bar = max(scored(entry, entry.rate) for entry in self[: self.top])
        return [
            entry
            for entry in self
            if entry.missed_share >= _NOTABLE_MISSES
            and scored(entry, entry.rate * (1 - entry.missed_share)) <= bar
        ]


def shown_rows(entries: Sequence[RankedCode], count: int) -> list[tuple[int, RankedCode]]:
    baseline = next((entry for entry in entries if is_surface_code(entry.code)), None)
    return [
        (place, entry)
        for place, entry in enumerate(entries, start=1)
        if place <= count or entry.named or entry is baseline
    ]


def one_basis_caveat(basis: str) -> str:
    return f"An order that is good in the {basis} basis can be poor in the other: measure both."


def _cells(place: int, entry: RankedCode) -> list[object]:
    best, worst = entry.places
    return [
        *(place, "-" if best == worst else f"{best} to {worst}"),
        *(entry.label, entry.order, entry.code.n, entry.code.k, entry.check_weight),
        *(f"{entry.rate:.3g}", "-" if entry.is_exact else format_interval(entry.interval, 3)),
        f"{entry.rate_per_qubit:.3g}",
        entry.method + ", dropped" * entry.dropped,
        f"{entry.missed_share:.0%}" + " !" * entry.mostly_misses if entry.missed_share else "-",
    ]


def _some(entries: Sequence[RankedCode]) -> str:
    names = " and ".join(entry.label for entry in entries[:2])
    return names if len(entries) <= 2 else f"{names}, and {len(entries) - 2:,} more"
