"""Whether what helps against bursts on a line helps against patches, streaks and losses."""

import stim

import qcc_sim as qcc
from experiments.outputs import IMAGES, report
from qcc_sim.display import Table

PLAIN = "surface:5"
NOISES = {
    "none": qcc.Depolarizing(0),
    "line": qcc.SingleBurst(0.01, 6),
    "patches": qcc.PatchBursts(0.03, radius=3, strength=0.3, duration=3),
    "streaks": qcc.StreakBursts(0.02, [0, 1, 1, 1]),
    "leakage": qcc.StreakBursts(0.005, [0, 1, 1, 1], on="data"),
    "lost runs": qcc.Erasure(qcc.SingleBurst(0.05, 10)),
    "lost qubits": qcc.Erasure(qcc.Depolarizing(0.05)),
}
DECODERS = {"ml": "ml", "matching": "pymatching-correlated:mean_rates=true"}
SHOTS, FAILURES = 100_000, 100

Source = str | qcc.StabilizerCode | qcc.Placement


def moved(code: qcc.StabilizerCode, rounds: qcc.Rounds) -> qcc.Placement:
    """Put each data qubit where the plain code has that place of the line. The ancillas stay."""
    own, given = (
        qcc.Task(source, NOISES["patches"], rounds=rounds).experiment.placement.circuit
        for source in (code, PLAIN)
    )
    places, circuit = given.get_final_qubit_coordinates(), stim.Circuit()
    for item in own:
        if item.name == "QUBIT_COORDS" and (qubit := item.targets_copy()[0].value) < code.n:
            circuit.append("QUBIT_COORDS", [qubit], places[qubit])
        else:
            circuit.append(item)
    return qcc.Placement(circuit, name=f"moved, basis {rounds.basis}")


def table(rounds: qcc.Rounds, codes: list[str], noises: list[str]) -> Table:
    """What an order or a move cannot change is run only once."""
    ordered = qcc.best_order(PLAIN, seed=1)
    memories: dict[str, tuple[Source, qcc.Rounds | None, list[str]]] = {
        PLAIN: (PLAIN, rounds, noises),
        "reordered": (ordered, rounds, ["line", "lost runs"]),
        "reordered and moved": (moved(ordered, rounds), None, ["patches"]),
        **{code: (code, rounds, noises) for code in codes},
    }
    rows = []
    for name, (source, own_rounds, own_noises) in memories.items():
        found = {noise: rates(source, NOISES[noise], own_rounds) for noise in own_noises}
        rows += [
            [decoder, name, *(found.get(noise, {}).get(decoder, "as above") for noise in noises)]
            for decoder in DECODERS
        ]
    rows.sort(key=lambda row: row[0] != "ml")
    return Table(["decoder", "memory", *noises], rows, [f"{rounds}: rates, and their failures"])


def rates(source: Source, noise: qcc.Channel, rounds: qcc.Rounds | None) -> dict[str, str]:
    options = {"decoders": DECODERS, "shots": SHOTS, "max_failures": FAILURES}
    results = qcc.run_tasks([qcc.Task(source, noise, rounds=rounds, **options)], seed=1)
    return {result.decoder: f"{result.rate:.2e} ({result.failures})" for result in results}


def main() -> None:
    patch = qcc.PatchBursts(0.01, radius=2, strength=0.3, duration=3)
    qcc.plot_chip(PLAIN, IMAGES / "patch.png", noise=patch, rounds=6, seed=2, overwrite=True)
    ideal_ends = table(qcc.Rounds(10, gate_noise=1e-3), ["xzzx:25:6:2"], list(NOISES))
    standard = (
        table(qcc.Rounds(10, gate_noise=1e-3, basis=basis), [], ["line", "patches", "lost runs"])
        for basis in "XZ"
    )
    report("device_bursts", ideal_ends, *standard)


if __name__ == "__main__":
    main()
