"""How a state takes listed events that each flip a few detectors."""

import numpy as np

from qcc_sim.decoders.beam.kernel import offers, outlook, states
from qcc_sim.decoders.beam.kernel.states import LEAVING, NEXT_LAYER, PRINT, WORDS
from qcc_sim.decoders.beam.kernel.workspace import Work
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.jit import step

# Few, since the events are sorted by cost and most states can afford only the first.
_SCANNED_AT_ONCE = 32


@step
def try_each_event(model: Model, work: Work, block: int, pool: int, slot: int) -> None:
    """Offer the children through each event that flips the lowest detector left."""
    table, pools, kind = model.table, work.pools, model.kinds[block]
    detector = states.lowest_detector(pools, pool, slot)
    cost, stop = offers.hopeful_cost(pools, pool, slot), table.spans[kind, detector, 1]
    later_share = outlook.share_of_faults(model, work, block + 1)
    for start in range(table.spans[kind, detector, 0], stop, _SCANNED_AT_ONCE):
        if cost + table.costs[start] >= pools.bars[LEAVING]:
            break
        count = min(_SCANNED_AT_ONCE, stop - start)
        _estimate(model, work, later_share, pool, slot, start, count)
        affordable = 0  # A vector loop finds out that none is, as is usual.
        for offset in range(count):
            rank = cost + table.costs[np.uint64(start + offset)] + work.estimates[offset]
            affordable += rank < pools.bars[LEAVING]
        for index in range(start, start + count if affordable else start):
            rank = cost + table.costs[index] + work.estimates[index - start]
            finishes = table.prints[index] == pools.rows[pool, slot, PRINT]
            if rank < pools.bars[LEAVING] and (finishes or rank < pools.bars[NEXT_LAYER]):
                offers.draft_listed(model, pools, pool, slot, index, 0)
                offers.offer(model, work, block)


@step
def _estimate(
    model: Model, work: Work, later_share: float, pool: int, slot: int, start: int, count: int
) -> None:
    """Set a low estimate of what each event leaves: half an edge for each detector."""
    table, rows, words = model.table, work.pools.rows[pool], work.pools.words
    estimates, half = work.estimates, model.outlook.edge / 2
    later_half = half * later_share
    for offset in range(count):
        estimates[offset] = 0
    for word in range(words):
        now, later = rows[slot, WORDS + word], rows[slot, WORDS + words + word]
        outlook.add_bit_costs(estimates, count, table.now[word], start, now, half)
        outlook.add_bit_costs(estimates, count, table.later[word], start, later, later_half)
