"""Count the two-qubit gates of our encoders, and of Qiskit's for the same stabilizers."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from qiskit import transpile
from qiskit.synthesis import synth_circuit_from_stabilizers
from qiskit.transpiler import CouplingMap

import qcc_sim as qcc
from qcc_sim.display import Table

CODES = ("5,1", "7,1", "13,1", "15,3", "17,1b", "23,1", "25,1", "35,7")
ROUTING_SEEDS = range(5)


@dataclass(frozen=True)
class Comparison:
    code: str
    encoder: qcc.Encoder
    seconds: float
    qiskit_gates: int

    @property
    def ratio(self) -> float:
        return self.encoder.two_qubit_gates / self.qiskit_gates


def qiskit_gates(code: qcc.StabilizerCode, connectivity: str) -> int:
    """Count a SWAP as three. On a line, route the inverse, which starts with the block in order."""
    labels = [text[0] + text[:0:-1].replace("_", "I") for text in map(str, code.stabilizers)]
    circuit = synth_circuit_from_stabilizers(labels, allow_underconstrained=True)
    if connectivity == "all":
        return circuit.decompose("swap").num_nonlocal_gates()
    return min(
        transpile(
            circuit.inverse(),
            basis_gates=["cz", "rz", "sx", "x"],
            coupling_map=CouplingMap.from_line(code.n),
            initial_layout=list(range(code.n)),
            optimization_level=3,
            seed_transpiler=seed,
        ).num_nonlocal_gates()
        for seed in ROUTING_SEEDS
    )


def comparisons(connectivity: str) -> Iterator[Comparison]:
    qcc.encoder("5,1", connectivity=connectivity, seed=1)  # Compiles outside the timings.
    for name in CODES:
        start = time.process_time()
        encoder = qcc.encoder(name, connectivity=connectivity)
        seconds = time.process_time() - start
        yield Comparison(name, encoder, seconds, qiskit_gates(encoder.code, connectivity))


def table(connectivity: str) -> Table:
    rows = []
    for row in comparisons(connectivity):
        direct = qcc.encoder(row.code, connectivity=connectivity, effort=0)
        counts = [row.qiskit_gates, direct.two_qubit_gates, row.encoder.two_qubit_gates]
        rows.append([row.code, *counts, round(row.ratio, 2), row.encoder.depth, row.seconds])
    return Table([connectivity, "Qiskit", "direct", "search", "ratio", "depth", "seconds"], rows)


if __name__ == "__main__":
    print(table("all"), table("line"), sep="\n\n")
