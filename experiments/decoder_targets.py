"""The searching decoders against trapping, and against the best rates known.

`python -m experiments.decoder_targets [decoder_targets] [sparse_targets]`
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

import qcc_sim as qcc
from experiments.outputs import reference, report
from qcc_sim.display import Table
from qcc_sim.rates.intervals import format_interval

NAMES = ("SingleBurst", "IndependentBursts", "GilbertElliott", "Depolarizing", "Rounds")
FAILURES = {"decoder_targets": 1000, "sparse_targets": 100}


@dataclass(frozen=True)
class Target:
    code: str
    noise: qcc.Channel
    rounds: qcc.Rounds | None
    achievable: float
    failures_seen: int

    def __str__(self) -> str:
        return ", ".join(str(part) for part in (self.code, self.noise, self.rounds) if part)


def targets(table: str = "decoder_targets") -> Iterator[Target]:
    names = {name: getattr(qcc, name) for name in NAMES}
    for row in reference(table):
        noise, rounds = (eval(row.get(column) or "None", names) for column in ("noise", "rounds"))
        seen = int(row["failures_seen"].split()[0])
        yield Target(row["code"], noise, rounds, float(row["achievable"]), seen)


def row(target: Target, max_failures: int) -> list[object]:
    results = qcc.compare(
        target.code,
        target.noise,
        rounds=target.rounds,
        decoders=["trapping", "ml"],
        shots=10**7 if not target.rounds else 10**6 if target.code == "13,1" else 2 * 10**5,
        max_failures=max_failures,
        seed=1,
    )
    trapping, ml = results
    counts = [ml.shots, ml.failures, ml.misses]
    return [
        str(target),
        trapping.rate,
        ml.rate,
        format_interval(ml.interval),
        target.achievable,
        *counts,
    ]


if __name__ == "__main__":
    header = [
        "experiment",
        "trapping",
        "ml",
        "95% interval",
        "known",
        "shots",
        "failures",
        "misses",
    ]
    for name in sys.argv[1:] or FAILURES:
        report(name, Table(header, [row(target, FAILURES[name]) for target in targets(name)]))
