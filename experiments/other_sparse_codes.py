"""Sparse codes of kinds that the package does not construct, given only as Hx and Hz."""

import numpy as np

import qcc_sim as qcc


def colour_code(distance: int) -> qcc.StabilizerCode:
    """Return the colour code on a triangle of hexagons, with its qubits row by row."""
    rows = range(3 * (distance - 1) // 2 + 1)
    points = [(row, place) for row in rows for place in range(row + 1)]
    faces = [point for point in points if sum(point) % 3 == 1]
    qubits = [point for point in points if sum(point) % 3 != 1]
    around = {(1, 0), (0, 1), (1, 1), (-1, 0), (0, -1), (-1, -1)}
    checks = np.array([[(r - row, p - place) in around for r, p in qubits] for row, place in faces])
    return qcc.css_code_from_checks(checks, checks)


def hypergraph_product(bits: int, seed: int) -> qcc.StabilizerCode:
    """Return the square of a random classical code with 3 checks on a bit and 4 bits in a check."""
    random, count = np.random.default_rng(seed), 3 * bits // 4
    checks = np.zeros((count, bits), int)
    for bit in range(bits):
        # The emptiest checks, and of those the ones that share no bit with one already chosen.
        for _ in range(3):
            shared = checks @ checks.T @ checks[:, bit]
            crowding = checks.sum(axis=1) + 2 * (shared > 0) + 9 * checks[:, bit]
            checks[np.argmin(crowding + random.random(count)), bit] = 1
    by_bit, by_check = np.eye(bits, dtype=int), np.eye(count, dtype=int)
    hx = np.hstack([np.kron(checks, by_bit), np.kron(by_check, checks.T)])
    hz = np.hstack([np.kron(by_bit, checks), np.kron(checks.T, by_check)])
    return qcc.css_code_from_checks(hx, hz)


def as_bare_matrices(name: str) -> qcc.StabilizerCode:
    """Return one of our CSS codes with nothing to tell its family, and no redundant check."""
    code = qcc.load_code(name)
    return qcc.css_code_from_checks(code.hx, code.hz)
