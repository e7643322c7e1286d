"""Regenerate the tables of codes that ship: `python -m experiments.extend_catalog [FAMILY ...]`.

A name keeps its polynomial for ever, so the catalog and the even lengths only gain rows, and their
distance bounds only narrow. The catalog and the sparse table take about three minutes each.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from importlib import resources

import qcc_sim as qcc
from qcc_sim.codes.bicycle import PUBLISHED
from qcc_sim.codes.catalog import FAMILIES, to_csv
from qcc_sim.limits.figures import entry_for

MAX_N = 101
DISTANCE_BUDGET = 10**12
BICYCLE_BUDGET = 2 * 10**10


def cyclic(family: str) -> Iterator[qcc.CatalogEntry]:
    """Yield a code for each (n, k) with a gap of at most 2: of odd n < 100, or of even n <= 100."""
    even = family == "even"
    rows = {entry.name: (entry.source, entry.code) for entry in qcc.list_codes(family=family)}
    for n in range(2 if even else 3, MAX_N, 2):
        for found in qcc.search(n, min_n=n, even=even, max_gap=2, budget=10**8):
            rows.setdefault(f"{n},{found.k}", ("found here", found.code))
    for name, (source, code) in rows.items():
        yield replace(
            entry_for(name, source, qcc.distance(code, budget=DISTANCE_BUDGET)), code=code
        )


def crc() -> Iterator[qcc.CatalogEntry]:
    for k in range(1, MAX_N // 5 + 1):
        for n in range(5 * k, MAX_N + 1, 4 * k):
            yield entry_for(f"crc:{n}:{k}", "Ball and Vilar", qcc.distance(f"crc:{n}:{k}"))


def sparse() -> Iterator[qcc.CatalogEntry]:
    found = qcc.search_sparse(MAX_N, max_weight=6, distance_budget=DISTANCE_BUDGET, workers=1)
    print("\n".join(found.table().notes))
    yield from found


def bicycle() -> Iterator[qcc.CatalogEntry]:
    for name in PUBLISHED.values():
        found = qcc.distance(name, budget=BICYCLE_BUDGET)
        yield entry_for(name, str(found.code.citation).partition(",")[0], found)


def main() -> None:
    others = {"crc": crc, "sparse": sparse, "bicycle": bicycle}
    for family in sys.argv[1:] or FAMILIES:
        rows = others[family]() if family in others else cyclic(family)
        entries = sorted(rows, key=lambda entry: (entry.n, entry.k))
        (resources.files("qcc_sim.codes") / "data" / f"{family}.csv").write_text(to_csv(entries))
        exact = sum(entry.distance_lower == entry.distance_upper for entry in entries)
        print(f"{family}: {len(entries):,} codes, {exact:,} with an exact distance", flush=True)


if __name__ == "__main__":
    main()
