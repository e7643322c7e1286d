"""95% confidence intervals. Each is checked to hold its own estimate."""

import math
from collections.abc import Callable, Iterable

from scipy import special

from qcc_sim.errors import ArgumentError

Interval = tuple[float, float]

_MISS = 0.05
# From this count on, a skewed normal law gives a quantile to eleven digits.
_NEARLY_NORMAL = 10**7


def binomial_interval(failures: int, shots: int) -> Interval:
    """Return the exact (Clopper-Pearson) 95% interval of a rate.

    With no failures it is the one-sided upper limit, and likewise when every shot fails.

    >>> round(binomial_interval(0, 1000)[1], 5)
    0.00299
    """
    if not 0 <= failures <= shots:
        raise ArgumentError(f"There cannot be {failures:,} failures in {shots:,} shots.")
    if shots == 0:
        return 0.0, 1.0
    if failures == 0:
        low, high = 0.0, -math.expm1(math.log(_MISS) / shots)
    elif failures == shots:
        low, high = _MISS ** (1 / shots), 1.0
    else:
        low = _beta_quantile(failures, shots - failures + 1, _MISS / 2)
        high = _beta_quantile(failures + 1, shots - failures, 1 - _MISS / 2)
    return _checked(low, failures / shots, high)


def paired_interval(only_first: int, only_second: int, shots: int) -> Interval:
    """Return the 95% score interval of a difference of two rates on the same shots.

    The arguments count the shots on which one decoder failed and the other did not. The method
    is Tango's (Statistics in Medicine 17, 891, 1998), which also holds when they are few or none.
    """
    if min(only_first, only_second) < 0 or only_first + only_second > shots:
        raise ArgumentError(
            f"Decoders cannot differ on {only_first:,} and {only_second:,} of {shots:,} shots."
        )
    if shots == 0:
        return -1.0, 1.0
    z = float(special.ndtri(1 - _MISS / 2))

    def fits(gained: int, lost: int, delta: float) -> bool:
        if delta < 0:  # The mirror image, in which nothing cancels under the root.
            gained, lost, delta = lost, gained, -delta
        b = (2 * shots - gained + lost) * delta - gained - lost
        root = math.sqrt(b * b + 8 * shots * lost * delta * (1 - delta))
        variance = (root - b) / 2 + shots * delta * (1 - delta)
        return (gained - lost - shots * delta) ** 2 <= z * z * variance

    value = (only_first - only_second) / shots
    low, high = (
        _boundary(lambda delta: fits(only_first, only_second, delta), value, end) for end in (-1, 1)
    )
    return _checked(low, value, high)


def stratified_interval(
    strata: Iterable[tuple[float, int, int]], *, estimate: float | None = None
) -> Interval:
    """Return the 95% interval of a probability: the sum of weight * hits / samples over strata.

    The strata's own exact intervals add in quadrature, on each side apart (Zou and Donner,
    Statistics in Medicine 27, 1693, 2008). So a stratum with no hits still widens the result.
    Give the `estimate` if it also has terms that are known exactly.
    """
    total, below, above = 0.0, [], []
    for weight, hits, samples in strata:
        low, high = binomial_interval(hits, samples)
        total += weight * hits / samples
        below.append(weight * (hits / samples - low))
        above.append(weight * (high - hits / samples))
    rate = min(total if estimate is None else estimate, 1.0)
    return _checked(max(rate - math.hypot(*below), 0.0), rate, min(rate + math.hypot(*above), 1.0))


def format_interval(interval: Interval, digits: int = 4) -> str:
    low, high = interval
    return f"[{low:.{digits}g}, {high:.{digits}g}]"


def _checked(low: float, estimate: float, high: float) -> Interval:
    if not -1 <= low <= estimate <= high <= 1:  # False for a NaN too.
        raise ArithmeticError(
            f"The interval [{low!r}, {high!r}] misses its own estimate, {estimate!r}. This is a "
            "fault in qcc_sim or SciPy; the counts are not affected."
        )
    return low, high


def _beta_quantile(a: int, b: int, share: float) -> float:
    """Return the x below which lies this share of the law Beta(a, b)."""
    if a > b:
        return 1 - _beta_quantile(b, a, 1 - share)
    if a >= _NEARLY_NORMAL:  # The first two terms of Cornish and Fisher's series.
        mean, z = a / (a + b), float(special.ndtri(share))
        deviation = math.sqrt(mean * (1 - mean) / (a + b + 1))
        return mean + z * deviation + (z * z - 1) * (1 - 2 * mean) / (3 * (a + b + 2))
    # SciPy's inverse is only a guess: 1.17 is far off at a = 1000, and wherever b nears 1e18.
    shape = float(a), float(b)
    guess = float(special.betaincinv(*shape, share))
    if abs(special.betainc(*shape, guess) - share) < 1e-10:
        return guess
    return _boundary(lambda x: special.betainc(*shape, x) <= share, 0, 1)


def _boundary(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """Return the last float on the way from `inside` to `outside` at which a condition holds."""
    while (middle := (inside + outside) / 2) not in (inside, outside):
        if holds(middle):
            inside = middle
        else:
            outside = middle
    return inside
