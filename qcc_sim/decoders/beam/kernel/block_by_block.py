"""A beam over blocks of detectors: the search of `plain.py`, tuned, and with more kinds of step.

States enter a block with its detectors, less those that their earlier events flip. Layer by layer
they take one event each, until they have explained them all and leave. Four pools hold them:

    ENTERING ──► NEXT_LAYER ◄──► LAYER        some of the block is left to explain
        └──────────────────────────┴──► LEAVING ──► ENTERING, in the next block

Each `*_steps` module has some ways to take an event. They all end in `offers.offer`, which ranks
the child and puts it in its pool, if it is among the best. Equal states merge there.
"""

from typing import Literal, NamedTuple

import numpy as np

from qcc_sim.algebra.bit_fields import read_field
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beam.kernel import (
    burst_steps,
    dense_steps,
    local_steps,
    misread_steps,
    offers,
    states,
    trail,
)
from qcc_sim.decoders.beam.kernel.states import (
    ENTERING,
    INDEX,
    LATER_PRINT,
    LAYER,
    LEAVING,
    NEXT_LAYER,
    NODE,
    PRINT,
    SCRATCH,
    TAG,
    WORDS,
)
from qcc_sim.decoders.beam.kernel.workspace import (
    Beam,
    Proposals,
    Work,
    allocate,
    nodes_in_a_block,
)
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.event_table import fingerprint
from qcc_sim.jit import borrowing_kernel, called_step, step
from qcc_sim.jit.references import refer

# None for a local table. numba leaves out a branch on None, so only one kind of step is compiled.
Dense = Literal[True] | None


class Histories(NamedTuple):
    """Each shot's answer, as rows of the trail: those of shot s end before `ends[s]`.

    `costs` has the cost of each event, and `least` that of the likeliest history of any class.
    """

    ends: Integers
    events: Integers
    costs: Floats
    least: Floats


def likeliest_histories(
    model: Model, beam: Beam, detectors: Words, proposals: Proposals
) -> Histories:
    """Return, for each shot, the likeliest history of the likeliest class that the beam finds."""
    work, count = allocate(model, beam, proposals, 4 * nodes_in_a_block(beam)), len(detectors)
    done, room = 0, 4 * count + len(work.trail.least)
    ends, least = np.zeros(count, np.int64), np.empty(count)
    events, costs = np.empty((room, work.trail.rows.shape[1]), np.int64), np.empty(room)
    dense = None if model.table.local else True
    while True:
        found = Histories(ends, events, costs, least)
        done, total, trail_is_full = _run_shots(model, dense, beam, work, detectors, done, found)
        if done == count:
            return Histories(ends, events[:total], costs[:total], least)
        if trail_is_full:
            work = allocate(model, beam, proposals, 4 * len(work.trail.least))
        else:
            events, costs = np.concatenate([events, events]), np.concatenate([costs, costs])


@borrowing_kernel
def _run_shots(
    model: Model,
    dense: Dense,
    beam: Beam,
    work: Work,
    detectors: Words,
    first: int,
    found: Histories,
) -> tuple[int, int, bool]:
    """Return the shots and the events done when room ran out, and whether it did in the trail."""
    own_model, own_work = refer(model), refer(work)
    total = found.ends[first - 1] if first else 0
    for shot in range(first, len(detectors)):
        if not _run(own_model, dense, beam, own_work, detectors, shot):
            return shot, total, True
        if total + own_work.trail.size[0] > len(found.costs):
            return shot, total, False
        total, found.least[shot] = trail.read_answer(
            own_work.pools, own_work.trail, found.events, found.costs, total
        )
        found.ends[shot] = total
    return len(detectors), total, False


@called_step
def _run(model: Model, dense: Dense, beam: Beam, work: Work, detectors: Words, shot: int) -> bool:
    """Take the beam through one shot. Return False if the trail ran out of room."""
    _begin(model, work, detectors, shot)
    for block in range(-1, len(model.kinds)):  # The first turn only brings in block 0.
        if _move_on(model, work, block + 1):
            first_node = work.trail.size[0]
            if first_node + len(work.scratch) > len(work.trail.least):
                return False
            _explain_block(model, dense, beam, work, shot, block)
            trail.prune(work.pools, work.trail, first_node, work.scratch)
    return True


@step
def _begin(model: Model, work: Work, detectors: Words, shot: int) -> None:
    """Cut a shot into its blocks, and leave the empty history as the only state."""
    pools, checks = work.pools, model.checks
    for block in range(len(model.kinds)):
        for word in range(pools.words):
            bits = read_field(detectors, shot, block * checks + 64 * word, checks - 64 * word)
            work.observed[block, word] = bits
    for column in range(pools.rows.shape[2]):
        pools.rows[LEAVING, 0, column] = 0
    pools.rows[LEAVING, 0, NODE] = pools.rows[LEAVING, 0, INDEX] = -1
    pools.costs[LEAVING, 0] = pools.least[LEAVING, 0] = work.trail.size[0] = 0
    pools.sizes[LEAVING] = 1


@step
def _move_on(model: Model, work: Work, later_block: int) -> bool:
    """Make the later block current, and bring in the next. Tell if anything is to explain."""
    pools, words = work.pools, work.pools.words
    rows, later_print = pools.rows[LEAVING], fingerprint(model.table, work.observed, later_block, 0)
    busy = 0
    for slot in range(pools.sizes[LEAVING]):
        rows[slot, PRINT], rows[slot, LATER_PRINT] = rows[slot, LATER_PRINT], later_print
        for word in range(words):
            rows[slot, WORDS + word] = rows[slot, WORDS + words + word]
            rows[slot, WORDS + words + word] = work.observed[later_block, word]
            busy |= rows[slot, WORDS + word] | rows[slot, TAG]
    return busy != 0


@called_step
def _explain_block(
    model: Model, dense: Dense, beam: Beam, work: Work, shot: int, block: int
) -> None:
    """Turn the states that left the block before into those that leave this one."""
    pools, pool = work.pools, ENTERING
    states.hand_over(pools, LEAVING, ENTERING)
    states.clear(pools, NEXT_LAYER)
    work.budget[0] = beam.budget
    for layer in range(beam.layers):
        if layer + 1 == beam.layers:
            pools.bars[NEXT_LAYER] = -np.inf
        _take_one_more_event(model, dense, work, shot, block, pool)
        pools.bars[NEXT_LAYER] = min(pools.bars[NEXT_LAYER], pools.bars[LEAVING])
        states.trim(pools, NEXT_LAYER)
        states.hand_over(pools, NEXT_LAYER, LAYER)
        pool = LAYER
        if not pools.sizes[LAYER]:
            break
    # These are dear, so they wait until the bar shows whether they are needed.
    misread_steps.guess(model, work, block, False)
    burst_steps.join_long_bursts(model, work, block)
    states.trim(pools, LEAVING)
    for slot in range(pools.sizes[LEAVING]):
        trail.record(pools, LEAVING, slot, work.trail, block)


@step
def _take_one_more_event(
    model: Model, dense: Dense, work: Work, shot: int, block: int, pool: int
) -> None:
    """Offer the children of a pool's states. Those that finish come first, to lower the bars."""
    for slot in range(work.pools.sizes[pool]):
        _finish(model, dense, work, block, pool, slot)
    for slot in range(work.pools.sizes[pool]):
        if states.lowest_detector(work.pools, pool, slot) < 0:
            continue
        if dense is None:
            local_steps.try_each_event(model, work, block, pool, slot)
        else:
            dense_steps.try_each_event(model, work, block, pool, slot)
    if pool == ENTERING:
        burst_steps.try_proposals(model, work, shot, block)
        if len(model.misreading.bursts.durations):
            misread_steps.guess(model, work, block, True)


@step
def _finish(model: Model, dense: Dense, work: Work, block: int, pool: int, slot: int) -> None:
    """Offer the children of a state that leave the block."""
    pools = work.pools
    if states.lowest_detector(pools, pool, slot) < 0:
        states.copy(pools, pool, slot, SCRATCH, 0)
        offers.offer(model, work, block)
        return
    trail.record(pools, pool, slot, work.trail, block)
    # A dense state that took a listed event looked its last ones up at that time.
    if pools.rows[pool, slot, INDEX] < 0:
        if dense is not None:
            dense_steps.look_up(model, work, block, pool, slot, 0)
        misread_steps.misread_the_rest(model, work, block, pool, slot)
    burst_steps.finish_by_a_long_burst(model, work, block, pool, slot)
    if pool == ENTERING:
        offers.give_up(model, work, block, pool, slot)
