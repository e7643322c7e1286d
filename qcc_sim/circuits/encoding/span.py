"""The score for a line: the total span of the shortest generators and logical operators.

That total counts the entanglement across every cut of the line, and a gate changes one cut alone.
It is read from two bases, one in echelon form from the left and one from the right. A move shifts
only the ends that lie on its two qubits, by an amount that depends only on the subspace of nibbles
that those rows span there, so a table gives the gain of every move.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.circuits.encoding.moves import (
    CLIFFORDS,
    GATE_COUNTS,
    NO_KEY,
    Word,
    first_state,
    key_of,
    make_move,
    move_of,
    offer,
    parts_of,
    probe_hash,
    symbol_at,
)
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import leading_zeros, trailing_zeros

_SHORTLIST = 6
_LANES = 32  # The 19 moves, padded to fill a vector register.


def _subspace_tables() -> tuple[Integers, NDArray[np.int16]]:
    """Number the 67 subspaces of nibbles, with 0 for the trivial one, and tabulate them.

    Returns the subspace after adding a nibble, by (subspace, nibble), and how many more ends lie
    on the inner qubit after a move, by (side, subspace, move).
    """
    spaces = [frozenset([0])]
    extended = []
    for space in spaces:
        larger = [space | {member ^ nibble for member in space} for nibble in range(16)]
        spaces += [new for new in dict.fromkeys(larger) if new not in spaces]
        extended.append([spaces.index(new) for new in larger])
    members = np.array([[nibble in space for nibble in range(16)] for space in spaces], np.int64)
    images = np.array([range(16), *CLIFFORDS.values()])
    gains = np.zeros((2, len(spaces), _LANES), np.int16)
    for side, outer_qubit in enumerate((0b0011, 0b1100)):
        inner_ends = np.bitwise_count(members @ (images & outer_qubit == 0).T - 1).astype(np.int16)
        gains[side, :, : len(CLIFFORDS)] = inner_ends[:, 1:] - inner_ends[:, :1]
    return np.array(extended), gains


_EXTENDED, _GAINS = _subspace_tables()


class SpanScore:
    """Prices each qubit of a generator's span at 2, and of a logical's at `logical_price`.

    Each basis holds the generators and then each logical pair, reduced by them and within itself.
    """

    oversampling = 1

    def __init__(
        self,
        checks: Sequence[int],
        logicals: Sequence[int],
        n: int,
        rng: np.random.Generator,
        *,
        logical_price: int,
    ) -> None:
        left = _echelon(checks, logicals, lambda row: row & -row)
        self.start = first_state(left + _echelon(checks, logicals, int.bit_length), n, rng)
        self._checks = len(checks)
        self.prices = np.array([2] * len(checks) + [logical_price] * len(logicals))

    def propose(self, states: Words) -> tuple[Integers, Integers]:
        keys = np.full((GATE_COUNTS.max(), len(states), _SHORTLIST), NO_KEY)
        moves = np.zeros_like(keys)
        _propose(states, self.prices, self._checks, keys, moves)
        return keys, moves

    def advance(self, states: Words, moves: Integers) -> Integers:
        keys = np.empty_like(moves)
        _advance(states, self.prices, self._checks, moves, keys)
        return keys


def _echelon(
    checks: Sequence[int], logicals: Sequence[int], end: Callable[[int], int]
) -> list[int]:
    def extended(pivots: dict[int, int], rows: Sequence[int]) -> dict[int, int]:
        pivots = dict(pivots)
        for row in rows:
            while end(row) in pivots:
                row ^= pivots[end(row)]
            pivots[end(row)] = row
        return pivots

    pivots = extended({}, checks)
    rows, k = list(pivots.values()), len(logicals) // 2
    for j in range(k):
        rows += list(extended(pivots, logicals[j::k]).values())[-2:]
    return rows


@kernel
def _propose(states: Words, prices: Integers, checks: int, keys: Integers, moves: Integers) -> None:
    basis = len(prices)
    bonds = states.shape[2] - 2 * basis - 1  # Bond b joins qubits b and b + 1.
    spaces = np.zeros(bonds, np.int64)
    gains = np.zeros((bonds, _LANES), np.int16)
    for i in range(len(states)):
        state = states[i]
        gains[:], score = 0, 0
        for side in range(2):
            spaces[:] = 0
            for index in range(basis):
                row = side * basis + index
                x, z = state[0, row], state[1, row]
                end, price = _end(x, z, side), prices[index]
                score += price * (end if side else -end)
                for bond in range(max(end - 1, 0), min(end + 1, bonds)):
                    before = spaces[bond]
                    if index >= checks and (index - checks) % 2:
                        mate_x, mate_z = state[0, row - 1], state[1, row - 1]
                        if bond <= _end(mate_x, mate_z, side) <= bond + 1:
                            before = _EXTENDED[before, _nibble(mate_x, mate_z, bond)]
                    after = _EXTENDED[before, _nibble(x, z, bond)]
                    if index < checks:
                        spaces[bond] = after
                    for kind in range(_LANES):
                        gain = _GAINS[side, after, kind] - _GAINS[side, before, kind]
                        gains[bond, kind] += price * gain
        hashed = probe_hash(state, 2 * basis)
        for bond in range(bonds):
            for kind in range(len(GATE_COUNTS)):
                extra, left = GATE_COUNTS[kind] - 1, score - gains[bond, kind]
                # One gate that gains nothing may prepare a gain; more are not worth trying.
                if left <= min(score - extra, keys[extra, i, -1] >> 32):
                    move = move_of(bond, bond + 1, kind)
                    offer(keys[extra, i], moves[extra, i], state, 2 * basis, hashed, left, move)


@kernel
def _advance(states: Words, prices: Integers, checks: int, moves: Integers, keys: Integers) -> None:
    basis = len(prices)
    pivots = np.zeros(4, np.int64)  # The latest row to end at each bit of the bond's nibble.
    for i in range(len(states)):
        state = states[i]
        make_move(state, 2 * basis, moves[i])
        xs, zs, bond, score = state[0], state[1], parts_of(moves[i])[0], 0
        for side in range(2):
            pivots[:] = -1
            for index in range(basis):
                row = side * basis + index
                end = _end(xs[row], zs[row], side)
                while bond <= end <= bond + 1:
                    nibble = _nibble(xs[row], zs[row], bond)
                    bit = 63 - leading_zeros(nibble) if side else trailing_zeros(nibble)
                    pivot = pivots[bit] - side * basis
                    is_mate = pivot == index - 1 and (index - checks) % 2 == 1
                    if pivot < 0 or (pivot >= checks and not is_mate):
                        pivots[bit], end = row, bond + bit // 2
                        break
                    xs[row] ^= xs[pivots[bit]]
                    zs[row] ^= zs[pivots[bit]]
                score += prices[index] * (end if side else -end)
        keys[i] = key_of(score, probe_hash(state, 2 * basis))


@step
def _end(x: Word, z: Word, side: int) -> int:
    """Return the first qubit of a Pauli for side 0, and the last for side 1."""
    end: int = 63 - leading_zeros(x | z) if side else trailing_zeros(x | z)
    return end


@step
def _nibble(x: Word, z: Word, bond: int) -> int:
    nibble: int = symbol_at(x, z, bond) | symbol_at(x, z, bond + 1) << 2
    return nibble
