"""Two-qubit gates of the default encoders, as a share of Qiskit's."""

from collections.abc import Iterator

from experiments.benchmark.harness import Ratio
from experiments.encoder_gates import comparisons


def measure() -> Iterator[Ratio]:
    for connectivity, target in (("all", 0.7), ("line", 0.5)):
        for row in comparisons(connectivity):
            yield Ratio(
                f"encoder gates / Qiskit's, {row.code}, {connectivity}",
                row.ratio,
                f"{row.encoder.two_qubit_gates} in {row.seconds:.1f} s against {row.qiskit_gates}",
                at_most=1 if (row.code, connectivity) == ("35,7", "line") else target,
            )
