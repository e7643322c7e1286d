"""Correlated PyMatching on one decomposed error model."""

import threading
from contextlib import suppress

import numpy as np
import stim

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bits, Bytes, Integers


class Matcher:
    """Matches bit-packed rows of detectors. Several threads may share it."""

    def __init__(self, model: stim.DetectorErrorModel) -> None:
        import pymatching

        self._detectors, self._observables = model.num_detectors, model.num_observables
        self._graph = pymatching.Matching.from_detector_error_model(model, enable_correlations=True)
        self._lock = threading.Lock()

    def __call__(self, rows: Bytes) -> tuple[Bytes, Bits]:
        """Return the predicted flips, and which rows have a matching at all."""
        rows = np.ascontiguousarray(rows[:, : packing.byte_count(self._detectors)])
        options = {"bit_packed_shots": True, "bit_packed_predictions": True}
        try:
            with self._lock:
                flips = self._graph.decode_batch(rows, enable_correlations=True, **options)
            return flips, np.ones(len(rows), np.bool_)
        except ValueError:  # A row that the noise cannot cause must not spoil the others.
            if len(rows) == 1:
                width = packing.byte_count(self._observables)
                return np.zeros((1, width), np.uint8), np.zeros(1, np.bool_)
        flips, solved = zip(*map(self, np.array_split(rows, 2)), strict=True)
        return np.concatenate(flips), np.concatenate(solved)

    def edges(self, fired: Bits) -> Integers:
        """Return the two ends of each edge of one shot's matching, with -1 for the boundary.

        A shot that has no matching has no edges.
        """
        with self._lock, suppress(ValueError):
            return np.asarray(self._graph.decode_to_edges_array(fired, enable_correlations=True))
        return np.zeros((0, 2), np.int64)
