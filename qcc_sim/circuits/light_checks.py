"""Every light check of a code, with the redundant ones that its generators leave out."""

import itertools
import random
from collections.abc import Sequence
from functools import lru_cache

from qcc_sim.algebra import gf2, gf4
from qcc_sim.circuits.lightest import lightest_sums, systematic
from qcc_sim.codes.bicycle import Bicycle
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.families import Shifts, Surface
from qcc_sim.codes.orders import Permuted

_PATIENCE = 40  # A trial finds a given check of weight 10 about one time in six.
_MOST_TRIALS = 200
_TRIAL_BUDGET = 4 * 10**9  # Caps trials * rank^2 * n, so that large codes get fewer trials.
_FEWEST_FACTORS = 5  # A product of fewer checks tells a decoder nothing that they do not.


@lru_cache(maxsize=32)
def light_checks(code: StabilizerCode) -> tuple[int, ...]:
    """Return packed checks that span the stabilizers: light generators, and their equals.

    A family gives all its translates. For any other code a fixed search finds them again from the
    stabilizers, so the answer does not depend on which rows a file held. A CSS code's checks are
    all X or all Z. The list has at most twice as many checks as the code has generators, unless
    a family has more.

    >>> import qcc_sim as qcc
    >>> code = qcc.load_code("bb:6:6:x^3+y+y^2:y^3+x+x^2")
    >>> len(code.checks), len(light_checks(qcc.css_code_from_checks(code.hx, code.hz)))
    (60, 72)
    """
    match code.construction:
        case Permuted() as permuted:
            return tuple(map(permuted.moved, light_checks(permuted.base)))
        case Bicycle() as bicycle:
            return tuple(dict.fromkeys(bicycle.all_checks()))
        case Shifts(n=n, generator=generator):
            return tuple(dict.fromkeys(gf4.rotate(generator, shift, n) for shift in range(n)))
        case Surface():
            return code.checks
    x_mask = gf4.x_mask(code.n)
    groups = [gf2.row_reduce(code.checks, others)[1] for others in (x_mask << 1, x_mask)]
    if sum(map(len, groups)) < len(code.checks):
        groups = [list(code.checks)]
    return tuple(check for group in groups if group for check in _searched(group, code.n))


def light_check_selections(code: StabilizerCode) -> list[int]:
    """Return, for each light check, the syndrome bits whose parity is its own, as a mask."""
    span = gf2.Span(code.checks)
    return [span.solve(check) or 0 for check in light_checks(code)]


def _searched(generators: Sequence[int], n: int) -> list[int]:
    """Draw light products from random information sets, until no trial adds to them."""
    draw = random.Random(0).random  # The one method whose stream Python promises to keep.
    kept, seen, idle = _essential(generators, len(generators)), set(generators), 0
    for _ in range(min(_MOST_TRIALS, _TRIAL_BUDGET // (len(generators) ** 2 * n))):
        rows = systematic(generators, sorted(range(n), key=lambda _: draw()))
        found = [c for c in lightest_sums(rows, n, below=gf4.weight(kept[-1]) + 1) if c not in seen]
        seen.update(found)
        before, kept = kept, _essential(kept + found, len(generators)) if found else kept
        idle = idle + 1 if kept == before else 0
        if idle == _PATIENCE:
            break
    return kept


def _essential(checks: Sequence[int], rank: int) -> list[int]:
    """Keep the lightest basis, and each other check that lighter ones do not make.

    Ties go to the earlier check, and the result ascends in weight.
    """
    span, kept, spare = gf2.Span(), list[int](), rank
    for _, equals in itertools.groupby(sorted(checks, key=gf4.weight), key=gf4.weight):
        lighter = span.rank
        for check in equals:
            factors = span.solve(check)
            if factors is None:
                span.add(check)
                kept.append(check)
            elif spare and factors >> lighter and factors.bit_count() >= _FEWEST_FACTORS:
                kept.append(check)
                spare -= 1
    return kept
