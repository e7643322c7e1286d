"""The search for the likely histories behind blocks of detectors, for any model of events."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra.columns import rows_of, stacked
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bits, Floats, Integers, Words
from qcc_sim.decoders.beam.blocks import flip_blocks
from qcc_sim.decoders.beam.kernel.block_by_block import likeliest_histories
from qcc_sim.decoders.beam.kernel.states import UNEXPLAINED
from qcc_sim.decoders.beam.kernel.trail import BLOCK, KIND, TRAIL_WORDS
from qcc_sim.decoders.beam.kernel.workspace import Beam, Proposals
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.event_table import effects_of
from qcc_sim.decoders.beam.model.events import Events

_MARGIN, _SECOND_THOUGHTS = 7.0, 10.0
# With so few events a wider margin takes little time, and small codes need it.
_FEW_EVENTS, _WIDE_MARGIN = 1500, 12.0
# Off a graph the outlook is rough, and no second opinion makes up for that.
_ROUGH_WIDTH, _ROUGH_MARGIN = 128, 10.0
_WIDTH, _MOST_LAYERS, _BUDGET = 32, 64, 2**18


class History(NamedTuple):
    """Events of some shots: the detectors flipped in a block and the next, the error, the cost."""

    shots: Integers
    blocks: Integers
    now: Words
    later: Words
    errors: Words
    costs: Floats

    def corrections(self, count: int) -> Words:
        """Return the product of each shot's errors."""
        total = np.zeros((count, self.errors.shape[1]), np.uint64)
        np.bitwise_xor.at(total, self.shots, self.errors)
        return total


class Proposed(NamedTuple):
    """Events that no list holds, each for the beam to try in one block of one shot."""

    shots: Integers
    blocks: Integers
    events: Events

    def chosen(self, rows: Integers) -> "Proposed":
        return Proposed(self.shots[rows], self.blocks[rows], rows_of(self.events, rows))


class BeamSearch(ABC):
    """Finds each shot's likeliest history, of the class that the beam finds likeliest.

    Args:
        class_of: The map from an error to one word that tells the classes apart.
    """

    def __init__(self, model: Model, class_of: LinearMap, effort: float) -> None:
        self.model, self.beam, self._class_of = model, _beam(model, effort), class_of
        self._prints = LinearMap(model.table.print_columns.view(np.uint64).tolist(), bits=64)

    @abstractmethod
    def propose(self, detectors: Words, history: History) -> Proposed | None:
        """Return events for the blocks that the beam found hard. Their shots then run again."""

    @abstractmethod
    def settle(self, rests: History) -> tuple[Words, Floats]:
        """Return errors and costs for the detectors on which the beam gave up."""

    def final(self, history: History, proposed: Proposed) -> Bits:
        """Tell which events no proposal can change, so that the second run can do without them."""
        return np.zeros(len(history.shots), np.bool_)

    def __call__(self, detectors: Words) -> tuple[History, Floats]:
        """Return the histories, in order of shots, and each shot's least cost in any class."""
        table = self.model.table
        nothing = Proposals(
            np.zeros(0, np.int64), table.effects[:0], table.costs[:0], table.bursts[:0]
        )
        history, least = self._run(self.model, detectors, nothing)
        if (proposed := self.propose(detectors, history)) is None:
            return history, least
        shots, numbers = np.unique(proposed.shots, return_inverse=True)
        places = numbers * len(self.model.kinds) + proposed.blocks
        order = np.argsort(places, kind="stable")
        events = rows_of(proposed.events, order)
        effects = effects_of(events, self._prints, self._class_of)
        proposals = Proposals(places[order], effects, events.costs, events.bursts)
        # An error that is left unexplained must not outbid the same error, spelled out.
        model = self.model._replace(unexplained=self.model.unexplained + _SECOND_THOUGHTS)
        is_final, rerun = self.final(history, proposed), np.isin(history.shots, shots)
        final = rows_of(history, is_final & rerun)
        final = final._replace(shots=np.searchsorted(shots, final.shots))
        left = detectors[shots] ^ self._detectors_of(final, detectors[shots].shape)
        again, least[shots] = self._run(model, left, proposals)
        least[shots] += np.bincount(final.shots, final.costs, len(shots))
        others = rows_of(history, is_final | ~rerun)
        history = stacked([others, again._replace(shots=shots[again.shots])])
        return rows_of(history, np.argsort(history.shots, kind="stable")), least

    def by_block(self, history: History) -> tuple[Integers, Integers, Words, Floats]:
        """Return the shot, the number, the explained detectors and the cost of each busy block."""
        count = len(self.model.kinds)
        places, groups = np.unique(history.shots * count + history.blocks, return_inverse=True)
        now = np.zeros((len(places), history.now.shape[1]), np.uint64)
        np.bitwise_xor.at(now, groups, history.now)
        costs = np.bincount(groups, history.costs, len(places)).astype(float)
        return places // count, places % count, now, costs

    def _detectors_of(self, history: History, shape: tuple[int, ...]) -> Words:
        rows = np.zeros(shape, np.uint64)
        if len(history.shots):
            flip_blocks(rows, history.shots, history.blocks, history.now, self.model.checks)
            flip_blocks(rows, history.shots, history.blocks + 1, history.later, self.model.checks)
        return rows

    def _run(self, model: Model, detectors: Words, proposals: Proposals) -> tuple[History, Floats]:
        ends, rows, costs, least = likeliest_histories(model, self.beam, detectors, proposals)
        shots = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
        words = len(self.model.table.now)
        columns = np.hsplit(rows[:, TRAIL_WORDS:].view(np.uint64), [words, 2 * words])
        now, later, errors = map(np.ascontiguousarray, columns)
        history = History(shots, rows[:, BLOCK], now, later, errors, costs)
        if len(rests := np.flatnonzero(rows[:, KIND] == UNEXPLAINED)):
            errors[rests], costs[rests] = self.settle(rows_of(history, rests))
        return history, least


def _beam(model: Model, effort: float) -> Beam:
    """Return widths that grow with the effort, and enough layers for a block full of events."""
    mean, local = model.mean_events, model.table.local
    width, margin = _WIDTH, _MARGIN
    if local and not model.outlook.graph:
        width, margin = _ROUGH_WIDTH, _ROUGH_MARGIN
    elif not local and len(model.table.costs) <= _FEW_EVENTS:
        margin = _WIDE_MARGIN
    return Beam(
        max(round(width * effort), 2),
        max(margin + 1.5 * math.log(effort), 1.0),
        min(math.ceil(8 + 3 * mean), _MOST_LAYERS) if local else 2 + (effort >= 4),
        round(_BUDGET * effort),
    )
