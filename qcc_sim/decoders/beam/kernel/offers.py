"""A step drafts a child of a state in a scratch slot, and offers it to the pools."""

from qcc_sim.algebra.packing import Integers
from qcc_sim.decoders.beam.kernel import outlook, states
from qcc_sim.decoders.beam.kernel.states import (
    CLASS,
    EFFECT_WORDS,
    INDEX,
    LATER_PRINT,
    LATEST,
    LEAVING,
    NEXT_LAYER,
    PRINT,
    SCRATCH,
    TAG,
    UNEXPLAINED,
    WORDS,
    Pools,
)
from qcc_sim.decoders.beam.kernel.workspace import Proposals, Work
from qcc_sim.decoders.beam.model import tags
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.event_table import EventTable
from qcc_sim.decoders.beam.model.misreading import misread_cost
from qcc_sim.decoders.beam.model.pairs import least_cost
from qcc_sim.decoders.beam.model.tags import DATA
from qcc_sim.jit import called_step, step

# What a burst usually saves by going on from the round before, and about the most that it can.
_USUAL_SAVING, _LASTING_SLACK = 6.0, 12.0


@called_step
def offer(model: Model, work: Work, block: int) -> None:
    """Rank the first scratch state, and admit it: to leave the block, if that is explained."""
    pools, rows = work.pools, work.pools.rows[SCRATCH]
    done = states.lowest_detector(pools, SCRATCH, 0) < 0
    if done:
        tag, cost = tags.close_block(rows[0, TAG])
        lasts = block + 1 < model.noisy_blocks
        rows[0, TAG], rows[0, INDEX] = tag * lasts, -1
        pools.costs[SCRATCH, 0] += cost
        pools.least[SCRATCH, 0] += cost
    ahead = 0.0
    if model.table.local:
        ahead = outlook.of_local_detectors(model, work, block)
    elif done:
        listed = least_cost(model.pairs.least, rows[0, LATER_PRINT], model.outlook.three_events)
        later, tag = WORDS + pools.words, rows[0, TAG]
        ahead = min(listed, misread_cost(model.misreading, rows, 0, later, tag, work.cuts)[1])
    if done and tags.is_due(rows[0, TAG]):
        ahead = max(ahead - _USUAL_SAVING, 0) if rows[0, LATER_PRINT] else tags.VANISHING
    rank = pools.costs[SCRATCH, 0] + ahead
    pool = LEAVING if done else NEXT_LAYER
    if rank < min(pools.bars[pool], pools.bars[LEAVING]):
        states.admit(pools, pool, rank)
        pools.bars[pool] = min(pools.bars[pool], rank + work.margin)


@step
def keep(pools: Pools, slot: int, rank: float) -> None:
    """Admit a scratch state to the next layer."""
    states.copy(pools, SCRATCH, slot, SCRATCH, 0)
    states.admit(pools, NEXT_LAYER, rank)


@step
def hopeful_cost(pools: Pools, pool: int, slot: int) -> float:
    """Return a state's cost, less what a burst that goes on may save."""
    saving = _LASTING_SLACK * tags.is_due(pools.rows[pool, slot, TAG])
    return pools.costs[pool, slot] - saving  # type: ignore[no-any-return]


@called_step
def draft_listed(
    model: Model, pools: Pools, pool: int, slot: int, index: int, to_slot: int
) -> None:
    draft_event(model, model.table, index, pools, pool, slot, to_slot)
    pools.rows[SCRATCH, to_slot, INDEX] = -1 if model.table.local else index


@step
def draft_event(
    model: Model,
    events: EventTable | Proposals,
    row: int,
    pools: Pools,
    pool: int,
    slot: int,
    to_slot: int,
) -> None:
    """Draft a state with one more event, which its tag notes if that is a burst."""
    tag, change = pools.rows[pool, slot, TAG], 0.0
    term, start, length = events.bursts[row, 0], events.bursts[row, 1], events.bursts[row, 2]
    if term >= 0:
        tag, change = tags.book(tag, DATA, model.prices, term, start, length)
    states.draft(pools, pool, slot, events.effects, row, events.costs[row] + change, to_slot)
    pools.rows[SCRATCH, to_slot, TAG] = tag


@step
def give_up(model: Model, work: Work, block: int, pool: int, slot: int) -> None:
    """Finish a block by an unknown error, which has a class of its own."""
    if work.pools.costs[pool, slot] + model.unexplained < work.pools.bars[LEAVING]:
        take_the_rest(work, pool, slot)
        work.effect[0, CLASS] = (work.effect[0, PRINT] + block) * 0x2545F4914F6CDD1D
        states.draft(work.pools, pool, slot, work.effect, 0, model.unexplained, 0)
        work.pools.rows[SCRATCH, 0, LATEST] = UNEXPLAINED
        offer(model, work, block)


@step
def take_the_rest(work: Work, pool: int, slot: int) -> None:
    """Make the event in hand flip just the detectors that a state has left in this block."""
    clear(work.effect)
    work.effect[0, PRINT] = work.pools.rows[pool, slot, PRINT]
    for word in range(work.pools.words):
        work.effect[0, EFFECT_WORDS + word] = work.pools.rows[pool, slot, WORDS + word]


@step
def clear(effect: Integers) -> None:
    for column in range(effect.shape[1]):
        effect[0, column] = 0
