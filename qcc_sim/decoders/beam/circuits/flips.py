"""What the faults of a circuit and the Paulis on its lines flip, in blocks."""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.columns import kinds_of, rows_of
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.decoders.beam.model.burst_prices import BurstPrices, burst_prices, longest_burst
from qcc_sim.decoders.beam.model.events import NO_BURST, Events
from qcc_sim.model.block_layout import BlockLayout
from qcc_sim.model.effects import Effects, Rows
from qcc_sim.model.error_model import ErrorModel
from qcc_sim.noise.bursts import BurstChannel

# Longer runs of a chain, and longer bursts, are taken as several.
_LONGEST_RUN, _LONGEST_BURST = 24, 128


class Flips(NamedTuple):
    """Rows of the detectors flipped in some block and in the next, and of the observables."""

    now: Words
    later: Words
    observables: Words


class Line(NamedTuple):
    """Moment m flips detectors from block `homes[m]` on, as `columns[kinds[m]]` says.

    That has a row for each bit of a packed Pauli. Moments that flip no detector are left out.
    """

    prices: BurstPrices
    homes: Integers
    kinds: Integers
    columns: list[Flips]


def in_blocks(
    effects: Effects, layout: BlockLayout, observables: int, together: int = 1
) -> tuple[Integers, Flips]:
    """Return the first block that each group of so many errors flips, and their flips from there.

    A group that flips none gets the number of blocks.
    """
    detectors, count = effects.detectors, len(effects.detectors.sizes)
    owners = _owners(detectors)
    blocks, bits = np.divmod(layout.positions[detectors.targets], layout.checks)
    homes = np.full(count // together, layout.blocks)
    np.minimum.at(homes, owners // together, blocks)
    is_later = blocks > homes[owners // together]
    return homes, Flips(
        _packed(owners[~is_later], bits[~is_later], count, layout.checks),
        _packed(owners[is_later], bits[is_later], count, layout.checks),
        _packed(_owners(effects.observables), effects.observables.targets, count, observables),
    )


def line_of(model: ErrorModel, sites: Integers, layout: BlockLayout) -> Line:
    """Return the line with these sites, by [moment, place]."""
    n, parts = sites.shape[1], model.line_parts
    limits = (_LONGEST_BURST if isinstance(part, BurstChannel) else _LONGEST_RUN for part in parts)
    prices = burst_prices(parts, n, longest_burst(parts, min(n, max(limits, default=1))))
    rows = (2 * sites[..., np.newaxis] + (0, 1)).ravel()
    effects = Effects(*(kind.chosen(rows) for kind in model.effects))
    homes, flips = in_blocks(effects, layout, model.observable_count, together=2 * n)
    seen = np.flatnonzero(homes < layout.blocks)
    columns = [rows_of(flips, 2 * n * moment + np.arange(2 * n)) for moment in seen]
    kinds = np.array(kinds_of(columns), np.int64)
    firsts = np.unique(kinds, return_index=True)[1]
    return Line(prices, homes[seen], kinds, [columns[first] for first in firsts])


def filed(events: Events) -> tuple[Integers, Events]:
    """Move events that only the later block shows into that block. Tell which those are."""
    is_late = ~events.now.any(axis=1, keepdims=True)
    return is_late.ravel().astype(np.int64), events._replace(
        now=np.where(is_late, events.later, events.now),
        later=events.later * ~is_late,
        bursts=np.where(is_late, NO_BURST, events.bursts),
    )


def _owners(rows: Rows) -> Integers:
    return np.repeat(np.arange(len(rows.sizes)), rows.sizes)


def _packed(rows: Integers, bits: Integers, count: int, width: int) -> Words:
    words = np.zeros((count, packing.word_count(width)), np.uint64)
    np.bitwise_xor.at(words, (rows, bits >> 6), np.uint64(1) << (bits & 63).astype(np.uint64))
    return words
