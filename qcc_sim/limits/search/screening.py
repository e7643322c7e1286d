"""The search's kernel: `Family.code` and `cyclic_collision`, dropping a code once it cannot win.

Polynomials and pairs have the layout of `cyclic`, 4 bits a term, and are rows of one work array.
Codes are ranked by the score `SCORE_BASE` * limit + nondegenerate limit.
"""

import numpy as np

from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.jit import called_step, kernel, step
from qcc_sim.jit.intrinsics import leading_zeros
from qcc_sim.limits.cyclic import RATIO

SCORE_BASE = 256
EITHER, NONDEGENERATE, DEGENERATE = range(3)

_RATIO = np.array(RATIO)
_PRODUCT = _RATIO[:, [0, 1, 3, 2]].copy()
_ONES = np.uint64(0x5555555555555555)
_A_PARTS = np.uint64(0x3333333333333333)
# Rows of the work array. A product takes two, and ends in either.
_LOW, _HIGH, _PRODUCT_ROW = range(3)


@kernel
def best_code(
    family: tuple[Words, Integers, Integers, Integers],
    n: int,
    sides: int,
    degrees: tuple[int, int],
    walk: tuple[int, int, int],
    to_beat: int,
    degeneracy: int,
) -> tuple[int, int]:
    """Return the best score above `to_beat` and the number of its first code, or else -1 for that.

    The codes have the given degrees. `walk` is the first number, the stride and how many to try.
    """
    factors, factor_degrees, firsts, ways = family
    number, stride, steps = walk
    count = ways[0, degrees[0], degrees[1]]
    work = np.zeros((4, n // 16 + 4), np.uint64)
    chosen = np.empty(len(firsts), np.int64)
    bound = min(degrees) // 2
    winner = -1
    for _ in range(steps):
        _choose(factor_degrees, firsts, ways, degrees, number, chosen)
        score = (SCORE_BASE + 1) * bound
        for side in range(sides):
            if score > to_beat:
                score = _score(
                    work, factors, factor_degrees, chosen, n, degrees, side, score, to_beat
                )
        degenerate = score % SCORE_BASE < score // SCORE_BASE
        unwanted = degeneracy == (NONDEGENERATE if degenerate else DEGENERATE)
        if score > to_beat and not unwanted:
            to_beat, winner = score, number
        number += stride if number + stride < count else stride - count
    return to_beat, winner


@step
def _choose(
    factor_degrees: Integers,
    firsts: Integers,
    ways: Integers,
    degrees: tuple[int, int],
    number: int,
    chosen: Integers,
) -> None:
    g_left, p_left = degrees
    for slot, first in enumerate(firsts):
        for option in range(first, len(factor_degrees)):
            g_after = g_left - factor_degrees[option, 0]
            p_after = p_left - factor_degrees[option, 1]
            later_ways = ways[slot + 1, g_after, p_after] if min(g_after, p_after) >= 0 else 0
            if number < later_ways:
                chosen[slot], g_left, p_left = option, g_after, p_after
                break
            number -= later_ways


@called_step
def _score(
    work: Words,
    factors: Words,
    factor_degrees: Integers,
    chosen: Integers,
    n: int,
    degrees: tuple[int, int],
    side: int,
    score: int,
    to_beat: int,
) -> int:
    """Lower a score by the collisions of one side. The Z side of (g, p) mirrors the X of (p, g)."""
    r, p_degree = degrees[side], degrees[1 - side]
    words = r // 16 + 1
    limit, nondegenerate = divmod(score, SCORE_BASE)
    low, high = _LOW, _HIGH
    _start(work, _multiply(work, factors, factor_degrees, chosen, side), r)
    for offset in range(r // 2 + 1, n // 2 + 1):
        if _symbol(work, low, 1) == 0:
            low, high = high, low
        _add(work, high, low, _RATIO[_symbol(work, high, 1), _symbol(work, low, 1)], 0, words)
        _advance(work, low, high, words + 1)
        low_top, high_top = _top(work, low, words), _top(work, high, words)
        while True:
            if low_top > high_top:
                low, high, low_top, high_top = high, low, high_top, low_top
            if (high_top - low_top) % 2:
                break
            ratio = _RATIO[_symbol(work, high, high_top), _symbol(work, low, low_top)]
            _add(work, high, low, ratio, 2 * (high_top - low_top), low_top // 32 + 1)
            high_top = _top(work, high, high_top // 32)
        words = high_top // 32 + 1
        # The two degrees add up to r, so only the lower can be below the limit.
        degree = low_top // 2
        if degree < min(limit, offset):
            nondegenerate = min(nondegenerate, degree)
            # A stabilizer obeys the recurrence p, so it has no run of deg p zeros.
            if n - offset - degree > p_degree or not _annihilates(
                work, _multiply(work, factors, factor_degrees, chosen, 1 - side),
                p_degree, low, degree, offset, n,
            ):  # fmt: skip
                limit = degree
            if SCORE_BASE * limit + nondegenerate <= to_beat:
                break
    return SCORE_BASE * limit + nondegenerate


@called_step
def _multiply(
    work: Words, factors: Words, factor_degrees: Integers, chosen: Integers, side: int
) -> int:
    """Multiply the chosen factors of g (side 0) or of p, and return the row of the product."""
    row, spare = _PRODUCT_ROW, _PRODUCT_ROW + 1
    for i in range(work.shape[1]):
        work[row, i] = work[spare, i] = 0
    work[row, 0] = 1
    degree = 0
    for option in chosen:
        if factor_degrees[option, side] == 0:
            continue
        words = degree // 16 + 1
        for i in range(words):
            work[spare, i] = 0
        for exponent in range(factor_degrees[option, side] + 1):
            scalar = np.int64(factors[option, side, exponent >> 4]) >> 4 * (exponent & 15) & 3
            _add(work, spare, row, scalar, 4 * exponent, words)
        degree += factor_degrees[option, side]
        row, spare = spare, row
    return row


@step
def _start(work: Words, g: int, r: int) -> None:
    """Set the two generators for the offset r // 2: (x^b, 1), and g cut in two at x^b."""
    word, bit = divmod(4 * (r // 2), 64)
    for i in range(work.shape[1]):
        work[_LOW, i] = 0
        work[_HIGH, i] = work[g, i] if i < word else np.uint64(0)
    work[_HIGH, word] = work[g, word] & (np.uint64(1) << np.uint64(bit)) - np.uint64(1)
    for i in range(r // 16 + 1 - word):
        upper = work[g, word + i + 1] << np.uint64(1) << np.uint64(63 - bit)
        work[_HIGH, i] |= (work[g, word + i] >> np.uint64(bit) | upper) << np.uint64(2)
    work[_LOW, 0] = 0b0100
    work[_LOW, word] |= np.uint64(1) << np.uint64(bit)


@step
def _advance(work: Words, pivot: int, other: int, words: int) -> None:
    """Multiply the pivot's a by x, and divide the other's c by x."""
    carry = np.uint64(0)
    for i in range(words):
        a = work[pivot, i] & _A_PARTS
        work[pivot, i] ^= a ^ (a << np.uint64(4) | carry)
        carry = a >> np.uint64(60)
        moved = work[other, i] >> np.uint64(4) | work[other, i + 1] << np.uint64(60)
        work[other, i] = work[other, i] & _A_PARTS | moved & ~_A_PARTS


@step
def _add(work: Words, target: int, source: int, scalar: int, shift: int, words: int) -> None:
    """Add scalar times one row, moved up by `shift` bits, to another. It has no branch to miss."""
    once, times_w = np.uint64(-(scalar & 1)), np.uint64(-(scalar >> 1))
    word, bit = shift >> 6, shift & 63
    carry = np.uint64(0)
    for i in range(words):
        value = work[source, i]
        z = value >> np.uint64(1) & _ONES
        value = value & once ^ (z | (value & _ONES ^ z) << np.uint64(1)) & times_w
        work[target, word + i] ^= value << np.uint64(bit) | carry
        carry = value >> np.uint64(1) >> np.uint64(63 - bit)
    work[target, word + words] ^= carry


@step
def _annihilates(
    work: Words, p: int, p_degree: int, pair: int, degree: int, offset: int, n: int
) -> bool:
    """Tell whether p (a + x^offset c) is 0 mod x^n - 1. Its first few terms mostly settle that."""
    for exponent in range(n):
        total = 0
        for position in range(2 * degree + 2):
            rest = exponent - position // 2 - position % 2 * offset
            rest += n if rest < 0 else 0
            if rest <= p_degree:
                total ^= _PRODUCT[_symbol(work, pair, position), _symbol(work, p, 2 * rest)]
        if total:
            return False
    return True


@step
def _symbol(work: Words, row: int, position: int) -> int:
    return int(np.int64(work[row, position >> 5]) >> 2 * (position & 31) & 3)


@step
def _top(work: Words, row: int, word: int) -> int:
    """Return the position of the highest symbol, which is in `word` or below."""
    while work[row, word] == 0:
        word -= 1
    return int(32 * word + (63 - leading_zeros(work[row, word])) // 2)
