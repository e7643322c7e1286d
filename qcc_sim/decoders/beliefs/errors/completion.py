"""An error with the syndrome, from beliefs that have not settled: ordered statistics.

A *flip* multiplies one qubit of the guess by X, Z or Y. Flips are taken from the most doubtful on,
and eliminated as they come, until they account for the checks that the guess gets wrong. A flip
that depends on earlier ones gives a word of zero syndrome, and such words are then added for as
long as one makes the error likelier.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.decoders.beliefs.errors.graph import Graph
from qcc_sim.jit import borrowing_kernel, called_step, step
from qcc_sim.jit.intrinsics import popcount, trailing_zeros, without_lowest

# Doubts are sorted by counting, in steps of an eighth of a bit.
_BUCKETS, _BUCKET_SHIFT = 1024, 20
_BITS_OF_ONE = 127 << 23
_X_BITS = 0x5555555555555555
# Once the syndrome is met, this many flips are enough to look for a likelier error among.
_FLIPS_LOOKED_AT = 640


class _Room(NamedTuple):
    """An elimination under way.

    Attributes:
        rows: Sums of flips: first the words of their syndrome, then those of their Pauli. Row 0
            is the guess, with its wrong checks. No row has the pivot check of another.
        priced: The X bit of each qubit that was not lost, in the words of a row.
        row_of: The row whose pivot each check is, or 0.
        listed: From the front row 0 and the rows with a pivot, and from the back the others.
        heads, chain: The flips, in a list for each degree of doubt.
        flipped: How many flips of each qubit were taken. The third is the product of the others.
    """

    rows: Words
    priced: Words
    row_of: Integers
    listed: Integers
    heads: Integers
    chain: Integers
    flipped: Integers


def completed(
    graph: Graph, guesses: Words, odds: NDArray[np.float32], unmet: Words, lost: Words
) -> Words:
    """Return an error for each guess, given its beliefs and the checks that it gets wrong."""
    n, errors = len(graph.keys), np.hstack([unmet, guesses])
    sizes = 64 * unmet.shape[1], 2 * n + 1, _BUCKETS, 3 * n, n
    rows = np.empty((2 * n + 1, errors.shape[1]), u64)
    room = _Room(rows, np.empty_like(rows[0]), *(np.empty(size, np.int64) for size in sizes))
    # The bits of a float are nearly its logarithm, and the same on every machine.
    prices = np.pad(_BITS_OF_ONE - graph.odds.view(np.int32).reshape(n, 3), [(0, 0), (1, 0)])
    prices = prices.astype(np.int64)
    _complete(graph, prices, prices.min(axis=0), room, odds.view(np.int32), lost, errors)
    return errors[:, unmet.shape[1] :]


@borrowing_kernel
def _complete(
    graph: Graph,
    prices: Integers,
    usual: Integers,
    room: _Room,
    logs: NDArray[np.int32],
    lost: Words,
    errors: Words,
) -> None:
    for attempt in range(len(errors)):
        for word in range(errors.shape[1]):
            room.rows[0, word] = errors[attempt, word]
        for word in range(lost.shape[1]):
            room.priced[_check_words(room) + word] = u64(_X_BITS) & ~lost[attempt, word]
        _sort_flips(room, logs[attempt])
        _descend(prices, usual, room, _eliminate(graph, room))
        for word in range(errors.shape[1]):
            errors[attempt, word] = room.rows[0, word]


@step
def _sort_flips(room: _Room, logs: NDArray[np.int32]) -> None:
    _clear(room.heads, -1)
    for qubit in range(len(room.flipped) - 1, -1, -1):
        symbol = _symbol(room, 0, qubit)
        own = logs[3 * qubit + symbol - 1] if symbol else _BITS_OF_ONE
        for pauli in range(1, 4):
            other = logs[3 * qubit + (symbol ^ pauli) - 1] if symbol ^ pauli else _BITS_OF_ONE
            bucket, flip = (
                min(max(own - other >> _BUCKET_SHIFT, 0), _BUCKETS - 1),
                3 * qubit + pauli - 1,
            )
            room.chain[flip], room.heads[bucket] = room.heads[bucket], flip


@called_step
def _eliminate(graph: Graph, room: _Room) -> int:
    """Give row 0 the syndrome. Return where the words of zero syndrome start in `listed`."""
    _clear(room.row_of, 0)
    _clear(room.flipped, 0)
    room.listed[0], pivots, spare, row = 0, 1, len(room.listed), 0
    for bucket in range(_BUCKETS):
        flip = room.heads[bucket]
        while flip >= 0:
            room.flipped[flip // 3] += 1
            if room.flipped[flip // 3] < 3:
                row += 1
                _reduced_flip(graph, room, flip, row)
                if _becomes_a_pivot(room, row, pivots):
                    room.listed[pivots], pivots = row, pivots + 1
                else:
                    room.listed[spare - 1], spare = row, spare - 1
            if row >= _FLIPS_LOOKED_AT and _first_check(room, 0) < 0:
                return spare
            flip = room.chain[flip]
    return spare


@step
def _becomes_a_pivot(room: _Room, row: int, pivots: int) -> bool:
    """Clear a row's first check from the rows listed so far, if it has any."""
    check = _first_check(room, row)
    if check < 0:
        return False
    word, bit, room.row_of[check] = u64(check >> 6), u64(1) << u64(check & 63), row
    for other in range(pivots):
        if room.rows[u64(room.listed[other]), word] & bit:
            _add(room.rows, room.listed[other], row)
    return True


@step
def _reduced_flip(graph: Graph, room: _Room, flip: int, row: int) -> None:
    rows, qubit = room.rows, flip // 3
    for word in range(rows.shape[1]):
        rows[u64(row), word] = 0
    rows[row, _check_words(room) + (qubit >> 5)] = u64(flip % 3 + 1) << u64(2 * qubit & 63)
    for other in range(3 * qubit, 3 * qubit + 3):
        for edge in range(graph.starts[other], graph.starts[other + (other != flip)]):
            check = np.int64(graph.checks[edge])
            rows[row, check >> 6] ^= u64(1) << u64(check & 63)
            if room.row_of[check]:
                _add(rows, row, room.row_of[check])


@called_step
def _descend(prices: Integers, usual: Integers, room: _Room, spare: int) -> None:
    """Add the word that gains most, until none does. Bit counts pass over nearly all of them."""
    while True:
        best, most, now = 0, 0, _rough_price(usual, room, 0, 0)
        for row in room.listed[spare:]:
            gain = _gain(prices, room, row) if _rough_price(usual, room, row, -1) < now else 0
            if gain > most:
                best, most = row, gain
        if best == 0:
            return
        _add(room.rows, 0, best)


@step
def _rough_price(usual: Integers, room: _Room, row: int, mask: int) -> int:
    """Price row 0 plus some bits of a row, as if all qubits had the same rates."""
    xs = zs = ys = 0
    for word in range(u64(_check_words(room)), u64(room.rows.shape[1])):
        paulis = room.rows[0, word] ^ room.rows[u64(row), word] & u64(mask)
        x, z = paulis & room.priced[word], paulis >> u64(1) & room.priced[word]
        xs, zs, ys = xs + popcount(x), zs + popcount(z), ys + popcount(x & z)
    return (xs - ys) * usual[1] + (zs - ys) * usual[2] + ys * usual[3]  # type: ignore[no-any-return]


@step
def _gain(prices: Integers, room: _Room, row: int) -> int:
    gain, first = 0, _check_words(room)
    for word in range(first, room.rows.shape[1]):
        changed = (room.rows[row, word] | room.rows[row, word] >> u64(1)) & room.priced[word]
        while changed:
            qubit = 32 * (word - first) + (trailing_zeros(changed) >> 1)
            symbol, changed = _symbol(room, 0, qubit), without_lowest(changed)
            gain += prices[qubit, symbol] - prices[qubit, symbol ^ _symbol(room, row, qubit)]
    return gain


@step
def _check_words(room: _Room) -> int:
    return len(room.row_of) >> 6


@step
def _symbol(room: _Room, row: int, qubit: int) -> int:
    word = room.rows[row, _check_words(room) + (qubit >> 5)]
    return np.int64(word >> u64(2 * qubit & 63)) & 3  # type: ignore[return-value]


@step
def _first_check(room: _Room, row: int) -> int:
    for word in range(_check_words(room)):
        if room.rows[row, word]:
            return 64 * word + trailing_zeros(room.rows[row, word])  # type: ignore[no-any-return]
    return -1


@step
def _add(rows: Words, target: int, source: int) -> None:
    for word in range(rows.shape[1]):
        rows[u64(target), word] ^= rows[u64(source), word]


@step
def _clear(values: Integers, value: int) -> None:
    for index in range(len(values)):
        values[index] = value
