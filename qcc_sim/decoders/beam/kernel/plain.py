"""The beam in plain Python. `block_by_block.py` is this search, tuned."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Flips(NamedTuple):
    """Masks of the detectors in a block and in the next, and of the observables."""

    now: int
    later: int
    observables: int

    def __xor__(self, other: "Flips") -> "Flips":
        return Flips(*(one ^ two for one, two in zip(self, other, strict=True)))


# The odds of each event; or those of all the histories that leave the same to explain.
Odds = dict[Flips, float]


def class_odds(
    events: Sequence[Odds],
    fired: Sequence[int],
    *,
    width: int,
    layers: int,
    merge: Callable[[float, float], float] = float.__add__,
) -> dict[int, float]:
    """Return the odds of each class, given the events and the detectors of each block.

    With `merge=max` they are those of its likeliest history. Here a detector fires in each of two
    blocks: one misread bit explains both, and so do two errors, of which one flips the observable.

    >>> error, other, misread = Flips(1, 0, 0), Flips(1, 0, 1), Flips(1, 1, 0)
    >>> class_odds([{error: 0.25, misread: 0.125}, {other: 0.25}], [1, 1], width=4, layers=1)
    {0: 0.125, 1: 0.0625}
    """
    leaving = {Flips(0, fired[0], 0): 1.0}
    for listed, later in zip(events, [*fired[1:], 0], strict=True):
        layer = {Flips(s.later, later, s.observables): odds for s, odds in leaving.items()}
        leaving = defaultdict(float, {s: odds for s, odds in layer.items() if not s.now})
        for _ in range(layers):
            children: Odds = defaultdict(float)
            for state, odds in layer.items():
                # Some event must flip the lowest detector left, so only those need be tried.
                lowest = state.now & -state.now
                for event in (event for event in listed if event.now & lowest):
                    pool = children if (child := state ^ event).now else leaving
                    pool[child] = merge(pool[child], odds * listed[event])
            layer = _best(children, width)
        leaving = _best(leaving, width)
    return {state.observables: odds for state, odds in leaving.items()}


def _best(states: Odds, width: int) -> Odds:
    """Keep the likeliest. The tuned beam also estimates the odds of what a state has left."""
    return dict(heapq.nlargest(width, states.items(), key=lambda item: item[1]))
