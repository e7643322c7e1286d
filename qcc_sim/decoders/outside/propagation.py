"""BP+OSD of `ldpc` and Relay-BP (arXiv:2506.01779) of `relay-bp`, as sinter decoders.

Both work on matrices, and their usual adapters would cost them: where errors share their detectors
stimbposd keeps the observables of the last, and Relay-BP's answer depends on the shots before it.
"""

import importlib
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, cast

import numpy as np
import stim

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Floats
from qcc_sim.model.effects import Rows, either, independent_faults

Solver = Callable[[Bytes], Bytes]  # From a byte for each detector to a byte for each error.

# ldpc's serial sweep takes time quadratic in the errors of a detector.
_MOST_ERRORS_IN_SERIES = 64


@dataclass(frozen=True, kw_only=True)
class _OnMatrices(ABC):
    @abstractmethod
    def solver(self, checks: Any, priors: Floats) -> Solver: ...

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> "_Compiled":
        from scipy.sparse import csr_matrix

        priors, detectors, observables = _distinct_errors(dem)
        checks = csr_matrix(detectors.matrix(dem.num_detectors).T)
        solve = self.solver(checks, priors.clip(1e-30, 1 - 1e-6)) if len(priors) else None
        return _Compiled(solve, dem.num_detectors, observables.matrix(dem.num_observables).T)


@dataclass(frozen=True, kw_only=True)
class BpOsd(_OnMatrices):
    """The options have ldpc's names. Its `schedule` may also be "auto"."""

    bp_method: str
    ms_scaling_factor: float
    schedule: str
    max_iter: int
    osd_method: str
    osd_order: int

    def solver(self, checks: Any, priors: Floats) -> Solver:
        rows, columns = checks.shape
        spare = 0 if self.osd_method == "osd_0" else max(columns - rows, 0)
        options = vars(self) | {"osd_order": min(self.osd_order, spare)}
        if self.schedule == "auto":
            is_light = checks.nnz <= _MOST_ERRORS_IN_SERIES * rows
            options["schedule"] = "serial" if is_light else "parallel"
        build = importlib.import_module("ldpc").BpOsdDecoder
        decoder = build(checks, error_channel=list(priors), input_vector_type="syndrome", **options)
        return cast(Solver, decoder.decode)


@dataclass(frozen=True, kw_only=True)
class RelayBp(_OnMatrices):
    """The options have the package's names, with the ends of its `gamma_dist_interval` apart."""

    alpha: float
    gamma0: float
    gamma_min: float
    gamma_max: float
    pre_iter: int
    num_sets: int
    set_max_iter: int
    stop_nconv: int

    def solver(self, checks: Any, priors: Floats) -> Solver:
        options = vars(self).copy()
        ends = options.pop("gamma_min"), options.pop("gamma_max")
        # Drawn once and not for each shot, so that counts resume exactly.
        strengths = np.random.default_rng(0).uniform(*ends, (self.num_sets, len(priors)))
        build = importlib.import_module("relay_bp").RelayDecoderF32
        return cast(Solver, build(checks, priors, explicit_gammas=strengths, **options).decode)


@dataclass(frozen=True)
class _Compiled:
    solve: Solver | None
    detector_count: int
    flips: Any

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bytes) -> Bytes:
        shots = packing.unpack(bit_packed_detection_event_data, self.detector_count)
        flipped = np.zeros((len(shots), self.flips.shape[0]), np.bool_)
        if self.solve:
            for row in np.flatnonzero(shots.any(axis=1)):
                flipped[row] = self.flips @ self.solve(shots[row].astype(np.uint8)) % 2
        return packing.pack(flipped)


def _distinct_errors(model: stim.DetectorErrorModel) -> tuple[Floats, Rows, Rows]:
    """Merge the errors that share their detectors, and keep the likeliest observables of each."""
    probabilities, effects = independent_faults(model)
    alike: dict[tuple[int, ...], dict[tuple[int, ...], float]] = defaultdict(dict)
    for row, p in enumerate(probabilities.tolist()):
        detectors, observables = (tuple(rows.row(row).tolist()) for rows in effects)
        if detectors:
            ways = alike[detectors]
            ways[observables] = either(p, ways.get(observables, 0))
    priors = [reduce(either, ways.values()) for ways in alike.values()]
    likeliest = [max(ways, key=ways.__getitem__) for ways in alike.values()]
    return np.array(priors), Rows.from_lists(list(alike)), Rows.from_lists(likeliest)
