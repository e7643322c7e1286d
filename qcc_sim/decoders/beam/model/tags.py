"""What a history remembers of its bursts, in one integer: its *tag*.

A tag has a *slot* for one lasting burst on the data, and one for the records. From the top, a slot
holds the burst's start, its length, its rounds left, and whether it is due in this block.
"""

import numpy as np

from qcc_sim.decoders.beam.model.burst_prices import BurstPrices
from qcc_sim.jit import step

DATA, RECORDS = 0, 28  # Where each slot begins.
# This block has had its misread bits, and its one burst of a channel that makes just one.
GUESSED, _STRUCK = 1 << 56, 1 << 57
# The cost of a lasting burst that fails to show, which only another event could bring about.
VANISHING = 5.0

_SLOT, _FIELD = (1 << 28) - 1, 127
_DUE, _ROUNDS_AT, _LENGTH_AT, _START_AT = 1, 1, 8, 15


@step
def book(
    tag: int, side: int, prices: BurstPrices, term: int, start: int, length: int
) -> tuple[int, float]:
    """Note a burst in a tag. Return the new tag, and the change of the burst's cost."""
    slot, duration = (tag >> side) & _SLOT, prices.durations[term]
    held_start, held_length = slot >> _START_AT, (slot >> _LENGTH_AT) & _FIELD
    if slot & _DUE and duration > 1 and start == held_start and min(length, _FIELD) == held_length:
        rounds_left = ((slot >> _ROUNDS_AT) & _FIELD) - 1
        saving = prices.by_place[term, start, length] - prices.when_lasting[term, length]
        return _with_slot(tag, side, start, length, rounds_left), -saving
    struck = _STRUCK if side == DATA and prices.single[term] else 0
    change = np.inf if tag & struck else 0.0
    # A burst on top of the one that is due hides it, and takes its slot.
    hides = slot & _DUE and start < held_start + held_length and held_start < start + length
    if hides or slot == 0:
        return _with_slot(tag | struck, side, start, length, duration - 1), change
    return tag | struck, change


@step
def is_due(tag: int) -> bool:
    return ((tag >> DATA) | (tag >> RECORDS)) & _DUE != 0


@step
def close_block(tag: int) -> tuple[int, float]:
    """Return the tag with which a history leaves a block, and the cost of what failed to show."""
    kept, cost = 0, 0.0
    for side in (DATA, RECORDS):
        slot = (tag >> side) & _SLOT
        if slot & _DUE:
            cost += VANISHING
        elif slot:
            kept |= (slot | _DUE) << side
    return kept, cost


@step
def _with_slot(tag: int, side: int, start: int, length: int, rounds_left: int) -> int:
    place = (start << _START_AT) | (min(length, _FIELD) << _LENGTH_AT)
    slot = place | (rounds_left << _ROUNDS_AT) if rounds_left else 0
    return (tag & ~(_SLOT << side)) | (slot << side)
