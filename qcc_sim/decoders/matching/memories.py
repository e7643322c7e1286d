"""Matching for a memory experiment, whose rounds are all alike but the first and the last."""

import dataclasses

from qcc_sim.decoders.matching.edges import by_block, edges_of
from qcc_sim.decoders.matching.windows import WindowedMatcher
from qcc_sim.decoders.priors.hit_rates import without_memory
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.matching_model import matching_model
from qcc_sim.noise.channel import BasicChannel, ChannelSum

_MOST_CHECKS, _HIGHEST_RATE = 2**12, 0.2


def memory_matcher(memory: Memory) -> WindowedMatcher | None:
    """Return the matcher of a memory with its bursts broken up, or None if it is no graph."""
    checks = memory.check_count
    if memory.rounds is None or checks > _MOST_CHECKS:
        return None
    noise = _scattered(memory.noise.parts, memory.code.n)
    readout = _scattered(memory.readout_parts, checks)
    count = min(memory.rounds.count, 3)
    few = dataclasses.replace(memory.rounds, count=count, readout=readout if readout.parts else 0)
    try:
        edges = edges_of(matching_model(Memory(memory.code, noise, few)))
    except ValueError:
        return None
    if edges is None:
        return None
    first, second, *last = by_block(edges, checks, count + 1)
    blocks = [first, *[second] * (1 + memory.rounds.count - count), *last]
    return WindowedMatcher(blocks, checks, 2 * memory.code.k)


def _scattered(parts: tuple[BasicChannel, ...], n: int) -> ChannelSum:
    """Return independent hits at the rates of some channels."""
    return ChannelSum(tuple(without_memory(part, n, _HIGHEST_RATE) for part in parts))
