"""The cost, -log(probability), of any error under a channel."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import gf4
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.priors.automata import IDENTITY, State, automaton, multiplied, simplified
from qcc_sim.jit import kernel, step
from qcc_sim.noise.bursts import BurstChannel
from qcc_sim.noise.channel import BasicChannel, Letters, letter_probabilities
from qcc_sim.noise.depolarizing import Depolarizing

_LANES = 64
_TINY = 1e-100


class AutomatonTables(NamedTuple):
    """An automaton as arrays. Move m goes from `sources[m]` to `targets[m]`.

    On symbol s of qubit q it weighs `weights[m] * letters[q, kinds[m], s]`. The parts without
    memory are folded into `letters`.
    """

    initial: Floats
    final: Floats
    sources: Integers
    targets: Integers
    weights: Floats
    kinds: Integers
    letters: Floats


class ErrorCosts:
    """Weighs errors on a line of n qubits by one round of a sum of channels.

    If any part wraps, the ring is cut within an error's longest quiet stretch, or within its second
    longest if that makes it likelier. So bursts that cover both are left out.

    >>> costs = ErrorCosts([Depolarizing(0.3)], 2)
    >>> np.exp(-costs(np.array([[0], [gf4.from_letters("XI")]], np.uint64))).round(12).tolist()
    [0.49, 0.07]
    """

    def __init__(self, parts: Sequence[BasicChannel], n: int) -> None:
        self._ring = any(isinstance(part, BurstChannel) and part.wrap for part in parts)
        parts = simplified(parts, n)
        self._automaton = automaton([p for p in parts if not isinstance(p, Depolarizing)], n)
        self._background = [IDENTITY] * n
        for part in (part for part in parts if isinstance(part, Depolarizing)):
            own = (letter_probabilities(part.bias, float(p)) for p in part.rates(n))
            self._background = list(map(multiplied, self._background, own))
        self.tables = self._tabulated()
        self.work = n * len(self.tables.weights)  # The steps that one error takes.

    def __call__(self, errors: Words, lost: Words | None = None) -> Floats:
        """Return the cost of each packed error. It is infinite for the impossible.

        Where an error's row of `lost` has a Y, any Pauli will do, and all four are summed.
        """
        rows = np.ascontiguousarray(errors if lost is None else errors | lost)
        lost = rows[:0] if lost is None else np.ascontiguousarray(lost)
        if not self._ring:
            return _costs(self.tables, rows, lost, np.zeros(0, np.int64))  # type: ignore[no-any-return]
        both = _cuts(rows, len(self._background))
        return np.minimum(*(_costs(self.tables, rows, lost, cuts) for cuts in both))  # type: ignore[no-any-return]

    def probability(self, error: int) -> float:
        """Return the probability of one error on a line: the plain form of calling this."""
        paths = dict(self._automaton.initial)
        symbols = gf4.symbols(error, len(self._background))
        for symbol, background in zip(symbols, self._background, strict=True):
            before, paths = paths, {}
            for state, so_far in before.items():
                for to, weight, letters in self._automaton.moves(state):
                    weight *= multiplied(letters, background)[symbol]
                    paths[to] = paths.get(to, 0) + so_far * weight
        return math.fsum(weight * self._automaton.final(s) for s, weight in paths.items())

    def _tabulated(self) -> AutomatonTables:
        index: dict[State, int] = {state: i for i, state in enumerate(self._automaton.states())}
        kinds: dict[Letters, int] = {}
        moves: Counter[tuple[int, int, int]] = Counter()
        for state, source in index.items():
            for to, weight, letters in self._automaton.moves(state):
                moves[source, index[to], kinds.setdefault(letters, len(kinds))] += weight  # type: ignore[assignment]
        sources, targets, move_kinds = np.array(list(moves), np.int64).T.copy()
        return AutomatonTables(
            np.array([self._automaton.initial.get(state, 0) for state in index], float),
            np.array([self._automaton.final(state) for state in index], float),
            sources,
            targets,
            np.array(list(moves.values()), float),
            move_kinds,
            np.array([[multiplied(kind, own) for kind in kinds] for own in self._background]),
        )


@kernel
def _costs(tables: AutomatonTables, errors: Words, lost: Words, all_cuts: Integers) -> Floats:
    # One error in each vector lane. The arrays are [state or kind or word, lane].
    n, kind_count, _ = tables.letters.shape
    costs = np.empty(len(errors))
    width = min(_LANES, len(errors))
    paths, onward = np.empty((len(tables.initial), width)), np.empty((len(tables.initial), width))
    written, words = np.zeros((kind_count, width)), np.zeros((errors.shape[1], width), u64)
    totals, rescued = np.empty(width), np.empty(width)
    for first in range(0, len(errors), _LANES):
        lanes, cuts = min(_LANES, len(errors) - first), all_cuts[first : first + _LANES]
        for lane in range(lanes):
            rescued[lane] = 0
            for word in range(len(words)):
                words[word, lane] = errors[first + lane, word]
        for state in range(len(paths)):
            for lane in range(width):
                paths[state, lane] = tables.initial[state]
        for position in range(n):
            _write(tables, words, cuts, position, written)
            for lane in range(lanes if len(lost) else 0):
                qubit = (position + cuts[lane]) % n if len(cuts) else position
                if lost[first + lane, qubit >> 5] >> u64(2 * qubit & 63) & u64(1):
                    for kind in range(kind_count):
                        written[kind, lane] = 1
            _advance(tables, paths, written, onward)
            paths, onward = onward, paths
            if position & 3 == 3:
                _rescue(paths, totals, rescued)
        for lane in range(lanes):
            total = 0.0
            for state in range(len(paths)):
                total += paths[state, lane] * tables.final[state]
            costs[first + lane] = -np.log(total) - rescued[lane] * np.log(_TINY)
    return costs


@step
def _write(
    tables: AutomatonTables, words: Words, cuts: Integers, position: int, written: Floats
) -> None:
    """Set the probability that each kind of move writes each lane's next symbol."""
    letters = tables.letters
    if len(cuts):
        for lane in range(len(cuts)):
            qubit = position + cuts[lane] - len(letters) * (position + cuts[lane] >= len(letters))
            for kind in range(len(written)):
                written[kind, lane] = letters[qubit, kind, _symbol(words, qubit, lane)]
        return
    x_bit, word = u64(1) << u64(2 * position & 63), u64(position >> 5)
    for kind in range(len(written)):
        i, x = letters[position, kind, 0], letters[position, kind, 1]
        z, y = letters[position, kind, 2], letters[position, kind, 3]
        for lane in range(words.shape[1]):
            has_x, has_z = words[word, lane] & x_bit, words[word, lane] & x_bit << u64(1)
            written[kind, lane] = (y if has_x else z) if has_z else (x if has_x else i)


@step
def _advance(tables: AutomatonTables, paths: Floats, written: Floats, onward: Floats) -> None:
    for state in range(len(onward)):
        for lane in range(onward.shape[1]):
            onward[state, lane] = 0
    for move in range(len(tables.weights)):
        source, target = u64(tables.sources[move]), u64(tables.targets[move])
        weight, kind = tables.weights[move], u64(tables.kinds[move])
        for lane in range(onward.shape[1]):
            onward[target, lane] += paths[source, lane] * written[kind, lane] * weight


@step
def _rescue(paths: Floats, totals: Floats, rescued: Floats) -> None:
    """Scale up the lanes that are about to underflow, and count how often."""
    for lane in range(len(totals)):
        totals[lane] = 0
    for state in range(len(paths)):
        for lane in range(len(totals)):
            totals[lane] += paths[state, lane]
    for state in range(len(paths)):
        for lane in range(len(totals)):
            paths[state, lane] *= 1 / _TINY if totals[lane] < _TINY else 1.0
    for lane in range(len(totals)):
        rescued[lane] += totals[lane] < _TINY


@step
def _symbol(words: Words, qubit: int, lane: int) -> u64:
    symbol: u64 = words[qubit >> 5, lane] >> u64(2 * qubit & 63) & u64(3)
    return symbol


@kernel
def _cuts(errors: Words, n: int) -> Integers:
    """Return the middles of each error's longest and second longest stretch of identities."""
    cuts = np.zeros((2, len(errors)), np.int64)
    for row in range(len(errors)):
        longest = second = stretch = 0
        for position in range(2 * n):  # On the second lap, a stretch that wraps is whole.
            qubit = position - n * (position >= n)
            if not errors[row, qubit >> 5] >> u64(2 * qubit & 63) & u64(3):
                stretch += 1
                continue
            middle = (position - stretch // 2) % n
            if position >= n and stretch > longest:
                longest, second, cuts[0, row], cuts[1, row] = stretch, longest, middle, cuts[0, row]
            elif position >= n and stretch > second:
                second, cuts[1, row] = stretch, middle
            stretch = 0
    return cuts
