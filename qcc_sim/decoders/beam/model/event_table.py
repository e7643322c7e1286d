"""The listed events of every kind of block, laid out for the beam, and its view of what is left.

Where events are *local*, each flips a few detectors, and a block may hold many. The beam then tries
only those that touch the lowest detector left, and estimates the rest detector by detector. With
dense checks an event flips half of them, so it tries all, and looks the rest up by a fingerprint.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qcc_sim.algebra import packing
from qcc_sim.algebra.columns import rows_of, stacked
from qcc_sim.algebra.linear_map import LinearMap, fingerprint_columns
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beam.model.events import Events
from qcc_sim.jit import step
from qcc_sim.jit.intrinsics import trailing_zeros, without_lowest

SCANNED_AT_ONCE = 256
MOST_LOCAL_DETECTORS = 8
# So many detectors are their own fingerprint.
EXACT_PRINT_BITS = 16


class EventTable(NamedTuple):
    """Events by index. `now` and `later` are [word, index], for vector loops.

    Those of a kind of block are `spans[kind, -1]`, cheapest first. If they are local, those that
    touch detector i follow again as `spans[kind, i]`. `by_print` sorts each kind by fingerprint.
    `lightest` has the fewest detectors that an event flips now, in one scan from each index on.
    """

    effects: Integers
    costs: Floats
    bursts: Integers
    now: Integers
    later: Integers
    prints: Integers
    later_prints: Integers
    lightest: Integers
    spans: Integers
    by_print: Integers
    print_columns: Integers
    local: bool


class Outlook(NamedTuple):
    """Estimates of what it will cost to explain some detectors.

    Dense detectors that no event or pair explains cost `blind`; or in a later block, where it is
    safer to hope, `three_events`. A local detector costs `edge`, or half of that beside another,
    unless they are so many that a `burst` of two or more would be cheaper.
    `neighbours[kind, shift + 1, i]` has those that share an event of that kind with detector i,
    `shift` blocks later. These estimates are close only where the checks form a `graph`.
    """

    blind: float
    three_events: float
    neighbours: Integers
    edge: float
    burst: float
    graph: bool


def event_table(
    kinds: Sequence[Events], checks: int, class_of: LinearMap, *, local: bool
) -> EventTable:
    """Lay out the events of each kind of block, which are merged and sorted."""
    everything = stacked(kinds)
    ends = np.cumsum([0, *(len(events.costs) for events in kinds)])
    chosen = [np.arange(ends[-1])]
    spans = np.zeros((len(kinds), checks * local + 1, 2), np.int64)
    spans[:, -1] = np.column_stack([ends[:-1], ends[1:]])
    for kind, events in enumerate(kinds if local else []):
        detectors, rows = np.nonzero(packing.unpack(events.now, checks).T)
        limits = sum(map(len, chosen)) + np.searchsorted(detectors, np.arange(checks + 1))
        spans[kind, :-1] = np.column_stack([limits[:-1], limits[1:]])
        chosen.append(ends[kind] + rows)
    now, later, _, costs, bursts = listed = rows_of(everything, np.concatenate(chosen))

    # The low bits of a fingerprint index a table, so they must depend on every detector.
    columns = fingerprint_columns(checks, exact_up_to=EXACT_PRINT_BITS)
    effects = effects_of(listed, LinearMap(columns, bits=64), class_of)
    now_prints, later_prints = effects[:, :2].T.copy()
    weights = np.pad(
        np.bitwise_count(now).sum(axis=1, dtype=np.int64),
        (0, SCANNED_AT_ONCE),
        "maximum" if len(now) else "constant",
    )
    return EventTable(
        effects,
        costs,
        bursts,
        now.view(np.int64).T.copy(),
        later.view(np.int64).T.copy(),
        now_prints,
        later_prints,
        sliding_window_view(weights, SCANNED_AT_ONCE).min(axis=1),
        spans,
        np.lexsort((now_prints[: ends[-1]], np.repeat(np.arange(len(kinds)), np.diff(ends)))),
        np.array(columns, np.uint64).view(np.int64),
        local,
    )


def effects_of(events: Events, prints: LinearMap, class_of: LinearMap) -> Integers:
    """Return the rows by which events change the beam's states."""
    now, later, errors, _, _ = events
    effects = np.hstack([prints(now), prints(later), class_of(errors), now, later, errors])
    return effects.view(np.int64)


def outlook(table: EventTable, checks: int, blind: float, burst: float, *, graph: bool) -> Outlook:
    """Return the estimates that the events give. The costs are those of the fullest kind."""
    spans = [slice(*span) for span in table.spans[:, -1].tolist()]
    rows = max(spans, key=lambda span: span.stop - span.start)
    costs, odds = table.costs[rows], np.exp(-table.costs[rows])
    typical = float(odds @ costs / odds.sum()) if len(costs) else 0.0
    if not table.local:
        nobody = np.zeros((len(spans), 3, 0, packing.word_count(checks)), np.int64)
        return Outlook(max(blind, 3 * typical), 3 * typical, nobody, typical, burst, graph)
    weights = (np.bitwise_count(table.now) + np.bitwise_count(table.later)).sum(axis=0)
    # On a graph the other events are pairs of edges. Elsewhere an edge is two detectors' share.
    is_light = weights <= (2 if graph else MOST_LOCAL_DETECTORS)
    light, shares = is_light[rows], np.ones(len(costs)) if graph else weights[rows] / 2
    edge = odds[light] @ costs[light] / (odds[light] @ shares[light]) if light.any() else typical
    chosen = (span.start + np.flatnonzero(is_light[span]) for span in spans)
    neighbours = np.array([_neighbours(table, indices, checks) for indices in chosen])
    return Outlook(blind, 0.0, neighbours.view(np.int64), float(edge), burst, graph)


def _neighbours(table: EventTable, indices: Integers, checks: int) -> list[Words]:
    now, later = (
        packing.unpack(bits[:, indices].T, checks).astype(np.float32)
        for bits in (table.now, table.later)
    )
    beside = later.T @ now, (now.T @ now) * (1 - np.eye(checks)), now.T @ later
    return [packing.pack_words(shift > 0) for shift in beside]


@step
def fingerprint(table: EventTable, rows: Integers, row: int, first: int) -> int:
    """Return the fingerprint of the detectors whose words start at column `first` of a row."""
    total = 0
    for word in range(len(table.now)):
        bits = rows[row, first + word]
        while bits:
            total ^= table.print_columns[64 * word + trailing_zeros(bits)]
            bits = without_lowest(bits)
    return total


@step
def first_with_print(table: EventTable, kind: int, wanted: int) -> int:
    """Return the first place in a kind's part of `by_print` whose fingerprint is not lower."""
    low, high = table.spans[kind, -1, 0], table.spans[kind, -1, 1]
    while low < high:
        middle = (low + high) >> 1
        lower = table.prints[table.by_print[middle]] < wanted
        low, high = (middle + 1, high) if lower else (low, middle)
    return low  # type: ignore[no-any-return]
