"""The given order against some guesses. A race chooses, and fresh shots say by how much."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from qcc_sim.arguments import Progress
from qcc_sim.codes.orders import Order
from qcc_sim.experiment import Experiment
from qcc_sim.progress import within
from qcc_sim.ranking.estimate import Estimate
from qcc_sim.ranking.journal import Journal
from qcc_sim.ranking.orders.guesses import guessed_orders
from qcc_sim.ranking.orders.result import Rate
from qcc_sim.ranking.race import Rules, race

_SHARE_OF_GUESSING, _SHARE_OF_CHOOSING = 0.4, 0.3
# Orders of one price differ by half in their rates, so some short searches join the long one.
_RESTARTS, _EFFORT_OF_A_RESTART, _SHARE_OF_THE_LONG_SEARCH = 5, 0.08, 0.7


class Contest:
    """Holds at each moment the order that seems best, and the fresh rates as far as they go."""

    def __init__(self, n: int, experiment_in: Callable[[Order], Experiment], journal: Journal):
        self._given = self.best = tuple(range(n))
        self._experiment_in, self._journal = experiment_in, journal
        self._fresh: dict[Order, Estimate] = {}

    @property
    def rates(self) -> tuple[Rate, Rate] | None:
        if not self._fresh or not all(estimate.has_begun for estimate in self._fresh.values()):
            return None
        return _rate(self._fresh[self._given]), _rate(self._fresh[self.best])

    def settle(self, rules: Rules, *, effort: float, workers: int, progress: Progress) -> None:
        guessed, chosen = _SHARE_OF_GUESSING, _SHARE_OF_GUESSING + _SHARE_OF_CHOOSING
        orders = [self._given, *self._guesses(effort, within(progress, 0, guessed))]
        estimates = {order: self._estimate(order) for order in dict.fromkeys(orders)}
        if len(estimates) > 1:
            self.best = self._winner(estimates, rules, workers, within(progress, guessed, chosen))
        self._fresh = {order: estimates[order].afresh() for order in (self._given, self.best)}
        again = list(self._fresh.values())
        race(again, rules, kept=again, workers=workers, progress=within(progress, chosen, 1))
        if _is_better(self._fresh[self._given], self._fresh[self.best]):
            self.best = self._given

    def _guesses(self, effort: float, progress: Progress) -> Iterator[Order]:
        """Yield the long search's orders, the last of which is `best`, and each restart's last."""
        search = partial(guessed_orders, self._experiment_in(self._given), self._journal)
        for order in search(effort=effort, progress=within(progress, 0, _SHARE_OF_THE_LONG_SEARCH)):
            self.best = order
            yield order
        restarts = within(progress, _SHARE_OF_THE_LONG_SEARCH, 1)
        for done in range(_RESTARTS):
            report = within(restarts, done / _RESTARTS, (done + 1) / _RESTARTS)
            found = search(effort=_EFFORT_OF_A_RESTART * effort, progress=report, restart=done + 1)
            yield from list(found)[-1:]

    def _estimate(self, order: Order) -> Estimate:
        return Estimate(self._experiment_in(order), self._journal, effort=1)

    def _winner(
        self, estimates: dict[Order, Estimate], rules: Rules, workers: int, progress: Progress
    ) -> Order:
        """A guess wins only if it is told apart from the given order."""
        field, rules = list(estimates.values()), replace(rules, max_shots=rules.max_shots // 2)
        race(field, rules, kept=(), workers=workers, progress=progress, until_decided=True)
        better = [o for o in estimates if _is_better(estimates[o], estimates[self._given])]

        def handicapped(order: Order) -> float:
            """Where the shots cannot choose, the long search's order is likeliest to be best."""
            rate, (_, high) = estimates[order].rate, estimates[order].interval
            return rate if order == self.best else (rate + high) / 2

        return min(better, key=handicapped, default=self._given)


def _rate(estimate: Estimate) -> Rate:
    return Rate(*(getattr(estimate, name) for name in Rate._fields))


def _is_better(first: Estimate, second: Estimate) -> bool:
    _, (at_least, _) = _rate(second).over(_rate(first))
    return at_least > 1 + 1e-9  # The last digits of equal exact rates decide nothing.
