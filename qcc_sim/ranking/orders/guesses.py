"""The orders that are worth measuring. A journal keeps them, as it does the shots."""

from collections.abc import Iterator

from qcc_sim.arguments import Progress
from qcc_sim.codes.orders import Order
from qcc_sim.experiment import Experiment
from qcc_sim.ordering.proposals import ORDERING_VERSION, orders_by_rate
from qcc_sim.ranking.journal import Journal


def guessed_orders(
    experiment: Experiment, journal: Journal, *, effort: float, progress: Progress, restart: int = 0
) -> Iterator[Order]:
    """Yield what `orders_by_rate` does, each once, and without the given order."""
    key = [experiment.digest, "orders", ORDERING_VERSION, effort, restart]
    if (stored := journal.get(key)) is not None:
        yield from map(tuple, stored)
        return

    def report(done: float) -> None:
        journal.check_open()
        progress(done)

    found: list[Order] = []
    seed = journal.seed ^ restart
    for order in orders_by_rate(experiment, effort=effort, seed=seed, progress=report):
        if order not in found and order != tuple(sorted(order)):
            found.append(order)
            yield order
    journal.put(key, found)
