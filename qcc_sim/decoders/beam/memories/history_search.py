"""The beam's search where events are Pauli errors of a code, which one round's search can find."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.beam.blocks import read_blocks
from qcc_sim.decoders.beam.memories.proposals import Proposer
from qcc_sim.decoders.beam.model.assembly import Model
from qcc_sim.decoders.beam.model.events import NO_BURST, Events
from qcc_sim.decoders.beam.search import BeamSearch, History, Proposed
from qcc_sim.decoders.exact.burst_rule import Choice, key_columns
from qcc_sim.decoders.likely_errors.error_search import ErrorSearch
from qcc_sim.decoders.likely_errors.prior import prior_of
from qcc_sim.noise.channel import Channel


class HistorySearch(BeamSearch):
    """Finds each shot's likeliest history of errors on a code.

    Args:
        rest: The channel under which the search of one syndrome takes what stays unexplained.
        proposer: Returns what proposes errors for hard blocks.
    """

    def __init__(
        self,
        code: StabilizerCode,
        model: Model,
        rest: Channel,
        effort: float,
        proposer: Callable[[], Proposer] | None = None,
    ) -> None:
        class_of = LinearMap(key_columns(code, Choice.HEAVIEST_CLASS), bits=64)
        super().__init__(model, class_of, effort)
        self._code, self._rest, self._effort = code, rest, effort
        self._syndrome = LinearMap(code.syndrome_columns, bits=model.checks)
        self._proposer = proposer and cache(proposer)

    def propose(self, detectors: Words, history: History) -> Proposed | None:
        """Decode each hard block both as it was seen, and as the beam explained it."""
        if not self._proposer or not len((hard := self._hard_blocks(history))[0]):
            return None
        shots, blocks, now = hard
        seen = read_blocks(detectors, shots, blocks, self.model.checks)
        owners = np.concatenate([np.arange(len(now)), np.flatnonzero((seen != now).any(axis=1))])
        found = self._proposer()(np.concatenate([now, seen[owners[len(now) :]]]))
        owners = owners[found.shots]
        keys = np.column_stack([owners.view(np.uint64), found.errors])
        rows = np.unique(keys, axis=0, return_index=True)[1]
        errors, owners = found.errors[rows], owners[rows]
        now, unbooked = self._syndrome(errors), np.full((len(rows), 3), NO_BURST)
        events = Events(now, np.zeros_like(now), errors, found.costs[rows], unbooked)
        return Proposed(shots[owners], blocks[owners], events)

    def settle(self, rests: History) -> tuple[Words, Floats]:
        return self.explain(rests), rests.costs

    def _hard_blocks(self, history: History) -> tuple[Integers, Integers, Words]:
        """Return the shot, the number and the explained detectors of each dear block."""
        model, (shots, blocks, now, costs) = self.model, self.by_block(history)
        dear = model.trap.least_cost + model.outlook.edge
        dear = dear if model.table.local else min(dear, model.outlook.blind - self.beam.margin)
        hard = (costs >= dear) & (blocks < model.noisy_blocks)
        return shots[hard], blocks[hard], now[hard]

    @cached_property
    def _one_round(self) -> ErrorSearch:
        prior, degenerate = prior_of(self._rest, self._code.n), self.model.degenerate
        return ErrorSearch(self._code, prior, degenerate=degenerate, effort=self._effort)

    def explain(self, rests: History) -> Words:
        """Return errors for unexplained detectors.

        A bit that was misread between two such blocks spoils both but not their sum. So blocks
        that lie close are also decoded as one, and the cheaper answer stands.
        """
        search = self._one_round
        apart = search(rests.now.view(np.uint8))
        is_first = (np.diff(rests.shots, prepend=-1) != 0) | (np.diff(rests.blocks, prepend=0) < -2)
        firsts = np.flatnonzero(is_first)
        if len(firsts) == len(apart):
            return apart
        together = search(np.bitwise_xor.reduceat(rests.now, firsts).view(np.uint8))
        better = search.costs(together) < np.add.reduceat(search.costs(apart), firsts)
        apart[better[np.cumsum(is_first) - 1]] = 0
        apart[firsts[better]] = together[better]
        return apart
