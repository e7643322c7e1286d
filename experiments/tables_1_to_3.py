"""Recompute Tables I to III of Fan and Hsieh, and show them beside the printed values.

Each limit is found twice: by the fast method, and by the paper's own algorithm.
"""

import csv
from pathlib import Path

import qcc_sim as qcc
from qcc_sim.display import Table

HERE = Path(__file__).parent


def reference(name: str) -> list[dict[str, str]]:
    with (HERE / "reference" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def cyclic_table(number: str) -> Table:
    rows = []
    for row in reference("cyclic_codes"):
        if row["table"] == number:
            limit = qcc.burst_limit(row["code"])
            by_paper = qcc.burst_limit(limit.code, method="algorithm-1")
            lengths = [int(row["printed_limit"]), limit.length, by_paper.length]
            rest = [limit.nondegenerate_length, limit.reiger_gap, row["erratum"]]
            rows.append([limit.code.name, *lengths, *rest])
    header = [f"Table {number}", "printed L", "L", "Algorithm 1", "nondegenerate", "gap"]
    return Table([*header, "misprint"], rows)


def reed_solomon_table() -> Table:
    rows = []
    for row in reference("reed_solomon"):
        m, k, basis = int(row["m"]), int(row["k"]), [int(word) for word in row["basis"].split()]
        limit = qcc.burst_limit(qcc.reed_solomon_code(m, k, basis))
        by_paper = qcc.burst_limit(limit.code, method="algorithm-2")
        as_printed = qcc.burst_limit(qcc.reed_solomon_code(m, k, sorted(basis)))
        lengths = [int(row["limit"]), limit.length, by_paper.length, as_printed.length]
        lower = [int(row["lower_bound"]), limit.lower_bound]
        upper = [int(row["reiger_bound"]), limit.reiger_bound]
        rows.append([f"rs:{m}:{k}", *lengths, *lower, *upper])
    header = ["Table III", "printed L", "L", "Algorithm 2", "sorted basis"]
    return Table([*header, "printed lower", "lower", "printed Reiger", "Reiger"], rows)


def main() -> None:
    text = "\n\n".join(map(str, [cyclic_table("I"), cyclic_table("II"), reed_solomon_table()]))
    (HERE / "results" / "tables_1_to_3.txt").write_text(text + "\n")
    print(text)


if __name__ == "__main__":
    main()
