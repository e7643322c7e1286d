"""The beam's listed events, looked up one at a time."""

from functools import cached_property

from qcc_sim.algebra import packing
from qcc_sim.decoders.beam.kernel.states import EFFECT_WORDS
from qcc_sim.decoders.beam.model.assembly import Model


class Listing:
    def __init__(self, model: Model) -> None:
        self._model, self.checks = model, model.checks

    def at(self, block: int, pattern: int) -> list[tuple[float, int]]:
        """Return the cost and error of each event that flips these detectors, from a block on."""
        return self._by_kind[self._model.kinds[block]].get(pattern, [])  # type: ignore[no-any-return]

    @cached_property
    def _by_kind(self) -> list[dict[int, list[tuple[float, int]]]]:
        table, kinds = self._model.table, []
        for start, stop in table.spans[:, -1].tolist():
            now, later = (packing.to_ints(bits.T[start:stop]) for bits in (table.now, table.later))
            errors = packing.to_ints(table.effects[start:stop, EFFECT_WORDS + 2 * len(table.now) :])
            events: dict[int, list[tuple[float, int]]] = {}
            for a, b, cost, error in zip(now, later, table.costs[start:stop], errors, strict=True):
                events.setdefault(a | b << self.checks, []).append((float(cost), error))
            kinds.append(events)
        return kinds
