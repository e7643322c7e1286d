"""Coordinates in which a channel's likely errors have few bits set.

An error is a row of uint32 *pieces* of 32 qubits: first those of its minor plane, then those of its
major plane. Column c is bit c % 32 of piece c // 32.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32 as u32
from numpy import uint64 as u64

from qcc_sim.algebra.packing import Floats, Words
from qcc_sim.decoders.priors.hit_rates import pauli_rates
from qcc_sim.decoders.trapping.syndrome_register import HalfWords
from qcc_sim.jit import kernel, step
from qcc_sim.noise.bursts import BurstChannel
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.gilbert_elliott import GilbertElliott
from qcc_sim.noise.markov import MarkovDepolarizing


class Coordinates(NamedTuple):
    """The Paulis that the two planes stand for, and how often each [plane, qubit] is set.

    With `by_changes`, a qubit holds the product of its Pauli and that of the qubit before, so a run
    of one Pauli sets two qubits however long it is. `rarity` is the log of how much more often
    the major plane is set, and `longest` is about the longest burst to expect.
    """

    n: int
    minor: int
    major: int
    by_changes: bool
    rates: Floats
    rarity: float
    longest: float


def coordinates_for(noise: Channel, n: int) -> list[Coordinates]:
    """Return the coordinates that suit a channel. The rarest Pauli is the one to set two bits."""
    by_symbol = pauli_rates(noise.parts, n)
    major, minor, rarest = sorted((2, 1, 3), key=lambda symbol: -by_symbol[symbol].sum())
    rates = by_symbol[[minor, major]] + by_symbol[rarest]
    has_runs = any(isinstance(part, MarkovDepolarizing) and part.memory for part in noise.parts)
    rarity = float(np.diff(np.log(rates.sum(axis=1) + 1e-300))[0])
    plain = Coordinates(
        n, minor, major, False, rates, rarity, float(max(map(_longest, noise.parts)))
    )
    return [plain, plain._replace(by_changes=True, longest=1.0)] if has_runs else [plain]


def _longest(part: BasicChannel) -> float:
    match part:
        case BurstChannel():
            return part.max_length
        case GilbertElliott():
            return 6 / max(part.recovery, 1e-6)
    return 1


@kernel
def to_planes(errors: Words, coordinates: Coordinates) -> HalfWords:
    """Rewrite errors that are packed as in `gf4`."""
    count, pieces = errors.shape
    n, minor, major, by_changes, _, _, _ = coordinates
    planes = np.empty((count, 2 * pieces), u32)
    for row in range(count):
        before = u64(0)
        for piece in range(pieces):
            word = errors[row, piece]
            if by_changes:
                word, before = word ^ word << u64(2) ^ before, word >> u64(62)
            x, z = _even_bits(word), _even_bits(word >> u64(1))
            # A Pauli has one of the two in it if it anticommutes with the other.
            planes[row, piece] = _mixed(z, x, major) & _in_use(n, piece)
            planes[row, pieces + piece] = _mixed(z, x, minor) & _in_use(n, piece)
    return planes


@kernel
def to_paulis(planes: HalfWords, coordinates: Coordinates) -> Words:
    """Undo `to_planes`."""
    count, pieces = len(planes), planes.shape[1] // 2
    n, minor, major, by_changes, _, _, _ = coordinates
    errors = np.empty((count, pieces), u64)
    for row in range(count):
        before = u64(0)
        for piece in range(pieces):
            word = _spread(u64(planes[row, piece])) * u64(minor)
            word ^= _spread(u64(planes[row, pieces + piece])) * u64(major)
            if by_changes:
                word ^= before
                for shift in (2, 4, 8, 16, 32):
                    word ^= word << u64(shift)
                word, before = word & _spread(_in_use(n, piece)) * u64(3), word >> u64(62)
            errors[row, piece] = word
    return errors


@step
def _mixed(first: u64, second: u64, selection: int) -> u64:
    return first * u64(selection & 1) ^ second * u64(selection >> 1)


@step
def _in_use(n: int, piece: int) -> u64:
    return (u64(1) << u64(min(n - 32 * piece, 32))) - u64(1)


@step
def _even_bits(word: u64) -> u64:
    bits = word & u64(0x5555555555555555)
    bits = (bits | bits >> u64(1)) & u64(0x3333333333333333)
    bits = (bits | bits >> u64(2)) & u64(0x0F0F0F0F0F0F0F0F)
    bits = (bits | bits >> u64(4)) & u64(0x00FF00FF00FF00FF)
    bits = (bits | bits >> u64(8)) & u64(0x0000FFFF0000FFFF)
    return (bits | bits >> u64(16)) & u64(0xFFFFFFFF)


@step
def _spread(bits: u64) -> u64:
    word = (bits | bits << u64(16)) & u64(0x0000FFFF0000FFFF)
    word = (word | word << u64(8)) & u64(0x00FF00FF00FF00FF)
    word = (word | word << u64(4)) & u64(0x0F0F0F0F0F0F0F0F)
    word = (word | word << u64(2)) & u64(0x3333333333333333)
    return (word | word << u64(1)) & u64(0x5555555555555555)
