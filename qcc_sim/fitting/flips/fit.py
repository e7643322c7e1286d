"""From flips to a `BurstFit`."""

from collections.abc import Iterator

import numpy as np

from qcc_sim.algebra.packing import Floats
from qcc_sim.fitting.correlations import MeanCorrelation
from qcc_sim.fitting.flips import misfits
from qcc_sim.fitting.flips.bare_line import BareLine
from qcc_sim.fitting.flips.common_cause import SHORTEST_LINE, CommonCause
from qcc_sim.fitting.flips.detector_signs import detector_warnings
from qcc_sim.fitting.flips.fitted_line import FittedLine
from qcc_sim.fitting.flips.independence import independence_p_value
from qcc_sim.fitting.flips.pooling import pool
from qcc_sim.fitting.flips.result import BurstFit
from qcc_sim.fitting.flips.runs import Run
from qcc_sim.fitting.margins import LEVEL, FittedRate
from qcc_sim.fitting.wanted import Wanted


def fit_flips(run: Run, wanted: Wanted) -> BurstFit:
    """Fit bursts that are no longer than the line."""
    flips, names, line = run.flips, run.names, BareLine(run.flips.n, run.basis, wanted)
    longest = line.longest
    pooled, cause = pool(flips, min(max(2 * longest, 8), flips.n - 1)), CommonCause(flips, longest)
    independence = p_value = independence_p_value(flips, longest)
    is_common = cause.is_seen_far_apart
    if is_common:
        fitted = FittedLine(
            flips, pooled.without(*cause.pooled(pooled.shares)), line, cause.covariances
        )
    else:
        fitted = FittedLine(flips, pooled, line)
    if independence < LEVEL and (is_common or flips.n >= SHORTEST_LINE):
        p_value = max(independence, cause.local_p_value)
    may_be_common = independence < LEVEL <= p_value
    is_common = is_common or (may_be_common and cause.is_seen_in_all_pairs)

    def bursts(chosen: Floats) -> FittedRate:
        found = fitted.bursts.rate(chosen)
        return FittedRate(found.rate, (0.0, found.interval[1])) if may_be_common else found

    total = bursts(np.ones(longest - 1))
    unexplained = misfits.unexplained_pairs(fitted, names)
    return BurstFit(
        qubits=tuple(names),
        shots=flips.shots,
        basis=line.basis,
        bias=wanted.bias,
        density=wanted.density,
        p_value=p_value,
        rate=total.rate,
        interval=total.interval,
        by_length=dict(enumerate(map(bursts, np.eye(longest - 1)), start=2)),
        background=tuple(
            fitted.background_flip(qubit).as_rate(rate, seen=line.visibility)
            for qubit, rate in enumerate(fitted.background_flips)
        ),
        correlations=flips.as_correlations(flips.covariances),
        by_distance=tuple(_by_distance(fitted)),
        unexplained=tuple(unexplained),
        warnings=(
            *detector_warnings(flips, line.visibility, is_stated=run.are_detectors),
            *[misfits.COMMON_CAUSE] * is_common,
            *misfits.pair_warnings(unexplained),
            *misfits.distance_warnings(fitted),
            *misfits.qubit_warnings(fitted, names),
        ),
        independence_p_value=independence,
        common_cause=is_common,
    )


def _by_distance(fitted: FittedLine) -> Iterator[MeanCorrelation]:
    pooled, expected = fitted.pooled, fitted.flips.as_correlations(fitted.covariances)
    means = zip(pooled.correlations.tolist(), pooled.correlation_errors.tolist(), strict=True)
    for d, (measured, error) in enumerate(means, start=1):
        if not np.isnan(measured):
            yield MeanCorrelation(d, measured, error, float(np.nanmean(np.diagonal(expected, d))))
