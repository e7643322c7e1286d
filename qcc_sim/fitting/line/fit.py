"""From flips to a `BurstFit`."""

from collections.abc import Iterator

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.arguments import choice, real_number, whole_number
from qcc_sim.errors import ArgumentError
from qcc_sim.fitting.correlations import MeanCorrelation
from qcc_sim.fitting.line import misfits
from qcc_sim.fitting.line.common_cause import SHORTEST_LINE, CommonCause
from qcc_sim.fitting.line.detector_signs import detector_warnings
from qcc_sim.fitting.line.independence import independence_p_value
from qcc_sim.fitting.line.model import BASES, BurstModel
from qcc_sim.fitting.line.pooling import pool
from qcc_sim.fitting.line.result import BurstFit
from qcc_sim.fitting.line.runs import Run
from qcc_sim.fitting.line.solution import Solution
from qcc_sim.fitting.margins import LEVEL, FittedRate
from qcc_sim.noise.channel import BiasLike, checked_bias

MAX_LENGTH = 64


def checked_model(max_length: int, basis: str, bias: BiasLike, density: float) -> BurstModel:
    model = BurstModel(
        whole_number("max_length", max_length, minimum=2, maximum=MAX_LENGTH),
        choice("basis", basis, BASES),
        checked_bias(bias),
        real_number("density", density, minimum=1e-12, maximum=1),
    )
    if model.visibility < 1e-6:
        raise ArgumentError(
            f"With this bias every error is {model.basis}, which basis {model.basis} cannot see."
        )
    return model


def fit_flips(run: Run, model: BurstModel) -> BurstFit:
    """Fit bursts that are no longer than the line."""
    flips, names = run.flips, run.names
    longest = min(model.max_length, flips.n)
    model = BurstModel(longest, model.basis, model.bias, model.density)
    pooled, cause = pool(flips, min(max(2 * longest, 8), flips.n - 1)), CommonCause(flips, longest)
    independence = p_value = independence_p_value(flips, longest)
    is_common = cause.is_seen_far_apart
    if is_common:
        solution = Solution(
            flips, pooled.without(*cause.pooled(pooled.shares)), model, cause.covariances
        )
    else:
        solution = Solution(flips, pooled, model)
    if independence < LEVEL and (is_common or flips.n >= SHORTEST_LINE):
        p_value = max(independence, cause.local_p_value)
    may_be_common = independence < LEVEL <= p_value
    is_common = is_common or (may_be_common and cause.is_seen_in_all_pairs)

    def bursts(chosen: Floats) -> FittedRate:
        found = solution.sum_of_rates(chosen).as_rate(float(solution.rates @ chosen))
        return FittedRate(found.rate, (0.0, found.interval[1])) if may_be_common else found

    total = bursts(np.ones(longest - 1))
    unexplained = misfits.unexplained_pairs(solution, names)
    return BurstFit(
        qubits=tuple(names),
        shots=flips.shots,
        basis=model.basis,
        bias=model.bias,
        density=model.density,
        p_value=p_value,
        rate=total.rate,
        interval=total.interval,
        by_length=dict(enumerate(map(bursts, np.eye(longest - 1)), start=2)),
        background=tuple(
            solution.background_flip(qubit).as_rate(rate, seen=model.visibility)
            for qubit, rate in enumerate(solution.background_flips)
        ),
        correlations=flips.as_correlations(flips.covariances),
        by_distance=tuple(_by_distance(solution)),
        unexplained=tuple(unexplained),
        warnings=(
            *detector_warnings(flips, model.visibility, is_stated=run.are_detectors),
            *[misfits.COMMON_CAUSE] * is_common,
            *misfits.pair_warnings(unexplained),
            *misfits.distance_warnings(solution),
            *misfits.qubit_warnings(solution, names),
        ),
        independence_p_value=independence,
        common_cause=is_common,
    )


def _by_distance(solution: Solution) -> Iterator[MeanCorrelation]:
    pooled, fitted = solution.pooled, solution.flips.as_correlations(solution.covariances)
    means = zip(pooled.correlations.tolist(), pooled.correlation_errors.tolist(), strict=True)
    for d, (measured, error) in enumerate(means, start=1):
        if not np.isnan(measured):
            yield MeanCorrelation(d, measured, error, float(np.nanmean(np.diagonal(fitted, d))))
