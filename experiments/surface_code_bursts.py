"""What bursts do to Stim's rotated surface code memory, decoded by PyMatching."""

import sinter
import stim

import qcc_sim as qcc
from experiments.outputs import HERE, IMAGES
from qcc_sim.arguments import worker_count

TICKS_IN_A_ROUND = 7
STATS = HERE / "results" / "surface_code_bursts.csv"  # A run resumes it; delete it to start anew.


def memory(distance: int, p: float = 0.001, rounds: int | None = None) -> stim.Circuit:
    return stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=distance,
        rounds=rounds or distance,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )


def data_line(circuit: stim.Circuit, along: str = "rows") -> list[int]:
    """Return the data qubits along the rows or the columns, turning back at each end."""
    places = {}
    for qubit, (x, y) in circuit.get_final_qubit_coordinates().items():
        lane, offset = (y, x) if along == "rows" else (x, y)
        if x % 2:
            places[qubit] = lane, offset if lane % 4 == 1 else -offset
    return sorted(places, key=places.get)


def main() -> None:
    sampler = qcc.sinter_burst_sampler("pymatching")
    tasks = [
        sampler.task(
            circuit := memory(distance),
            qcc.SingleBurst(0.01, length),
            qubits=data_line(circuit, along),
            every=TICKS_IN_A_ROUND,
            start=0,
            json_metadata={"d": distance, "along": along},
        )
        for distance in (5, 7)
        for along in ("rows", "columns")
        for length in (1, 2, 3, 4, 6, 8, 12)
    ]
    stats = sinter.collect(
        num_workers=worker_count(None),
        tasks=tasks,
        custom_decoders={sampler.name: sampler},
        max_shots=2 * 10**6,
        max_errors=300,
        save_resume_filepath=STATS,
    )
    order = {task.strong_id(): number for number, task in enumerate(tasks)}
    totals = sorted(stats, key=lambda s: order[s.strong_id])
    STATS.write_text("\n".join([sinter.CSV_HEADER, *(s.to_csv_line() for s in totals), ""]))
    results = qcc.read_results(STATS)
    print(results)
    title = "Surface code memory: circuit noise 0.001, and a burst in 1% of the rounds"
    qcc.plot_results(
        results, IMAGES / "surface-code-bursts.png", group="d", title=title, overwrite=True
    )


if __name__ == "__main__":
    main()
