"""`ml` on a circuit: which search serves which error model."""

from collections.abc import Callable

import numpy as np
import stim

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Words
from qcc_sim.decoders.beam.circuit_search import CircuitSearch
from qcc_sim.decoders.matching.edges import edges_of
from qcc_sim.experiment import stim_model_of
from qcc_sim.model.error_model import ErrorModel, NotMatchable
from qcc_sim.own_circuits.experiment import CircuitExperiment


class LikelyFlips:
    """Predicts bit-packed flips of the observables. An answer depends only on its own shot.

    Args:
        decomposed: The same errors at their mean rates, split for matching, if they can be.
    """

    def __init__(
        self,
        model: ErrorModel,
        decomposed: stim.DetectorErrorModel | None,
        *,
        degenerate: bool,
        effort: float,
    ) -> None:
        self.note = f"a search: looks for the likely histories, with effort {effort:g}"
        self._observables = model.observable_count
        edges = None if decomposed is None else edges_of(decomposed)
        self._search: Callable[[Words], Words]
        self._search = CircuitSearch(model, edges, degenerate=degenerate, effort=effort).flips

    @classmethod
    def of(cls, experiment: CircuitExperiment, *, degenerate: bool, effort: float) -> "LikelyFlips":
        try:
            decomposed = stim_model_of(experiment, decomposed=True)
        except NotMatchable:
            decomposed = None
        return cls(experiment.model, decomposed, degenerate=degenerate, effort=effort)

    def decode_batch(self, shots: Bytes) -> Bytes:
        flips = self._search(packing.whole_words(shots)).view(np.uint8)
        return flips[:, : packing.byte_count(self._observables)]
