"""The named codes: those of Fan and Hsieh's Tables I, II and IV, and those found here."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib import resources

from qcc_sim.errors import ArgumentError


@dataclass(frozen=True)
class CatalogEntry:
    """A named code. `load_code` reads both its `name` and its `code`.

    A name keeps its polynomial for ever.
    """

    name: str
    n: int
    k: int
    limit: int
    nondegenerate_limit: int
    source: str
    code: str

    @property
    def reiger_gap(self) -> int:
        return self.n - self.k - 4 * self.limit


@cache
def entries() -> tuple[CatalogEntry, ...]:
    """Return the whole catalog, by increasing n and k."""
    text = resources.files("qcc_sim.codes").joinpath("data/catalog.csv").read_text("utf-8")
    _, *rows = csv.reader(text.splitlines())
    return tuple(
        CatalogEntry(name, int(n), int(k), int(limit), int(nondegenerate), source, code)
        for name, n, k, limit, nondegenerate, source, code in rows
    )


def find_entry(n: int, k: int, variant: str = "") -> CatalogEntry:
    """Return the entry named "n,k", with a letter after it where two codes share n and k."""
    name = f"{n},{k}{variant}"
    for entry in entries():
        if entry.name == name:
            return entry
    nearest = sorted(entries(), key=lambda entry: (abs(entry.n - n), abs(entry.k - k)))[:3]
    raise ArgumentError(
        f"The catalog has no code {name}. The nearest are "
        f"{'  '.join(entry.name for entry in nearest)}; `qcc-sim list` shows all."
    )
