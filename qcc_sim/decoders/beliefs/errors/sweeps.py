"""Sum-product belief propagation over I, X, Z and Y, qubit by qubit.

A message on an edge is P(commutes) - P(anticommutes), so a check tells a qubit the product of what
its other qubits told it. An *attempt* sweeps until its guess has the syndrome. For each *leg* of a
few sweeps it tilts every qubit's prior at random, which frees it from ties and cycles, and makes
attempts with different seeds find different errors.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64
from numpy.typing import NDArray

from qcc_sim.algebra.packing import Bits, Floats, Integers, Words
from qcc_sim.decoders.beliefs.errors.graph import LEAST_ODDS, MOST_ODDS, Graph
from qcc_sim.decoders.beliefs.errors.line import (
    Lanes,
    LineMessages,
    Odds,
    line_messages,
    look_ahead,
    move_on,
    odds_from_the_line,
)
from qcc_sim.decoders.priors.error_costs import AutomatonTables
from qcc_sim.jit import borrowing_kernel, called_step, lanes, step
from qcc_sim.jit.lanes import Vector, filled, lane_bits, load, maximum, minimum, store, where

SWEEPS_IN_A_LEG = 8

_LANES = lanes.lane_count(np.float32)
# No check is quite believed, which keeps every message finite.
_TRUST = 1 - 2**-13
# A tilt is a factor of up to 2^(this / 4), either way.
_TILT = 7
_BITS_OF_ONE = 127 << 23
_IDLE = -1


class Attempts(NamedTuple):
    """Syndromes of the graph's checks, with a Y on each lost qubit. Seed 0 has no tilt at first."""

    syndromes: Words
    lost: Words
    seeds: Integers


class Outcomes(NamedTuple):
    """For each attempt its last guess, and the sweeps that it took.

    If that guess lacks the syndrome, `sweeps` is 0 and `odds` has its beliefs, by row.
    """

    errors: Words
    sweeps: Integers
    odds: NDArray[np.float32]


class _State(NamedTuple):
    """Sixteen attempts, one in each lane of a vector or in each bit of an integer.

    Attributes:
        edges: Between sweeps, what each qubit told each check. Within one, for the qubits still to
            come, the product of what the check's later qubits told it, with its sign.
        products: For each check, the product of what it was told so far in this sweep.
        signs: Whether each check is met, as a message.
        odds: The beliefs, by row.
        present: For each qubit 1, or 0 if it was lost.
        ages, keys: One row each: the sweeps so far, and the random number of the leg.
        guess: The X and the Z bit of each qubit.
        syndrome, unmet: Each check's bit, and whether the guess gets it wrong.
    """

    edges: Lanes
    products: Lanes
    signs: Lanes
    odds: Lanes
    present: Lanes
    ages: NDArray[np.int32]
    keys: NDArray[np.int32]
    guess: Integers
    syndrome: Integers
    unmet: Integers


def plain_odds(graph: Graph, line: AutomatonTables, syndrome: Bits, sweeps: int) -> Floats:
    """Return the beliefs by row after some sweeps with no tilt: the plain form of `propagate`."""
    n, rows = len(graph.keys), np.repeat(np.arange(len(graph.odds)), np.diff(graph.starts))
    told, evidence, beliefs = graph.opening.astype(float), np.ones((n, 4)), np.ones((n, 4))
    moves = np.zeros((n, 4, len(line.initial), len(line.initial)))
    for source, target, weight, kind in zip(*line[2:6], strict=True):
        moves[:, :, source, target] += weight * line.letters[:, kind]
    for qubit in list(range(n)) * sweeps:
        across = np.einsum("qs,qsab->qab", evidence, moves)
        behind, ahead = line.initial, line.final
        for matrix in across[:qubit]:
            behind = behind @ matrix / behind.sum()
        for matrix in across[:qubit:-1]:
            ahead = matrix @ ahead / ahead.sum()
        heard = {}
        for edge in np.flatnonzero(rows // 3 == qubit):
            others = (graph.checks == graph.checks[edge]) & (rows // 3 != qubit)
            sign = np.where(np.isin(range(4), (0, rows[edge] % 3 + 1)), 1, -1)
            message = _TRUST * (-1) ** int(syndrome[graph.checks[edge]]) * told[others].prod()
            heard[edge] = sign, (1 + sign * message) / (1 + message)
        evidence[qubit] = np.prod([weights for _, weights in heard.values()], axis=0)
        beliefs[qubit] = behind @ moves[qubit] @ ahead * evidence[qubit]
        for edge, (sign, weights) in heard.items():
            told[edge] = np.average(sign, weights=beliefs[qubit] / weights)
    return (beliefs[:, 1:] / beliefs[:, :1]).ravel()


def propagate(
    graph: Graph, line: AutomatonTables, attempts: Attempts, most_sweeps: int
) -> Outcomes:
    n, checks, count = len(graph.keys), int(graph.checks.max()) + 1, len(attempts.seeds)
    sizes = len(graph.checks), checks, checks, 3 * n, n
    state = _State(
        *(lanes.lane_array(size, np.float32) for size in sizes),
        *(lanes.lane_array(1, np.int32) for _ in range(2)),
        *(np.zeros(size, np.int64) for size in (2 * n, checks, checks)),
    )
    outcomes = Outcomes(
        np.zeros((count, (n + 31) // 32), u64),
        np.zeros(count, np.int64),
        np.empty((count, 3 * n), np.float32),
    )
    held = np.full(_LANES, _IDLE)
    _run(graph, line, state, line_messages(line), held, attempts, most_sweeps, outcomes)
    return outcomes


@borrowing_kernel
def _run(
    graph: Graph,
    line: AutomatonTables,
    state: _State,
    along: LineMessages,
    held: Integers,
    attempts: Attempts,
    most_sweeps: int,
    outcomes: Outcomes,
) -> None:
    # A lane takes the next attempt as soon as it is free, and nothing of the last one carries over.
    seeds, started, finished = attempts.seeds, 0, 0
    while finished < len(seeds):
        for lane in range(_LANES):
            if held[lane] == _IDLE and started < len(seeds):
                _admit(state, lane, attempts.syndromes[started], attempts.lost[started])
                held[lane], started = started, started + 1
            leg = state.ages[0, lane] // SWEEPS_IN_A_LEG
            state.keys[0, lane] = _key(seeds[held[lane]], leg)
        _prepare(graph, line, state, along)
        unsolved = _sweep(graph, line, state, along)
        for lane in range(_LANES):
            state.ages[0, lane] += 1
            solved = unsolved >> lane & 1 == 0
            if held[lane] != _IDLE and (solved or state.ages[0, lane] == most_sweeps):
                _report(state, lane, solved, outcomes, held[lane])
                held[lane], finished = _IDLE, finished + 1


@step
def _key(seed: int, leg: int) -> u64:
    mixed = u64(seed << 16 | leg) * u64(0x9E3779B97F4A7C15)
    return (mixed ^ mixed >> u64(29)) * u64(0xBF58476D1CE4E5B9) >> u64(32)


@step
def _admit(state: _State, lane: int, syndrome: Words, lost: Words) -> None:
    state.ages[0, lane] = 0
    for qubit in range(len(state.present)):
        state.present[qubit, u64(lane)] = lost[qubit >> 5] >> u64(2 * qubit & 63) & u64(1) == 0
    for check in range(len(state.signs)):
        bit = np.int64(syndrome[check >> 6] >> u64(check & 63)) & 1
        state.signs[check, u64(lane)] = _TRUST * (1 - 2 * bit)
        state.syndrome[check] = state.syndrome[check] & ~(1 << lane) | bit << lane


@step
def _report(state: _State, lane: int, solved: bool, outcomes: Outcomes, attempt: int) -> None:
    error = outcomes.errors[attempt]
    for bit in range(len(state.guess)):
        error[bit >> 6] |= u64(state.guess[bit] >> lane & 1) << u64(bit & 63)
    if solved:
        outcomes.sweeps[attempt] = state.ages[0, lane]
    else:
        for row in range(len(state.odds)):
            outcomes.odds[attempt, row] = state.odds[row, lane]


@called_step
def _prepare(graph: Graph, line: AutomatonTables, state: _State, along: LineMessages) -> None:
    """Go backwards through the edges and the line, so that a sweep needs one product an edge."""
    edges, products, fresh = state.edges, state.products, load(state.ages, 0) == 0
    for check in range(len(products)):
        store(products, check, load(state.signs, check))
    for qubit in range(len(graph.keys) - 1, -1, -1):
        # A check has one edge on a qubit, so the order of these does not matter.
        for edge in range(u64(graph.starts[u64(3 * qubit)]), u64(graph.starts[u64(3 * qubit + 3)])):
            opening = load(state.present, qubit) * graph.opening[edge]
            told, later = load(edges, edge), load(products, graph.checks[edge])
            store(edges, edge, later)
            store(products, graph.checks[edge], later * where(fresh, opening, told))
    for check in range(len(products)):
        store(products, check, 1)
        state.unmet[check] = state.syndrome[check]
    if len(line.initial) > 1:
        for row in range(len(along.evidence)):
            store(along.evidence, row, where(fresh, 1, load(along.evidence, row)))
        look_ahead(line, along)


@called_step
def _sweep(graph: Graph, line: AutomatonTables, state: _State, along: LineMessages) -> int:
    """Update each qubit in turn. Return the lanes whose guess lacks the syndrome."""
    for qubit in range(len(graph.keys)):
        row = 3 * qubit
        x, z, y = _prior(graph, line, state, along, qubit)
        by_x, by_z = _hear(graph, state, row), _hear(graph, state, row + 1)
        by_y = _hear(graph, state, row + 2)
        for_x, for_z, for_y = by_z * by_y, by_x * by_y, by_x * by_z
        if len(line.initial) > 1:
            evidence = _bounded(for_x), _bounded(for_z), _bounded(for_y)
            _put(along.evidence, row, _even_if_lost(state, qubit, evidence))
            move_on(line, along, qubit)
        x, z, y = x * for_x, z * for_z, y * for_y
        _put(state.odds, row, (x, z, y))
        has_x, has_z = lane_bits(x + y > z + 1), lane_bits(z + y > x + 1)
        state.guess[2 * qubit], state.guess[2 * qubit + 1] = has_x, has_z
        _tell(graph, state, row, x + 1, z + y, has_z)
        _tell(graph, state, row + 1, z + 1, x + y, has_x)
        _tell(graph, state, row + 2, y + 1, x + z, has_x ^ has_z)
    unsolved = 0
    for check in range(len(state.unmet)):
        unsolved |= state.unmet[check]
    return unsolved


@step
def _prior(
    graph: Graph, line: AutomatonTables, state: _State, along: LineMessages, qubit: int
) -> Odds:
    # The bits of a float are nearly its logarithm, so uniform bits give an even spread of factors.
    drawn = (load(state.keys, 0) * graph.keys[qubit] >> 10) * _TILT
    tilt = lanes.floats_of_bits(drawn + _BITS_OF_ONE)
    if len(line.initial) > 1:
        x, z, y = odds_from_the_line(line, along, qubit)
        x, z, y = _possible(x), _possible(z), _possible(y)
    else:
        x, z = filled(tilt, graph.odds[3 * qubit]), filled(tilt, graph.odds[3 * qubit + 1])
        y = filled(tilt, graph.odds[3 * qubit + 2])
    x, z, y = _even_if_lost(state, qubit, (x, z, y))
    return x * tilt, z * tilt, y * tilt


@step
def _even_if_lost(state: _State, qubit: int, odds: Odds) -> Odds:
    present = load(state.present, qubit) > 0
    return where(present, odds[0], 1), where(present, odds[1], 1), where(present, odds[2], 1)


@step
def _hear(graph: Graph, state: _State, row: int) -> Vector:
    """Return the odds that a row's checks give for anticommuting, and leave their messages."""
    first, stop = u64(graph.starts[u64(row)]), u64(graph.starts[u64(row + 1)])
    even = odd = filled(load(state.edges, 0), 1)
    if first == stop:
        return even
    for edge in range(first, stop):
        heard = load(state.edges, edge) * load(state.products, graph.checks[edge])
        store(state.edges, edge, heard)
        even, odd = even * (1 + heard), odd * (1 - heard)
    return _bounded(odd / even)


@step
def _tell(
    graph: Graph, state: _State, row: int, commuting: Vector, other: Vector, flips: int
) -> None:
    """Give each check of a row the qubit's belief, less what that check itself said."""
    for edge in range(u64(graph.starts[u64(row)]), u64(graph.starts[u64(row + 1)])):
        heard, check = load(state.edges, edge), graph.checks[edge]
        even, odd = commuting * (1 - heard), other * (1 + heard)
        told = (even - odd) / (even + odd)
        store(state.edges, edge, told)
        store(state.products, check, load(state.products, check) * told)
        state.unmet[check] ^= flips


@step
def _put(rows: Lanes, row: int, odds: Odds) -> None:
    store(rows, row, odds[0])
    store(rows, row + 1, odds[1])
    store(rows, row + 2, odds[2])


@step
def _bounded(odds: Vector) -> Vector:
    return minimum(maximum(odds, 1 / MOST_ODDS), MOST_ODDS)


@step
def _possible(odds: Vector) -> Vector:
    return minimum(maximum(odds, LEAST_ODDS), MOST_ODDS)
