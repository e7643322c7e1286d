"""An order that makes the light logical operators cheap: a guess at the lowest failure rate.

Annealing swaps qubits against a list of operators. It would soon favour orders whose weak spots
are not on the list, so after each stage the list gains the operators that are dearest by then.
A dense code has too many to list, and each move wakes new ones. So a qubit that moves in a stage
pays a toll, which is what the last stages' moves have added unforeseen.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bits, Floats, Integers, Words
from qcc_sim.arguments import Progress
from qcc_sim.jit import kernel, step
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.randomness import RandomState, uniform
from qcc_sim.ordering.line import Line
from qcc_sim.ordering.operators import Errors, Operators, found_operators
from qcc_sim.ordering.prices import Prices, Room, price, room_for, seat, supports

_WORK = 2e10  # At effort 1, in about the time of an operation on one word.
_WORK_IN_A_CALL = 1e8
_COST_OF_A_STEP = 20  # Of a price: one qubit, or one burst that ends on it.
_SHARE_OF_LISTING = 0.35
_STAGES = 80  # At effort 1, and so is the next.
_MOST_LISTED = 6000
_ROOM_FOR_THE_LIGHTEST = 4  # Times as many.
_MOST_WORK_FOR_A_PAIR = 2e7  # A short code has few orders to try.
_HOTTEST, _COLDEST = 2.0, 0.1  # Times one qubit's share of the whole price.
_LEAST_SHARE = 1e-6
_MOST_RECHECKED = 5
_FADING = 0.9  # Of an operator's claim to stay on the list, in each stage.


class Rule(NamedTuple):
    """The heat of a stage, and the toll on each qubit that is not where it was in `home`."""

    temperature: float
    toll: float
    home: Integers


class Watchlist:
    """The lightest operators, and the dearest in the orders seen so far, packed by qubit."""

    def __init__(self, line: Line, noise: Channel, *, size: int, state: RandomState) -> None:
        self.prices, self._errors = Prices.of(noise, line.on_qubits), Errors.of(line)
        self._n, self._size, self._state = line.n, size, state
        self._listed = Operators(np.zeros((0, packing.word_count(2 * line.n)), u64), np.zeros(0))
        self._claims = np.zeros(0)

    @property
    def cost_of_a_price(self) -> float:
        listed, (terms, n, spans) = self._listed.paulis, self.prices.one_sided.shape
        weight = 0.7 * np.bitwise_count(listed).sum() / len(listed) if len(listed) else n / 3
        return float(_COST_OF_A_STEP * (1 + weight) * (1 + terms * weight * spans / n / 4))

    def placed(self, order: Integers) -> Operators:
        """Return the operators packed by place, the dearest first."""
        bits = packing.unpack(self._listed.paulis, 2 * self._n).view(np.uint16)
        paulis = packing.pack_words(bits.take(order, axis=1).view(np.bool_))
        return Operators(paulis, self._listed.factors)

    def total(self, order: Integers) -> float:
        return math.fsum(_priced(self.prices, order, self.placed(order)))

    def extend(self, order: Integers, work: float, meanwhile: Callable[[], None]) -> None:
        """Add the operators that are dear in this order, and forget those that never were."""
        cost = self._errors.cost_of_a_trial + self._n * self.cost_of_a_price
        trials, at_once = math.ceil(work / cost), math.ceil(_WORK_IN_A_CALL / cost)
        self._claims *= _FADING
        for done in range(0, trials, at_once):
            floor, count = _LEAST_SHARE * self.total(order), min(at_once, trials - done)
            self._add(found_operators(self._errors, self.prices, order, count, floor, self._state))
            prices = _priced(self.prices, order, self.placed(order))
            claims = np.maximum(self._claims, prices / max(math.fsum(prices), 1e-300))
            by_claim = np.argsort(-claims, kind="stable")
            stays = self._is_lightest()[by_claim] | (np.arange(len(claims)) < self._size)
            self._keep(by_claim[stays][: _ROOM_FOR_THE_LIGHTEST * self._size], claims)
            meanwhile()

    def _is_lightest(self) -> Bits:
        """However cheap those are now, a few swaps can make them the dearest."""
        paulis, factors = self._listed
        weights = np.where(factors == 1, np.bitwise_count(supports(paulis)).sum(axis=1), np.nan)
        is_lightest: Bits = weights == np.nanmin(weights, initial=self._n)
        return is_lightest

    def _add(self, found: Operators) -> None:
        paulis, factors = self._listed
        self._listed = Operators(
            np.vstack([paulis, found.paulis]), np.append(factors, found.factors)
        )
        claims = np.append(self._claims, np.zeros(len(found.factors)))
        keys = np.column_stack(
            [self.prices.seen(self._listed.paulis), self._listed.factors.view(u64)]
        )
        by_key = np.lexsort(keys.T)  # Stable, so of two equals the one with a claim comes first.
        is_first = np.append(True, (keys[by_key[1:]] != keys[by_key[:-1]]).any(axis=1))
        self._keep(by_key[is_first[: len(by_key)]], claims)

    def _keep(self, rows: Integers, claims: Floats) -> None:
        self._listed = Operators(self._listed.paulis[rows], self._listed.factors[rows])
        self._claims = claims[rows]


def annealed_orders(
    line: Line,
    noise: Channel,
    starts: Sequence[Integers],
    *,
    effort: float,
    state: RandomState,
    progress: Progress,
) -> Iterator[Integers]:
    """Yield the cheapest of the starts, and then the cheapest order that annealing it finds."""
    n, size = line.n, int(_MOST_LISTED * min(effort, 10) ** 0.5)
    stages = math.ceil(_STAGES * min(effort, 1) ** 0.5)
    work = effort * min(_WORK, _MOST_WORK_FOR_A_PAIR * n * n) / stages
    listing, swapping = _SHARE_OF_LISTING * work, (1 - _SHARE_OF_LISTING) * work
    watched = Watchlist(line, noise, size=size, state=state)

    def cheapest(orders: Sequence[Integers], done: float) -> Integers:
        """An order can seem cheapest only because the list does not know it yet."""
        known: set[int] = set()
        totals = np.zeros(len(orders))
        while (best := int(totals.argmin())) not in known and len(known) < _MOST_RECHECKED:
            watched.extend(orders[best], listing, partial(progress, done))
            known.add(best)
            # The list only grows dearer, so the others can wait until they seem cheapest.
            stale = known if len(known) > 1 else range(len(orders))
            for index in stale:
                totals[index] = watched.total(orders[index])
                progress(done)
        return orders[min(known, key=lambda index: (totals[index], index))]

    seen = [cheapest(starts, 0)]
    yield seen[0]
    order, toll = seen[0].copy(), 0.0
    for stage, heat in enumerate(np.geomspace(_HOTTEST, _COLDEST, stages)):
        operators, calls = watched.placed(order), math.ceil(swapping / _WORK_IN_A_CALL)
        for _ in range(calls):
            prices = int(swapping / calls / watched.cost_of_a_price)
            rule = Rule(heat / n, toll, seen[-1])
            _anneal(watched.prices, order, operators, rule, prices, state)
            progress(stage / stages)
        foreseen, moved = watched.total(order), int((order != seen[-1]).sum())
        watched.extend(order, listing, partial(progress, stage / stages))
        toll = (toll + max(watched.total(order) - foreseen, 0) / max(moved, 1)) / 2
        seen.append(order.copy())
    yield cheapest(seen, 1)


@kernel
def _priced(prices: Prices, order: Integers, operators: Operators) -> Floats:
    room, each = room_for(prices, order), np.empty(len(operators.factors))
    for row in range(len(each)):
        each[row] = operators.factors[row] * price(prices, room, operators.paulis, row)
    return each


@kernel
def _anneal(
    prices: Prices,
    order: Integers,
    operators: Operators,
    rule: Rule,
    budget: int,
    state: RandomState,
) -> None:
    """Try swaps by Metropolis's rule on the logarithm of the whole price, for `budget` prices."""
    (paulis, factors), n = operators, len(order)
    room, each = room_for(prices, order), _priced(prices, order, operators)
    touched, anew = np.empty(len(each), np.int64), np.empty(len(each))
    while budget > 0:
        i, j = int(uniform(state) * n), int(uniform(state) * (n - 1))
        j += j >= i
        count, total, allowed = 0, 0.0, 0.0
        for row in range(len(each)):
            is_touched = _symbol(paulis, row, i) | _symbol(paulis, row, j) != 0
            touched[count], count = row, count + is_touched
            total, allowed = total + each[row], allowed + each[row] * is_touched
        allowed += total * ((1 - uniform(state)) ** -rule.temperature - 1)
        home = rule.home
        leaving = int(order[i] == home[i]) + int(order[j] == home[j])
        allowed -= rule.toll * (leaving - int(order[j] == home[i]) - int(order[i] == home[j]))
        _swap_qubits(prices, room, order, i, j)
        tried = 0
        while tried < count and allowed >= 0:  # Most swaps are bad, and the dearest show it first.
            row = touched[tried]
            _swap_symbols(paulis, row, i, j)
            anew[tried] = factors[row] * price(prices, room, paulis, row)
            allowed, tried = allowed - anew[tried], tried + 1
        budget -= 1 + tried + len(each) // 64
        if allowed < 0:
            _swap_qubits(prices, room, order, i, j)
        for index in range(tried):
            if allowed < 0:
                _swap_symbols(paulis, touched[index], i, j)
            else:
                each[touched[index]] = anew[index]


@step
def _symbol(paulis: Words, row: int, place: int) -> u64:
    symbol: u64 = paulis[row, place >> 5] >> u64(2 * place & 63) & u64(3)
    return symbol


@step
def _swap_symbols(paulis: Words, row: int, i: int, j: int) -> None:
    difference = _symbol(paulis, row, i) ^ _symbol(paulis, row, j)
    paulis[row, i >> 5] ^= difference << u64(2 * i & 63)
    paulis[row, j >> 5] ^= difference << u64(2 * j & 63)


@step
def _swap_qubits(prices: Prices, room: Room, order: Integers, i: int, j: int) -> None:
    order[i], order[j] = order[j], order[i]
    seat(prices, room, i, order[i])
    seat(prices, room, j, order[j])
