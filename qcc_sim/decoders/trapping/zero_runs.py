"""Trapping on a cyclic code without the n shifts.

With h = (x^n - 1) / g, a shift of the register only rotates the product s(x) h(x), and the
register has as many empty stages at its bottom as that product has zeros there. So the shortest
burst lies where the product has its longest cyclic run of zeros.
"""

import numpy as np

from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.algebra.bit_slices import (
    BLOCK,
    SUMS,
    Pieces,
    Slices,
    from_slices,
    multiply,
    new_slices,
    sliced_matrix,
    to_slices,
)
from qcc_sim.algebra.packing import Bytes, Words
from qcc_sim.algebra.polynomial import Poly
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.cyclic import Css, Hermitian
from qcc_sim.jit import borrowing_kernel, called_step, step
from qcc_sim.jit.lanes import filled, load, store


def trap_by_zero_run(syndrome: Poly, g: Poly, n: int) -> Poly:
    """Return what `trap` does: the plain form of `ZeroRuns`.

    >>> g = Poly.from_coefficients([1, 2, 1])
    >>> trap_by_zero_run((Poly(1) << 4) % g, g, 5)
    <Poly x^4>
    """
    product = (syndrome * (Poly.modulus(n) // g)).vector
    rotations = [Poly(gf4.rotate(product, shifts, n)) for shifts in range(n)]
    zeros = [next((i for i, c in enumerate(one.coefficients) if c), n) for one in rotations]
    shifts = zeros.index(max(zeros))
    burst = rotations[shifts] * g % (Poly(1) << g.degree)
    return Poly(gf4.rotate(burst.vector, -shifts, n))


def common_divisors(code: StabilizerCode) -> tuple[Poly, Poly] | None:
    """Return the g of the X part and that of the Z part, if the code has two of one degree."""
    match code.construction:
        case Hermitian(g=g):
            return g, g
        case Css(g1=g1, g2=g2) if g1.degree == g2.degree:
            return g1, g2
    return None


class ZeroRuns:
    """Turns packed syndromes into shortest bursts. Bit i stands for the error `contents[i]`."""

    def __init__(self, n: int, x_g: Poly, z_g: Poly, contents: list[int]) -> None:
        def times(x_factor: Poly, z_factor: Poly) -> list[int]:
            pair = x_factor.vector, z_factor.scaled(2).vector
            return [gf4.rotate(vector, qubit, n) for qubit in range(n) for vector in pair]

        self._n, self._degree = n, x_g.degree
        times_h = times(Poly.modulus(n) // x_g, Poly.modulus(n) // z_g)
        self._to_product = sliced_matrix([gf2.combine(times_h, s) for s in contents], bits=2 * n)
        top = Poly(1) << self._degree
        self._times_g = sliced_matrix(times(x_g % top, z_g % top), bits=2 * n)

    def __call__(self, syndromes: Bytes | Words) -> Words:
        n, degree = self._n, self._degree
        rows = packing.whole_words(np.ascontiguousarray(syndromes).view(np.uint8))
        bursts = np.zeros((len(rows), packing.word_count(2 * n)), np.uint64)
        whole = 32 * len(self._times_g)
        sizes = whole, whole, SUMS, n * degree.bit_length(), n, n
        room = tuple(map(new_slices, sizes))
        matrices = self._to_product, self._times_g
        _trap_all(rows.view(np.int32), *matrices, degree, room, bursts.view(np.int32))
        return bursts


@borrowing_kernel
def _trap_all(
    syndromes: Pieces,
    to_product: Pieces,
    times_g: Pieces,
    degree: int,
    room: tuple[Slices, ...],
    bursts: Pieces,
) -> None:
    slices, product, sums, hits, barred, window = room
    for first in range(0, len(syndromes), BLOCK):
        to_slices(syndromes, first, len(to_product), slices)
        multiply(to_product, slices, sums, product)
        _bar_all_but_longest_runs(product, hits, barred, window)
        _choose_window(barred, degree, window)
        # In place of rotating there and back. As 2 deg g < n, nothing wraps round into the window.
        _keep(window, product)
        multiply(times_g, product, sums, slices)
        _keep(window, slices)
        from_slices(slices, first, len(times_g), bursts)


@called_step
def _bar_all_but_longest_runs(product: Slices, hits: Slices, barred: Slices, trial: Slices) -> None:
    """Set `barred` at each place where no longest run of zeros starts.

    hits[n k + i] says that the 2^k symbols from i on are not all zero. From the highest k down,
    the runs grow by 2^k symbols at their start, in each shot in which one of them can.
    """
    n = len(barred)
    levels = len(hits) // n
    for i in range(n):
        store(hits, i, load(product, 2 * i) | load(product, 2 * i + 1))
        store(barred, i, 0)
    for k in range(levels - 1):
        for i in range(n):
            beyond = load(hits, n * k + _wrapped(i + (1 << k), n))
            store(hits, n * (k + 1) + i, load(hits, n * k + i) | beyond)
    for k in range(levels - 1, -1, -1):
        is_stuck = filled(load(barred, 0), -1)
        for i in range(n):
            is_barred = load(hits, n * k + i) | load(barred, _wrapped(i + (1 << k), n))
            store(trial, i, is_barred)
            is_stuck &= is_barred
        for i in range(n):
            store(barred, i, load(barred, i) | load(trial, i) & (is_stuck ^ -1))


@called_step
def _choose_window(barred: Slices, degree: int, window: Slices) -> None:
    """Mark `degree` places from the start that the fewest shifts reach: 0, n - 1, n - 2, ..."""
    n, starts = len(barred), barred
    is_open = filled(load(barred, 0), -1)
    for shifts in range(n):
        i = _wrapped(n - shifts, n)
        is_start = is_open & (load(barred, i) ^ -1)
        store(starts, i, is_start)
        is_open ^= is_start
    is_inside = filled(is_open, 0)
    for i in range(n - degree, n):
        is_inside ^= load(starts, i)
    for i in range(n):
        is_inside ^= load(starts, i) ^ load(starts, _wrapped(i + n - degree, n))
        store(window, i, is_inside)


@called_step
def _keep(window: Slices, symbols: Slices) -> None:
    for bit in range(2 * len(window)):
        store(symbols, bit, load(symbols, bit) & load(window, bit >> 1))


@step
def _wrapped(place: int, n: int) -> int:
    return place - n if place >= n else place
