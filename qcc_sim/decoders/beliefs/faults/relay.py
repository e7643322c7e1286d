"""The search itself: a first look at 16 shots at a time, and then 16 relays on each hard shot."""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Bits, Integers
from qcc_sim.decoders.beliefs.faults import cycles, elimination, hidden_bursts, min_sum, prices
from qcc_sim.decoders.beliefs.faults.burst_layout import HUNCHES, Bursts
from qcc_sim.decoders.beliefs.faults.graph import Graph
from qcc_sim.decoders.beliefs.faults.hidden_bursts import LOST, NO_HUNCH, Heat
from qcc_sim.decoders.beliefs.faults.min_sum import ALL_LANES, LANES, Beliefs
from qcc_sim.jit import borrowing_kernel, called_step, step
from qcc_sim.jit.intrinsics import popcount, trailing_zeros, without_lowest
from qcc_sim.jit.references import refer

NO_MARGIN = -1

_FIRST_SWEEPS, _LEG_SWEEPS, _GUESS_SWEEPS = 8, 16, 4
# In 32nds: the least memory strength, the range above it, and the factor on every message.
_STEADY = 4, 0, 32
_DISORDERED = -6, 24, 28
_CAUTIOUS = -8, 28, 16
_COMPLETIONS = 4  # So many of the lanes that a leg leaves stuck are solved by elimination.
# Beliefs settle on a wrong burst as firmly as on the right one. So a chain that saves this many
# bits gets a guess in any case, and one that saves a few gets some while the lanes are stuck.
_LARGE_GAIN, _SMALL_GAIN = 12.0, 2.0
_LEGS_FOR_A_GUESS = 3


class Plan(NamedTuple):
    """How long to search.

    Attributes:
        safe_margin: A shot whose weakest belief is so strong at first look needs no relays.
        patience: The relays stop when so many lanes have failed to find something better.
    """

    safe_margin: int
    patience: int
    most_legs: int

    @classmethod
    def at(cls, effort: float) -> "Plan":
        return cls(round(48 * effort**0.5), round(32 * effort), round(32 * effort))


class Room(NamedTuple):
    """A model, and all that a search of it writes.

    Attributes:
        guesses: How many legs have guessed the bursts of each chain.
        progress: How many lanes have found nothing better, and those that the last leg solved.
    """

    graph: Graph
    bursts: Bursts
    heat: Heat
    beliefs: Beliefs
    scales: prices.Scales
    pool: cycles.Pool
    echelon: elimination.Echelon
    guesses: Integers
    progress: Integers

    @classmethod
    def of(cls, graph: Graph, bursts: Bursts) -> "Room":
        heat = hidden_bursts.heat_for(bursts)
        scales = prices.scales_for(graph, bursts)
        scales = scales._replace(heat=scales.heat._replace(lost=heat.lost))
        pool, echelon = cycles.pool_for(graph, bursts), elimination.echelon_for(graph)
        counts = np.zeros(len(bursts.hunches), np.int64), np.zeros(2, np.int64)
        return cls(graph, bursts, heat, min_sum.beliefs_for(graph), scales, pool, echelon, *counts)


@borrowing_kernel
def first_look(whole: Room, shots: Bits, solutions: Bits, margins: Integers) -> None:
    """Find a solution of each shot, and its weakest belief. One in doubt has `NO_MARGIN`.

    Args:
        shots: The detectors, and then whether each site that can be lost was.
    """
    room = refer(whole)
    graph, bursts, beliefs = room.graph, room.bursts, room.beliefs
    for first in range(0, len(shots), LANES):
        count = min(LANES, len(shots) - first)
        _start(room, shots[first : first + count])
        _set_memory(beliefs, 0, _STEADY)
        solved = min_sum.leg(graph, bursts, room.heat, beliefs, _FIRST_SWEEPS, _FIRST_SWEEPS)
        min_sum.find_margins(beliefs)
        for lane in range(count):
            in_doubt = not solved >> lane & 1
            if in_doubt:
                elimination.complete(graph, beliefs, room.echelon, lane)
            for chain in range(len(room.guesses)):
                in_doubt |= room.heat.gains[chain, lane] > _LARGE_GAIN
            margins[first + lane] = NO_MARGIN if in_doubt else beliefs.margins[0, lane]
        chosen = beliefs.chosen
        for part in range(len(chosen)):
            holders = np.int64(chosen[part]) & (1 << count) - 1
            while holders:
                solutions[first + trailing_zeros(holders), part] = True
                holders = without_lowest(holders)


@borrowing_kernel
def improve(
    whole: Room, shot: Bits, solution: Bits, hints: Bits, patience: int, first: int, last: int
) -> bool:
    """Improve a solution by pieces of some hints, and then by legs of 16 relays.

    It runs the legs from `first` up to `last`, and tells whether more are worth while. A call that
    does not start at 0 goes on with the shot of the call before.
    """
    room = refer(whole)
    if first == 0:
        _begin(room, shot, solution, hints)
    goes_on = True
    for number in range(first, last):
        goes_on = goes_on and _relay(room, number, patience)
    held = room.pool.held
    for part in range(len(held)):
        solution[part] = held[part]
    return goes_on


@step
def _begin(room: Room, shot: Bits, solution: Bits, hints: Bits) -> None:
    graph, pool, held, chosen = room.graph, room.pool, room.pool.held, room.beliefs.chosen
    _start(room, shot)
    room.guesses[:] = room.progress[:] = 0
    for part in range(len(held)):
        held[part] = solution[part]
    cycles.begin(graph, room.bursts, room.scales, pool)
    for hint in range(len(hints)):
        for part in range(len(held)):
            chosen[part] = hints[hint, part]
        cycles.collect(graph, pool, chosen, 1)
        cycles.descend(graph, room.bursts, room.scales, pool)


@step
def _relay(room: Room, number: int, patience: int) -> bool:
    """Run one leg and take its cycles, unless the search is over. Tell whether it ran."""
    graph, bursts, beliefs, pool = room.graph, room.bursts, room.beliefs, room.pool
    waited, solved = room.progress[0], room.progress[1]
    chain = _suspect(room, _LARGE_GAIN, True) if number else -1
    if chain < 0 and waited >= patience:
        return False
    if chain < 0 and number % _LEGS_FOR_A_GUESS == 1 and popcount(solved) < LANES // 2:
        chain = _suspect(room, _SMALL_GAIN, False)
    _set_memory(beliefs, number, _DISORDERED)
    sweeps, completions = _LEG_SWEEPS, _COMPLETIONS
    if chain >= 0:
        _set_memory(beliefs, number, _CAUTIOUS)
        _guess(room, chain)
        sweeps, completions = _GUESS_SWEEPS, LANES
    solved = min_sum.leg(graph, bursts, room.heat, beliefs, 1, sweeps)
    room.heat.hunch[:] = NO_HUNCH
    stuck = ALL_LANES & ~solved
    for _ in range(min(completions, popcount(stuck))):
        elimination.complete(graph, beliefs, room.echelon, trailing_zeros(stuck))
        stuck = without_lowest(stuck)
    before = pool.cost[0]
    cycles.collect(graph, pool, beliefs.chosen, ALL_LANES)
    cycles.descend(graph, bursts, room.scales, pool)
    # Stuck lanes count a little, so that a hopeless shot ends too.
    room.progress[0] = waited + popcount(solved) + 2 if pool.cost[0] > before - 1 else 0
    room.progress[1] = solved
    return True


@step
def _set_memory(beliefs: Beliefs, leg: int, setting: tuple[int, int, int]) -> None:
    for lane in range(LANES):
        beliefs.memory[0, lane] = (LANES * leg + lane + 1) * 0x9E3779B1 >> 16 | 1
        for row in range(3):
            beliefs.memory[row + 1, lane] = setting[row]


@step
def _suspect(room: Room, least_gain: float, only_new: bool) -> int:
    """Return the chain of bursts that explains most for the guesses that it has had, or -1."""
    chain, most = -1, least_gain
    for other in range(len(room.guesses)):
        gain = room.pool.gains[other] / (1 + room.guesses[other])
        if gain > most and not (only_new and room.guesses[other]):
            chain, most = other, gain
    return chain


@step
def _guess(room: Room, chain: int) -> None:
    """Start afresh, with each lane sure of another of a chain's bursts.

    A long burst fires detectors everywhere, so beliefs alone do not find where it lies.
    """
    for lane in range(LANES):
        hunch = (2 * lane + room.guesses[chain]) % HUNCHES
        room.heat.hunch[0, lane] = room.bursts.hunches[chain, hunch]
    room.guesses[chain] += 1
    min_sum.start(room.graph, room.bursts, room.heat, room.beliefs)


@called_step
def _start(room: Room, shots: Bits) -> None:
    """Put the shots in the lanes. The last one fills those that are left."""
    signs, fired, lost = room.beliefs.signs, room.beliefs.fired, room.heat.lost
    fired[:] = 0
    for lane in range(LANES):
        shot = shots[min(lane, len(shots) - 1)]
        for detector in range(len(fired)):
            signs[detector, lane] = -np.int64(shot[detector])
            fired[detector] |= np.int64(shot[detector]) << lane
        for row in range(len(lost)):
            lost[row, lane] = LOST * shot[len(fired) + row]
    min_sum.start(room.graph, room.bursts, room.heat, room.beliefs)
