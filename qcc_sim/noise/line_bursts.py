"""The channels on a line, as tables of bursts."""

import math
from collections.abc import Iterator

import numpy as np

from qcc_sim.algebra.packing import Integers
from qcc_sim.noise.burst_table import NO_SITE, Alike, BurstTable, check_entries
from qcc_sim.noise.bursts import BurstChannel, SingleBurst
from qcc_sim.noise.channel import BasicChannel, Letters, letter_probabilities
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.gilbert_elliott import GilbertElliott
from qcc_sim.noise.layout import Layout
from qcc_sim.noise.markov import MarkovDepolarizing

_SHARE_OF_RUNS_LEFT_OUT = 1e-3


def line_bursts(part: BasicChannel, layout: Layout) -> BurstTable:
    """Return the bursts that begin in round 0.

    A channel with memory becomes its runs, taken as independent. The others are exact.
    """
    n = layout.n
    match part:
        case Depolarizing():
            hits = Alike(part.rates(n), np.arange(n), np.arange(n)[:, np.newaxis], 0)
            return BurstTable.of([hits], [letter_probabilities(part.bias, 1)])
        case BurstChannel():
            letters = [letter_probabilities(part.bias, p) for p in (1, part.density)]
            return BurstTable.of(_windows(part, layout), letters)
        case GilbertElliott():
            runs = _runs(n, part.p / (part.p + part.recovery), 1 - part.recovery, 0)
            stretches = BurstTable.of(runs, [letter_probabilities(part.bias, part.p_bad)])
            background = line_bursts(Depolarizing(part.p_good, bias=part.bias), layout)
            return BurstTable.joined([stretches, background])
        case MarkovDepolarizing():
            shares, repeats = letter_probabilities(part.bias, part.p), part.transitions.diagonal()
            sure: list[Letters] = [(0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)]
            forms = (form for s in (1, 2, 3) for form in _runs(n, shares[s], repeats[s], s - 1))
            return BurstTable.of(forms, sure)
    raise NotImplementedError(f"{part!r} has no table of bursts.")


def _windows(part: BurstChannel, layout: Layout) -> Iterator[Alike]:
    n, rounds = layout.n, np.arange(part.duration)[:, np.newaxis]
    shares = {size: share for size, share in enumerate(part.length_probabilities(n), 1) if share}
    check_entries(n * sum(shares) * part.duration)
    for length, share in shares.items():
        places = part.places(n, length)
        qubits = _stretches(places, length)[:, np.newaxis]
        sites = np.where(part.wrap | (qubits < n), qubits % n + rounds * layout.width, NO_SITE)
        kinds = np.tile([0 < at < length - 1 for at in range(length)], part.duration).astype(int)
        groups = 0 if isinstance(part, SingleBurst) else np.arange(n)
        p = part.p * share * part.sites(n) / places
        yield Alike(p, groups, sites.reshape(places, -1), kinds)


def _runs(n: int, share: float, stay: float, kind: int) -> Iterator[Alike]:
    """Yield the longest stretches in one state of a stationary chain, grouped by their starts."""
    rare = math.log(_SHARE_OF_RUNS_LEFT_OUT) / math.log(stay) if 0 < stay < 1 else n * stay
    longest = min(math.floor(rare) + 1, n)
    check_entries(n * longest**2 // 2)
    for length in range(1, longest + 1):
        starts = np.arange(n - length + 1)
        ends = np.where(starts > 0, 1 - stay, 1) * np.where(starts + length < n, 1 - stay, 1)
        yield Alike(
            share * stay ** (length - 1) * ends, starts, _stretches(len(starts), length), kind
        )


def _stretches(count: int, length: int) -> Integers:
    return np.arange(count)[:, np.newaxis] + np.arange(length)
