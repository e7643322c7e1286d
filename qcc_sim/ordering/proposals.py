"""The orders that the searches put forward, for a limit or for a failure rate."""

from collections.abc import Iterator

import numpy as np

from qcc_sim.algebra.packing import Integers
from qcc_sim.arguments import Progress
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.orders import Order
from qcc_sim.codes.reed_solomon import ReedSolomon
from qcc_sim.experiment import Experiment, model_of, to_experiment
from qcc_sim.limits.search.basis_order import best_basis_order
from qcc_sim.limits.windows import Columns
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.randomness import random_state
from qcc_sim.ordering.annealing import annealed_orders
from qcc_sim.ordering.line import Line, columns_of_every_moment
from qcc_sim.ordering.prices import is_indifferent
from qcc_sim.ordering.sources import Lined
from qcc_sim.ordering.strides import multipliers
from qcc_sim.ordering.windows import Windows, better_orders
from qcc_sim.progress import within

ORDERING_VERSION = 1
"""Raised when the searches' answers change, so that no stored order passes for a new one."""

_EFFORT_FOR_A_START = 0.2
_MOST_MULTIPLIERS = 64


def limit_bound(source: Lined, aim: str) -> int | None:
    """Return Singleton's bound for the aim "erasure", and otherwise Reiger's."""
    if not isinstance(source, StabilizerCode):
        return None
    return (source.n - source.k) // (2 if aim == "erasure" else 4)


def orders_by_limit(
    source: Lined, aim: str, *, wrap: bool, effort: float, seed: int, progress: Progress
) -> Iterator[tuple[Order, int]]:
    """Yield the given order, and then ever better ones, each with its limit."""
    if isinstance(source, StabilizerCode):
        columns = Columns.of(source)
    else:
        columns = columns_of_every_moment(model_of(to_experiment(source, Depolarizing(0))))
    windows, bound = Windows.of(columns, pair=aim == "burst", wrap=wrap), limit_bound(source, aim)
    found = better_orders(
        windows,
        _known_orders(source, columns.n),
        bound=columns.n if bound is None else bound,
        effort=effort,
        state=random_state(seed),
        progress=progress,
    )
    return ((tuple(order.tolist()), limit) for order, limit in found)


def orders_by_rate(
    experiment: Experiment, *, effort: float, seed: int, progress: Progress
) -> Iterator[Order]:
    """Yield guesses at the order that fails least. The first is a plain one, the last the best."""
    if is_indifferent(experiment.noise):
        return
    line, state = Line.of(experiment), random_state(seed)
    *_, (farthest, _) = better_orders(
        Windows.of(line.columns, pair=True, wrap=False),
        [np.arange(line.n)],
        bound=line.n,
        effort=_EFFORT_FOR_A_START * effort,
        state=state,
        progress=within(progress, 0, 0.1),
    )
    strides = list(multipliers(line.n))
    starts = [*strides[:: 1 + len(strides) // _MOST_MULTIPLIERS], farthest]
    report = within(progress, 0.1, 1)
    found = annealed_orders(
        line, experiment.noise, starts, effort=effort, state=state, progress=report
    )
    yield from (tuple(order.tolist()) for order in found)


def _known_orders(source: Lined, n: int) -> Iterator[Integers]:
    """Yield the given order and, for a Reed-Solomon image, that of its best basis."""
    yield np.arange(n)
    if isinstance(source, StabilizerCode) and isinstance(given := source.construction, ReedSolomon):
        best = best_basis_order(source).code.construction
        assert isinstance(best, ReedSolomon)
        in_a_symbol = [given.basis.index(element) for element in best.basis]
        yield np.arange(n).reshape(-1, given.m)[:, in_a_symbol].ravel()
