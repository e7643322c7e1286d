"""What degenerate decoding buys on small codes, by burst length and memory. Every rate is exact."""

import numpy as np

import qcc_sim as qcc
from experiments.outputs import IMAGES, report
from qcc_sim.display import Table
from qcc_sim.plots.figures import COLOURS, styled_figure

DECODERS = ("ml", "ml-nondegenerate", "trapping")
RATIOS = ["failure rate of ml", "ml-nondegenerate / ml", "trapping / ml"]
BURST_CODE = "15,3"
DISTANCE_CODE = "hermitian:15:x^6+w*x^5+x^4+x^3+w^2*x^2+w^2*x+1"  # [[15,3,5]], with limit 2.
ERROR_RATE = 0.01
STRETCHES = (1, 1.25, 1.5, 2, 3, 4, 6, 8)


def against_the_optimum(code: str, noise: qcc.Channel) -> list[float]:
    best, *others = (qcc.exact_failure_rate(code, noise, decoder=name) for name in DECODERS)
    return [best, *(rate / best for rate in others)]


def markov(stretch: float, error_rate: float = ERROR_RATE) -> qcc.GilbertElliott:
    """Bad stretches of this mean length, as often as gives each qubit the same error rate."""
    bad = error_rate / 0.75
    return qcc.GilbertElliott(bad / (1 - bad) / stretch, 1 / stretch)


def by_length() -> Table:
    lengths = {"13,1": range(4, 9), "15,3": range(4, 9), "17,1": range(5, 11), "25,1": range(7, 13)}
    rows = [
        [code, length, *against_the_optimum(code, qcc.SingleBurst(0.1, length))]
        for code in lengths
        for length in lengths[code]
    ]
    return Table(["code", "max_length", *RATIOS], rows)


def by_memory() -> Table:
    rows = [
        [code, stretch, *against_the_optimum(code, markov(stretch))]
        for code in ("7,1", "hermitian:10:x^4+w*x^2+1", "13,1")
        for stretch in STRETCHES
    ]
    return Table(["code", "mean bad stretch", *RATIOS], rows)


def under_scattered_errors() -> Table:
    rows = [
        [code, z_bias, p, *against_the_optimum(code, qcc.Depolarizing(p, bias=(1, 1, z_bias)))]
        for code in ("13,1", "xzzx:17:2:5", "surface:3", "surface:4")
        for z_bias in (1, 30)
        for p in (0.01, 0.05, 0.15)
    ]
    return Table(["code", "Z : X", "p", *RATIOS], rows)


def by_weighting() -> Table:
    rows = []
    for code in ("5,1", "7,1", "13,1", "15,3", "17,1", "23,1", "25,1", "29,1"):
        ml, nondegenerate, trapping = (qcc.count_bursts(code, decoder=name) for name in DECODERS)
        counts = trapping.exact, trapping.corrected, nondegenerate.corrected, ml.corrected
        rows.append([code, *(count / ml.total for count in counts)])
    return Table(["code", "trapping: exact", "trapping", "ml-nondegenerate", "ml"], rows)


def burst_against_distance() -> Table:
    channels = [
        ("independent", qcc.Depolarizing(ERROR_RATE)),
        *((f"stretch {stretch}", markov(stretch)) for stretch in STRETCHES),
        *((f"one burst <= {length}", qcc.SingleBurst(0.1, length)) for length in range(2, 7)),
    ]
    rows = [
        [
            name,
            *(qcc.exact_failure_rate(c, noise, decoder="ml") for c in (BURST_CODE, DISTANCE_CODE)),
        ]
        for name, noise in channels
    ]
    return Table(["channel", "L = 3, d = 3", "L = 2, d = 5"], rows)


def joint_against_separate() -> Table:
    channels = [qcc.SingleBurst(0.1, 8), qcc.IndependentBursts(0.001, 5), qcc.Depolarizing(0.01)]
    names = "trapping", "trapping-separate"
    rows = [
        [repr(noise), *(qcc.exact_failure_rate("23,1", noise, decoder=name) for name in names)]
        for noise in channels
    ]
    return Table(["[[23,1]]", *names], rows)


def plot_excess(table: Table, xlabel: str, name: str) -> None:
    with styled_figure(IMAGES / name, overwrite=True) as (figure, axes):
        for code, colour in zip(dict.fromkeys(row[0] for row in table.rows), COLOURS, strict=False):
            x, _, *ratios = np.array([row[1:] for row in table.rows if row[0] == code]).T
            axes.plot(x, ratios[0] - 1, "o-", color=colour)
            axes.plot(x, ratios[1] - 1, "s--", color=colour)
            axes.plot([], [], color=colour, label=qcc.load_code(code).name)
        axes.plot([], [], "o-", color="#444444", label="ml-nondegenerate")
        axes.plot([], [], "s--", color="#444444", label="trapping")
        axes.set_yscale("symlog", linthresh=0.01)
        axes.yaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
        axes.set(xlabel=xlabel, ylabel="More failures than degenerate ml")
        axes.set_ylim(bottom=-0.001)
        figure.legend(loc="outside lower center", ncols=3)


def plot_codes() -> None:
    backgrounds = np.geomspace(1e-4, 3e-2, 11)
    channels = [qcc.SingleBurst(0.03, 3) + qcc.Depolarizing(rate) for rate in backgrounds]
    codes = {BURST_CODE: "for bursts: L = 3, d = 3", DISTANCE_CODE: "for distance: L = 2, d = 5"}
    with styled_figure(IMAGES / "burst-against-distance.png", overwrite=True) as (figure, axes):
        for (code, label), style, colour in zip(codes.items(), ("o-", "s-"), COLOURS, strict=False):
            rates = [qcc.exact_failure_rate(code, noise, decoder="ml") for noise in channels]
            axes.loglog(backgrounds, rates, style, color=colour, label=f"[[15,3]] {label}")
        axes.set(xlabel="Depolarizing background on each qubit", ylabel="Failure rate of ml")
        axes.set_title("A burst of up to 3 qubits in 3% of the shots", fontsize=10)
        figure.legend(loc="outside lower center", ncols=2)


def main() -> None:
    lengths, memory = by_length(), by_memory()
    tables = by_weighting(), lengths, memory, burst_against_distance(), joint_against_separate()
    report("degeneracy_exact", *tables, under_scattered_errors())
    plot_excess(lengths, "Greatest burst length", "degeneracy-by-length.png")
    plot_excess(memory, "Mean length of a bad stretch", "degeneracy-by-memory.png")
    plot_codes()


if __name__ == "__main__":
    main()
