"""The cost of a set of parts: -log2 of its probability, against that of no fault."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcc_sim.algebra.packing import Integers
from qcc_sim.decoders.beliefs.faults import hidden_bursts
from qcc_sim.decoders.beliefs.faults.burst_layout import Bursts
from qcc_sim.decoders.beliefs.faults.graph import Graph, Singles
from qcc_sim.decoders.beliefs.faults.hidden_bursts import Heat
from qcc_sim.decoders.beliefs.faults.logarithms import exp2, log2
from qcc_sim.decoders.beliefs.faults.min_sum import LANES, Masks
from qcc_sim.jit import called_step, lanes, step
from qcc_sim.jit.lanes import Vector, load, maximum, store

_PASSES = 3
_MOST_PAIRS = 2**13
_WARM = 0.5  # Below these odds of being hot, the gains of sites that share a part rightly add up.


class Scales(NamedTuple):
    """Room to price 16 sets at once. `put` fills them, and `price` empties them.

    Attributes:
        sets: The lanes in whose sets each part is.
        listed: First the number of parts that were put, and then those parts.
        places: Where each part stands in `listed`, or 0.
        pairs: The places of two partners, and the number of their pair.
        offers: For each pair, the odds that each partner offers the other.
        sums: For each place, the odds of its part alone plus all that it is offered.
        ratios: The gain from flipping each part, the absent one, and each alias.
        costs: One row, of the result.
    """

    sets: Masks
    listed: Integers
    places: Integers
    pairs: Integers
    offers: Singles
    sums: Singles
    ratios: Singles
    costs: Singles
    lane_masks: NDArray[np.int32]
    heat: Heat


def scales_for(graph: Graph, bursts: Bursts) -> Scales:
    parts, pairs = len(graph.alone), min(len(graph.partners) // 2, _MOST_PAIRS)
    usual = np.hstack([graph.overall, 1, graph.overall.repeat(np.diff(bursts.part_aliases))])
    offers, sums, ratios, costs = (
        lanes.lane_array(rows, np.float32) for rows in (2 * pairs, parts + 1, len(usual), 1)
    )
    ratios[:] = usual[:, np.newaxis]
    return Scales(
        np.zeros(parts, np.uint16),
        np.zeros(parts + 1, np.int64),
        np.zeros(parts, np.int64),
        np.zeros((pairs, 3), np.int64),
        offers,
        sums,
        ratios,
        costs,
        1 << np.arange(LANES, dtype=np.int32)[np.newaxis],
        hidden_bursts.heat_for(bursts),
    )


@step
def put(scales: Scales, part: int, mask: int) -> None:
    """Flip a part in the sets of some lanes."""
    if not scales.places[part]:
        scales.listed[0] = scales.places[part] = place = scales.listed[0] + 1
        scales.listed[place] = part
    scales.sets[part] ^= mask


@called_step
def price(graph: Graph, bursts: Bursts, scales: Scales) -> None:
    """Sum over the ways in which the parts pair up, and then over the bursts that explain them.

    Both sums are by belief propagation, which is exact unless pairs or bursts overlap in a loop.
    """
    listed, sums, ratios, costs = scales.listed, scales.sums, scales.ratios, scales.costs
    pairs = _list_pairs(graph, scales)
    for _ in range(_PASSES):
        for pair in range(pairs):
            _offer(graph, scales, pair, 0)
            _offer(graph, scales, pairs - 1 - pair, 1)
    _share_out(graph, scales, pairs)
    own = lanes.filled(load(costs, 0), 0)
    for place in range(1, listed[0] + 1):
        part, charged = listed[place], load(sums, place)
        is_in = _is_in(scales, part)
        own += lanes.where(is_in, charged, 0)
        _set_ratio(bursts, scales, part, lanes.where(is_in, exp2(0 - charged), graph.overall[part]))
    for turn in range(2):
        if turn and not _leave_to_the_hottest(graph, bursts, scales):
            break
        store(costs, 0, own)
        hidden_bursts.forget_bursts(bursts, scales.heat)
        hidden_bursts.weigh_sites(bursts, scales.heat, bursts.site_aliases, ratios, 0.0)
        hidden_bursts.weigh_bursts(bursts, scales.heat, costs)
    store(costs, 0, 0 - load(costs, 0))
    for part in listed[1 : listed[0] + 1]:
        scales.sets[part] = scales.places[part] = 0
        _set_ratio(bursts, scales, part, lanes.filled(own, graph.overall[part]))
    listed[0] = 0


@step
def _set_ratio(bursts: Bursts, scales: Scales, part: int, ratio: Vector) -> None:
    store(scales.ratios, part, ratio)
    for alias in range(bursts.part_aliases[part], bursts.part_aliases[part + 1]):
        store(scales.ratios, len(scales.sets) + 1 + np.int64(alias), ratio)


@step
def _leave_to_the_hottest(graph: Graph, bursts: Bursts, scales: Scales) -> bool:
    """Let just one hot site explain each part, as else all would gain. Tell whether any lost it."""
    ratios, odds, sites, changed = scales.ratios, scales.heat.odds, bursts.alias_sites, 0
    for part in scales.listed[1 : scales.listed[0] + 1]:
        first, last = bursts.part_aliases[part], bursts.part_aliases[part + 1]
        hottest = lanes.filled(load(ratios, part), 0)
        for alias in range(first, last):
            hottest = maximum(hottest, load(odds, sites[alias]))
        for alias in range(first, last):
            own, evidence = load(odds, sites[alias]), load(scales.heat.evidence, sites[alias])
            warmth = lanes.where(_is_in(scales, part), own * evidence, 0)
            loses = lanes.where(own == hottest, 0, warmth) > _WARM
            ratio = lanes.where(loses, graph.overall[part], load(ratios, part))
            store(ratios, len(scales.sets) + 1 + np.int64(alias), ratio)
            hottest = lanes.where(own == hottest, -1, hottest)
            changed |= lanes.lane_bits(loses)
    return changed != 0


@step
def _is_in(scales: Scales, part: int) -> Vector:
    return load(scales.lane_masks, 0) & scales.sets[part] != 0


@step
def _list_pairs(graph: Graph, scales: Scales) -> int:
    sets, pairs, starts, partners = scales.sets, scales.pairs, graph.pair_starts, graph.partners
    count = 0
    for place in range(1, scales.listed[0] + 1):
        part = scales.listed[place]
        store(scales.sums, place, graph.alone[part])
        for pair in range(starts[part], starts[part + 1]):
            partner = partners[pair]
            if sets[partner] & sets[part] and partner > part and count < len(pairs):
                pairs[count, 0], pairs[count, 1] = place, scales.places[partner]
                pairs[count, 2] = pair
                store(scales.offers, 2 * count, 0)
                store(scales.offers, 2 * count + 1, 0)
                count += 1
    return count


@step
def _spare(graph: Graph, scales: Scales, pair: int, side: int) -> Vector:
    """Return the odds of one partner without the other."""
    place = scales.pairs[pair, side]
    rest = load(scales.sums, place) - load(scales.offers, 2 * pair + side)
    return maximum(rest, graph.alone[scales.listed[place]])


@step
def _offer(graph: Graph, scales: Scales, pair: int, side: int) -> None:
    giver, taker = scales.pairs[pair, 1 - side], scales.pairs[pair, side]
    odds = graph.pair_odds[scales.pairs[pair, 2]] / _spare(graph, scales, pair, 1 - side)
    offer = lanes.where(_is_in(scales, scales.listed[giver]), odds, 0)
    store(scales.sums, taker, _spare(graph, scales, pair, side) + offer)
    store(scales.offers, 2 * pair + side, offer)


@step
def _share_out(graph: Graph, scales: Scales, pairs: int) -> None:
    """Turn `sums` into the logarithm of the odds that each part is charged."""
    listed, sums, offers = scales.listed, scales.sums, scales.offers
    for pair in range(pairs):
        for side in range(2):  # Each side has counted the gain from pairing, and returns half.
            gain = 1 + load(offers, 2 * pair + side) / _spare(graph, scales, pair, side)
            store(offers, 2 * pair + side, 0.5 * log2(gain))
    for place in range(1, listed[0] + 1):
        store(sums, place, log2(load(sums, place)))
    for pair in range(pairs):
        for side in range(2):
            place = scales.pairs[pair, side]
            store(sums, place, load(sums, place) - load(offers, 2 * pair + side))
