"""The rounds of codes with light checks, for families.md: python -m experiments.syndrome_rounds"""

import qcc_sim as qcc
from experiments.outputs import report
from qcc_sim.display import Table

CODES = """
    crc:27:3 xzzx:13:2:3 xzzx:13:1:4 xzzx:17:2:5 xzzx:25:6:2 xzzx:33:8:2 xzzx:41:10:6 xzzx:41:3:11
    xzzx:61:9:14 surface:4 surface:5 surface:7 surface:8
"""


def row(name: str) -> list[object]:
    code, rounds = qcc.load_code(name), qcc.Rounds(10, gate_noise=1e-3)
    faults = qcc.memory_circuit(code, qcc.Depolarizing(0), rounds=rounds).shortest_graphlike_error()
    distance, gates = qcc.distance(code), sum(check.weight for check in code.stabilizers)
    limit = qcc.burst_limit(code).length
    return [name, code.k, limit, distance.lower, distance.upper, gates, len(faults)]


def main() -> None:
    header = ["code", "k", "burst limit", "distance: from", "to", "gates", "faults that suffice"]
    report("syndrome_rounds", Table(header, list(map(row, CODES.split()))))


if __name__ == "__main__":
    main()
