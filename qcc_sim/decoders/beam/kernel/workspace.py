"""The settings of a beam, and the memory in which it works."""

from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.decoders.beam.kernel.states import (
    EFFECT_WORDS,
    SCRATCH,
    WORDS,
    Pools,
)
from qcc_sim.decoders.beam.kernel.trail import TRAIL_WORDS, Trail
from qcc_sim.decoders.beam.model import long_bursts
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.event_table import SCANNED_AT_ONCE
from qcc_sim.decoders.beam.model.misreading import (
    GUESSES,
    ROUNDS_AHEAD,
    Cuts,
)

# How many histories of a block may join a long burst to a listed event, or to misread bits.
MOST_JOINED = 256


class Beam(NamedTuple):
    """How much of a block's histories is followed.

    Attributes:
        width: The states kept in a layer, and between blocks.
        margin: How far a state's rank may be behind the best.
        budget: How many dense events and pairs may be looked at.
    """

    width: int
    margin: float
    layers: int
    budget: int


class Proposals(NamedTuple):
    """Further events to try, sorted by `places`, which are shot * blocks + block."""

    places: Integers
    effects: Integers
    costs: Floats
    bursts: Integers


class Work(NamedTuple):
    """A beam's memory. `observed` is [block, word], and `effect` the one unlisted event in hand."""

    pools: Pools
    trail: Trail
    margin: float
    budget: Integers
    observed: Integers
    effect: Integers
    estimates: Floats
    marks: long_bursts.Marks
    register: Words
    guesses: Integers
    cuts: Cuts
    scratch: Integers
    proposals: Proposals


def allocate(model: Model, beam: Beam, proposals: Proposals, nodes: int) -> Work:
    """Return room for one shot at a time, with a trail of so many nodes."""
    words, effect_size = len(model.table.now), model.table.effects.shape[1]
    shape = SCRATCH + 1, 2 * beam.width
    pools = Pools(
        np.zeros((*shape, WORDS + 2 * words + effect_size - EFFECT_WORDS), np.int64),
        np.zeros(shape, np.int64),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(shape),
        np.zeros(SCRATCH, np.int64),
        np.zeros(SCRATCH),
        beam.width,
        words,
        model.degenerate,
    )
    size = model.checks + 1
    trail_rows = np.empty((nodes, TRAIL_WORDS + effect_size - EFFECT_WORDS), np.int64)
    return Work(
        pools,
        Trail(trail_rows, np.empty(nodes), np.zeros(1, np.int64)),
        beam.margin,
        np.zeros(1, np.int64),
        np.zeros((len(model.kinds) + ROUNDS_AHEAD + 1, words), np.int64),
        np.zeros((1, effect_size), np.int64),
        np.empty(SCANNED_AT_ONCE),
        np.zeros(len(model.trap.feedback) >> 1, np.int32),
        np.zeros(model.trap.contents.shape[1], np.uint64),
        np.zeros((GUESSES, words), np.int64),
        Cuts(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)),
        np.empty(nodes_in_a_block(beam), np.int64),
        proposals,
    )


def nodes_in_a_block(beam: Beam) -> int:
    return (beam.layers + 1) * beam.width + MOST_JOINED
