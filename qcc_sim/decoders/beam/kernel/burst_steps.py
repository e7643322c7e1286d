"""How a state takes a burst that is too long for the list: trapped, or proposed from outside."""

import numpy as np

from qcc_sim.decoders.beam.kernel import offers, states, trail
from qcc_sim.decoders.beam.kernel.states import (
    CLASS,
    EFFECT_WORDS,
    ENTERING,
    LEAVING,
    SCRATCH,
    TAG,
    WORDS,
)
from qcc_sim.decoders.beam.kernel.workspace import MOST_JOINED, Work
from qcc_sim.decoders.beam.model import long_bursts, tags
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.tags import DATA
from qcc_sim.jit import called_step, step


@step
def finish_by_a_long_burst(model: Model, work: Work, block: int, pool: int, slot: int) -> None:
    if _may_afford_a_long_burst(model, work, block, pool, slot) and long_bursts.mark(
        model.trap, work.pools.rows[pool], slot, WORDS, work.marks
    ):
        _trap_bursts(model, work, block, pool, slot)


@step
def join_long_bursts(model: Model, work: Work, block: int) -> None:
    """Finish the block by one listed event and a long burst."""
    table, trap, pools, joined = model.table, model.trap, work.pools, 0
    first, stop = table.spans[model.kinds[block], -1, 0], table.spans[model.kinds[block], -1, 1]
    for slot in range(pools.sizes[ENTERING] if len(trap.event_marks) else 0):
        is_quiet = states.lowest_detector(pools, ENTERING, slot) < 0
        if is_quiet or not _may_afford_a_long_burst(model, work, block, ENTERING, slot):
            continue
        long_bursts.mark(trap, pools.rows[ENTERING], slot, WORDS, work.marks)
        for index in range(first, stop):
            cost = pools.costs[ENTERING, slot] + table.costs[index] + trap.least_cost
            if cost >= pools.bars[LEAVING] or joined == MOST_JOINED // 2:
                break
            if long_bursts.may_hide_a_burst(trap, index, work.marks):
                joined += 1
                offers.draft_listed(model, pools, ENTERING, slot, index, 1)
                trail.record(pools, SCRATCH, 1, work.trail, block)
                _trap_bursts(model, work, block, SCRATCH, 1)


@step
def try_proposals(model: Model, work: Work, shot: int, block: int) -> None:
    """Let each entering state take each event that was proposed for this block."""
    proposals, place = work.proposals, shot * len(model.kinds) + block
    first, stop = 0, len(proposals.places)
    while first < stop:
        middle = (first + stop) >> 1
        first, stop = (middle + 1, stop) if proposals.places[middle] < place else (first, middle)
    for row in range(first, len(proposals.places)):
        if proposals.places[row] != place:
            break
        for slot in range(work.pools.sizes[ENTERING]):
            offers.draft_event(model, proposals, row, work.pools, ENTERING, slot, 0)
            offers.offer(model, work, block)


@called_step
def _trap_bursts(model: Model, work: Work, block: int, pool: int, slot: int) -> None:
    """Finish a block by each long burst that has what is left of its detectors."""
    trap, prices, pools, letters = model.trap, model.prices, work.pools, work.scratch
    errors_at = EFFECT_WORDS + 2 * pools.words
    long_bursts.load(trap, pools.rows[pool], slot, WORDS, work.register)
    for shifts in range(len(trap.feedback) >> 1):
        length = long_bursts.trapped_length(trap, work.register)
        for term in range(len(prices.durations) if length else 0):
            offers.take_the_rest(work, pool, slot)
            start, work.effect[0, CLASS] = long_bursts.place_burst(
                trap, work.register, shifts, length, letters, work.effect, errors_at
            )
            cost = prices.by_place[term, start, length]
            for symbol in range(4):
                cost += letters[symbol] * prices.by_letter[term, symbol] if letters[symbol] else 0
            if cost < np.inf:
                tag = pools.rows[pool, slot, TAG]
                tag, change = tags.book(tag, DATA, prices, term, start, length)
                states.draft(pools, pool, slot, work.effect, 0, cost + change, 0)
                pools.rows[SCRATCH, 0, TAG] = tag
                offers.offer(model, work, block)
        long_bursts.shift(trap, work.register, shifts)


@step
def _may_afford_a_long_burst(model: Model, work: Work, block: int, pool: int, slot: int) -> bool:
    cost = offers.hopeful_cost(work.pools, pool, slot) + model.trap.least_cost
    return bool(block < model.noisy_blocks and cost < work.pools.bars[LEAVING])
