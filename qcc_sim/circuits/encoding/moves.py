"""The states of the search, and the two-qubit moves between them.

A state is an array of shape (2, rows + n): an X plane and a Z plane of words. The first words are
Paulis, with qubit i in bit i. The last n are the columns of 64 random probe Paulis that pass
through the same gates. Their hash tells when two sequences are one circuit in a different order.

A key holds a state's score in its high half and that hash in its low half. Sorting by key thus
ranks states, breaks ties at random and brings duplicates together.

A nibble is a Pauli on two qubits, packed as in `gf4`.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.circuits.timetable import Gate
from qcc_sim.jit import kernel, step

MAX_SEARCH_QUBITS = 64
NO_KEY = np.iinfo(np.int64).max

Word = np.uint64
_ONE = Word(1)


def _two_qubit_cliffords() -> dict[tuple[tuple[int, int], ...], list[int]]:
    """Map the shortest gates (P, Q) of each two-qubit Clifford to its images of the nibbles.

    Up to one-qubit gates there are 19 besides the identity: 9 like CX, 9 like iSWAP, and SWAP.
    Each is known by the nibbles that it moves onto the first qubit.
    """
    found: list[tuple[tuple[tuple[int, int], ...], list[int]]] = [((), list(range(16)))]
    seen = {frozenset(range(4))}
    for gates, images in found:
        for p, q in itertools.product((1, 2, 3), repeat=2):
            after = [v ^ p * (v >> 2 not in (0, q)) ^ 4 * q * (v & 3 not in (0, p)) for v in images]
            if (onto_first := frozenset(v for v in range(16) if after[v] < 4)) not in seen:
                seen.add(onto_first)
                found.append(((*gates, (p, q)), after))
    return dict(found[1:])


CLIFFORDS = _two_qubit_cliffords()
GATE_COUNTS = np.array([len(gates) for gates in CLIFFORDS])
_GATES = np.array([[*gates, (0, 0), (0, 0)][:3] for gates in CLIFFORDS])


def first_state(rows: Sequence[int], n: int, rng: np.random.Generator) -> Words:
    """Return the state of some packed Paulis."""
    bits = packing.to_bits(rows, 2 * MAX_SEARCH_QUBITS)
    planes = [packing.pack(bits[:, part::2]).view(Word).ravel() for part in (0, 1)]
    return np.hstack([planes, rng.bit_generator.random_raw((2, n))])


def gates_of(move: int) -> list[Gate]:
    """Spell out a move."""
    a, b, kind = parts_of.py_func(move)  # type: ignore[attr-defined]
    return [(a, p, b, q) for p, q in _GATES[kind, : GATE_COUNTS[kind]].tolist()]


@step
def move_of(a: int, b: int, kind: int) -> int:
    """Number the move that applies entry `kind` of CLIFFORDS to qubits a and b."""
    return a << 16 | b << 8 | kind


@step
def parts_of(move: int) -> tuple[int, int, int]:
    return move >> 16, move >> 8 & 255, move & 255


@step
def symbol_at(x: Word, z: Word, qubit: int) -> np.int64:
    return np.int64(x >> Word(qubit) & _ONE | (z >> Word(qubit) & _ONE) << _ONE)


@kernel
def make_move(state: Words, rows: int, move: int) -> None:
    """Carry a state's Paulis and probes through a move."""
    a, b, kind = parts_of(move)
    xs, zs, at_a, at_b = state[0], state[1], Word(a), Word(b)
    for gate in range(GATE_COUNTS[kind]):
        p, q = _GATES[kind, gate, 0], _GATES[kind, gate, 1]
        for row in range(rows):
            gets_q = (_against(xs[row], zs[row], p) >> at_a & _ONE) << at_b
            gets_p = (_against(xs[row], zs[row], q) >> at_b & _ONE) << at_a
            xs[row] ^= gets_p & _mask(p) ^ gets_q & _mask(q)
            zs[row] ^= gets_p & _mask(p >> 1) ^ gets_q & _mask(q >> 1)
    a, b = rows + a, rows + b
    xs[a], zs[a], xs[b], zs[b] = _moved_columns(xs[a], zs[a], xs[b], zs[b], kind)


@kernel
def probe_hash(state: Words, rows: int) -> Word:
    total = Word(0)
    for qubit in range(state.shape[1] - rows):
        total += _column_hash(state[0, rows + qubit], state[1, rows + qubit], qubit)
    return total


@step
def key_of(score: int, hashed: Word) -> np.int64:
    return score << 32 | np.int64(hashed >> Word(32))


@step
def offer(
    keys: Integers, moves: Integers, state: Words, rows: int, hashed: Word, score: int, move: int
) -> None:
    """Insert a move into a state's sorted shortlist, if its key is low enough."""
    a, b, kind = parts_of(move)
    xa, za, xb, zb = state[0, rows + a], state[1, rows + a], state[0, rows + b], state[1, rows + b]
    hashed -= _column_hash(xa, za, a) + _column_hash(xb, zb, b)
    xa, za, xb, zb = _moved_columns(xa, za, xb, zb, kind)
    key = key_of(score, hashed + _column_hash(xa, za, a) + _column_hash(xb, zb, b))
    at = len(keys) - 1
    if key < keys[at]:
        while at and keys[at - 1] > key:
            keys[at], moves[at] = keys[at - 1], moves[at - 1]
            at -= 1
        keys[at], moves[at] = key, move


@step
def _mask(bit: int) -> Word:
    return Word(-(bit & 1))


@step
def _against(x: Word, z: Word, pauli: int) -> Word:
    """Mark the symbols that anticommute with a Pauli."""
    return Word(z & _mask(pauli) ^ x & _mask(pauli >> 1))


@step
def _moved_columns(xa: Word, za: Word, xb: Word, zb: Word, kind: int) -> tuple[Word, ...]:
    for gate in range(GATE_COUNTS[kind]):
        p, q = _GATES[kind, gate, 0], _GATES[kind, gate, 1]
        gets_p, gets_q = _against(xb, zb, q), _against(xa, za, p)
        xa, za = xa ^ gets_p & _mask(p), za ^ gets_p & _mask(p >> 1)
        xb, zb = xb ^ gets_q & _mask(q), zb ^ gets_q & _mask(q >> 1)
    return xa, za, xb, zb


@step
def _column_hash(x: Word, z: Word, qubit: int) -> Word:
    """Symmetric in x, z and their sum, so that one-qubit gates make no difference."""
    total = Word(0)
    for column in (x, z, x ^ z):
        column += Word(qubit) * Word(0x9E3779B97F4A7C15)
        column = (column ^ column >> Word(29)) * Word(0xBF58476D1CE4E5B9)
        total += column ^ column >> Word(32)
    return total
