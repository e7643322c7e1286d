"""A channel drawn into shots that have the circuit's own noise already.

Pauli frames are linear, so a shot is the XOR of its errors, each taken alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Integers, Words
from qcc_sim.jit import kernel
from qcc_sim.jit.intrinsics import popcount, trailing_zeros
from qcc_sim.model.effects import Rows
from qcc_sim.model.grid import Grid
from qcc_sim.noise.burst_table import BurstDrawer, Hits
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.erasure import Erasure
from qcc_sim.noise.randomness import RandomState, random_word, successes
from qcc_sim.noise.shaped import ShapedChannel

_WORDS_AT_ONCE = 2**16


class Columns(NamedTuple):
    """A place in an array of shots that holds the detectors and heralds, or the observables."""

    rows: NDArray[Any]
    first: int
    observables: bool


class Injector:
    """Draws a channel on some grids, and XORs in what it flips."""

    def __init__(self, grids: Sequence[Grid], noise: Channel, detector_count: int) -> None:
        self._sources: list[_Source] = []
        first_herald = detector_count
        for grid in grids:
            lost = grid.heralds(noise)
            heralds = np.zeros(grid.site_count if len(lost) else 0, np.int64)
            heralds[lost] = first_herald + np.arange(len(lost))
            first_herald += len(lost)
            for part in noise.parts:
                self._sources += _sources(grid, part, heralds)

    def __call__(self, state: RandomState, outputs: Sequence[Columns], *, bit_packed: bool) -> None:
        shots = len(outputs[0].rows)
        for source in self._sources:
            block = max(int(_WORDS_AT_ONCE / max(source.words_a_shot, 2**-10)), 1)
            for done in range(0, shots, block):
                fired = successes(state, min(block, shots - done) * source.trials, source.p)
                into = [
                    o._replace(rows=o.rows[done : done + block].view(np.uint8)) for o in outputs
                ]
                source.strike(fired, state, into, bit_packed)


class _Source(ABC):
    """Independent trials of one probability. Those of a shot come round by round."""

    trials: int
    p: float
    words_a_shot: float

    def __init__(self, grid: Grid, heralds: Integers | None) -> None:
        self._grid, self._heralds = grid, heralds

    @abstractmethod
    def strike(
        self, fired: Integers, state: RandomState, outputs: Sequence[Columns], bit_packed: bool
    ) -> None: ...

    def _flip(self, hits: Hits, outputs: Sequence[Columns], bit_packed: bool) -> None:
        for rows, first, observables in outputs:
            _flip_sites(hits, self._grid.effects[observables], rows, first, bit_packed)
            if self._heralds is not None and not observables:
                _set_bits(hits.shots, first + self._heralds[hits.sites], rows, bit_packed)


class _TableSource(_Source):
    """Any table of bursts, a site at a time."""

    def __init__(self, grid: Grid, part: ShapedChannel, heralds: Integers | None) -> None:
        super().__init__(grid, heralds)
        self._draw = draw = BurstDrawer(part.bursts(grid.layout), grid.moments, grid.layout.width)
        self.trials, self.p, self.words_a_shot = draw.trials, draw.p, draw.hits_a_shot

    def strike(
        self, fired: Integers, state: RandomState, outputs: Sequence[Columns], bit_packed: bool
    ) -> None:
        self._flip(self._draw(fired, state), outputs, bit_packed)


class _LineSource(_Source):
    """The same for a channel on the line, whose strikes come 32 qubits to a word."""

    def __init__(self, grid: Grid, part: BasicChannel, heralds: Integers | None) -> None:
        super().__init__(grid, heralds)
        self._part, n = part, grid.layout.n
        self.trials, self.p = grid.moments * part.sites(n), part.firing_probability(n)
        self.words_a_shot = self.trials * self.p * part.rounds_lasted * packing.word_count(2 * n)
        by_moment = (rows.sizes.reshape(grid.moments, -1)[:, : 2 * n] for rows in grid.effects)
        self._matter = [packing.pack_words(sizes > 0) for sizes in by_moment]

    def strike(
        self, fired: Integers, state: RandomState, outputs: Sequence[Columns], bit_packed: bool
    ) -> None:
        grid, n = self._grid, self._grid.layout.n
        slots, sites = _divided(fired, self._part.sites(n))
        shots, moments = _divided(slots, grid.moments)
        strikes = self._part.strike(n, sites, state)
        if self._heralds is not None:
            lost = _scrambled(state, strikes, shots, moments, grid.moments, grid.layout.width)
            self._flip(Hits(*lost), outputs, bit_packed)
            return
        for rows, first, observables in outputs:
            matter, (starts, targets) = self._matter[observables], grid.effects[observables]
            flipped = matter, starts.view(u64), targets.view(u64)
            _flip_strikes(strikes, shots, moments, *flipped, rows, first, bit_packed)


def _sources(grid: Grid, part: BasicChannel, heralds: Integers) -> list[_Source]:
    drawn, told = (part.covering, heralds) if isinstance(part, Erasure) else (part, None)
    if isinstance(part, ShapedChannel) and isinstance(drawn, ShapedChannel):
        return [_TableSource(grid, part, told)]
    return [_LineSource(grid, even, told) for even in drawn.even_parts(grid.layout.n)]


def _divided(numbers: Integers, divisor: int) -> tuple[Integers, Integers]:
    """Return what `np.divmod` does, several times faster."""
    quotients = numbers // divisor
    return quotients, numbers - quotients * divisor


@kernel
def _flip_sites(hits: Hits, effects: Rows, rows: Bytes, first: int, bit_packed: bool) -> None:
    # Unsigned indices spare numba its test for negative ones.
    shift, within = (u64(3), u64(7)) if bit_packed else (u64(0), u64(0))
    for hit in range(len(hits.shots)):
        shot, site, symbol = u64(hits.shots[hit]), hits.sites[hit], hits.symbols[hit]
        # The rows of X and Z are neighbours, so those of any Pauli are one range.
        low, high = u64(2 * site + 1 - (symbol & 1)), u64(2 * site + 1 + (symbol >> 1))
        for entry in range(effects.starts[low], effects.starts[high]):
            column = u64(first + effects.targets[u64(entry)])
            rows[shot, column >> shift] ^= u64(1) << (column & within)


@kernel
def _set_bits(shots: Integers, columns: Integers, rows: Bytes, bit_packed: bool) -> None:
    shift, within = (3, 7) if bit_packed else (0, 0)
    for index, column in enumerate(columns):
        rows[shots[index], column >> shift] |= 1 << (column & within)


@kernel
def _flip_strikes(
    strikes: Words,
    shots: Integers,
    moments: Integers,
    matter: Words,
    starts: Words,
    targets: Words,
    rows: Bytes,
    first: int,
    bit_packed: bool,
) -> None:
    """Flip what each strike does. `matter` has, by moment, the bits that flip anything."""
    width = (len(starts) - 1) // len(matter)
    shift, within = (u64(3), u64(7)) if bit_packed else (u64(0), u64(0))
    for later in range(strikes.shape[1]):
        for place in range(strikes.shape[2]):
            for strike in range(len(strikes)):
                shot, moment = u64(shots[strike]), moments[strike] + later
                if moment >= len(matter):
                    continue
                word = strikes[strike, later, place] & matter[u64(moment), place]
                while word:
                    bit = u64(moment * width + 64 * place + trailing_zeros(word))
                    word &= word - u64(1)
                    for entry in range(starts[bit], starts[bit + u64(1)]):
                        column = u64(first) + targets[entry]
                        rows[shot, column >> shift] ^= u64(1) << (column & within)


@kernel
def _scrambled(
    state: RandomState, strikes: Words, shots: Integers, moments: Integers, rounds: int, width: int
) -> tuple[Integers, Integers, Integers]:
    """Give a uniform Pauli to each site on which a strike has an X."""
    most = 0
    for word in strikes.ravel():
        most += popcount(word)
    hits, count = np.empty((3, most), np.int64), 0
    for strike in range(len(strikes)):
        for later in range(min(strikes.shape[1], rounds - moments[strike])):
            for place in range(strikes.shape[2]):
                word = strikes[strike, later, place]
                symbols = random_word(state) if word else word
                while word:
                    bit = trailing_zeros(word)
                    word &= word - u64(1)
                    hits[0, count] = shots[strike]
                    hits[1, count] = (moments[strike] + later) * width + 32 * place + bit // 2
                    hits[2, count] = symbols >> u64(bit) & u64(3)
                    count += 1
    return hits[0, :count], hits[1, :count], hits[2, :count]
