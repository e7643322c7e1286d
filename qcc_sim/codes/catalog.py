"""The codes that ship with the package, and their figures."""

import csv
import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

from qcc_sim.arguments import choice, whole_number
from qcc_sim.codes.code import MAX_QUBITS, StabilizerCode
from qcc_sim.codes.cyclic import Css, Hermitian
from qcc_sim.codes.filters import Filters
from qcc_sim.codes.reading.polynomial_text import parse_polynomial
from qcc_sim.display import Table, Tabular
from qcc_sim.errors import ArgumentError
from qcc_sim.files import csv_text

# Each is a file in data/. The first two hold the codes that are named "n,k".
FAMILIES = ("catalog", "even", "crc", "sparse", "bicycle")


@dataclass(frozen=True)
class CatalogEntry:
    """A named code. `load_code` reads both its `name` and its `code`.

    A name keeps its polynomial for ever.

    Attributes:
        distance_lower, distance_upper: Proved bounds on the distance, equal where it is exact.
        check_weight: The most qubits on which one of the code's `stabilizers` acts.
        distance_witness: A logical operator of weight `distance_upper`, such as "X0*Z3*X6".
    """

    name: str
    n: int
    k: int
    limit: int
    nondegenerate_limit: int
    source: str
    code: str
    distance_lower: int = 1
    distance_upper: int = MAX_QUBITS
    check_weight: int = MAX_QUBITS
    distance_witness: str = ""

    @property
    def reiger_gap(self) -> int:
        return self.n - self.k - 4 * self.limit

    @property
    def construction(self) -> str:
        return self.code.partition(":")[0]

    def _is_from(self, construction: str | None) -> bool:
        """A Hermitian code whose g is binary is the CSS code of g as well."""
        if construction == "css" and self.construction == "hermitian":
            return parse_polynomial(self.code.rpartition(":")[2]).is_binary
        return construction in (None, self.construction)

    def _spec(self) -> str:
        """Return the `spec` of the code, where `code` may spell polynomials as the paper does."""
        if self.construction not in ("hermitian", "css"):
            return self.code
        g = [parse_polynomial(text) for text in self.code.split(":")[2:]]
        if self.construction == "hermitian":
            return Hermitian(self.n, g[0]).spec
        return Css(self.n, g[0], g[-1]).spec


@dataclass(frozen=True, repr=False)
class CodeList(Tabular):
    """Shipped codes, by increasing n and k. Iterating gives `entries`."""

    entries: tuple[CatalogEntry, ...]

    def __iter__(self) -> Iterator[CatalogEntry]:
        return iter(self.entries)

    def __getitem__(self, index: int) -> CatalogEntry:
        return self.entries[index]

    def __len__(self) -> int:
        return len(self.entries)

    def to_dicts(self) -> list[dict[str, Any]]:
        """Return what `qcc-sim list --json` prints."""
        return [{**dataclasses.asdict(entry), "reiger_gap": entry.reiger_gap} for entry in self]

    def table(self) -> Table:
        header = ["name", "n", "k", "limit", "nondegenerate", "gap", "construction", "source"]
        rows = [
            [
                *(e.name, e.n, e.k, e.limit, e.nondegenerate_limit, e.reiger_gap),
                *(e.construction, e.source),
                *(bounds_text(e.distance_lower, e.distance_upper), e.check_weight),
            ]
            for e in self
        ]
        notes = [] if rows else ["No catalog code fits. `qcc-sim search` looks among all."]
        return Table([*header, "distance", "check weight"], rows, notes)

    def __repr__(self) -> str:
        return f"<CodeList {' '.join(entry.name for entry in self)}>"


def list_codes(
    *,
    family: str | Iterable[str] = "catalog",
    min_n: int = 1,
    max_n: int | None = None,
    min_k: int = 1,
    max_k: int | None = None,
    min_limit: int = 1,
    max_gap: int | None = None,
    construction: str | None = None,
    degenerate: bool | None = None,
    min_distance: int = 1,
    max_check_weight: int | None = None,
) -> CodeList:
    """Return the shipped codes that pass the filters, which mean the same as in `search`.

    Args:
        family: One or several of "catalog" (odd lengths), "even", "crc", "sparse" and "bicycle";
            or "all". The first word of a text form, such as "xzzx", names all shipped codes of
            that form.
        min_distance: The least distance that must be proved.
        max_check_weight: The most qubits in a check.

    >>> list_codes(min_limit=8, min_k=4, max_n=50)
    <CodeList 45,7 45,8 45,9>
    """
    wanted = Filters.checked(min_k, max_k, min_limit, max_gap, construction, degenerate)
    min_n = whole_number("min_n", min_n)
    max_n = MAX_QUBITS if max_n is None else whole_number("max_n", max_n, minimum=min_n)
    min_distance = whole_number("min_distance", min_distance)
    heaviest = MAX_QUBITS if max_check_weight is None else max_check_weight
    heaviest = whole_number("max_check_weight", heaviest, minimum=1)
    return CodeList(
        tuple(
            entry
            for entry in _members(family_names(family))
            if min_n <= entry.n <= max_n
            and wanted.allows_k(entry.k)
            and entry.limit >= wanted.least_limit(entry.n, entry.k)
            and entry._is_from(wanted.construction)
            and wanted.degenerate in (None, entry.nondegenerate_limit < entry.limit)
            and entry.distance_lower >= min_distance
            and entry.check_weight <= heaviest
        )
    )


@cache
def entries(*families: str) -> tuple[CatalogEntry, ...]:
    """Return each code of these families once, by increasing n and k. The default is "catalog"."""
    by_name: dict[str, CatalogEntry] = {}
    for family in families or ["catalog"]:
        file = resources.files("qcc_sim.codes") / "data" / f"{family}.csv"
        _, *rows = csv.reader(file.read_text("utf-8").splitlines())
        for row in rows:
            cells: list[Any] = [int(cell) if cell.isdigit() else cell for cell in row]
            by_name.setdefault(row[0], CatalogEntry(*cells))
    return tuple(sorted(by_name.values(), key=lambda entry: (entry.n, entry.k)))


def to_csv(listed: Iterable[CatalogEntry]) -> str:
    """Return the text of a file like those in data/."""
    header = [field.name for field in dataclasses.fields(CatalogEntry)]
    return csv_text([header, *map(dataclasses.astuple, listed)])


def find_entry(n: int, k: int, variant: str = "") -> CatalogEntry:
    """Return the entry named "n,k", with a letter after it where two codes share n and k."""
    name, named = f"{n},{k}{variant}", entries("catalog", "even")
    for entry in named:
        if entry.name == name:
            return entry
    nearest = sorted(entries(), key=lambda entry: (abs(entry.n - n), abs(entry.k - k)))[:3]
    raise ArgumentError(
        f"The catalog has no code {name}. The nearest are "
        f"{'  '.join(entry.name for entry in nearest)}; `qcc-sim list --family all` shows all."
    )


def entry_of(code: StabilizerCode) -> CatalogEntry | None:
    """Return the shipped entry of a code, whether it was loaded by name or by its text form."""
    if code.construction is None:
        return None
    alike = (entry for entry in entries(*FAMILIES) if (entry.n, entry.k) == (code.n, code.k))
    return next((entry for entry in alike if entry._spec() == code.spec), None)


def distance_bounds(code: StabilizerCode) -> tuple[int, int] | None:
    """Return the lower and upper bounds that ship for a code, if any, with no computing."""
    entry = entry_of(code)
    return (entry.distance_lower, entry.distance_upper) if entry else None


def bounds_text(lower: int, upper: int) -> str:
    """Show a distance, as a range if it is not exact."""
    return str(lower) if lower == upper else f"{lower} to {upper}"


def family_names(family: str | Iterable[str], *others: str) -> set[str]:
    """Check names of families or of text forms, which may also be among `others`."""
    several = isinstance(family, Iterable) and not isinstance(family, str)
    names = list(family) if several else str(family).split(",")
    forms = sorted({entry.construction for entry in entries(*FAMILIES)})
    return {choice("family", name, [*FAMILIES, *forms, *others, "all"]) for name in names or [""]}


def _members(names: set[str]) -> list[CatalogEntry]:
    files = [name for name in FAMILIES if names & {name, "all"}]
    by_name = {entry.name: entry for entry in entries(*files)} if files else {}
    for entry in entries(*FAMILIES):
        if entry.construction in names.difference(FAMILIES):
            by_name.setdefault(entry.name, entry)
    return sorted(by_name.values(), key=lambda entry: (entry.n, entry.k))
