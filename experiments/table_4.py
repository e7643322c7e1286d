"""Recompute Table IV of Fan and Hsieh, with the optimal decoder beside error trapping."""

import qcc_sim as qcc
from experiments.outputs import reference, report
from qcc_sim.display import Table


def main() -> None:
    rows = []
    for row in reference("decoder_counts"):
        trapping, ml = (qcc.count_bursts(row["code"], decoder=name) for name in ("trapping", "ml"))
        found = [trapping.total, trapping.exact, trapping.corrected, ml.corrected]
        expected = [int(row[key]) for key in ("total", "exact", "corrected", "best_possible")]
        shares = [count / trapping.total for count in found[1:]]
        rows.append([trapping.code.name, *found, *shares, found == expected, row["erratum"]])
    counts = ["N", "N_0", "N_D", "N_D of ml", "N_0 / N", "N_D / N", "ml / N"]
    report("table_4", Table(["Table IV", *counts, "as the reference", "misprint"], rows))


if __name__ == "__main__":
    main()
