"""Bursts as hidden variables, which make their sites *hot*.

A hot site takes a random Pauli, however many bursts reach it. Each chain of bursts in
turn weighs its bursts against the evidence that the other chains leave unexplained, and tells each
of its sites how likely it is to heat it. Chains that do not overlap are treated exactly.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcc_sim.decoders.beliefs.faults.burst_layout import Bursts
from qcc_sim.decoders.beliefs.faults.graph import Indices, Singles
from qcc_sim.decoders.beliefs.faults.logarithms import exp2, log2
from qcc_sim.jit import called_step, lanes, step
from qcc_sim.jit.lanes import Vector, load, maximum, minimum, store

LOST = 1000.0  # The odds that a site is hot, if it is known to be.
NO_HUNCH = -1
_CERTAIN = 200.0
_ROUNDING = 1e-5


class Heat(NamedTuple):
    """Beliefs about the bursts, with a shot in each lane.

    Attributes:
        lost: For each site that can be lost, `LOST` or 0.
        evidence: How much better the detectors fit each site hot than cold.
        odds: The odds that each site is hot, without its own evidence.
        shares: What each member adds to those.
        factors, logs, chances: The evidence for each strike of one chain, its logarithm, and the
            strike's weight.
        paths: For each node of one chain, the evidence above it, and later the weight below it.
        weights, quiet, sums: The weights of the bursts of one chain, of each of its steps if quiet,
            and of each in all. Each step has a scale of its own.
        ahead: The logarithm of the weight of all from each step on.
        gains: The logarithm of what each chain explains.
        hunch: One row, of a burst that is taken as certain.
    """

    lost: Singles
    evidence: Singles
    odds: Singles
    shares: Singles
    factors: Singles
    logs: Singles
    chances: Singles
    paths: Singles
    weights: Singles
    quiet: Singles
    sums: Singles
    ahead: Singles
    gains: Singles
    hunch: NDArray[np.int32]


def heat_for(bursts: Bursts) -> Heat:
    sites, members = len(bursts.site_parts), len(bursts.member_sites)
    lists = bursts.member_strikes[bursts.chain_members], bursts.chain_nodes
    lists_of_steps = bursts.step_bursts[bursts.chain_steps], bursts.chain_steps
    strikes, nodes, widest, steps = (np.diff(s).max(initial=0) for s in (*lists, *lists_of_steps))
    sizes = [len(bursts.losable), sites, sites, members, strikes, strikes, strikes, nodes, widest]
    sizes += steps, steps, steps + 1, len(bursts.hunches)
    hunch = lanes.lane_array(1, np.int32)
    hunch[:] = NO_HUNCH
    return Heat._make([*(lanes.lane_array(int(size), np.float32) for size in sizes), hunch])


@called_step
def forget_bursts(bursts: Bursts, heat: Heat) -> None:
    for values in (heat.odds, heat.shares):
        for row in range(len(values)):
            store(values, row, 0)
    for row in range(len(heat.lost)):
        store(heat.odds, bursts.losable[row], load(heat.lost, row))


@called_step
def weigh_sites(
    bursts: Bursts, heat: Heat, parts: Indices, ratios: Singles, discount: float
) -> None:
    """Gather each site's evidence from `ratios`, the gain from flipping each of its `parts`.

    With a `discount` of 1, the gain of two parts is less if one fault of the circuit has both.
    """
    letters, joint = bursts.hot_letters, bursts.joint_odds
    for site in range(len(parts)):
        gain = lanes.filled(load(ratios, 0), letters[site, 0])
        usual = lanes.filled(gain, 1)
        for letter in range(3):
            ratio = load(ratios, parts[site, letter, 0]) * load(ratios, parts[site, letter, 1])
            gain += ratio * letters[site, letter + 1]
            usual += ratio * (discount * joint[site, letter])
        store(heat.evidence, site, gain / usual)


@called_step
def weigh_bursts(bursts: Bursts, heat: Heat, gains: Singles) -> None:
    """Update each chain in turn, and add to `gains[0]` the logarithm of what it explains."""
    for row in range(len(heat.lost)):
        gain = 1 + load(heat.lost, row) * load(heat.evidence, bursts.losable[row])
        store(gains, 0, load(gains, 0) + log2(gain))
    for chain in range(len(heat.gains)):
        _withdraw(bursts, heat, chain)
        store(heat.gains, chain, _choose(bursts, heat, chain))
        store(gains, 0, load(gains, 0) + load(heat.gains, chain))
        _report(bursts, heat, chain)


@step
def _withdraw(bursts: Bursts, heat: Heat, chain: int) -> None:
    """Take a chain's heat off its sites, and find the evidence that is left for its strikes."""
    strikes = bursts.member_strikes
    first = strikes[bursts.chain_members[chain]]
    for member in range(bursts.chain_members[chain], bursts.chain_members[chain + 1]):
        site = bursts.member_sites[member]
        others = maximum(load(heat.odds, site) - load(heat.shares, member), 0)
        store(heat.odds, site, others)
        evidence = load(heat.evidence, site)
        excess = (evidence - 1) / (1 + others * evidence)
        for strike in range(strikes[member], strikes[member + 1]):
            factor = maximum(1 + excess * bursts.strengths[strike], 1e-3)
            store(heat.factors, strike - first, factor)
            store(heat.logs, strike - first, log2(factor))
            store(heat.chances, strike - first, 0)


@step
def _choose(bursts: Bursts, heat: Heat, chain: int) -> Vector:
    """Find the chance of each strike. Return the logarithm of the chain's total weight."""
    logs, chances, paths = heat.logs, heat.chances, heat.paths
    nodes = slice(bursts.chain_nodes[chain], bursts.chain_nodes[chain + 1])
    parents, strikes = bursts.node_parents[nodes], bursts.node_strikes[nodes]
    starts = bursts.step_bursts[bursts.chain_steps[chain] : bursts.chain_steps[chain + 1] + 1]
    store(paths, 0, 0)
    for node in range(1, len(parents)):
        store(paths, node, load(paths, parents[node]) + load(logs, strikes[node]))
    total = _backwards(bursts, heat, starts)
    for node in range(len(parents)):
        store(paths, node, 0)
    _forwards(bursts, heat, starts)
    for node in range(len(parents) - 1, 0, -1):
        store(paths, parents[node], load(paths, parents[node]) + load(paths, node))
        store(chances, strikes[node], load(chances, strikes[node]) + load(paths, node))
    return total


@step
def _backwards(bursts: Bursts, heat: Heat, starts: Indices) -> Vector:
    """Weigh each burst, and a quiet step, together with all that may follow."""
    ahead, weights, paths, hunch = heat.ahead, heat.weights, heat.paths, load(heat.hunch, 0)
    store(ahead, len(starts) - 1, 0)
    for place in range(len(starts) - 2, -1, -1):
        top = quiet = load(ahead, place + 1)
        for burst in range(starts[place], starts[place + 1]):
            weight = load(paths, bursts.burst_nodes[burst]) + bursts.log_odds[burst]
            weight += load(ahead, bursts.burst_ends[burst])
            weight = lanes.where(hunch == burst, weight + _CERTAIN, weight)
            store(weights, burst - starts[0], weight)
            top = maximum(top, weight)
        total = quiet = exp2(quiet - top)
        for burst in range(starts[place] - starts[0], starts[place + 1] - starts[0]):
            store(weights, burst, exp2(load(weights, burst) - top))
            total += load(weights, burst)
        store(heat.quiet, place, quiet)
        store(heat.sums, place, total)
        store(ahead, place, top + log2(total))
    return load(ahead, 0)


@step
def _forwards(bursts: Bursts, heat: Heat, starts: Indices) -> None:
    """Add the chance of each burst to its node. `ahead` becomes the chance that a step is free."""
    free, weights, paths = heat.ahead, heat.weights, heat.paths
    for place in range(len(starts)):
        store(free, place, place == 0)
    for place in range(len(starts) - 1):
        scale = maximum(load(free, place), 1e-12) / load(heat.sums, place)
        store(free, place + 1, load(free, place + 1) + scale * load(heat.quiet, place))
        for burst in range(starts[place], starts[place + 1]):
            chance = scale * load(weights, burst - starts[0])
            node, end = bursts.burst_nodes[burst], bursts.burst_ends[burst]
            store(paths, node, load(paths, node) + chance)
            store(free, end, load(free, end) + chance)


@step
def _report(bursts: Bursts, heat: Heat, chain: int) -> None:
    """Give each site the odds that the chain heats it, with its own evidence divided out."""
    strikes = bursts.member_strikes
    first = strikes[bursts.chain_members[chain]]
    for member in range(bursts.chain_members[chain], bursts.chain_members[chain + 1]):
        hot = lanes.filled(load(heat.logs, 0), 0)
        cold = hot + 1
        for strike in range(strikes[member], strikes[member + 1]):
            chance, strength = load(heat.chances, strike - first), bursts.strengths[strike]
            without = chance / load(heat.factors, strike - first)
            hot += without * strength
            cold += without * (1 - strength) - chance
        share = minimum(hot / maximum(cold, _ROUNDING), 100)
        # Where rounding hides how unlikely a cold site is, it must still count as explained.
        share = lanes.where(cold < _ROUNDING, maximum(share, 0.01), share)
        site = bursts.member_sites[member]
        store(heat.shares, member, share)
        store(heat.odds, site, load(heat.odds, site) + share)


@called_step
def raise_odds(bursts: Bursts, heat: Heat, ratios: Singles, odds: Singles) -> None:
    """Add to the odds of each part those of the hot sites that flip it."""
    parts, letters, absent = bursts.site_parts, bursts.hot_letters, len(ratios) - 1
    for site in range(len(parts)):
        hot = load(heat.odds, site)
        for letter in range(3):
            for half in range(2):
                part, partner = parts[site, letter, half], parts[site, letter, 1 - half]
                if part == absent:
                    continue
                without = lanes.filled(hot, letters[site, 0])
                for other in range(3):
                    first, second = parts[site, other, 0], parts[site, other, 1]
                    if part != first and part != second:
                        ratio = load(ratios, first) * load(ratios, second)
                        without += ratio * letters[site, other + 1]
                flipped = hot * load(ratios, partner) * letters[site, letter + 1]
                store(odds, part, load(odds, part) + flipped / (1 + hot * without))
