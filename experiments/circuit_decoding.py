"""`ml` on circuits, against the usual decoder for each and against the best rates known."""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

import stim

import qcc_sim as qcc
from experiments import streaks
from experiments.outputs import reference, report
from experiments.surface_code_bursts import memory
from qcc_sim.display import Table
from qcc_sim.experiment import as_circuit

QUIET, MATCHING = qcc.Depolarizing(0), "pymatching-correlated"


class Case(NamedTuple):
    name: str
    circuit: stim.Circuit | qcc.Placement
    noise: qcc.Channel
    shots: int
    rival: str = MATCHING


def winding_memory() -> qcc.Placement:
    """Our distance-7 memory as a circuit, with qubit 11 i mod 49 at place i of the line."""
    code = qcc.permute("surface:7", [11 * i % 49 for i in range(49)])
    return as_circuit(code, QUIET, qcc.Rounds(10, gate_noise=0.001)).placement


def targets() -> Iterator[Case]:
    yield Case("line", memory(5), qcc.SingleBurst(0.2, 6), 20_000)
    yield Case("winding line", winding_memory(), qcc.SingleBurst(0.01, 10), 200_000)
    yield Case("small patches", memory(5, rounds=10), qcc.PatchBursts(0.1, 2, 0.3, 3), 4000)
    yield Case("large patches", memory(7, rounds=14), qcc.PatchBursts(0.07, 3, 0.12, 8), 2500)
    yield Case("streaks", streaks.memory(5), streaks.streaks(5), 50_000)


def from_qldpc(name: str, p: float) -> stim.Circuit:
    """Return qLDPC's memory of four rounds, under its SI1000 noise."""
    import qldpc
    from sympy.abc import x, y

    bicycle = {x: 6, y: 6}, x**3 + y + y**2, y**3 + x + x**2
    code = qldpc.codes.SurfaceCode(5) if name == "surface" else qldpc.codes.BBCode(*bicycle)
    noise = qldpc.circuits.SI1000NoiseModel(p)
    options = {"basis": qldpc.objects.Pauli.Z, "num_rounds": 4, "noise_model": noise}
    return qldpc.circuits.get_memory_experiment(code, **options)


def others() -> Iterator[Case]:
    bursts = qcc.SingleBurst(0.05, 6)
    noises = "after_clifford_depolarization", "before_measure_flip_probability"
    colour = stim.Circuit.generated(
        "color_code:memory_xyz", distance=5, rounds=5, **dict.fromkeys(noises, 0.003)
    )
    circuits = [
        ("Stim's surface, d = 7", memory(7, 0.006), 3000, MATCHING),
        ("qLDPC's surface", from_qldpc("surface", 0.003), 5000, MATCHING),
        ("Stim's colour, d = 5", colour, 2000, "bposd"),
        ("qLDPC's [[72,12]]", from_qldpc("bicycle", 0.002), 500, "bposd"),
    ]
    for name, circuit, shots, rival in circuits:
        yield from (Case(name, circuit, noise, shots, rival) for noise in (QUIET, bursts))
    yield Case("losses", memory(5), qcc.Erasure(qcc.SingleBurst(0.2, 12)), 5000)


def row(case: Case) -> list[object]:
    options = {"decoders": [case.rival, "ml"], "shots": case.shots, "seed": 1}
    theirs, ours = qcc.compare(case.circuit, case.noise, **options)
    channel = textwrap.shorten(str(case.noise), 60, placeholder=" ...")
    return [case.name, channel, case.shots, case.rival, theirs.failures, ours.failures]


def main() -> None:
    known = {
        row["case"]: min(int(row["correlated"]), int(row["inferred"])) / int(row["shots"])
        for row in reference("circuit_targets")
    }
    header = ["circuit", "channel", "shots", "rival", "its failures", "ml's"]
    rows = [[*row(case), round(known[case.name] * case.shots)] for case in targets()]
    tables = Table([*header, "best known"], rows), Table(header, [*map(row, others())])
    report("circuit_decoding", *tables)


if __name__ == "__main__":
    main()
