"""Regenerate results/basis_orders.csv: Table III under the best order of each basis."""

import csv

import qcc_sim as qcc
from experiments.outputs import HERE, reference
from qcc_sim.display import Table

HEADER = ["m", "k", "printed_limit", "best_limit", "reiger_bound", "code"]


def main() -> None:
    rows = []
    for row in reference("reed_solomon"):
        m, k, printed = (int(row[column]) for column in ("m", "k", "limit"))
        best = qcc.best_basis_order(qcc.reed_solomon_code(m, k, row["basis"]))
        rows.append([m, k, printed, best.length, best.reiger_bound, best.code.spec])
    with (HERE / "results" / "basis_orders.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([HEADER, *rows])
    gains = [best - printed for _, _, printed, best, *_ in rows if best > printed]
    print(Table(HEADER, rows, [f"{len(gains)} of {len(rows)} improve, by up to {max(gains)}."]))


if __name__ == "__main__":
    main()
