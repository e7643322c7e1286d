"""The tables and pictures of the hardware pages: python -m experiments.hardware_forecast"""

import itertools
import tempfile

import numpy as np
from matplotlib.figure import Figure

import qcc_sim as qcc
from experiments.outputs import IMAGES, report
from qcc_sim.display import Table
from qcc_sim.plots.figures import COLOURS

BACKENDS = ("fake_fez", "fake_boston")
SHOTS = 200_000
DECODED = (
    ("5,1", {}),
    ("13,1", {}),
    ("17,1", {"effort": 0.3}),
    ("25,1", {"effort": 0}),
    ("41,1", {"effort": 0}),
    ("5,1", {"rounds": 2}),
    ("13,1", {"rounds": 2}),
)
SEARCHED_SHOTS = 5000
EXPECTED = (
    *((code, 0) for code in ("5,1", "7,1", "13,1", "17,1", "xzzx:13:1:4", "xzzx:25:6:2")),
    *((code, 1) for code in ("5,1", "13,1", "xzzx:13:1:4")),
)
PLOTTED = ("5,1", "13,1", "xzzx:13:1:4", "xzzx:25:6:2")
WAITS, BURSTS = (2, 10, 25, 50), (0.25, 0.5, 1)


def forecast_table() -> Table:
    rows = []
    for (code, rounds), backend in itertools.product(EXPECTED, BACKENDS):
        options = {"basis": "X", "wait": "2us", "decouple": True}
        circuit = qcc.hardware_circuit(code, backend=backend, rounds=rounds, **options)
        result = forecast(circuit)
        size = circuit.two_qubit_gates, circuit.duration * 1e6
        rates = (result.logical, result.post_selected, result.unencoded)
        rows.append([backend, code, rounds, *size, result.logical.shots, *(r.rate for r in rates)])
    rates = ["ml", "zero syndrome", "unencoded"]
    return Table(["backend", "code", "rounds", "two-qubit gates", "us", "shots", *rates], rows)


def forecast(circuit: qcc.HardwareCircuit, bursts: qcc.Channel | None = None) -> qcc.HardwareResult:
    shots = SEARCHED_SHOTS if circuit.manifest.width > 22 else SHOTS
    return qcc.forecast(circuit, bursts=bursts, decoder="ml", shots=shots, seed=1)


def decoder_table() -> Table:
    """Compare the decoders on the same shots, in the X basis with no wait."""
    rows = []
    for backend in BACKENDS:
        for code, options in DECODED:
            circuit = qcc.hardware_circuit(code, backend=backend, basis="X", **options)
            shots = SEARCHED_SHOTS if circuit.manifest.width > 26 else SHOTS
            trapping = qcc.forecast(circuit, shots=shots, seed=1)
            ml = qcc.decode_counts(trapping.counts, circuit, decoder="ml")
            rates = (rate.rate for rate in (ml.uncorrected, trapping.logical, ml.logical))
            rows.append([backend, circuit.manifest.name, circuit.manifest.rounds, shots, *rates])
    return Table(["backend", "code", "rounds", "shots", "no correction", "trapping", "ml"], rows)


def plot_a_sweep() -> None:
    waits = ["0us", "2us", "5us", "10us", "20us"]
    options = {"backend": "fake_guadalupe", "bases": "X", "waits": waits, "decouple": True}
    with tempfile.TemporaryDirectory() as folder:
        run = qcc.submit(
            qcc.hardware_sweep(["5,1", "7,1"], **options), f"{folder}/run.json", seed=1
        )
        results = [qcc.decode_counts(run, decoder="ml"), qcc.forecast(run, decoder="ml", seed=1)]
    qcc.plot_sweep(results, IMAGES / "hardware-sweep.png", overwrite=True)


def draw_circuits() -> None:
    drawings = {
        "syndrome": qcc.hardware_circuit("5,1", kind="syndrome"),
        "experiment": qcc.hardware_circuit("5,1", connectivity="line", error="X1", wait="2us"),
        "on-backend": qcc.hardware_circuit("5,1", kind="encoder", backend=BACKENDS[0]),
    }
    for name, circuit in drawings.items():
        qcc.export_circuit(circuit, IMAGES / f"hardware-{name}.png", overwrite=True)


def break_even_table() -> Table:
    """Lengthen the wait with no bursts, and then add bursts to the shortest wait."""
    rows = []
    for backend, code in itertools.product(BACKENDS, PLOTTED):
        options = {"backend": backend, "basis": "X", "decouple": True}
        circuits = {us: qcc.hardware_circuit(code, wait=f"{us}us", **options) for us in WAITS}
        for us, p in [*((us, 0) for us in WAITS), *((WAITS[0], p) for p in BURSTS)]:
            result = forecast(circuits[us], qcc.SingleBurst(p, 3) if p else None)
            ours, bare = result.logical, result.unencoded
            rows.append([backend, code, us, p, ours.shots, ours.rate, *ours.interval, bare.rate])
    rates = ["ml", "95%: from", "to", "unencoded"]
    return Table(["backend", "code", "wait in us", "bursts to 3", "shots", *rates], rows)


def plot_break_even(table: Table) -> None:
    figure = Figure(figsize=(9, 6.4), layout="constrained")
    for (left, right), backend in zip(figure.subplots(2, 2, sharex="col"), BACKENDS, strict=True):
        for code, colour in zip(PLOTTED, COLOURS, strict=False):
            rows = [row[2:] for row in table.rows if row[:2] == [backend, code]]
            us, p, _, rate, low, high, bare = np.transpose(rows)
            for axes, x, on in ((left, us, p == 0), (right, p, us == WAITS[0])):
                bars = [(rate - low)[on], (high - rate)[on]]
                axes.errorbar(x[on], rate[on], bars, fmt="o-", ms=3.5, color=colour, label=code)
                axes.plot(x[on], bare[on], "--", lw=1, color=colour)
        left.set(title=f"{backend}, no bursts", ylabel="Error rate per shot", ylim=(0, None))
        right.set(title=f"{backend}, wait of {WAITS[0]} us", ylim=(0, None))
    left.plot([], [], "--", lw=1, color="gray", label="its bare qubit")
    left.legend(frameon=False)
    left.set_xlabel("Wait in us")
    right.set_xlabel("Probability of a burst of length 1 to 3")
    figure.savefig(IMAGES / "hardware-forecast.png", dpi=130)


if __name__ == "__main__":
    break_even = break_even_table()
    report("hardware_forecast", forecast_table(), break_even)
    plot_break_even(break_even)
    print(decoder_table())
    plot_a_sweep()
    draw_circuits()
