"""Expected values that owe nothing to the package: the paper's tables, and brute force in Stim."""

import csv
import itertools
from pathlib import Path

import numpy as np
import stim

ROOT = Path(__file__).parent.parent


def reference(table):
    """Return the rows of a reference file, with its whole numbers as ints."""
    with (ROOT / "experiments" / "reference" / f"{table}.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [{key: int(v) if v.isdigit() else v for key, v in row.items()} for row in rows]


def burst_patterns(length):
    letters = ["XYZ" if i in (0, length - 1) else "IXYZ" for i in range(length)]
    return ["".join(pattern) for pattern in itertools.product(*letters)]


def placed(pattern, start, n):
    """Spell the Pauli on n qubits that has `pattern` from qubit `start` on, wrapping round."""
    padded = pattern.ljust(n, "I")
    return padded[n - start :] + padded[: n - start]


def bursts(n, max_length, *, wrap):
    """Yield every burst of length 1 to max_length as a Stim Pauli string."""
    for length in range(1, max_length + 1):
        for pattern in burst_patterns(length):
            for start in range(n if wrap else n - length + 1):
                yield stim.PauliString(placed(pattern, start, n))


def anticommutations(error, operators):
    return tuple(not error.commutes(operator) for operator in operators)


def random_generators(n, k, seed):
    """Return the signed generators of a random [[n, k]] code, from a seeded Clifford circuit."""
    rng = np.random.default_rng(seed)
    circuit = stim.Circuit(f"I {n - 1}")
    for _ in range(int(rng.integers(n, 4 * n * n))):
        a, b = rng.choice(n, 2, replace=False)
        circuit += stim.Circuit(f"{rng.choice(['H', 'S', 'X', 'SQRT_X'])} {a}\nCX {a} {b}")
    tableau = circuit.to_tableau()
    return [tableau.z_output(i) for i in range(n - k)]
