"""How a state takes listed events that each flip a few detectors."""

from qcc_sim.decoders.beam.kernel import offers, outlook, states
from qcc_sim.decoders.beam.kernel.states import LEAVING, NEXT_LAYER, PRINT, WORDS
from qcc_sim.decoders.beam.kernel.workspace import Work
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.event_table import SCANNED_AT_ONCE
from qcc_sim.jit import step


@step
def try_each_event(model: Model, work: Work, block: int, pool: int, slot: int) -> None:
    """Offer the children through each event that flips the lowest detector left."""
    table, pools, kind = model.table, work.pools, model.kinds[block]
    detector, cost = (
        states.lowest_detector(pools, pool, slot),
        offers.hopeful_cost(pools, pool, slot),
    )
    stop = table.spans[kind, detector, 1]
    for start in range(table.spans[kind, detector, 0], stop, SCANNED_AT_ONCE):
        if cost + table.costs[start] >= pools.bars[LEAVING]:
            break
        count = min(SCANNED_AT_ONCE, stop - start)
        _estimate(model, work, block, pool, slot, start, count)
        for index in range(start, start + count):
            rank = cost + table.costs[index] + work.estimates[index - start]
            finishes = table.prints[index] == pools.rows[pool, slot, PRINT]
            if rank < pools.bars[LEAVING] and (finishes or rank < pools.bars[NEXT_LAYER]):
                offers.draft_listed(model, pools, pool, slot, index, 0)
                offers.offer(model, work, block)


@step
def _estimate(
    model: Model, work: Work, block: int, pool: int, slot: int, start: int, count: int
) -> None:
    """Set a low estimate of what each event leaves: half an edge for each detector."""
    table, rows, words = model.table, work.pools.rows[pool], work.pools.words
    estimates, half = work.estimates, model.outlook.edge / 2
    later_half = half * outlook.share_of_faults(model, work, block + 1)
    for offset in range(count):
        estimates[offset] = 0
    for word in range(words):
        now, later = rows[slot, WORDS + word], rows[slot, WORDS + words + word]
        outlook.add_bit_costs(estimates, count, table.now[word], start, now, half)
        outlook.add_bit_costs(estimates, count, table.later[word], start, later, later_half)
