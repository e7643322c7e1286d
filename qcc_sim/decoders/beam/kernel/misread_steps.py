"""How a state takes some bits of its round as misread."""

from qcc_sim.algebra.packing import Integers
from qcc_sim.decoders.beam.kernel import burst_steps, offers, states, trail
from qcc_sim.decoders.beam.kernel.states import (
    EFFECT_WORDS,
    ENTERING,
    LATER_PRINT,
    LEAVING,
    PRINT,
    SCRATCH,
    TAG,
    WORDS,
)
from qcc_sim.decoders.beam.kernel.workspace import MOST_JOINED, Work
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.event_table import fingerprint
from qcc_sim.decoders.beam.model.misreading import guess_misread, misread_cost
from qcc_sim.decoders.beam.model.tags import GUESSED
from qcc_sim.jit import called_step, step


@step
def misread_the_rest(model: Model, work: Work, block: int, pool: int, slot: int) -> None:
    """Finish a block by misread bits."""
    rows = work.pools.rows[pool]
    if model.misreading.finishes and block < model.noisy_blocks and not rows[slot, TAG] & GUESSED:
        draft_misread(model, work, pool, slot, rows, slot, WORDS, 0)
        offers.offer(model, work, block)


@called_step
def guess(model: Model, work: Work, block: int, to_go_on: bool) -> None:
    """Take some bits as misread, and then go on by listed events, or finish without any."""
    pools, joined = work.pools, 0
    least = 0.0 if to_go_on else min(model.trap.least_cost, model.unexplained)
    if block >= model.noisy_blocks or pools.costs[ENTERING, 0] + least >= pools.bars[LEAVING]:
        return
    guesses = guess_misread(work.observed, block, work.guesses)
    for slot in range(pools.sizes[ENTERING]):
        for row in range(guesses):
            draft_misread(model, work, ENTERING, slot, work.guesses, row, 0, 1)
            useful = pools.costs[SCRATCH, 1] + least < pools.bars[LEAVING]
            if not useful or states.lowest_detector(pools, SCRATCH, 1) < 0:
                continue
            if to_go_on:
                offers.keep(pools, 1, pools.costs[SCRATCH, 1])
            elif joined < MOST_JOINED // 2:
                joined += 1
                trail.record(pools, SCRATCH, 1, work.trail, block)
                burst_steps.finish_by_a_long_burst(model, work, block, SCRATCH, 1)
                offers.give_up(model, work, block, SCRATCH, 1)


@called_step
def draft_misread(
    model: Model, work: Work, pool: int, slot: int, bits: Integers, row: int, first: int, to: int
) -> None:
    """Draft the state in which the bits from column `first` of a row were misread."""
    pools, effect = work.pools, work.effect
    tag = pools.rows[pool, slot, TAG]
    tag, cost = misread_cost(model.misreading, bits, row, first, tag, work.cuts)
    offers.clear(effect)
    effect[0, PRINT] = effect[0, LATER_PRINT] = fingerprint(model.table, bits, row, first)
    for word in range(pools.words):
        misread = bits[row, first + word]
        effect[0, EFFECT_WORDS + word] = effect[0, EFFECT_WORDS + pools.words + word] = misread
    states.draft(pools, pool, slot, effect, 0, cost, to)
    pools.rows[SCRATCH, to, TAG] = tag | GUESSED
