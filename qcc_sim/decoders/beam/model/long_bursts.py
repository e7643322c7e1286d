"""Bursts that are too long to list, from the trapping register, one syndrome at a time."""

from typing import NamedTuple

import numpy as np
from numpy import int32 as i32
from numpy import uint64 as u64
from numpy.typing import NDArray

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.decoders.beam.model.burst_prices import BurstPrices, least_burst_cost
from qcc_sim.decoders.beam.model.event_table import EventTable
from qcc_sim.decoders.trapping.syndrome_register import Register
from qcc_sim.jit import called_step, kernel, step
from qcc_sim.jit.intrinsics import trailing_zeros, without_lowest

Marks = NDArray[np.int32]

_MOST_MARKS = 2**23


class Trap(NamedTuple):
    """The register, the lengths that it looks for, and a quick test of whether to run it.

    A syndrome's *mark* at a shift is a linear hash of the stages that a burst would leave empty.
    So a burst can have the syndrome only if a mark is 0, and marks add up as syndromes do.
    `detector_marks` and `event_marks` have no columns if they would be too large.
    """

    contents: Words
    feedback: Words
    stages: int
    bottom: int
    shortest: int
    longest: int
    least_cost: float
    class_columns: Integers
    detector_marks: Marks
    event_marks: Marks


def no_trap() -> Trap:
    """Return the trap of a model whose long bursts are proposed from outside."""
    words, marks = np.zeros((0, 0), u64), np.zeros((0, 0), i32)
    return Trap(words, words, 0, 0, 0, 0, np.inf, np.zeros(0, np.int64), marks, marks)


def trap_for(
    register: Register, prices: BurstPrices, shortest: int, classes: list[int], table: EventTable
) -> Trap:
    """Prepare to trap the bursts from the length `shortest` on. With no such, it costs infinity."""
    _, n, lengths = prices.by_place.shape
    bits = 2 * register.stages + 2
    trap = Trap(
        packing.to_words(register.contents, bits),
        packing.to_words([word for pair in register.feedback for word in pair], bits),
        register.stages,
        register.bottom(0),
        shortest,
        lengths - 1,
        least_burst_cost(prices, shortest),
        np.array(classes, np.uint64).view(np.int64),
        *[np.zeros((0, 0), i32)] * 2,
    )
    listed = len(table.by_print)
    if trap.least_cost == np.inf or n * max(listed, n * trap.contents.shape[1]) > _MOST_MARKS:
        return trap
    detector_marks, event_marks = _marks(trap, table.now[:, :listed].T.copy())
    return trap._replace(detector_marks=detector_marks, event_marks=event_marks)


@kernel
def _marks(trap: Trap, patterns: Integers) -> tuple[Marks, Marks]:
    n, empty = len(trap.feedback) // 2, 2 * (trap.stages - trap.longest)
    by_detector = np.zeros((len(trap.contents), n), i32)
    for detector in range(len(by_detector)):
        register = trap.contents[detector].copy()
        for shifts in range(n):
            for word in range((empty + 63) >> 6):
                low = register[word] & ~u64(0) >> u64(max(64 * word + 64 - empty, 0))
                low ^= low << u64(word + 1) ^ low >> u64(19)
                by_detector[detector, shifts] ^= i32(low ^ low >> u64(32))
            shift(trap, register, shifts)
    by_event = np.zeros((len(patterns), n), i32)
    for event in range(len(patterns)):
        _add_marks(by_detector, patterns, event, 0, by_event[event])
    return by_detector, by_event


@step
def _add_marks(by_detector: Marks, rows: Integers, row: int, first: int, marks: Marks) -> None:
    for word in range((len(by_detector) + 63) >> 6):
        bits = rows[row, first + word]
        while bits:
            detector, bits = 64 * word + trailing_zeros(bits), without_lowest(bits)
            for shifts in range(by_detector.shape[1]):
                marks[shifts] ^= by_detector[detector, shifts]


@called_step
def mark(trap: Trap, rows: Integers, row: int, first: int, marks: Marks) -> bool:
    """Find the marks of the syndrome at column `first` of a row. Tell if a burst may have it."""
    for shifts in range(len(marks)):
        marks[shifts] = 0
    _add_marks(trap.detector_marks, rows, row, first, marks)
    zeros = i32(0)
    for shifts in range(len(marks)):
        zeros += marks[shifts] == 0
    return bool(zeros)


@step
def may_hide_a_burst(trap: Trap, event: int, marks: Marks) -> bool:
    """Tell whether a burst and a listed event may together have some marks."""
    equal, own = i32(0), trap.event_marks[event]
    for shifts in range(len(marks)):
        equal = i32(equal | (marks[shifts] == own[shifts]))
    return bool(equal)


@step
def load(trap: Trap, rows: Integers, row: int, first: int, register: Words) -> None:
    for word in range(len(register)):
        register[word] = 0
    for index in range((len(trap.contents) + 63) >> 6):
        bits = rows[row, first + index]
        while bits:
            detector, bits = 64 * index + trailing_zeros(bits), without_lowest(bits)
            for word in range(len(register)):
                register[word] ^= trap.contents[detector, word]


@step
def shift(trap: Trap, register: Words, shifts: int) -> None:
    lead, carry = _symbol(register, trap.stages - 1), u64(0)
    for word in range(len(register)):
        added = trap.feedback[2 * shifts, word] * u64(lead & 1)
        added ^= trap.feedback[2 * shifts + 1, word] * u64(lead >> 1)
        register[word], carry = register[word] << u64(2) ^ carry ^ added, register[word] >> u64(62)


@step
def trapped_length(trap: Trap, register: Words) -> int:
    """Return the length of the burst that ends at the top stage, or 0 if it is not one sought."""
    for word in range(len(register) if _symbol(register, trap.stages - 1) else 0):
        if register[word]:
            length = trap.stages - (32 * word + (trailing_zeros(register[word]) >> 1))
            return length if trap.shortest <= length <= trap.longest else 0
    return 0


@step
def place_burst(
    trap: Trap,
    register: Words,
    shifts: int,
    length: int,
    letters: Integers,
    effects: Integers,
    first: int,
) -> tuple[int, int]:
    """Write a trapped burst from column `first` of the first effect on, and count its letters.

    Return its start and its class.
    """
    n, key = len(trap.feedback) >> 1, 0
    start = (trap.bottom - shifts + trap.stages - length + n) % n
    for symbol in range(4):
        letters[symbol] = 0
    for column in range(first, effects.shape[1]):
        effects[0, column] = 0
    for offset in range(length):
        symbol, qubit = _symbol(register, trap.stages - length + offset), (start + offset) % n
        letters[symbol] += 1
        effects[0, first + (qubit >> 5)] ^= symbol << (2 * qubit & 63)
        key ^= trap.class_columns[2 * qubit] * (symbol & 1)
        key ^= trap.class_columns[2 * qubit + 1] * (symbol >> 1)
    return start, key


@step
def _symbol(register: Words, stage: int) -> int:
    return np.int64(register[stage >> 5] >> u64(2 * stage & 63) & u64(3))  # type: ignore[return-value]
