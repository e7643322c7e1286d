"""The beam's model of a circuit. An event's error is the observables that it flips."""

from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.columns import kinds_of, rows_of, stacked
from qcc_sim.algebra.linear_map import LinearMap, fingerprint_columns
from qcc_sim.algebra.packing import Floats
from qcc_sim.decoders.beam.circuits.flips import Flips, Line, filed, in_blocks
from qcc_sim.decoders.beam.model import events
from qcc_sim.decoders.beam.model.assembly import (
    Model,
    blind_cost,
    mean_events,
    unexplained_cost,
)
from qcc_sim.decoders.beam.model.burst_prices import burst_prices, least_burst_cost
from qcc_sim.decoders.beam.model.event_table import MOST_LOCAL_DETECTORS, event_table, outlook
from qcc_sim.decoders.beam.model.events import NO_BURST, Events
from qcc_sim.decoders.beam.model.long_bursts import no_trap
from qcc_sim.decoders.beam.model.misreading import misreading
from qcc_sim.decoders.beam.model.pairs import pairs_of
from qcc_sim.decoders.matching.edges import Edges
from qcc_sim.model.block_layout import BlockLayout
from qcc_sim.model.effects import Effects, Rows
from qcc_sim.model.error_model import ErrorModel

_LISTED_IN_ALL_KINDS, _MOST_LOCAL_BURSTS = 2**16, 2**12
# The second opinion looks its edges up among the events, also those that no fault flips alone.
_ODDS_OF_A_MERE_EDGE = 1e-15
# A graph with fewer detectors in a block is searched as if it were dense.
_FEWEST_LOCAL_CHECKS = 12


def class_map(observables: int) -> LinearMap:
    return LinearMap(fingerprint_columns(observables), bits=64)


def mean_block_events(model: ErrorModel, layout: BlockLayout) -> float:
    """Return how many faults and bursts a block holds on average."""
    bursts = (len(line) * mean_events(model.line_parts, line.shape[1]) for line in model.lines)
    return float(model.fault_probabilities.sum() + sum(bursts)) / layout.blocks


def circuit_model(
    model: ErrorModel,
    layout: BlockLayout,
    lines: Sequence[Line],
    edges: Edges | None,
    *,
    degenerate: bool,
) -> tuple[Model, list[int]]:
    """Return the model, and up to what length it lists the bursts of each line."""
    checks, class_of = layout.checks, class_map(model.observable_count)
    faults = _by_block(model.faults, model.fault_probabilities, model, layout)
    if edges:
        odds = np.full(len(edges.ends), _ODDS_OF_A_MERE_EDGE)
        mere = _by_block(_effects(edges, model.observable_count), odds, model, layout)
        faults = [stacked(both) for both in zip(faults, mere, strict=True)]
    # A kind of block is its faults, and the moments that begin in it or in the block before.
    keys: list[tuple[tuple[int, int, int], ...]] = [() for _ in faults]
    for number, line in enumerate(lines):
        for home, kind in zip(line.homes.tolist(), line.kinds.tolist(), strict=True):
            for late in range(1 + bool(line.columns[kind].later.any())):
                keys[home + late] += ((number, kind, late),)
    firsts: dict[object, int] = {}
    like = [
        firsts.setdefault(key, at)
        for at, key in enumerate(zip(kinds_of(faults), keys, strict=True))
    ]
    examples, kinds = np.unique(like, return_inverse=True)

    local = checks >= _FEWEST_LOCAL_CHECKS and (edges is not None or _is_sparse(model, checks))
    most = _LISTED_IN_ALL_KINDS // max(sum(len(keys[block]) for block in examples), 1)
    most = min(most, _MOST_LOCAL_BURSTS if local else events.MOST_LISTED)
    listed = [events.listed_length(line.prices, most) for line in lines]
    bursts = [_short_bursts(*pair, lines) for pair in zip(lines, listed, strict=True)]
    lists = [
        stacked([faults[block], *(bursts[line][kind][late] for line, kind, late in keys[block])])
        for block in examples
    ]
    lists = [events.merged(e, class_of(e.errors), degenerate=degenerate) for e in lists]

    table = event_table(lists, checks, class_of, local=local)
    prices = lines[0].prices if lines else burst_prices([], 1, 1)
    blind = blind_cost(checks, mean := mean_block_events(model, layout))
    return Model(
        checks,
        kinds,
        max((int(line.homes.max(initial=-1)) + 1 for line in lines), default=0),
        table,
        pairs_of(table, checks, wanted=not local),
        outlook(
            table, checks, blind, least_burst_cost(prices, 2), graph=local and edges is not None
        ),
        prices,
        no_trap(),
        misreading([], checks, 0),
        unexplained_cost(blind, model.observable_count, local=local),
        mean,
        degenerate,
    ), listed


def booked(bursts: Events, lines: Sequence[Line]) -> Events:
    """Keep the places of bursts only where a tag can follow them: on one line, once a block."""
    if len(lines) == 1 and (np.diff(lines[0].homes) == 1).all():
        return bursts
    return bursts._replace(bursts=np.full_like(bursts.bursts, NO_BURST))


def _is_sparse(model: ErrorModel, checks: int) -> bool:
    errors = model.faults if len(model.fault_probabilities) else model.effects
    sizes = errors.detectors.sizes
    return bool(sizes.sum() <= min(checks / 4, MOST_LOCAL_DETECTORS) * len(sizes))


def _by_block(
    effects: Effects, rates: Floats, model: ErrorModel, layout: BlockLayout
) -> list[Events]:
    homes, flips = in_blocks(effects, layout, model.observable_count)
    faults, order = Events.of_faults(*flips, rates), np.argsort(homes, kind="stable")
    *seen, _ = np.split(order, np.searchsorted(homes[order], np.arange(layout.blocks) + 1))
    return [rows_of(faults, rows) for rows in seen]


def _effects(edges: Edges, observables: int) -> Effects:
    owners, flipped = np.nonzero(packing.unpack(edges.observables, observables))
    return Effects(edges.detectors, Rows.of(owners, flipped, len(edges.ends)))


def _short_bursts(line: Line, longest: int, lines: Sequence[Line]) -> list[list[Events]]:
    """For each kind of moment, return the bursts that its block shows, and then the next."""
    bits = 2 * line.prices.by_place.shape[1]
    nothing = events.misread_bits(np.zeros(0), bits // 2)
    nothing = nothing._replace(now=np.zeros((0, 1), np.uint64), later=np.zeros((0, 1), np.uint64))
    paulis = stacked([nothing, *events.short_bursts(line.prices, longest, LinearMap([0], bits=1))])
    kinds = []
    for columns in line.columns:
        maps = (LinearMap(packing.to_ints(part), bits=64 * part.shape[1]) for part in columns)
        flips = Flips(*(flipped_by(paulis.errors) for flipped_by in maps))
        late, bursts = filed(booked(Events(*flips, paulis.costs, paulis.bursts), lines))
        kinds.append([rows_of(bursts, late == shift) for shift in (0, 1)])
    return kinds
