"""`ml` with gate noise on sparse checks that form no graph: its rates, and its misses."""

import qcc_sim as qcc
from experiments.other_sparse_codes import as_bare_matrices
from experiments.outputs import report
from qcc_sim.display import Table
from qcc_sim.rates.intervals import format_interval

BICYCLES = {"bb:72,12": (10_000, 1000), "bb:144,12": (10_000, 2000), "bb:288,12": (0, 500)}
WEIGHT_SIX = {
    "shifts:21:X0*X2*Z3*Z8*X9*X11": 5000,
    "shifts:27:X0*X5*Z6*Z7*X8*X13": 10_000,
    "shifts:41:X0*Z2*Z7*Z15*Z20*X22": 10_000,
}
HEADER = ["code", "gate noise", "shots", "failures", "misses", "95% interval"]


def row(
    name: str, code: qcc.StabilizerCode, noise: qcc.Channel, rounds: qcc.Rounds, shots: int
) -> list[object]:
    found = qcc.simulate(code, noise, rounds=rounds, decoder="ml", shots=shots, seed=1, workers=1)
    counts = found.shots, found.failures, found.misses
    return [name, rounds.gate_noise, *counts, format_interval(found.interval)]


def main() -> None:
    bicycles = [
        row(name, as_bare_matrices(name), qcc.Depolarizing(0), qcc.Rounds(3, gate_noise=p), shots)
        for name, counts in BICYCLES.items()
        for p, shots in zip((0.002, 0.003), counts, strict=True)
        if shots
    ]
    noise, rounds = qcc.SingleBurst(0.01, 5), qcc.Rounds(5, gate_noise=0.003)
    six = [row(name, qcc.load_code(name), noise, rounds, n) for name, n in WEIGHT_SIX.items()]
    report(
        "sparse_rounds",
        Table(HEADER, bicycles, ["Bicycle codes given as Hx and Hz, over 3 rounds"]),
        Table(HEADER, six, [f"Cyclic codes with checks of weight 6, over 5 rounds, {noise}"]),
    )


if __name__ == "__main__":
    main()
