"""`ml` beside other packages' decoders on the same shots. Needs the `decoders` extra and relay-bp.

`python -m experiments.outside_decoders [one_round] [with_rounds]`
"""

import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import qcc_sim as qcc
from experiments.other_sparse_codes import as_bare_matrices, colour_code
from experiments.outputs import report
from qcc_sim.display import Table
from qcc_sim.rates.intervals import format_interval

RIVALS = ("bposd", "relay-bp", "tesseract")
QUIET, GATES = qcc.Depolarizing(0), qcc.Rounds(3, gate_noise=0.002)


class Case(NamedTuple):
    """Each rival gets the first so many shots of one stream, as its speed allows."""

    code: str | qcc.StabilizerCode
    noise: qcc.Channel
    shots: tuple[int, int, int]
    rounds: qcc.Rounds | None = None


CASES = {
    "one_round": [
        Case("13,1", qcc.IndependentBursts(0.01, 2), (20_000, 20_000, 20_000)),
        Case("25,1", qcc.Depolarizing(0.05), (3000, 3000, 3000)),
        Case("bb:72,12", qcc.Depolarizing(0.05), (1000, 1000, 1000)),
        Case(colour_code(11), qcc.Depolarizing(0.1), (1000, 1000, 0)),
        Case("gb:126,28", qcc.Depolarizing(0.06), (1000, 1000, 0)),
        Case("bb:144,12", qcc.Depolarizing(0.08), (4000, 4000, 0)),
        Case("bb:144,12", qcc.GilbertElliott(0.02, 0.3), (1000, 1000, 0)),
        Case("bb:288,12", qcc.Depolarizing(0.1), (500, 500, 0)),
        Case("bb:288,12", qcc.GilbertElliott(0.035, 0.3), (300, 300, 0)),
    ],
    "with_rounds": [
        Case("5,1", QUIET, (20_000, 20_000, 20_000), GATES),
        Case("13,1", QUIET, (1000, 0, 1000), qcc.Rounds(3, gate_noise=0.001)),
        Case(as_bare_matrices("bb:72,12"), QUIET, (100, 600, 0), GATES),
        Case(as_bare_matrices("bb:72,12"), qcc.SingleBurst(0.1, 16), (100, 100, 0), GATES),
        Case(as_bare_matrices("bb:144,12"), QUIET, (0, 150, 0), GATES),
        Case(as_bare_matrices("bb:144,12"), qcc.SingleBurst(0.2, 30), (0, 30, 0), GATES),
        Case(as_bare_matrices("bb:288,12"), QUIET, (0, 15, 0), GATES),
    ],
}


def timed(run: Callable[..., Any], case: Case, shots: int, **options: Any) -> tuple[Any, float]:
    """Return what a run gives, and its processor time in microseconds a shot."""
    start = time.process_time()
    found = run(
        case.code, case.noise, rounds=case.rounds, shots=shots, seed=1, workers=1, **options
    )
    return found, (time.process_time() - start) / shots * 1e6


def table(case: Case) -> Table:
    ours = qcc.MaximumLikelihoodDecoder(case.code, case.noise, rounds=case.rounds)
    timed(qcc.simulate, case, 200, decoder=ours)  # Loads the kernels.
    alone, our_time = timed(qcc.simulate, case, max(case.shots), decoder=ours)
    rows = [["ml", alone.shots, alone.failures, None, None, our_time]]
    for rival, shots in zip(RIVALS, case.shots, strict=True):
        if shots:
            results, both = timed(qcc.compare, case, shots, decoders=[rival, ours])
            gap = format_interval(results.differences[0].interval)
            rows.append([rival, shots, *(r.failures for r in results), gap, both - our_time])
    header = ["decoder", "shots", "failures", "ml's on those", "its rate less ml's", "us a shot"]
    title = ", ".join(str(part) for part in (ours.code.name, case.noise, case.rounds) if part)
    print(title, file=sys.stderr)
    return Table(header, rows, [title])


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        report(f"outside_decoders_{name}", *map(table, CASES[name]))
