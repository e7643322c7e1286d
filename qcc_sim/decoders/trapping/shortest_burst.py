"""Error trapping: the shortest burst with the measured syndrome (Fan and Hsieh, Algorithm 3)."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy import uint32 as u32

from qcc_sim.algebra import gf4, packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bytes, Words
from qcc_sim.algebra.polynomial import Poly
from qcc_sim.algebra.repeated_rows import once_for_repeats
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.decoders.decoder import PauliDecoder
from qcc_sim.decoders.trapping.lanes import feedback, fill, lowest_stage, place, set_all, shift
from qcc_sim.decoders.trapping.syndrome_register import HalfWords, Register
from qcc_sim.decoders.trapping.zero_runs import ZeroRuns, common_divisors
from qcc_sim.errors import ArgumentError
from qcc_sim.jit import allocating_step, called_step, kernel, step

LANES = 256
# The lengths at which `ZeroRuns` beats the register. Beyond, its matrices take long to make.
_ZERO_RUN_LENGTHS = range(33, 1025)


def trap(syndrome: Poly, g: Poly, n: int) -> Poly:
    """Return the shortest burst e with e mod g = syndrome: the plain form of `TrappingDecoder`.

    Ties go to the earliest shift, which is what reproduces Fan and Hsieh's Table IV.

    >>> g = Poly.from_coefficients([1, 2, 1])
    >>> trap((Poly(1) << 4) % g, g, 5)
    <Poly x^4>
    """

    def burst_length(state: Poly) -> int:
        return g.degree - next(i for i, symbol in enumerate(state.coefficients) if symbol)

    states = [(syndrome << i) % g for i in range(n)]
    trapped = [i for i, state in enumerate(states) if state.degree == g.degree - 1]
    shifts = min(trapped, key=lambda i: burst_length(states[i]), default=0)
    return Poly(gf4.rotate(states[shifts].vector, -shifts, n))


class TrappingDecoder(PauliDecoder):
    """Corrects by the shortest burst that has the syndrome, as n shifts of a register find it.

    It works for any stabilizer code, and corrects every burst up to the code's limit, wrapped ones
    too. With `separate=True`, a CSS code's X part and Z part are each trapped alone.

    >>> import qcc_sim as qcc
    >>> code = qcc.load_code("13,1")
    >>> qcc.TrappingDecoder(code).decode(code.syndrome("X3*Y5"))
    stim.PauliString("+___X_Y_______")
    """

    def __init__(self, code: CodeLike, *, separate: bool = False) -> None:
        super().__init__(code := load_code(code))
        self.name = "trapping-separate" if separate else "trapping"
        register = Register.of(code)
        if not separate:
            sides = [register.contents]
        elif code.is_css:
            is_z_type = [not gf4.planes(check)[0] for check in code.checks]
            sides = [
                [c * (z == side) for c, z in zip(register.contents, is_z_type, strict=True)]
                for side in (True, False)
            ]
        else:
            raise ArgumentError(
                f"X and Z can be trapped separately only for a CSS code, and {code.name} has "
                "generators that mix them."
            )
        self._traps = [_fastest_trap(register, contents) for contents in sides]

    def correct_words(self, syndromes: Bytes) -> Words:
        # Trapping on the smallest codes is quicker than seeking repeats, or than padding rows.
        if self.code.n < 10 or syndromes.shape[1] % 8:
            return self._correct(syndromes)
        return once_for_repeats(self._correct, packing.whole_words(syndromes))

    def _correct(self, syndromes: Bytes | Words) -> Words:
        first, *others = (find(syndromes) for find in self._traps)
        return first ^ others[0] if others else first


def _fastest_trap(register: Register, contents: list[int]) -> Callable[[Bytes | Words], Words]:
    code = register.code
    if code.n in _ZERO_RUN_LENGTHS and (divisors := common_divisors(code)):
        return ZeroRuns(code.n, *divisors, contents)
    return partial(_by_shifts, register, LinearMap(contents, bits=2 * register.stages))


def _by_shifts(register: Register, load: LinearMap, syndromes: Bytes | Words) -> Words:
    loaded, taps = load(syndromes).view(u32), register.taps
    corrections = np.empty((len(loaded), packing.word_count(2 * register.code.n)), np.uint64)
    size = (0,) * min(taps.shape[2], 3)
    _trap_all(loaded, register.stages, register.bottom(0), taps, size, corrections)
    return corrections


@kernel
def _trap_all(
    loaded: HalfWords,
    stages: int,
    bottom: int,
    taps: HalfWords,
    size: tuple[int, ...],
    corrections: Words,
) -> None:
    # A tuple's length is part of its type, so only the sweep of this `size` is compiled.
    n, _, pieces = taps.shape
    registers, shortest = np.zeros((pieces, LANES), u32), np.zeros((pieces, LANES), u32)
    shifts = np.zeros(LANES, u32)
    for first in range(0, len(loaded), LANES):
        lanes = min(LANES, len(loaded) - first)
        fill(registers, loaded, first, lanes)
        if len(size) == 1:
            sweep_narrow(registers[0], stages, taps, shortest[0], shifts)
        elif len(size) == 2:
            _sweep_double(registers, stages, taps, shortest, shifts)
        else:
            _sweep_wide(registers, stages, taps, shortest, shifts)
        place(shortest, shifts, lanes, n, bottom, corrections[first:])


@allocating_step
def sweep_narrow(
    registers: HalfWords, stages: int, taps: HalfWords, shortest: HalfWords, shifts: HalfWords
) -> None:
    """Find each lane's shortest state, and the shifts that reach it, for at most 16 stages."""
    # A higher lowest stage means a shorter burst, so no bit scan is needed. Nor is the paper's
    # test of the top stage: a state whose top is zero gets shorter with the next shift.
    top_bit = u32(2 * (stages - 1) & 31)
    marks = np.zeros(LANES, u32)
    shortest[:] = 0
    shifts[:] = 0
    for count in range(len(taps)):
        x_tap, z_tap = taps[count, 0, 0], taps[count, 1, 0]
        for lane in range(LANES):
            state, best, best_count, best_mark = (
                registers[lane],
                shortest[lane],
                shifts[lane],
                marks[lane],
            )
            mark = lowest_stage(state)
            shortest[lane] = state if mark > best_mark else best
            shifts[lane] = u32(count) if mark > best_mark else best_count
            marks[lane] = max(mark, best_mark)
            registers[lane] = state << 2 ^ feedback(u32(state >> top_bit), x_tap, z_tap)


@called_step
def _sweep_double(
    registers: HalfWords, stages: int, taps: HalfWords, shortest: HalfWords, shifts: HalfWords
) -> None:
    """Do what `sweep_narrow` does for 17 to 32 stages, with one pass over both pieces."""
    top_bit = u32(2 * (stages - 1) & 31)
    lows, highs, best_lows, best_highs = registers[0], registers[1], shortest[0], shortest[1]
    for lane in range(LANES):
        best_lows[lane], best_highs[lane], shifts[lane] = lows[lane], highs[lane], 0
    for count in range(len(taps)):
        x_low, z_low = taps[count, 0, 0], taps[count, 1, 0]
        x_high, z_high = taps[count, 0, 1], taps[count, 1, 1]
        for lane in range(LANES):
            low, high, best_count = lows[lane], highs[lane], shifts[lane]
            best_low, best_high = best_lows[lane], best_highs[lane]
            clash = u32(low & _guard(best_low) | (u32(0) if best_low else high & _guard(best_high)))
            best_lows[lane] = best_low if clash else low
            best_highs[lane] = best_high if clash else high
            shifts[lane] = best_count if clash else u32(count)
            lead = u32(high >> top_bit)
            lows[lane] = low << 2 ^ feedback(lead, x_low, z_low)
            highs[lane] = (high << 2 | low >> 30) ^ feedback(lead, x_high, z_high)


@step
def _guard(piece: u32) -> u32:
    """Return a mask of the lowest non-zero stage and all below, or of all if there is none."""
    return u32(u32(lowest_stage(piece) << 2) - 1)


@allocating_step
def _sweep_wide(
    registers: HalfWords, stages: int, taps: HalfWords, shortest: HalfWords, shifts: HalfWords
) -> None:
    # A state is shorter than the best so far when it is zero on the best one's lowest stage and on
    # all below. `guards` masks those stages.
    pieces = len(registers)
    guards = np.zeros((pieces, LANES), u32)
    clashes, open_below, leads = np.empty(LANES, u32), np.empty(LANES, u32), np.empty(LANES, u32)
    for count in range(len(taps)):
        set_all(clashes, 0)
        for piece in range(pieces):
            for lane in range(LANES):
                clashes[lane] |= registers[piece, lane] & guards[piece, lane]
        for lane in range(LANES):
            best_count = shifts[lane]
            shifts[lane] = best_count if clashes[lane] else u32(count)
        set_all(open_below, 0xFFFFFFFF)
        for piece in range(pieces):
            states, best_states, piece_guards = registers[piece], shortest[piece], guards[piece]
            for lane in range(LANES):
                state, best, unmarked = states[lane], best_states[lane], open_below[lane]
                best = best if clashes[lane] else state
                best_states[lane] = best
                piece_guards[lane] = _guard(best) & unmarked
                open_below[lane] = u32(0) if best else unmarked
        shift(registers, stages, taps, count, leads)
