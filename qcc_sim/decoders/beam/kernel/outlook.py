"""Estimates of what it will cost to explain the detectors that a state leaves."""

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.decoders.beam.kernel.states import (
    SCRATCH,
    WORDS,
)
from qcc_sim.decoders.beam.kernel.workspace import Work
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.jit import step
from qcc_sim.jit.intrinsics import popcount, trailing_zeros, without_lowest

# A detector adds about this share to the cost of a burst, of what it costs among faults.
_BURST_SHARE = 0.25


@step
def of_local_detectors(model: Model, work: Work, block: int) -> float:
    """Estimate the cost of what the first scratch state leaves: less for detectors in pairs."""
    rows, words, beside = work.pools.rows[SCRATCH], work.pools.words, model.outlook.neighbours
    kind, next_kind = model.kinds[block], model.kinds[min(block + 1, len(model.kinds) - 1)]
    halves, later_share = 0.0, share_of_faults(model, work, block + 1)
    for index in range(2 * words):
        bits, is_later = rows[0, WORDS + index], index >= words
        own = next_kind if is_later else kind
        while bits:
            detector = 64 * (index - words * is_later) + trailing_zeros(bits)
            bits = without_lowest(bits)
            fired = 0
            for word in range(words):
                now, later = rows[0, WORDS + word], rows[0, WORDS + words + word]
                fired |= now & beside[kind, 1 - is_later, detector, word]
                fired |= later & beside[own, 2 - is_later, detector, word]
                fired |= work.observed[block + 2, word] * is_later & beside[own, 2, detector, word]
            halves += (1 if fired else 2) * (later_share if is_later else 1.0)
    return halves * model.outlook.edge / 2


@step
def share_of_faults(model: Model, work: Work, block: int) -> float:
    """Return by what to scale a block's local outlook, where a burst would be far cheaper."""
    fired = 0
    for word in range(work.pools.words):
        fired += popcount(work.observed[block, word])
    as_faults = 0.75 * model.outlook.edge * fired
    may_be_a_burst = block < model.noisy_blocks and fired > 0
    return min(1.0, model.outlook.burst / as_faults + _BURST_SHARE) if may_be_a_burst else 1.0


@step
def add_bit_costs(
    totals: Floats, count: int, flips: Integers, start: int, word: int, per_bit: float
) -> None:
    """Add the cost of the bits left in a word after each event from `start` on: a vector loop."""
    for offset in range(count):
        totals[offset] += per_bit * popcount(word ^ flips[np.uint64(start + offset)])
