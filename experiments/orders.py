"""What a better order gains, for docs/guides/orders.md: python -m experiments.orders"""

import numpy as np

import qcc_sim as qcc
from experiments.outputs import reference, report
from qcc_sim.codes.geometry import geometry
from qcc_sim.display import Table
from qcc_sim.ordering.strides import multipliers
from qcc_sim.rates.intervals import format_interval

SHUFFLES = 100
OTHER_CODES = ("xzzx:50:1:6", "gb:46,2", "bb:90,8", "gb:126,28")
CHANNELS = {"SingleBurst": qcc.SingleBurst, "Depolarizing": qcc.Depolarizing, "Rounds": qcc.Rounds}


def limits(targets: dict[str, str]) -> Table:
    rows, rng = [], np.random.default_rng(1)
    for name in [*targets, *OTHER_CODES]:
        found, n = qcc.search_order(name, seed=1), qcc.load_code(name).n
        rivals = [rng.permutation(n) for _ in range(SHUFFLES)], multipliers(n)
        best = [max(qcc.burst_limit(qcc.permute(name, o)).length for o in r) for r in rivals]
        given, reached = found.limits
        rows.append([name, given, *best, targets.get(name), reached, found.bound])
    rivals = [f"best of {SHUFFLES} shuffles", "best multiplier", "reference"]
    return Table(["burst limit", "as given", *rivals, "found", "Reiger bound"], rows)


def step_on_the_chip(code: qcc.StabilizerCode) -> float:
    """Return the mean distance between neighbours on the line, over the least between qubits."""
    places = geometry(code).qubits
    distances = np.linalg.norm(places[:, np.newaxis] - places, axis=2)
    return float(np.diagonal(distances, 1).mean() / distances[distances > 0].min())


def rates(targets: list[dict[str, str]]) -> Table:
    rows, texts = [], []
    for target in targets:
        noise, *rounds = (eval(part, dict(CHANNELS)) for part in target["measure"].split(";"))
        found = qcc.search_order(target["code"], noise, rounds=next(iter(rounds), None), seed=1)
        measured = [f"{r.rate:.3g} {format_interval(r.interval, 3)}" for r in found.rates]
        step = step_on_the_chip(found.best) if target["code"].startswith("surface") else None
        rows.append([target["code"], target["measure"], *measured, target["reached"], step])
        texts.append(found.text)
    return Table(["code", "noise", "as given", "found", "reference", "mean step"], rows, texts)


def main() -> None:
    targets = reference("orders")
    of_limits = {row["code"]: row["reached"] for row in targets if row["measure"] == "burst limit"}
    of_rates = [row for row in targets if row["measure"] != "burst limit"]
    report("orders", limits(of_limits), rates(of_rates))


if __name__ == "__main__":
    main()
