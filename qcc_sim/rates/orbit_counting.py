"""Counts of corrected bursts for cyclic codes, by walking syndromes in place of errors.

The n states of the register are all the bursts of length <= r with one syndrome. Shifted
syndromes share those states, and so do their multiples by w. So it is enough to visit each state
that has 1 in its top stage and is a shortest of its orbit. It stands for the syndromes that reach
it, in v shifts, before any other as short; and every non-zero syndrome is one of those, once.
"""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np
from numpy import uint32 as u32
from numpy import uint64 as u64

from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.cyclic import Css, Hermitian
from qcc_sim.decoders.exact.burst_rule import Choice, feedback_keys, key_columns
from qcc_sim.decoders.trapping.lanes import feedback
from qcc_sim.decoders.trapping.shortest_burst import LANES, sweep_narrow
from qcc_sim.decoders.trapping.syndrome_register import HalfWords, Register
from qcc_sim.jit import kernel, step
from qcc_sim.jit.intrinsics import leading_zeros, popcount, trailing_zeros

CHOICES = {
    "trapping": Choice.SHORTEST_BURST,
    "ml": Choice.HEAVIEST_CLASS,
    "ml-nondegenerate": Choice.HEAVIEST_BURST,
}
_STATES_IN_A_PIECE = 2**20


def has_orbits(code: StabilizerCode, max_length: int) -> bool:
    """Tell whether the code is cyclic over GF(4), with states and shifts that fit in words."""
    match code.construction:
        case Hermitian(g=g):
            degree = g.degree
        case Css(g1=g1, g2=g2) if g1 == g2:
            degree = g1.degree
        case _:
            return False
    return max_length <= degree <= 16 and code.n < 64


def count_by_orbits(
    code: StabilizerCode,
    decoder: str,
    max_length: int,
    executor: Executor,
    progress: Callable[[float], None],
) -> Integers:
    """Return the [exact, corrected] bursts of each length from 1, under Table IV's weighting."""
    register, n = Register.of(code), code.n
    r = register.stages
    key_taps = feedback_keys(register, key_columns(code, Choice.HEAVIEST_CLASS))
    # Bit j of [length, v]: a state of that length, seen after j + v shifts, does not wrap.
    unwrapped = np.zeros((max_length + 1, n), u64)
    for length, v in np.ndindex(unwrapped.shape):
        unwrapped[length, v] = sum(1 << j for j in range(n) if not r - length < (j + v) % n < r)
    choice = CHOICES[decoder]
    flags = choice is Choice.SHORTEST_BURST, choice is Choice.HEAVIEST_CLASS
    starts = range(4 ** (r - 1), 2 * 4 ** (r - 1), _STATES_IN_A_PIECE)

    def count(start: int) -> Integers:
        counts = np.zeros((max_length + 1, 2), np.int64)
        stop = min(start + starts.step, starts.stop)
        _count_states(start, stop, r, register.taps, key_taps, unwrapped, *flags, counts)
        return counts

    total = np.zeros((max_length + 1, 2), np.int64)
    for done, counts in enumerate(executor.map(count, starts), start=1):
        total += counts
        progress(done / len(starts))
    return 3 * total[1:]


@kernel
def _count_states(
    start: int,
    stop: int,
    r: int,
    taps: HalfWords,
    key_taps: Words,
    unwrapped: Words,
    trapping: bool,
    degenerate: bool,
    counts: Integers,
) -> None:
    # Sets of the orbit's n states are bit masks.
    n, max_length = len(taps), len(counts) - 1
    states, shortest, shifts = np.empty(LANES, u32), np.empty(LANES, u32), np.empty(LANES, u32)
    keys, by_length, classes = np.empty(n, u64), np.empty(r + 1, u64), np.empty(n, u64)
    for first in range(start, stop, LANES):
        for lane in range(LANES):
            states[lane] = first + lane
        sweep_narrow(states, r, taps, shortest, shifts)
        for lane in range(min(LANES, stop - first)):
            least = r - (trailing_zeros(u32(first + lane)) >> 1)
            if shifts[lane] or least > max_length:
                continue
            _walk_orbit(u32(first + lane), r, taps, key_taps, keys, by_length)
            class_count = _split_by_key(keys, u64(1) if trapping else ~by_length[0], classes)
            # The syndromes reach back to the last state that is as short, or once round the orbit.
            syndromes = n - 63 + leading_zeros(by_length[least])
            if trapping:
                _tally_trapping(by_length, least, classes[0], syndromes, unwrapped, counts)
                continue
            for v in range(syndromes):
                bursts = u64(0)
                for length in range(least, max_length + 1):
                    bursts |= by_length[length] & unwrapped[length, v]
                pool = _largest(bursts, classes, class_count) if degenerate else bursts
                winner, winning_class = _earliest_shortest(pool, by_length, least, n - v), u64(0)
                for index in range(class_count):
                    winning_class |= classes[index] * u64(classes[index] & winner != 0)
                for length in range(least, max_length + 1):
                    here = bursts & by_length[length]
                    counts[length, 0] += (here & winner) != 0
                    counts[length, 1] += popcount(here & winning_class)


@step
def _tally_trapping(
    by_length: Words, least: int, members: u64, syndromes: int, unwrapped: Words, counts: Integers
) -> None:
    """Trapping answers state 0 to all these syndromes, so it corrects that class's `members`."""
    reached = (u64(1) << u64(syndromes)) - u64(1)
    # Whether a state wraps depends on j + v alone, so `unwrapped[length, j]` is also a set of v.
    counts[least, 0] += popcount(unwrapped[least, 0] & reached)
    for length in range(least, len(counts)):
        states = by_length[length] & members
        while states:
            counts[length, 1] += popcount(unwrapped[length, trailing_zeros(states)] & reached)
            states &= states - u64(1)


@step
def _walk_orbit(
    state: u32, r: int, taps: HalfWords, key_taps: Words, keys: Words, by_length: Words
) -> None:
    """Find each state's class, and sort the states by length; 0 if the top stage is empty."""
    key = u64(0)
    for length in range(r + 1):
        by_length[length] = 0
    for j in range(len(keys)):
        lead = u32(state >> 2 * (r - 1))
        keys[j] = key
        by_length[u64((r - (trailing_zeros(state) >> 1)) * (lead != 0))] |= u64(1) << u64(j)
        key ^= key_taps[j, 0] * u64(lead & 1) ^ key_taps[j, 1] * u64(lead >> 1)
        state = u32(state << 2 ^ feedback(lead, taps[0, 0, 0], taps[0, 1, 0]))


@step
def _split_by_key(keys: Words, wanted: u64, classes: Words) -> int:
    """List the classes that hold any wanted state, and return their number."""
    wanted &= (u64(1) << u64(len(keys))) - u64(1)
    count = 0
    while wanted:
        key, members = keys[trailing_zeros(wanted)], u64(0)
        for j in range(len(keys)):
            members |= u64(keys[j] == key) << u64(j)
        classes[count] = members
        wanted &= ~members
        count += 1
    return count


@step
def _largest(bursts: u64, classes: Words, class_count: int) -> u64:
    """Return the bursts of the classes that hold the most."""
    most, pool = 0, u64(0)
    for index in range(class_count):
        members = classes[index] & bursts
        size = popcount(members)
        pool = pool * u64(size <= most) | members * u64(size >= most)
        most = max(most, size)
    return pool


@step
def _earliest_shortest(pool: u64, by_length: Words, least: int, first_state: int) -> u64:
    """Return the bit of the shortest burst of the pool that comes first from `first_state` on."""
    shortest = u64(0)
    for length in range(len(by_length) - 1, least - 1, -1):
        here = pool & by_length[length]
        shortest = here if here else shortest
    early = shortest >> u64(first_state) << u64(first_state)
    shortest = early if early else shortest
    return shortest & ~shortest + u64(1)
