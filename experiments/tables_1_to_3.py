"""Recompute Tables I to III of Fan and Hsieh, and show them beside the printed values.

Each limit is found twice: by the fast method, and by the paper's own algorithm.
"""

import qcc_sim as qcc
from experiments.outputs import reference, report
from qcc_sim.display import Table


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
    report("tables_1_to_3", cyclic_table("I"), cyclic_table("II"), reed_solomon_table())


if __name__ == "__main__":
    main()
