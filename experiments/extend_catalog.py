"""Add to the catalog each (n, k) with odd n < 100 and a gap of at most 2 that it lacks.

A name keeps its polynomial for ever, so rows that exist are never touched.
"""

import csv
import dataclasses
from importlib import resources

import qcc_sim as qcc


def main() -> None:
    entries = {entry.name: entry for entry in qcc.list_codes()}
    for code in qcc.search(99, max_gap=2):
        name = f"{code.n},{code.k}"
        figures = code.n, code.k, code.limit, code.nondegenerate_limit
        entries.setdefault(name, qcc.CatalogEntry(name, *figures, "found here", code.code))
    with (resources.files("qcc_sim.codes") / "data" / "catalog.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(field.name for field in dataclasses.fields(qcc.CatalogEntry))
        ordered = sorted(entries.values(), key=lambda entry: (entry.n, entry.k, entry.name))
        writer.writerows(map(dataclasses.astuple, ordered))


if __name__ == "__main__":
    main()
