"""A batch of shots, in which only those with a fault take any room."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import packing
from qcc_sim.algebra.bit_fields import xor_field
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.jit import kernel
from qcc_sim.jit.intrinsics import popcount
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import Faults, Flips, syndrome_map
from qcc_sim.memory.true_history import TrueHistory, true_history
from qcc_sim.model.stream import Batch

# Marking shots in a bitmap beats sorting them, unless the map is nearly empty.
_MOST_SHOTS_FOR_A_MARK = 512
_CACHED_ROWS = 128


@dataclass(frozen=True)
class Shots(Batch):
    """Shots of a memory. Their `errors` are the Paulis left on the data, in the layout of `gf4`.

    Attributes:
        faults: With noisy rounds, what happened in the whole chunk, if the engine knows.
    """

    faults: Sequence[Faults] = ()

    @classmethod
    def from_faults(cls, memory: Memory, count: int, faults: Sequence[Faults]) -> "Shots":
        """XOR faults into their shots."""
        errors = [flips for fault in faults for flips in fault.errors]
        if memory.rounds is None:
            indices, summed = _sum_of_one_round(errors, count, 2 * memory.code.n)
            return cls(count, indices, summed, syndrome_map(memory)(summed))
        detectors = [flips for fault in faults for flips in fault.detectors]
        indices, rows = _rows([*errors, *detectors], count)
        data = _summed(errors, rows[: len(errors)], len(indices), 2 * memory.code.n, block_bits=0)
        bits, checks = memory.detector_count, memory.check_count
        events = _summed(detectors, rows[len(errors) :], len(indices), bits, block_bits=checks)
        return cls(count, indices, data, events, faults=faults)

    def history(self, memory: Memory, rows: Integers) -> TrueHistory:
        """Return the events behind some rows, which ascend."""
        return true_history(memory, self.faults, self.first + self.indices[rows])


def _sum_of_one_round(errors: Sequence[Flips], count: int, bits: int) -> tuple[Integers, Words]:
    if len(errors) == 1 and (errors[0].shots[1:] != errors[0].shots[:-1]).all():
        return errors[0].shots, errors[0].values  # One fault in each shot: nothing to add up.
    indices, rows = _rows(errors, count)
    return indices, _summed(errors, rows, len(indices), bits, block_bits=0)


def _rows(parts: Sequence[Flips], count: int) -> tuple[Integers, list[Integers]]:
    """Return the shots that have a flip, in order, and for each part the row of each flip."""
    shots = np.concatenate([np.zeros(0, np.int64), *(part.shots for part in parts)])
    if count <= _MOST_SHOTS_FOR_A_MARK * len(shots):
        indices = _rank_by_marks(shots, count)
    else:  # Each part ascends, and the stable sort merges such runs.
        indices = _rank_in_order(shots, np.argsort(shots, kind="stable"))
    return indices, np.split(shots, np.cumsum([len(part.shots) for part in parts], dtype=int))[:-1]


@kernel
def _rank_by_marks(shots: Integers, count: int) -> Integers:
    """Replace each shot by its rank among the distinct ones, and return those."""
    marks = np.zeros((count >> 6) + 1, np.uint64)
    for shot in shots:
        marks[u64(shot >> 6)] |= u64(1) << u64(shot & 63)
    before, total = np.empty(len(marks), np.int64), 0
    for word in range(len(marks)):
        before[word] = total
        total += popcount(marks[word])
    distinct = np.empty(total, np.int64)
    for flip, shot in enumerate(shots):
        at, lower = u64(shot >> 6), (u64(1) << u64(shot & 63)) - u64(1)
        shots[flip] = rank = before[at] + popcount(marks[at] & lower)
        distinct[u64(rank)] = shot
    return distinct


@kernel
def _rank_in_order(shots: Integers, order: Integers) -> Integers:
    """Do the same, given the order that sorts the shots."""
    distinct, rank, latest = np.empty(len(shots), np.int64), -1, -1
    for flip in order:
        rank += shots[flip] != latest
        distinct[rank] = latest = shots[flip]
        shots[flip] = rank
    return distinct[: rank + 1]


def _summed(
    parts: Sequence[Flips], rows: Sequence[Integers], row_count: int, bits: int, *, block_bits: int
) -> Words:
    sums = np.zeros((row_count, packing.word_count(bits)), np.uint64)
    for part, part_rows in zip(parts, rows, strict=True):
        values = np.ascontiguousarray(part.values)
        if block_bits:
            _scatter_fields(part_rows, part.blocks * block_bits, values, sums)
        else:
            _scatter_rows(part_rows, values, sums)
    return sums


@kernel
def _scatter_rows(rows: Integers, values: Words, sums: Words) -> None:
    for first in range(0, len(rows), _CACHED_ROWS):
        for word in range(values.shape[1]):  # Rows are so short that a loop along them costs more.
            for flip in range(first, min(first + _CACHED_ROWS, len(rows))):
                sums[u64(rows[u64(flip)]), word] ^= values[u64(flip), word]


@kernel
def _scatter_fields(rows: Integers, offsets: Integers, values: Words, sums: Words) -> None:
    for flip in range(len(rows)):
        for word in range(values.shape[1]):
            xor_field(sums, rows[flip], offsets[flip] + 64 * word, values[flip, word])
