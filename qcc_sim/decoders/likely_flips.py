"""`ml` on a circuit: which search serves which error model."""

from functools import cached_property

import numpy as np
import stim

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Words
from qcc_sim.decoders.beam.circuits.circuit_model import mean_block_events
from qcc_sim.decoders.beam.circuits.circuit_search import CircuitSearch
from qcc_sim.decoders.beam.model.burst_prices import longest_burst
from qcc_sim.decoders.beliefs.faults.fault_search import Events, FaultSearch
from qcc_sim.decoders.matching.circuits import circuit_graph
from qcc_sim.experiment import stim_model_of
from qcc_sim.model.block_layout import block_layout
from qcc_sim.model.error_model import ErrorModel, NotMatchable
from qcc_sim.noise.erasure import Erasure
from qcc_sim.own_circuits.experiment import CircuitExperiment

# The most detectors and the most events in a block with which the beam is the better search.
_BEAM_ON_A_GRAPH, _BEAM_ELSEWHERE = (1024, 16), (128, 1.5)
_LONGEST_SHORT_BURST = 4


class LikelyFlips:
    """Predicts bit-packed flips of the observables. An answer depends only on its own shot.

    The beam adds up the histories of a class, but knows only bursts on a line, and loses its way
    among many events. Belief propagation takes the rest: patches, streaks, crowded circuits, and
    the shots in which something was lost.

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
        self._model, self._effort = model, effort
        self._graph = graph = None if decomposed is None else circuit_graph(model, decomposed)
        self._beam = None
        bits = model.detector_count + len(model.heralds)
        self._heralds = packing.to_words([2**bits - 2**model.detector_count], bits)
        if all(part in model.line_parts or isinstance(part, Erasure) for part in model.noise.parts):
            layout = graph.layout if graph else block_layout(model)
            checks, events = _BEAM_ON_A_GRAPH if graph else _BEAM_ELSEWHERE
            fits = layout.checks <= checks and mean_block_events(model, layout) <= events
            if fits and not _half_hides_long_bursts(model):
                self._beam = CircuitSearch(
                    model, layout, graph, degenerate=degenerate, effort=effort
                )

    @classmethod
    def of(cls, experiment: CircuitExperiment, *, degenerate: bool, effort: float) -> "LikelyFlips":
        try:
            decomposed = stim_model_of(experiment, decomposed=True)
        except NotMatchable:
            decomposed = None
        return cls(experiment.model, decomposed, degenerate=degenerate, effort=effort)

    def decode_batch(self, rows: Bytes) -> Bytes:
        shots, observables = packing.whole_words(rows), self._model.observable_count
        flips = np.zeros((len(shots), packing.word_count(observables)), np.uint64)
        is_left = np.ones(len(shots), np.bool_)
        if self._beam:
            lossless = np.flatnonzero(~(shots & self._heralds).any(axis=1))
            flips[lossless], is_left[lossless] = self._beam.flips(shots[lossless])
        if is_left.any():
            flips[is_left] = self._by_beliefs(shots[is_left])
        return flips.view(np.uint8)[:, : packing.byte_count(observables)]

    def _by_beliefs(self, shots: Words) -> Words:
        """Start from the matching, if there is one, so as to end with nothing less likely."""
        if self._graph is None:
            return self._beliefs(shots)
        owners, edges = self._graph.matched(shots)
        return self._beliefs(shots, Events(owners, edges.matrix(self._model.detector_count)))

    @cached_property
    def _beliefs(self) -> FaultSearch:
        return FaultSearch.of(self._model, effort=self._effort)


def _half_hides_long_bursts(model: ErrorModel) -> bool:
    """Tell whether one Pauli flips no detector on most sites, as Z on a repetition code.

    The beam's bounds price a burst by single Paulis, and would then rule out the true one.
    """
    if longest_burst(model.line_parts, _LONGEST_SHORT_BURST + 1) <= _LONGEST_SHORT_BURST:
        return False
    sites = np.concatenate([sites.ravel() for sites in model.lines])
    flips = model.effects.detectors.matrix(model.detector_count)
    x, z = flips[2 * sites], flips[2 * sites + 1]
    fewest = np.min([np.diff(pauli.indptr) for pauli in (x, z, x != z)], axis=0)
    return bool(np.mean(fewest == 0) > 0.75)
