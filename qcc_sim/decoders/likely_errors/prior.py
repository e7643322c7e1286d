"""What the search knows of a channel, and the cheap score that it fits to that."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Floats, Words
from qcc_sim.decoders.likely_errors.coordinates import Coordinates, coordinates_for, to_planes
from qcc_sim.decoders.likely_errors.screening import Score, score_counts
from qcc_sim.decoders.priors.error_costs import ErrorCosts
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.randomness import random_state, uniforms

SCORE_PER_NAT = 4

_ERRORS, _FEWEST_ERRORS, _MOST_WORK = 4096, 128, 2**29
_MOST_EVENTS = 24
_DEAREST_MINOR = 12
# An error this much less likely than the best adds nothing to its class.
_NATS_OF_INTEREST = 5


class Prior(NamedTuple):
    """The cost of any errors, a fixed sample of them from light to heavy, and where to look.

    Matching and belief propagation run only if the `noise` behind the costs is given.
    """

    costs: Callable[[Words], Floats]
    pilots: Words
    coordinates: list[Coordinates]
    noise: Channel | None = None


def prior_of(noise: Channel, n: int) -> Prior:
    costs = ErrorCosts(noise.parts, n)
    pilots = _pilots(noise, n)[: max(_MOST_WORK // costs.work, _FEWEST_ERRORS)]
    return Prior(costs, pilots, coordinates_for(noise, n), noise)


def has_memory(noise: Channel) -> bool:
    return not all(isinstance(part, Depolarizing) for part in noise.parts)


def _pilots(noise: Channel, n: int) -> Words:
    """Return products of a few strikes, from every part alike, however rarely it fires.

    Lone hits count as a further part. They are the likeliest errors that no one window holds, and
    a channel of long bursts seldom draws them.
    """
    state = random_state(0)
    parts: list[BasicChannel] = [part for part in noise.parts if part.firing_probability(n)]
    lone_hits = Depolarizing(1, bias=getattr(noise.parts[0], "bias", (1, 1, 1)))
    events = (min(_MOST_EVENTS, n) ** uniforms(state, _ERRORS) + 0.5).astype(np.int64)
    owners = np.repeat(np.arange(_ERRORS), events)
    # The share of lone hits differs from error to error, so that some have none.
    lone = uniforms(state, len(owners)) < (3 * uniforms(state, _ERRORS) - 1.5)[owners]
    chosen = np.where(lone, len(parts), uniforms(state, len(owners)) * len(parts)).astype(np.int64)
    errors = np.zeros((_ERRORS, packing.word_count(2 * n)), np.uint64)
    for number, part in enumerate([*parts, lone_hits]):
        struck = owners[chosen == number]
        sites = (uniforms(state, len(struck)) * part.sites(n)).astype(np.int64)
        np.bitwise_xor.at(errors, struck, part.strike(n, sites, state)[:, 0])
    return errors


def fitted_score(errors: Words, costs: Floats, checks: int, coordinates: Coordinates) -> Score:
    """Return the score that follows the costs best, over errors light enough to be decoded."""
    counts = score_counts(to_planes(errors, coordinates))
    # A rare Pauli's price comes from the rates: an impossible one is in no pilot.
    per_minor = round(SCORE_PER_NAT * min(coordinates.rarity, _DEAREST_MINOR))
    light = counts[:, 0] <= max(checks // 3, 3)
    scores = SCORE_PER_NAT * costs[light] - per_minor * counts[light, 3]
    # The hits, the qubits just after them, and those a little further: none can have a negative
    # price. Every hit must score, or nothing would tell a light error from a random one.
    rings = np.diff(counts[light, :3], axis=1, prepend=0)
    fit = optimize.nnls(rings, scores)[0] if len(scores) else np.ones(3)
    hit, next_to, further = prices = np.rint(np.maximum(fit, (1, 0, 0))).astype(int).tolist()
    misfit = rings @ prices - scores
    margin = SCORE_PER_NAT * _NATS_OF_INTEREST + 3 * math.sqrt(misfit @ misfit / (len(misfit) + 1))
    return Score(hit - next_to, next_to - further, further, per_minor, int(margin))
