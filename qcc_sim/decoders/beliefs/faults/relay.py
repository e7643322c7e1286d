"""The search itself: a first look at 16 shots at a time, and then 16 relays on each hard shot."""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.intrinsics import popcount, trailing_zeros, without_lowest
from qcc_sim.algebra.packing import Bits, Integers
from qcc_sim.algebra.references import refer
from qcc_sim.decoders.beliefs.faults import cycles, elimination, hidden_bursts, min_sum, prices
from qcc_sim.decoders.beliefs.faults.burst_layout import HUNCHES, Bursts
from qcc_sim.decoders.beliefs.faults.graph import Graph
from qcc_sim.decoders.beliefs.faults.hidden_bursts import LOST, NO_HUNCH, Heat
from qcc_sim.decoders.beliefs.faults.min_sum import ALL_LANES, LANES, Beliefs
from qcc_sim.jit import borrowing_kernel, called_step, step

UNSOLVED = 2**30

_WORTH_A_GUESS = 2.0
# In 32nds: the least memory strength, the range above it, and the factor on every message.
_STEADY = 4, 0, 32
_DISORDERED = -8, 28, 32
_CAUTIOUS = -8, 28, 16


class Plan(NamedTuple):
    """How long to search.

    Attributes:
        easy_sweeps: A shot that the first look solves in so many needs no relays.
        patience: The relays stop when so many lanes have failed to find something better.
        completions: How many lanes that a leg leaves stuck are solved by elimination.
        guess_every: One in so many legs guesses bursts, if fewer than `guess_below` lanes of the
            last were solved.
    """

    easy_sweeps: int
    patience: int
    most_legs: int
    first_sweeps: int = 12
    leg_sweeps: int = 10
    guess_sweeps: int = 4
    completions: int = 2
    guess_every: int = 3
    guess_below: int = 8

    @classmethod
    def at(cls, effort: float) -> "Plan":
        return cls(round(4 / effort**0.5), round(16 * effort), round(32 * effort))


class Room(NamedTuple):
    """A model, and all that a search of it writes."""

    graph: Graph
    bursts: Bursts
    heat: Heat
    beliefs: Beliefs
    scales: prices.Scales
    pool: cycles.Pool
    echelon: elimination.Echelon
    guesses: Integers

    @classmethod
    def of(cls, graph: Graph, bursts: Bursts) -> "Room":
        heat = hidden_bursts.heat_for(bursts)
        scales = prices.scales_for(graph, bursts)
        scales = scales._replace(heat=scales.heat._replace(lost=heat.lost))
        pool, echelon = cycles.pool_for(graph), elimination.echelon_for(graph)
        guesses = np.zeros(len(bursts.hunches), np.int64)
        return cls(graph, bursts, heat, min_sum.beliefs_for(graph), scales, pool, echelon, guesses)


@borrowing_kernel
def first_look(whole: Room, plan: Plan, shots: Bits, solutions: Bits, sweeps: Integers) -> None:
    """Find a solution of each shot, and tell how many sweeps that took.

    Args:
        shots: The detectors, and then whether each site that can be lost was.
    """
    room = refer(whole)
    graph, bursts, beliefs = room.graph, room.bursts, room.beliefs
    for first in range(0, len(shots), LANES):
        count = min(LANES, len(shots) - first)
        _start(room, shots[first : first + count])
        _set_memory(beliefs, 0, _STEADY)
        solved = min_sum.leg(graph, bursts, room.heat, beliefs, plan.first_sweeps)
        for lane in range(count):
            sweeps[first + lane] = beliefs.sweeps[lane]
            if not solved >> lane & 1:
                elimination.complete(graph, beliefs, room.echelon, lane)
                sweeps[first + lane] = UNSOLVED
        chosen = beliefs.chosen
        for part in range(len(chosen)):
            holders = np.int64(chosen[part]) & (1 << count) - 1
            while holders:
                solutions[first + trailing_zeros(holders), part] = True
                holders = without_lowest(holders)


@borrowing_kernel
def improve(whole: Room, plan: Plan, shot: Bits, solution: Bits, hints: Bits, legs: int) -> None:
    """Improve a solution by pieces of some hints, and then by up to so many legs of 16 relays."""
    room = refer(whole)
    graph, bursts, beliefs, pool = room.graph, room.bursts, room.beliefs, room.pool
    _start(room, shot)
    held, chosen = pool.held, beliefs.chosen
    for part in range(len(held)):
        held[part] = solution[part]
    cycles.begin(graph, bursts, room.scales, pool)
    for hint in range(len(hints)):
        for part in range(len(held)):
            chosen[part] = hints[hint, part]
        cycles.collect(graph, pool, chosen, 1)
        cycles.descend(graph, bursts, room.scales, pool)
    waited = solved = room.guesses[:] = 0
    for number in range(legs):
        is_due = number % plan.guess_every == 1 and popcount(solved) < plan.guess_below
        guessing = is_due and _guess(room)
        _set_memory(beliefs, number, _CAUTIOUS if guessing else _DISORDERED)
        sweeps = plan.guess_sweeps if guessing else plan.leg_sweeps
        solved = min_sum.leg(graph, bursts, room.heat, beliefs, sweeps)
        room.heat.hunch[:] = NO_HUNCH
        stuck = ALL_LANES & ~solved
        for _ in range(min(LANES if guessing else plan.completions, popcount(stuck))):
            elimination.complete(graph, beliefs, room.echelon, trailing_zeros(stuck))
            stuck = without_lowest(stuck)
        before = pool.cost[0]
        cycles.collect(graph, pool, chosen, ALL_LANES)
        cycles.descend(graph, bursts, room.scales, pool)
        waited = waited + popcount(solved) + 2 if pool.cost[0] > before - 1 else 0
        if waited >= plan.patience:
            break
    for part in range(len(held)):
        solution[part] = held[part]


@step
def _set_memory(beliefs: Beliefs, leg: int, setting: tuple[int, int, int]) -> None:
    for lane in range(LANES):
        beliefs.memory[0, lane] = (LANES * leg + lane + 1) * 0x9E3779B1 >> 16 | 1
        for row in range(3):
            beliefs.memory[row + 1, lane] = setting[row]


@step
def _guess(room: Room) -> bool:
    """Start afresh, with each lane sure of another burst, in a chain that explains much.

    A long burst fires detectors everywhere, so beliefs alone do not find where it lies.
    """
    gains, hunches = room.scales.heat.gains, room.bursts.hunches
    chain, most = -1, _WORTH_A_GUESS
    for other in range(len(gains)):
        gain = gains[other, 0] / (1 + room.guesses[other])
        chain, most = (other, gain) if gain > most else (chain, most)
    if chain >= 0:
        for lane in range(LANES):
            room.heat.hunch[0, lane] = hunches[chain, (2 * lane + room.guesses[chain]) % HUNCHES]
        room.guesses[chain] += 1
        min_sum.start(room.graph, room.bursts, room.heat, room.beliefs)
    return chain >= 0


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
