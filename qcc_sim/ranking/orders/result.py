"""What a search for an order found."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.orders import Order
from qcc_sim.display import Table, Tabular
from qcc_sim.ordering.sources import Lined
from qcc_sim.ranking.result import one_basis_caveat
from qcc_sim.rates.intervals import Interval, format_interval
from qcc_sim.rates.misses import MOSTLY_MISSES, are_mostly_misses


class Rate(NamedTuple):
    """A failure rate under `ml`. The fields are those of a `RankedCode`."""

    rate: float
    interval: Interval
    method: str
    shots: int
    missed_share: float

    def over(self, other: "Rate") -> tuple[float, Interval]:
        """Return the ratio of two independent rates, and its 95% interval.

        The margins of the logarithms add in quadrature.

        >>> Rate(0.5, (0.25, 1), "sampled", 8, 0).over(Rate(0.125, (0.125, 0.125), "exact", 0, 0))
        (4.0, (2.0, 8.0))
        """
        (low, high), (their_low, their_high) = self.interval, other.interval
        if not self.rate or not other.rate:
            return _ratio(self.rate, other.rate), (
                _ratio(low, their_high) if low or their_high else 1.0,
                _ratio(high, their_low) if high or their_high else 1.0,
            )

        def margin(ours: float, theirs: float) -> float:
            return float(2 ** math.hypot(math.log2(ours), math.log2(theirs)))

        ratio = self.rate / other.rate
        down = margin(_ratio(self.rate, low), their_high / other.rate)
        return ratio, (
            ratio / down,
            ratio * margin(high / self.rate, _ratio(other.rate, their_low)),
        )


@dataclass(frozen=True, repr=False)
class OrderSearch(Tabular):
    """The given order of a code or a placement, beside the best that was found.

    Attributes:
        given, best: Two codes, or two placements. They are the same if no order proved better.
        order: Place i of `best` holds the qubit at place `order[i]` of `given`.
        aim: "burst" or "erasure" for that limit, or "rate".
        limits: The limit of each. Beside a rate, a code has its burst limit and a circuit None.
        bound: The limit that no order of a code exceeds: Reiger's or Singleton's.
        rates: For the aim "rate", that of each, from shots that had no part in the choice.
        basis: That of the memory whose rate was the aim, if it has one.
        complete: False if Ctrl-C stopped the search.
    """

    given: Lined
    best: Lined
    order: Order
    aim: str
    wrap: bool
    limits: tuple[int, int] | None
    bound: int | None
    rates: tuple[Rate, Rate] | None
    seed: int
    basis: str | None = None
    complete: bool = True

    @property
    def is_new(self) -> bool:
        return self.order != tuple(range(len(self.order)))

    @property
    def gain(self) -> float | None:
        """How many times as often the given order fails."""
        return self._gain[0]

    @property
    def gain_interval(self) -> Interval | None:
        """Its 95% interval. It has no upper end where the best order never failed."""
        return self._gain[1]

    @property
    def text(self) -> str:
        """The text form of the best code, or the best line as `--qubits` takes it."""
        best = self.best
        return best.spec if isinstance(best, StabilizerCode) else ",".join(map(str, best.qubits))

    def table(self) -> Table:
        header = [self.given.name]
        rows: list[list[object]] = [["as given"], ["best found"]]
        if self.limits:
            header.append(self._limit_name)
            for row, limit in zip(rows, self.limits, strict=True):
                row.append(limit)
        if self.rates:
            header += ["failure rate", "95% interval", "method", "missed"]
            for row, rate in zip(rows, self.rates, strict=True):
                row += _cells(rate)
        use = "Code:" if isinstance(self.best, StabilizerCode) else "Line: --qubits"
        notes = [*self.verdicts(), f"Seed {self.seed}.", f"{use} {self.text}"]
        return Table(header, rows[: 1 + self.is_new], notes)

    def verdicts(self) -> Iterator[str]:
        """Yield a sentence on the gain, one on the bound, and any caveat."""
        if self.aim == "rate":
            yield self._on_the_rate()
        elif not self.is_new and self.complete:
            yield "No order was found with a greater limit."
        if self.limits and self.bound is not None:
            bound = "Singleton" if self.aim == "erasure" else "Reiger"
            gap = self.bound - self.limits[1]
            limit = f"The {self._limit_name} of {self.limits[1]}"
            if gap:
                yield f"{limit} is {gap} below the {bound} bound of {self.bound}."
            else:
                yield f"{limit} meets the {bound} bound."
        if self.basis:
            yield one_basis_caveat(self.basis)
        elif not isinstance(self.best, StabilizerCode):
            yield "The line guards this circuit's observables, and may be poor in another basis."
        if any(are_mostly_misses(rate.missed_share, 1) for rate in self.rates or ()):
            yield f"! {MOSTLY_MISSES}."

    def to_dict(self) -> dict[str, Any]:
        """Return what `qcc-sim order --json` prints. JSON has no infinity, so that is null."""
        ends = self.gain_interval
        return vars(self) | {
            "given": getattr(self.given, "spec", self.given.name),
            "best": self.text,
            "rates": self.rates and [rate._asdict() for rate in self.rates],
            "gain": _finite(self.gain),
            "gain_interval": ends and list(map(_finite, ends)),
        }

    def __repr__(self) -> str:
        found = f"limits={self.limits}" if self.gain is None else f"gain={self.gain:.3g}"
        return f"<OrderSearch of {self.given.name}: {found}>"

    @property
    def _limit_name(self) -> str:
        return f"{'erasure' if self.aim == 'erasure' else 'burst'} limit" + (
            "" if self.wrap else " (no wrap)"
        )

    @property
    def _gain(self) -> tuple[float | None, Interval | None]:
        if self.rates is None:
            return None, None
        return self.rates[0].over(self.rates[1]) if self.is_new else (1.0, (1.0, 1.0))

    def _on_the_rate(self) -> str:
        gain, ends = self._gain
        if gain is None or ends is None:
            return "No rate has been measured on fresh shots."
        if not self.is_new:
            return "No order was shown to fail less often, so the given one stays."
        times = f"{gain:.3g} {format_interval(ends, 3)}" * (ends[0] != ends[1]) or f"{gain:.3g}"
        if math.isinf(ends[0]):
            return "The best order cannot fail."
        if not math.isfinite(gain):
            times = f"at least {ends[0]:.3g}"
        is_exact = all(rate.interval[0] == rate.interval[1] for rate in self.rates or ())
        basis = "" if is_exact else ", on shots that had no part in the choice"
        return f"Under ml the given order fails {times} times as often{basis}."


def _cells(rate: Rate) -> list[object]:
    low, high = rate.interval
    missed = f"{rate.missed_share:.0%}" + " !" * are_mostly_misses(rate.missed_share, 1)
    return [
        *(f"{rate.rate:.3g}", None if low == high else format_interval(rate.interval, 3)),
        *(rate.method, missed if rate.missed_share else None),
    ]


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.inf if top else math.nan


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None
