"""The multi-round decoder against the optimum, and against single faults in its circuits."""

import math

import qcc_sim as qcc
from experiments.outputs import HERE, IMAGES, report
from qcc_sim.display import Table

NO_BURSTS = qcc.Depolarizing(0)


def against_the_optimum() -> Table:
    rows = []
    for p in (0.001, 0.01, 0.05):
        for length, readout in ((1, p), (2, p), (1, qcc.SingleBurst(p, 3))):
            noise, rounds = qcc.SingleBurst(p, length), qcc.Rounds(3, readout=readout)
            ours, best = (
                qcc.exact_failure_rate("5,1", noise, decoder=name, rounds=rounds)
                for name in ("trapping", "ml")
            )
            rows.append([p, length, repr(readout), ours, best, ours / best])
    return Table(
        ["[[5,1]], 3 rounds: p", "max_length", "readout", "trapping", "optimum", "ratio"], rows
    )


def single_faults() -> Table:
    def estimate(code: str, noise: float, order: str = "searched") -> qcc.RareEstimate:
        rounds = qcc.Rounds(10, gate_noise=noise, gate_order=order)
        return qcc.rare_failure_rate(code, NO_BURSTS, rounds=rounds, seed=1)

    rows = []
    for code in ("5,1", "7,1", "15,3", "13,1", "17,1", "23,1", "25,1"):
        low, high = estimate(code, 1e-6), estimate(code, 1e-5)
        ascending, searched = estimate(code, 1e-6, "ascending").strata[1], low.strata[1]
        counts = [searched.shots, searched.failures, ascending.shots, ascending.failures]
        shares = [searched.failure_rate, ascending.failure_rate]
        rows.append([code, *counts, *shares, high.rate, math.log10(high.rate / low.rate)])
    counts = ["single faults", "failing", "ascending: faults", "failing"]
    rest = ["failing share", "ascending: share", "rate at 1e-5", "slope from 1e-6"]
    return Table(["10 rounds", *counts, *rest], rows)


def main() -> None:
    report("noisy_rounds", against_the_optimum(), single_faults())
    study = qcc.load_study(HERE / "studies" / "noisy_rounds.toml")
    results = qcc.run_tasks(study.tasks, seed=study.seed)
    title = "10 rounds, each with a burst up to the code's limit with probability p"
    qcc.plot_results(results, IMAGES / "noisy-rounds.png", title=title, overwrite=True)


if __name__ == "__main__":
    main()
