"""One leg of Relay-BP (Müller et al., arXiv:2506.01779), in 16 lanes of short integers.

A belief is the logarithm of the odds against a part, in 16ths of a bit. Detectors are updated one
after another, by min-sum. Between sweeps, the partners of each part and the bursts set its prior.
A set of parts is a mask of lanes for each part.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcc_sim.decoders.beliefs.faults import hidden_bursts
from qcc_sim.decoders.beliefs.faults.burst_layout import Bursts
from qcc_sim.decoders.beliefs.faults.graph import Graph, Shorts, Singles
from qcc_sim.decoders.beliefs.faults.hidden_bursts import Heat
from qcc_sim.jit import called_step, lanes, step
from qcc_sim.jit.lanes import Vector, load, load_half, maximum, minimum, store, store_half

LANES = 16
ALL_LANES = 2**LANES - 1

Masks = NDArray[np.uint16]

_SHIFT = 23 - 4  # From a belief to the bits of a float, whose exponent counts whole bits.
_ONE = 127 << 23
_SUREST_EVIDENCE = 40 * 16
_SWEEPS_FOR_EACH_PRIOR = 3
_SUREST = 1000  # Times a memory strength, this fits 16 bits.


class Beliefs(NamedTuple):
    """The state of 16 lanes.

    Attributes:
        signs: -1 for each detector that fired, and else 0.
        fired, wrong: The same as masks, and the detectors that `chosen` gets wrong.
        biases: The priors, mixed with the beliefs of the sweep before.
        totals: The biases plus all messages.
        ratios: The gain from flipping each part, and last a 1.
        memory: The rows are a seed, and in 32nds the least memory strength, their range, and the
            factor on every message.
        chosen: The parts that are believed, until a lane explains its detectors.
        margins: One row, of the weakest belief.
    """

    signs: Shorts
    fired: Masks
    wrong: Masks
    messages: Shorts
    priors: Shorts
    biases: Shorts
    totals: Shorts
    ratios: Singles
    odds: Singles
    gains: Singles
    memory: Shorts
    chosen: Masks
    margins: Shorts


def beliefs_for(graph: Graph) -> Beliefs:
    parts, detectors = len(graph.alone), len(graph.detector_starts) - 1

    def shorts(rows: int) -> Shorts:
        return lanes.lane_array(rows, np.int16, half=True)

    return Beliefs(
        signs=shorts(detectors),
        fired=np.zeros(detectors, np.uint16),
        wrong=np.zeros(detectors, np.uint16),
        messages=shorts(len(graph.detector_parts)),
        priors=shorts(parts),
        biases=shorts(parts),
        totals=shorts(parts),
        ratios=lanes.lane_array(parts + 1, np.float32),
        odds=lanes.lane_array(parts, np.float32),
        gains=lanes.lane_array(1, np.float32),
        memory=shorts(4),
        chosen=np.zeros(parts, np.uint16),
        margins=shorts(1),
    )


@called_step
def start(graph: Graph, bursts: Bursts, heat: Heat, beliefs: Beliefs) -> None:
    """Believe the priors, in every lane."""
    totals, biases = beliefs.totals, beliefs.biases
    for part in range(len(totals)):
        store_half(totals, part, 0)
        store_half(biases, part, 0)
    hidden_bursts.forget_bursts(bursts, heat)
    _set_priors(graph, bursts, heat, beliefs)
    for part in range(len(totals)):
        store_half(totals, part, load_half(beliefs.priors, part))


@called_step
def leg(graph: Graph, bursts: Bursts, heat: Heat, beliefs: Beliefs, fewest: int, most: int) -> int:
    """Go on from the last beliefs with new messages. Return the lanes that found a solution.

    Each lane keeps the first that it holds after the `fewest` sweeps or more.
    """
    messages, totals, biases = beliefs.messages, beliefs.totals, beliefs.biases
    for edge in range(len(messages)):
        store_half(messages, edge, 0)
    for part in range(len(totals)):
        store_half(biases, part, load_half(totals, part))
    solved = 0
    for sweep in range(1, most + 1):
        _remember(beliefs)
        _sweep(graph, beliefs)
        if sweep >= fewest:
            solved = _decide(graph, beliefs, solved)
        if solved == ALL_LANES or sweep == most:
            break
        if sweep % _SWEEPS_FOR_EACH_PRIOR == 1:
            _set_priors(graph, bursts, heat, beliefs)
    return solved


@step
def find_margins(beliefs: Beliefs) -> None:
    """Set `margins` to the weakest belief of each lane."""
    totals = beliefs.totals
    least = lanes.filled(load_half(totals, 0), _SUREST)
    for part in range(len(totals)):
        total = load_half(totals, part)
        least = minimum(least, maximum(total, 0 - total))
    store_half(beliefs.margins, 0, least)


@step
def _remember(beliefs: Beliefs) -> None:
    """Mix each belief into its prior, with a strength that a hash draws for the part and lane."""
    priors, biases, totals, memory = beliefs.priors, beliefs.biases, beliefs.totals, beliefs.memory
    seeds, least, spread = load_half(memory, 0), load_half(memory, 1), load_half(memory, 2)
    for part in range(len(totals)):
        drawn = (seeds ^ part * 0x9E3779B1 >> 13) * 0x6F4B
        drawn = (drawn ^ drawn >> 7) * seeds
        strength = least + ((drawn >> 8 & 255) * spread >> 8)
        prior, total = load_half(priors, part), load_half(totals, part)
        bias = prior + (_clipped(total - prior, _SUREST) * strength >> 5)
        store_half(totals, part, total - load_half(biases, part) + bias)
        store_half(biases, part, bias)


@step
def _sweep(graph: Graph, beliefs: Beliefs) -> None:
    starts, parts = graph.detector_starts, graph.detector_parts
    messages, totals, signs = beliefs.messages, beliefs.totals, beliefs.signs
    alpha = load_half(beliefs.memory, 3)
    for detector in range(len(signs)):
        parity = load_half(signs, detector)
        least = second = lanes.filled(parity, graph.surest)
        first, last = starts[detector], starts[detector + 1]
        for edge in range(first, last):
            belief = load_half(totals, parts[edge]) - load_half(messages, edge)
            store_half(messages, edge, belief)
            size = maximum(belief, 0 - belief)
            second = minimum(second, maximum(least, size))
            least = minimum(least, size)
            parity ^= belief
        usual, rare = least * alpha >> 5, second * alpha >> 5
        for edge in range(first, last):
            belief = load_half(messages, edge)
            size = lanes.where(maximum(belief, 0 - belief) == least, rare, usual)
            sign = (parity ^ belief) >> 15
            message = (size ^ sign) - sign
            store_half(messages, edge, message)
            store_half(totals, parts[edge], belief + message)


@step
def _decide(graph: Graph, beliefs: Beliefs, solved: int) -> int:
    """Choose the believed parts in the lanes not yet solved. Return those that are solved now."""
    starts, detectors = graph.part_starts, graph.part_detectors
    totals, chosen, wrong, fired = beliefs.totals, beliefs.chosen, beliefs.wrong, beliefs.fired
    for detector in range(len(wrong)):
        wrong[detector] = fired[detector]
    for part in range(len(totals)):
        believed = lanes.lane_bits(load_half(totals, part) < 0)
        chosen[part] = mask = believed & ~solved | chosen[part] & solved
        if mask:
            for edge in range(starts[part], starts[part + 1]):
                wrong[detectors[edge]] ^= mask
    unsolved = 0
    for detector in range(len(wrong)):
        unsolved |= wrong[detector]
    return int(ALL_LANES & ~unsolved)


@called_step
def _set_priors(graph: Graph, bursts: Bursts, heat: Heat, beliefs: Beliefs) -> None:
    totals, biases, ratios, odds = beliefs.totals, beliefs.biases, beliefs.ratios, beliefs.odds
    starts, partners, pair_odds = graph.pair_starts, graph.partners, graph.pair_odds
    alone, overall, priors = graph.alone, graph.overall, beliefs.priors
    for part in range(len(totals)):
        evidence = _clipped(load_half(biases, part) - load_half(totals, part), _SUREST_EVIDENCE)
        likelihood = lanes.floats_of_bits(lanes.widened(evidence) * (1 << _SHIFT) + _ONE)
        store(ratios, part, (likelihood + overall[part]) / (1 + likelihood * overall[part]))
    store(ratios, len(totals), 1)
    for part in range(len(totals)):
        total = lanes.filled(load(ratios, part), alone[part])
        for pair in range(starts[part], starts[part + 1]):
            total += load(ratios, partners[pair]) * pair_odds[pair]
        store(odds, part, total)
    hidden_bursts.weigh_sites(bursts, heat, bursts.site_parts, ratios, 1.0)
    hidden_bursts.weigh_bursts(bursts, heat, beliefs.gains)
    hidden_bursts.raise_odds(bursts, heat, ratios, odds)
    for part in range(len(totals)):
        bits = lanes.bits_of_floats(load(odds, part))
        store_half(priors, part, maximum(lanes.narrowed((_ONE - bits) >> _SHIFT), 0))


@step
def _clipped(values: Vector, bound: int) -> Vector:
    return minimum(maximum(values, -bound), bound)
