"""Bringing the bounds on a distance together, within a budget of steps.

These facts shorten a proof where they hold:

- If a cyclic shift maps the code to itself, some shift of an operator has no prefix denser than the
  whole. So one information set is enough, and a fraction of its sums.
- In a code that is linear over GF(4), an operator stands for its three multiples.
- If all stabilizers have even weight, a logical class has one parity of weight.
- A Reed-Solomon image with r zeros has a distance of at least r + 1.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from qcc_sim.algebra import gf4
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.distance.clusters import Clusters, is_sparse
from qcc_sim.codes.distance.covers import Covers
from qcc_sim.codes.distance.cycles import is_graph, shortest_cycle
from qcc_sim.codes.distance.enumeration import Sums
from qcc_sim.codes.distance.information_sets import Basis
from qcc_sim.codes.distance.sectors import Sector, sectors


class _Part:
    """A sector, what is proved of it, and the tools that have been set up for it."""

    def __init__(self, sector: Sector, lower: int) -> None:
        self.sector, self.lower = sector, lower

    @cached_property
    def basis(self) -> Basis:
        return Basis(self.sector)

    @cached_property
    def covers(self) -> Covers:
        return Covers(self.sector, self.basis)

    @cached_property
    def clusters(self) -> Clusters | None:
        return Clusters(self.sector) if is_sparse(self.sector) else None


class Narrowing:
    """Proved bounds on a code's distance, starting from a known `lower` and packed `witness`.

    `on_turn` gets the steps spent so far, and may raise to stop.
    """

    def __init__(
        self,
        code: StabilizerCode,
        lower: int = 1,
        witness: int | None = None,
        on_turn: Callable[[int], None] = lambda _: None,
    ) -> None:
        self.witness = witness or min(code.logicals, key=gf4.weight)
        self.spent = 0
        self._on_turn = on_turn
        self._random = np.random.RandomState(0)  # This generator's stream never changes.
        self._parts = [_Part(sector, lower) for sector in sectors(code)]
        for part in self._parts:
            if is_graph(part.sector):
                self._offer(part, cycle := shortest_cycle(part.sector))
                part.lower = part.sector.weight(cycle)

    @property
    def lower(self) -> int:
        return min(self.upper, *(part.lower for part in self._parts))

    @property
    def upper(self) -> int:
        return gf4.weight(self.witness)

    def run(self, budget: int) -> None:
        """Rule out one weight after another, and spend what is left on a lighter witness."""
        guessed = 0
        while self.lower < self.upper:
            part = min(self._parts, key=lambda part: part.lower)
            if part.lower % 2 not in part.sector.parities:
                part.lower += 1
            elif 4 * guessed <= self.spent < budget and 8 * part.basis.steps <= budget:
                # A witness that comes early saves the proof its last and dearest weight.
                guessed += self._guess_in_each(budget)
            elif not self._rule_out(part, budget - budget // 8 - self.spent):
                break
        self.guess(budget)

    def guess(self, budget: int, *, light_enough: int = 0) -> None:
        """Look for a lighter witness on random information sets, until `budget` is spent."""
        while self.upper > max(self.lower, light_enough) and self.spent < budget:
            self._guess_in_each(budget)

    def _guess_in_each(self, budget: int) -> int:
        before = self.spent
        for part in self._parts:
            if part.lower < self.upper and self.spent < budget:
                within = part.basis.information_set(self._random.permutation(part.sector.n))
                self._spend(part.basis.steps)
                for size in range(1, min(self.upper, 5)):
                    sums = Sums(within, (1,) * size, part.sector.is_linear)
                    if sums.steps > 4 * part.basis.steps:
                        break
                    self._weigh(part, sums, 4 * part.basis.steps)
        return self.spent - before

    def _rule_out(self, part: _Part, max_steps: int) -> bool:
        """Raise the part's lower bound by one, or find a witness that meets it, if steps allow."""
        if max_steps <= 0:
            return False
        stop = self.spent + max_steps
        if part.basis.steps > max_steps:
            return self._grow(part, max_steps)
        cover = part.covers.cheapest(part.lower)
        price = sum(sums.steps for sums in cover)
        # What clusters cost is not known ahead, so they get a share of what the cover would.
        if self._grow(part, max_steps if price > max_steps else min(price // 4, max_steps - price)):
            return True
        if price > max_steps:
            return False
        for sums in cover:
            if not self._weigh(part, sums, stop - self.spent):
                return False
            if self.upper <= part.lower:
                return True
            part.covers.done.add(sums)
        part.lower += 1
        return True

    def _grow(self, part: _Part, max_steps: int) -> bool:
        word = None
        for steps, word in part.clusters.search(part.lower, max_steps) if part.clusters else ():
            self._spend(steps)
            self._offer(part, word)
        part.lower += word == 0
        return word is not None

    def _weigh(self, part: _Part, sums: Sums, max_steps: int) -> bool:
        """Return False if the steps ran out before the sums did or the part was settled."""
        for steps, word in sums.search(self.upper, max_steps):
            self._spend(steps)
            self._offer(part, word)
            if self.upper <= part.lower:
                break
            if word is None:
                return False
        return True

    def _offer(self, part: _Part, word: int | None) -> None:
        if word and part.sector.weight(word) < self.upper:
            self.witness = part.sector.pauli(word)

    def _spend(self, steps: int) -> None:
        self.spent += steps
        self._on_turn(self.spent)
