"""A channel's memory as one more factor: what the other qubits of the line say about each.

Messages run through the channel's automaton, back along the line before a sweep and forward with
it. Each is a weight for every state, with one attempt in each lane.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from qcc_sim.algebra.packing import Integers
from qcc_sim.decoders.priors.error_costs import AutomatonTables, ErrorCosts
from qcc_sim.decoders.priors.hit_rates import hit_rates, without_memory
from qcc_sim.jit import called_step, step
from qcc_sim.jit.lanes import Vector, filled, lane_array, load, maximum, store
from qcc_sim.noise.bursts import BurstChannel, IndependentBursts
from qcc_sim.noise.channel import BasicChannel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.gilbert_elliott import GilbertElliott

Lanes = NDArray[np.float32]
Odds = tuple[Vector, Vector, Vector]
"""The weights of X, Z and Y against the identity."""

# No state is ever ruled out, so the two directions cannot contradict each other.
_LEAST_WEIGHT = 1e-15
_MOST_MOVES = 96
_LONGEST_BURST = 24


class LineMessages(NamedTuple):
    """`behind` is by state, `ahead` by [qubit, state], and `evidence` by [qubit, Pauli]."""

    behind: Lanes
    ahead: Lanes
    evidence: Lanes
    by_state: Lanes
    by_kind: Lanes


def line_for(parts: Sequence[BasicChannel], n: int) -> AutomatonTables:
    """Return a channel's automaton, or if that would outweigh the checks a smaller one like it.

    Beliefs only propose errors, which the channel itself then weighs.
    """
    by_strength = sorted(parts, key=lambda part: -hit_rates(part, n).sum())
    parts = [_on_a_line(part, n) for part in by_strength]
    with_memory = [i for i, part in enumerate(parts) if not isinstance(part, Depolarizing)]
    simpler = [(i, _as_two_states) for i in reversed(with_memory)]
    simpler += [(i, lambda part, n: without_memory(part, n, 0.75)) for i in reversed(with_memory)]
    while len((tables := ErrorCosts(parts, n).tables).weights) > _MOST_MOVES:
        index, simplify = simpler.pop(0)
        parts[index] = simplify(parts[index], n)
    singles: list[Any] = [a.astype(np.float32) if a.dtype == float else a for a in tables]
    return AutomatonTables(*singles)


def _on_a_line(part: BasicChannel, n: int) -> BasicChannel:
    """A burst that wraps looks like two bursts, of which the one that is cut off may be short."""
    if not isinstance(part, BurstChannel):
        return part
    if part.max_length > _LONGEST_BURST:
        return _as_two_states(part, n)
    if part.wrap:
        starts = part.p * part.sites(n) / n
        return IndependentBursts(starts, part.max_length, bias=part.bias, density=part.density)
    return part


def _as_two_states(part: BasicChannel, n: int) -> BasicChannel:
    if not isinstance(part, BurstChannel):
        return part
    length = max(float(part.length_probabilities(n) @ np.arange(1, part.max_length + 1)), 1)
    hit = min(2 / length, 1) * (1 - part.density) + part.density  # Both ends are always hit.
    starts = part.p * part.sites(n) / n
    return GilbertElliott(starts, min(1 / length, 1), p_bad=min(hit, 1), bias=part.bias)


def line_messages(line: AutomatonTables) -> LineMessages:
    (n, kinds, _), states = line.letters.shape, len(line.initial)
    sizes = states, n * states, 3 * n, states, kinds
    return LineMessages(*(lane_array(rows, np.float32) for rows in sizes))


@called_step
def look_ahead(line: AutomatonTables, messages: LineMessages) -> None:
    """Find what the later qubits say of the state after each, and go back to the line's start."""
    n, states = len(line.letters), len(line.initial)
    for state in range(states):
        store(messages.ahead, (n - 1) * states + state, max(line.final[state], _LEAST_WEIGHT))
        store(messages.behind, state, line.initial[state])
    for qubit in range(n - 1, 0, -1):
        here = qubit * states
        _cross(line, messages, qubit, line.targets, line.sources, messages.ahead, here)
        _normalise(messages.by_state, messages.ahead, here - states)


@step
def move_on(line: AutomatonTables, messages: LineMessages, qubit: int) -> None:
    """Carry the message from behind across a qubit, with its new evidence."""
    _cross(line, messages, qubit, line.sources, line.targets, messages.behind, 0)
    _normalise(messages.by_state, messages.behind, 0)


@step
def odds_from_the_line(line: AutomatonTables, messages: LineMessages, qubit: int) -> Odds:
    behind, ahead, _, _, by_kind = messages
    for kind in range(len(by_kind)):
        store(by_kind, kind, 0)
    for move in range(len(line.weights)):
        after = load(ahead, qubit * len(behind) + line.targets[move])
        through = load(behind, line.sources[move]) * line.weights[move] * after
        store(by_kind, line.kinds[move], load(by_kind, line.kinds[move]) + through)
    i = x = z = y = filled(load(by_kind, 0), 0)
    for kind in range(len(by_kind)):
        through, letters = load(by_kind, kind), line.letters[u64(qubit), u64(kind)]
        i, x = i + through * letters[0], x + through * letters[1]
        z, y = z + through * letters[2], y + through * letters[3]
    scale = 1 / maximum(i, _LEAST_WEIGHT**2)
    return x * scale, z * scale, y * scale


@step
def _cross(
    line: AutomatonTables,
    messages: LineMessages,
    qubit: int,
    starts: Integers,
    ends: Integers,
    weights: Lanes,
    first: int,
) -> None:
    """Take the states' weights, from row `first` on, along each move and into `by_state`."""
    _, _, evidence, by_state, by_kind = messages
    x, z = load(evidence, 3 * qubit), load(evidence, 3 * qubit + 1)
    y = load(evidence, 3 * qubit + 2)
    for kind in range(len(by_kind)):
        letters = line.letters[u64(qubit), u64(kind)]
        store(by_kind, kind, letters[0] + x * letters[1] + (z * letters[2] + y * letters[3]))
    for state in range(len(by_state)):
        store(by_state, state, 0)
    for move in range(len(line.weights)):
        through = load(weights, first + starts[move]) * line.weights[move]
        through *= load(by_kind, line.kinds[move])
        store(by_state, ends[move], load(by_state, ends[move]) + through)


@step
def _normalise(weights: Lanes, target: Lanes, first: int) -> None:
    total = load(weights, 0)
    for state in range(1, len(weights)):
        total += load(weights, state)
    scale = 1 / maximum(total, _LEAST_WEIGHT**2)
    for state in range(len(weights)):
        store(target, first + state, maximum(load(weights, state) * scale, _LEAST_WEIGHT))
