"""Hash tables of the dense events and of their pairs, by the detectors that they flip now."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.decoders.beam.model.event_table import EXACT_PRINT_BITS, EventTable
from qcc_sim.jit import kernel, step

Shorts = NDArray[np.uint16]

BY_NOW, BY_BOTH = range(2)

_STEPS_PER_NAT = 2
_UNKNOWN = 0xFF
_MOST_PAIRS, _MOST_SLOTS = 2**23 + 2**22, 2**24


class Pairs(NamedTuple):
    """All pairs among the `covered[kind]` cheapest events of each kind of block.

    Each is filed twice: BY_NOW, and BY_BOTH the detectors now and later. Bucket b of either is
    `members[starts[kind, filing, b]:starts[kind, filing, b + 1]]`: rows of two places in that
    kind's list, the earlier first, in order of the later.

    `least` tells what any one event or such pair costs, in any kind. An entry has the cost in
    steps, and above it eight more bits of the fingerprint. None is below `cheapest`.
    """

    covered: Integers
    cheapest: float
    starts: NDArray[np.uint32]
    members: Shorts
    least: Shorts


def pairs_of(table: EventTable, checks: int, *, wanted: bool) -> Pairs:
    sizes = np.diff(table.spans[:, -1], axis=1).ravel()
    covered = np.minimum(sizes, int((2 * _MOST_PAIRS / len(sizes)) ** 0.5) * wanted)
    most = int(covered.max()) ** 2 // 2
    buckets = 2 ** max(most.bit_length() - 2, 0)
    slots = min(2 ** ((most + int(sizes.max())).bit_length() + 2), _MOST_SLOTS)
    pairs = Pairs(
        covered,
        float(table.costs.min(initial=np.inf)),
        np.zeros((len(sizes), 2, buckets + 1), np.uint32),
        np.empty(((covered * (covered - 1)).sum(), 2), np.uint16),
        np.full(2**checks if checks <= EXACT_PRINT_BITS else slots, _UNKNOWN, np.uint16),
    )
    filled = 0
    for kind, (start, stop) in enumerate(table.spans[:, -1].tolist()):
        now, later = table.prints[start:stop], table.later_prints[start:stop]
        _enter_all(pairs.least, now, table.costs[start:stop], covered[kind])
        for filing, keys in enumerate([now, joint_key.py_func(now, later)]):  # type: ignore[attr-defined]
            filled = _file(pairs.starts[kind, filing], pairs.members, keys[: covered[kind]], filled)
    return pairs


@step
def joint_key(now: int, later: int) -> int:
    """Return a linear hash of two fingerprints."""
    return now ^ later << 7 ^ later << 3 ^ later >> 9


@kernel
def _file(starts: NDArray[np.uint32], members: Shorts, keys: Integers, filled: int) -> int:
    """Sort all pairs into their buckets, by counting. Return the rows of `members` then in use."""
    last = len(starts) - 2
    for later in range(len(keys)):
        for earlier in range(later):
            starts[(keys[later] ^ keys[earlier]) & last] += 1
    starts[0] += filled
    for bucket in range(1, len(starts)):
        starts[bucket] += starts[bucket - 1]
    for later in range(len(keys) - 1, 0, -1):
        for earlier in range(later):
            bucket = (keys[later] ^ keys[earlier]) & last
            starts[bucket] -= 1
            members[starts[bucket], 0], members[starts[bucket], 1] = earlier, later
    return int(starts[-1])


@kernel
def _enter_all(least: Shorts, prints: Integers, costs: Floats, covered: int) -> None:
    _enter(least, 0, 0.0)
    for later in range(len(prints)):
        _enter(least, prints[later], costs[later])
        for earlier in range(later if later < covered else 0):
            _enter(least, prints[later] ^ prints[earlier], costs[later] + costs[earlier])


@step
def _enter(least: Shorts, pattern: int, cost: float) -> None:
    at, steps = pattern & len(least) - 1, int(min(max(cost * _STEPS_PER_NAT, 0), _UNKNOWN - 1))
    if steps < least[at] & 0xFF:
        least[at] = steps | pattern >> EXACT_PRINT_BITS & 0xFF00


@step
def least_cost(least: Shorts, pattern: int, otherwise: float) -> float:
    """Return the cost in `Pairs.least` of the detectors with this fingerprint."""
    steps = least[np.uint64(pattern & len(least) - 1)] ^ pattern >> EXACT_PRINT_BITS & 0xFF00
    return steps * (1 / _STEPS_PER_NAT) if steps < _UNKNOWN else otherwise
