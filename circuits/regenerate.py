"""Writes the ready-made circuits in this folder: python circuits/regenerate.py"""

from pathlib import Path

import qcc_sim as qcc

CODES = ("5,1", "7,1", "13,1", "15,3", "17,1")
CIRCUITS = {
    "encoder": {"kind": "encoder"},
    "encoder-line": {"kind": "encoder", "connectivity": "line"},
    "syndrome": {"kind": "syndrome"},
    "experiment-line": {"kind": "experiment", "connectivity": "line"},
}


def main() -> None:
    for code in CODES:
        folder = Path(__file__).parent / code.replace(",", "_")
        for name, options in CIRCUITS.items():
            circuit = qcc.hardware_circuit(code, **options)
            paths = folder / f"{name}.stim", folder / f"{name}.qasm"
            qcc.export_circuit(circuit, *paths, overwrite=True)
            print(f"{folder.name}/{name}: {circuit.two_qubit_gates} two-qubit gates")


if __name__ == "__main__":
    main()
