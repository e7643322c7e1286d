"""One description of every burst: a probability, a set of sites, and what it does to each."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64 as u64
from numpy.typing import ArrayLike

from qcc_sim.algebra.packing import Bits, Floats, Integers
from qcc_sim.arguments import whole_number
from qcc_sim.jit import kernel
from qcc_sim.jit.intrinsics import local_copy
from qcc_sim.noise.channel import Letters
from qcc_sim.noise.randomness import RandomState, copy_state, pick_symbol, uniform

MAX_ENTRIES = 5 * 10**7
UNIFORM: Letters = (0.25, 0.25, 0.25, 0.25)
NO_SITE = -1
_SIZES_ALWAYS_KEPT = 8

# The characters of the Paulis I, X, Z and Y, which turn the product of errors into that of numbers.
_SIGNS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])


class Alike(NamedTuple):
    """Bursts of one form. Burst i gives `sites[i, j]` the kind `kinds[j]`, unless it is NO_SITE."""

    probabilities: ArrayLike
    groups: ArrayLike
    sites: Integers
    kinds: ArrayLike


class Hits(NamedTuple):
    """Shot `shots[i]` gets the Pauli `symbols[i]` on `sites[i]`. On a record, X is a flip."""

    shots: Integers
    sites: Integers
    symbols: Integers


class BurstTable(NamedTuple):
    """Bursts, of which those in one group exclude each other. Groups ascend and are independent.

    Burst b has the entries from `starts[b]` to `starts[b + 1]`. Entry e gives `sites[e]` an
    independent I, X, Z or Y, with the probabilities `letters[kinds[e]]`. The decoder learns the
    sites of a burst that is `told`. One that is `whole` cannot occur where the end would cut it.
    """

    probabilities: Floats
    groups: Integers
    told: Bits
    whole: Bits
    starts: Integers
    sites: Integers
    kinds: Integers
    letters: Floats

    @classmethod
    def of(
        cls, forms: Iterable[Alike], letters: Sequence[Letters], *, whole: bool = False
    ) -> "BurstTable":
        columns = [[np.zeros(0, np.int64)] * 5]
        for probabilities, groups, sites, kinds in forms:
            present, count = sites != NO_SITE, len(sites)
            by_burst = np.broadcast_to(probabilities, count), np.broadcast_to(groups, count)
            by_entry = sites[present], np.broadcast_to(kinds, sites.shape)[present]
            columns.append([*by_burst, present.sum(axis=1), *by_entry])
        p, groups, sizes, sites, kinds = map(np.concatenate, zip(*columns, strict=True))
        flags = np.zeros(len(p), bool), np.full(len(p), whole)
        rows = np.array(letters, float).reshape(-1, 4)
        table = cls(p.astype(float), groups, *flags, starts_of(sizes), sites, kinds, rows)
        order = np.argsort(groups, kind="stable")
        return table.chosen(order[p[order] > 0])

    @classmethod
    def joined(cls, tables: Sequence["BurstTable"]) -> "BurstTable":
        """Return the bursts of independent tables."""
        shifted, groups, kinds = [cls.of([], [])], 0, 0
        for table in tables:
            shifted.append(table._replace(groups=table.groups + groups, kinds=table.kinds + kinds))
            groups, kinds = groups + table.group_count, kinds + len(table.letters)
        sized = (table._replace(starts=np.diff(table.starts)) for table in shifted)
        total = cls(*map(np.concatenate, zip(*sized, strict=True)))
        return total._replace(starts=starts_of(total.starts))

    @property
    def group_count(self) -> int:
        return int(self.groups.max(initial=-1)) + 1

    @property
    def owners(self) -> Integers:
        """The burst of each entry."""
        return np.repeat(np.arange(len(self.groups)), np.diff(self.starts))

    def chosen(self, bursts: Integers) -> "BurstTable":
        """Return some of the bursts, in the order given."""
        sizes = np.diff(self.starts)[bursts]
        starts = starts_of(sizes)
        entries = np.repeat(self.starts[bursts] - starts[:-1], sizes) + np.arange(starts[-1])
        by_burst = (column[bursts] for column in self[:4])
        return BurstTable._make(
            [*by_burst, starts, self.sites[entries], self.kinds[entries], self.letters]
        )

    def thinned(self, entries: float) -> "BurstTable":
        """Return about so many entries, in which each size stands for some just below it."""
        sizes, ranks = np.unique(np.diff(self.starts), return_inverse=True)
        stride = int(np.ceil(len(self.sites) / entries))
        if stride <= 1:
            return self
        raised = ranks + (len(sizes) - 1 - ranks) % stride * (ranks >= _SIZES_ALWAYS_KEPT)
        kept = np.flatnonzero(raised == ranks)
        own, pooled = (np.bincount(r, self.probabilities)[ranks[kept]] for r in (ranks, raised))
        return self.chosen(kept)._replace(probabilities=self.probabilities[kept] * pooled / own)

    def in_every_round(self, rounds: int, width: int) -> "BurstTable":
        """Begin these bursts, which are those of round 0, in each round. The end cuts them off."""
        check_entries(rounds * len(self.sites))
        table = self.chosen(np.tile(np.arange(len(self.groups)), rounds))
        begun = np.repeat(np.arange(rounds), len(self.groups))
        owners = table.owners
        sites = table.sites + begun[owners] * width
        inside = sites < rounds * width
        sizes = np.bincount(owners[inside], minlength=len(begun))
        possible = ~table.whole | (sizes == np.diff(table.starts))
        return table._replace(
            groups=table.groups + begun * self.group_count,
            starts=starts_of(sizes),
            sites=sites[inside],
            kinds=table.kinds[inside],
        ).chosen(np.flatnonzero(possible))

    def mean_noise(self, site_count: int) -> Floats:
        """Return the exact probabilities of I, X, Z and Y on each site, taken alone."""
        owners = self.owners
        pairs, pair_of = np.unique(
            self.groups[owners] * site_count + self.sites, return_inverse=True
        )
        characters = np.ones((4, site_count))
        for row, losses in zip(characters[1:], (1 - self.letters @ _SIGNS).T[1:], strict=True):
            lost = np.bincount(pair_of, self.probabilities[owners] * losses[self.kinds])
            np.multiply.at(row, pairs % site_count, 1 - lost)
        probabilities: Floats = np.maximum(characters.T @ _SIGNS / 4, 0)
        return probabilities

    def cover_probabilities(self, site_count: int) -> Floats:
        """Return how likely each site is to lie in some burst."""
        scrambled = self._replace(letters=np.full_like(self.letters, 0.25))
        return 4 * scrambled.mean_noise(site_count)[:, 1]


def starts_of(sizes: Integers) -> Integers:
    """Return where each of some consecutive lists starts, and where the last ends."""
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(sizes, dtype=np.int64)])


def check_entries(count: int) -> None:
    whole_number("The number of bursts times their sites", count, maximum=MAX_ENTRIES)


def combined(first: Floats, second: Floats) -> Floats:
    """Return the probabilities of the product of two independent Paulis, on each site."""
    symbols = np.arange(4)
    product: Floats = np.einsum("qab,qb->qa", first[:, symbols ^ symbols[:, None]], second)
    return product


class BurstDrawer:
    """Draws the bursts of round 0 in every round. All groups must be equally likely to fire."""

    def __init__(self, table: BurstTable, rounds: int, width: int) -> None:
        self._table, self._rounds, self._width = table, rounds, width
        self._firsts = starts_of(np.bincount(table.groups))
        self._totals = np.concatenate([[0], np.cumsum(table.probabilities)])
        self._shares = np.cumsum(table.letters, axis=1)
        self.trials = rounds * table.group_count
        self.p = min(float(self._totals[self._firsts[1]]), 1) if self.trials else 0
        self.hits_a_shot = rounds * float(table.probabilities @ np.diff(table.starts))

    def __call__(self, fired: Integers, state: RandomState) -> Hits:
        """Trial (shot * rounds + round) * groups + group is one group in one round of one shot."""
        sizes = self._rounds, self._width
        return Hits(
            *_draw(state, fired, self._table, self._firsts, self._totals, self._shares, *sizes)
        )


@kernel
def _draw(
    state: RandomState,
    fired: Integers,
    table: BurstTable,
    firsts: Integers,
    totals: Floats,
    shares: Floats,
    rounds: int,
    width: int,
) -> tuple[Integers, Integers, Integers]:
    groups, starts = len(firsts) - 1, table.starts
    bursts, most = np.empty(len(fired), np.int64), 0
    for index in range(len(fired)):
        group = fired[index] % groups
        low, high = firsts[group], firsts[group + 1]
        draw = totals[low] + uniform(state) * (totals[high] - totals[low])
        while high - low > 1:
            middle = (low + high) >> 1
            low, high = (middle, high) if totals[middle] <= draw else (low, middle)
        bursts[index] = low
        most += starts[low + 1] - starts[low]
    # Unsigned indices spare numba its test for negative ones.
    hits, count, local = np.empty((3, most), np.int64), u64(0), local_copy(state)
    sites, kinds = table.sites, table.kinds
    for index, burst in enumerate(bursts):
        shot, begun = divmod(fired[index] // groups, rounds)
        first, told = count, table.told[burst]
        for entry in range(u64(starts[burst]), u64(starts[burst + 1])):
            site, kind = sites[entry] + begun * width, u64(kinds[entry])
            if site >= rounds * width:  # A burst's sites are in the order of their rounds.
                count = first if table.whole[burst] else count
                break
            symbol = pick_symbol(local, (shares[kind, 0], shares[kind, 1], shares[kind, 2]))
            hits[0, count], hits[1, count], hits[2, count] = shot, site, symbol
            count += u64(told | (symbol != 0))
    copy_state(local, state)
    return hits[0, :count], hits[1, :count], hits[2, :count]
