"""A code's burst limit, distance and check weight together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qcc_sim.codes.catalog import CatalogEntry, bounds_text, entry_of
from qcc_sim.codes.distance.bounds import Distance, check_weight, distance
from qcc_sim.codes.reading.sparse_text import sparse_text
from qcc_sim.display import Table, Tabular
from qcc_sim.limits.erasure import ErasureLimit, erasure_limit
from qcc_sim.limits.limit import BurstLimit, burst_limit

# What `info` spends on a distance that does not ship: well under a second.
QUICK_BUDGET, MAX_QUICK_QUBITS = 5 * 10**8, 1024


def entry_for(name: str, source: str, found: Distance) -> CatalogEntry:
    """Return the row of a table of codes."""
    code, limit = found.code, burst_limit(found.code)
    return CatalogEntry(
        *(name, code.n, code.k, limit.length, limit.nondegenerate_length, source, code.spec),
        *(found.lower, found.upper, check_weight(code), sparse_text(code.packed(found.witness))),
    )


@dataclass(frozen=True)
class Figures(Tabular):
    """What `qcc-sim info` shows. `distance` is None where the code is too long for a quick look."""

    limit: BurstLimit
    distance: Distance | None

    @cached_property
    def erasure(self) -> ErasureLimit:
        return erasure_limit(self.limit.code, wrap=self.limit.wrap)

    @classmethod
    def beside(cls, limit: BurstLimit) -> "Figures":
        code = limit.code
        if code.n > MAX_QUICK_QUBITS:
            return cls(limit, None)
        return cls(limit, distance(code, budget=0 if entry_of(code) else QUICK_BUDGET))

    def to_dict(self) -> dict[str, Any]:
        found = self.distance
        return {
            **self.limit.to_dict(),
            **self.erasure.to_dict(),
            "distance_lower": found and found.lower,
            "distance_upper": found and found.upper,
            "check_weight": check_weight(self.limit.code),
            "citation": self.limit.code.citation,
        }

    def table(self) -> Table:
        table, found, code = self.limit.table(), self.distance, self.limit.code
        shown = "see `qcc-sim distance`"
        if found:
            shown = bounds_text(found.lower, found.upper)
            shown += "" if found.exact else " (bounds; see `qcc-sim distance`)"
        cited = [("source", code.citation)] if code.citation else []
        added = [("distance", shown), ("check weight", check_weight(code))]
        erasure = self.erasure.table().rows
        rows = [*cited, *table.rows[:2], *added, *erasure, *table.rows[2:]]
        return Table(table.header, rows)
