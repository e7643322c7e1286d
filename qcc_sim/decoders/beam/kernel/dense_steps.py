"""How a state takes listed events that each flip about half of the detectors.

Nothing then tells a right event from a wrong one until the block is explained. So the last one or
two are looked up, and any before those are tried in turn. They go in the order of the list, so that
no set of them counts twice.
"""

import numpy as np

from qcc_sim.decoders.beam.kernel import misread_steps, offers, outlook
from qcc_sim.decoders.beam.kernel.states import (
    INDEX,
    LATER_PRINT,
    LEAVING,
    NEXT_LAYER,
    PRINT,
    SCRATCH,
    WORDS,
)
from qcc_sim.decoders.beam.kernel.workspace import Work
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.event_table import SCANNED_AT_ONCE, first_with_print
from qcc_sim.decoders.beam.model.pairs import BY_BOTH, BY_NOW, joint_key, least_cost
from qcc_sim.jit import called_step, step
from qcc_sim.jit.intrinsics import leading_zeros, popcount, trailing_zeros

# The unit of work is one look at an event or a pair.
_WORK_OF_AN_OFFER = 16


@called_step
def look_up(model: Model, work: Work, block: int, pool: int, slot: int, first: int) -> None:
    """Finish a block by one event from the index `first` on, or by a pair."""
    table, pools, kind = model.table, work.pools, model.kinds[block]
    wanted, after = pools.rows[pool, slot, PRINT], pools.rows[pool, slot, INDEX]
    stop = table.spans[kind, -1, 1]
    for place in range(first_with_print(table, kind, wanted) if first < stop else stop, stop):
        index = table.by_print[place]
        if table.prints[index] != wanted:
            break
        if index >= first and index > after:
            offers.draft_listed(model, pools, pool, slot, index, 0)
            offers.offer(model, work, block)
    for filing in (BY_BOTH, BY_NOW):
        _look_up_pairs(model, work, block, pool, slot, filing)


@step
def _look_up_pairs(model: Model, work: Work, block: int, pool: int, slot: int, filing: int) -> None:
    """Offer the pairs that also clear the later block, or else the many that leave some of it."""
    table, pairs, pools, kind = model.table, model.pairs, work.pools, model.kinds[block]
    now, later = pools.rows[pool, slot, PRINT], pools.rows[pool, slot, LATER_PRINT]
    base, after = table.spans[kind, -1, 0], pools.rows[pool, slot, INDEX]
    cost, costs = offers.hopeful_cost(pools, pool, slot), table.costs
    least_left = min(pairs.cheapest, model.misreading.least_cost) if filing == BY_NOW else 0.0
    key, buckets = now if filing == BY_NOW else joint_key(now, later), pairs.starts.shape[2] - 1
    bucket = key & (buckets - 1)
    for row in range(pairs.starts[kind, filing, bucket], pairs.starts[kind, filing, bucket + 1]):
        one, other = base + pairs.members[row, 0], base + pairs.members[row, 1]
        if cost + costs[other] + costs[max(base, after)] + least_left >= pools.bars[LEAVING]:
            break
        work.budget[0] -= 1
        total = cost + costs[one] + costs[other]
        left = later ^ table.later_prints[one] ^ table.later_prints[other]
        fits = (one > after) & ((table.prints[one] ^ table.prints[other]) == now)
        is_filed_here = (left == 0) == (filing == BY_BOTH)
        is_affordable = total + least_left < pools.bars[LEAVING]
        if not (fits & is_filed_here & is_affordable):  # One branch, for all are hard to predict.
            continue
        outlook = least_cost(pairs.least, left, model.outlook.three_events)
        if total + min(outlook, model.misreading.least_cost) < pools.bars[LEAVING]:
            work.budget[0] -= _WORK_OF_AN_OFFER
            offers.draft_listed(model, pools, pool, slot, one, 0)
            offers.draft_listed(model, pools, SCRATCH, 0, other, 0)
            offers.offer(model, work, block)


@step
def try_each_event(model: Model, work: Work, block: int, pool: int, slot: int) -> None:
    """Take each event that could lead anywhere: finish by a look-up, or keep the child."""
    table, pools, kind = model.table, work.pools, model.kinds[block]
    cost, stop = offers.hopeful_cost(pools, pool, slot), table.spans[kind, -1, 1]
    first = max(table.spans[kind, -1, 0], pools.rows[pool, slot, INDEX] + 1)
    uncovered = table.spans[kind, -1, 0] + model.pairs.covered[kind]
    for start in range(first, stop, SCANNED_AT_ONCE):
        if work.budget[0] <= 0 or not _is_worth_scanning(
            model, work, pool, slot, start, uncovered, stop
        ):
            continue
        count = min(SCANNED_AT_ONCE, stop - start)
        _estimate(model, work, pool, slot, start, count)
        work.budget[0] -= count
        for index in range(start, start + count):
            so_far = cost + table.costs[index]
            finishes = so_far + work.estimates[index - start] < pools.bars[LEAVING]
            # Going on blindly is dear, so it must be able to win, not just to come close.
            bar = min(pools.bars[LEAVING] - work.margin, pools.bars[NEXT_LAYER])
            goes_on = pools.costs[pool, slot] + table.costs[index] + model.outlook.blind < bar
            is_last = table.prints[index] == pools.rows[pool, slot, PRINT]
            if (finishes or goes_on) and not is_last and work.budget[0] > 0:
                work.budget[0] -= _WORK_OF_AN_OFFER + model.misreading.work
                offers.draft_listed(model, pools, pool, slot, index, 1)
                if finishes:
                    look_up(model, work, block, SCRATCH, 1, uncovered)
                    misread_steps.misread_the_rest(model, work, block, SCRATCH, 1)
                if goes_on:
                    offers.keep(pools, 1, pools.costs[SCRATCH, 1] + model.outlook.blind)


@step
def _is_worth_scanning(
    model: Model, work: Work, pool: int, slot: int, start: int, uncovered: int, stop: int
) -> bool:
    """Tell whether the events from `start` on, and the least that must follow, are affordable."""
    table, pools = model.table, work.pools
    fired = 0
    for word in range(pools.words):
        fired += popcount(pools.rows[pool, slot, WORDS + word])
    follows = model.misreading.least_per_bit * max(table.lightest[start] - fired, 1)
    if len(model.misreading.bursts.durations) and pools.words == 1:
        follows = min(follows, model.misreading.least_cost)
    if len(model.pairs.members):
        # A lasting burst saves nothing on so many events together.
        saving = pools.costs[pool, slot] - offers.hopeful_cost(pools, pool, slot)
        follows = min(follows, 2 * table.costs[start] + saving)
        follows = min(follows, table.costs[max(start, uncovered)] if uncovered < stop else np.inf)
    cost = offers.hopeful_cost(pools, pool, slot) + table.costs[start]
    return bool(cost + min(follows, model.outlook.blind) < pools.bars[LEAVING])


@step
def _estimate(model: Model, work: Work, pool: int, slot: int, start: int, count: int) -> None:
    """Set the least cost of finishing after each event, in vector loops."""
    rows, estimates, first = work.pools.rows[pool], work.estimates, np.uint64(start)
    per_bit = model.misreading.least_per_bit
    for offset in range(count):
        estimates[offset] = 0.0 if per_bit < np.inf else np.inf
    if per_bit < np.inf:
        for word in range(work.pools.words):
            left = rows[slot, WORDS + word]
            outlook.add_bit_costs(estimates, count, model.table.now[word], start, left, per_bit)
    if len(model.misreading.bursts.durations) and work.pools.words == 1:
        flips, by_shape = model.table.now[0], model.misreading.by_shape
        for offset in range(count):
            left = rows[slot, WORDS] ^ flips[first + np.uint64(offset)]
            span = max(64 - leading_zeros(left) - trailing_zeros(left), 0)
            estimates[offset] = min(estimates[offset], by_shape[span, popcount(left)])
    if len(model.pairs.members):
        least, prints, wanted = model.pairs.least, model.table.prints, rows[slot, PRINT]
        for offset in range(count):
            listed = least_cost(least, wanted ^ prints[first + np.uint64(offset)], np.inf)
            estimates[offset] = min(estimates[offset], listed)
