"""All that the fit takes from a circuit. None of it depends on the shots, so it is kept."""

from collections.abc import Mapping
from functools import cache, cached_property, lru_cache

import numpy as np

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.errors import ArgumentError
from qcc_sim.fitting.events.circuit.pairs import FreePairs
from qcc_sim.fitting.events.circuit.templates import class_couplings, typical_tuples
from qcc_sim.fitting.footprints import Footprints
from qcc_sim.fitting.wanted import UNIT
from qcc_sim.model.error_model import ErrorModel
from qcc_sim.model.grid import Grid
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.layout import Reach
from qcc_sim.noise.shaped import reach_of
from qcc_sim.own_circuits.placement import Placement
from qcc_sim.own_circuits.tracing import Sites

_TRIPLES = 30_000


class Structure:
    """The free pairs of a placement, and the couplings that each form gives them at a rate of 1."""

    def __init__(self, placement: Placement, left_out: tuple[int, ...], farthest: int) -> None:
        used = ~np.isin(np.arange(placement.marked.num_detectors), left_out)
        self.placement, self.pairs = placement, FreePairs(placement.marked, used, farthest)
        self.template = lru_cache(2**27 // (8 * len(self.pairs) + 1))(self._template)
        self._grids_for = cache(lambda reaches: Sites(placement, reaches).grids)
        self.triples = lru_cache(16)(self._triples)
        self.triple_coupling = lru_cache(None)(self._triple_coupling)

    @cached_property
    def grids(self) -> Mapping[Reach, list[Grid]]:
        """The sites of each reach that the circuit has."""
        grids = {}
        for reach in ("line", "chip", "records"):
            try:
                grids[reach] = self._grids_for(frozenset([reach]))
            except ArgumentError:
                if reach == "line":
                    raise
        return grids  # type: ignore[return-value]

    @cached_property
    def own_losses(self) -> Floats:
        """-log <s> for each detector, under the noise that the circuit states."""
        model = ErrorModel(self.placement.marked)
        losses = -np.log(np.maximum(abs(1 - 2 * model.fault_probabilities), 1e-9))
        return np.asarray(losses @ model.faults.detectors.matrix(model.detector_count))

    def footprints(self, channel: Channel) -> Footprints:
        grids = self._grids_for(frozenset(map(reach_of, channel.parts)))
        return Footprints(ErrorModel(self.placement.marked, channel, grids), self.pairs.used)

    def _template(self, form: BasicChannel) -> Floats:
        return class_couplings(self.footprints(form), self.pairs) / UNIT

    def _triples(self, form: BasicChannel) -> Integers:
        return typical_tuples(self.footprints(form), self.pairs, 3, _TRIPLES)

    def _triple_coupling(self, form: BasicChannel, chosen_for: BasicChannel) -> float:
        """The mean over the triples that are typical of another form."""
        return float(self.footprints(form).couplings(self.triples(chosen_for)).mean()) / UNIT


structure_of = lru_cache(maxsize=1)(Structure)
