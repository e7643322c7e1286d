"""The search for cyclic codes whose checks are the shifts of one light generator.

Shifts, multipliers i -> ui mod n and a renaming of X, Y and Z keep the distance, so one generator
stands for each class under them. Classes are taken in the order of a quick upper bound on their
distance. One that could still win has the limit of each multiplier computed, and only its best code
has its distance proved.
"""

import itertools
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from qcc_sim.arguments import Progress, flag, whole_number, worker_count
from qcc_sim.codes.catalog import CatalogEntry, CodeList, to_csv
from qcc_sim.codes.distance.bounds import DEFAULT_BUDGET
from qcc_sim.codes.filters import Filters
from qcc_sim.display import Table
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike, check_output, write_file
from qcc_sim.interrupts import keeping
from qcc_sim.limits.search.shifts import generators
from qcc_sim.limits.search.shifts.front import Front
from qcc_sim.limits.search.shifts.generators import MAX_LENGTH, Factors
from qcc_sim.limits.search.threads import UNFINISHED, each_length

WEIGHTS = (4, 6)


@dataclass(frozen=True, repr=False)
class SparseResult(CodeList):
    """The codes that `search_sparse` found, by increasing n and k. Iterating gives `entries`.

    Attributes:
        sampled_lengths: The lengths at which the budget ran out, so that better codes may exist.
    """

    sampled_lengths: tuple[int, ...] = ()

    def table(self) -> Table:
        notes = [f"{len(self):,} found."]
        if self.sampled_lengths:
            lengths = ", ".join(map(str, self.sampled_lengths))
            notes.append(f"Not exhaustive, as the budget ran out: n = {lengths}.")
        return replace(super().table(), notes=notes)

    def __repr__(self) -> str:
        return f"<SparseResult of {len(self)} codes, sampled_lengths={self.sampled_lengths}>"


def search_sparse(
    max_n: int,
    *,
    min_n: int = 3,
    max_weight: int = 4,
    min_k: int = 1,
    max_k: int | None = None,
    min_limit: int = 1,
    max_gap: int | None = None,
    budget: float = 20_000,
    distance_budget: float = DEFAULT_BUDGET,
    out: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    progress: Progress | None = None,
) -> SparseResult:
    """Return, for each (n, k), the sparse codes that no other beats in both limit and distance.

    The checks of a code are the cyclic shifts of one generator. Of codes that tie, one is kept.
    The result does not depend on the workers or on the range of lengths.

    Args:
        max_n, min_n: The range of lengths, odd and even, both included. At most 127.
        max_weight: 4, or 6 to add the codes of weight 6 that none of weight 4 matches.
        min_k, max_k, min_limit, max_gap: As in `search`. No code with a limit of 0 is kept.
        budget: The most classes of generators to try at one length and weight. The default is
            enough for every n up to 101.
        distance_budget: The `budget` of `distance` for each code that may be among the best.
        out: A CSV file, written after each length.
        overwrite: Replace `out` if it exists.
        workers: The number of threads. The default is all cores.
        progress: Called with the fraction done.

    >>> [(c.name, c.limit, c.distance_lower) for c in search_sparse(25, min_n=25)]
    [('xzzx:25:6:2', 6, 7), ('crc:25:5', 5, 3)]
    """
    max_n = whole_number("max_n", max_n, minimum=2, maximum=MAX_LENGTH)
    lengths = list(range(whole_number("min_n", min_n, minimum=1), max_n + 1))
    if not lengths:
        raise ArgumentError(f"There is no length to search from {min_n} to {max_n}.")
    if (max_weight := whole_number("max_weight", max_weight)) not in WEIGHTS:
        raise ArgumentError(f"max_weight must be 4 or 6, not {max_weight}.")
    query = _Query(
        Filters.checked(min_k, max_k, min_limit, max_gap, None, None),
        max_weight,
        whole_number("budget", budget, minimum=1),
        whole_number("distance_budget", distance_budget, minimum=1),
    )
    path = None if out is None else check_output(out, overwrite=flag("overwrite", overwrite))

    results: dict[int, SparseResult] = {}
    finished = each_length(query.search, lengths, worker_count(workers), progress)
    with keeping(lambda: _joined(results), UNFINISHED), closing(finished):
        for n, result in finished:
            results[n] = result
            # A pipe or a device cannot be written again, so it gets only the final table.
            if path and (len(results) == len(lengths) or path.is_file() or not path.exists()):
                write_file(path, to_csv(_joined(results)), overwrite=True)
    return _joined(results)


def _joined(results: dict[int, SparseResult]) -> SparseResult:
    return SparseResult(
        tuple(entry for n in sorted(results) for entry in results[n]),
        tuple(n for n in sorted(results) if results[n].sampled_lengths),
    )


@dataclass(frozen=True)
class _Query:
    filters: Filters
    max_weight: int
    budget: int
    distance_budget: int

    def search(self, n: int, report: Progress) -> SparseResult:
        done, is_sampled = 0.0, False

        def on_turn() -> None:
            report(done)

        fronts: dict[int, Front] = {}
        for weight in WEIGHTS[: WEIGHTS.index(self.max_weight) + 1]:
            by_k = self._classes(n, weight)
            is_sampled |= sum(map(len, by_k.values())) > self.budget
            for place, (k, classes) in enumerate(_sample(by_k, self.budget).items()):
                done = place / len(by_k) if weight == self.max_weight else 0
                empty = Front(n, k, self._least_limit(n, k), self.distance_budget, on_turn)
                fronts.setdefault(k, empty).add(classes)
        found = sorted((e for front in fronts.values() for e in front.entries), key=_order)
        return SparseResult(tuple(found), (n,) if is_sampled else ())

    def _least_limit(self, n: int, k: int) -> int:
        return max(1, self.filters.least_limit(n, k))

    def _classes(self, n: int, weight: int) -> dict[int, list[Factors]]:
        by_k = defaultdict(list)
        for generator in generators.classes(n, weight) if weight <= n else ():
            k = generators.logical_qubits(generator, n)
            if self.filters.allows_k(k) and 4 * self._least_limit(n, k) <= n - k:
                by_k[k].append(generator)
        return by_k


def _sample(by_k: dict[int, list[Factors]], budget: int) -> dict[int, list[Factors]]:
    """Let the values of k take turns, each in a fixed random order, until the budget is spent."""
    shuffled = (
        [(k, classes[i]) for i in np.random.RandomState(0).permutation(len(classes))]
        for k, classes in sorted(by_k.items())
    )
    turns = filter(None, itertools.chain.from_iterable(itertools.zip_longest(*shuffled)))
    sample = defaultdict(list)
    for k, generator in itertools.islice(turns, budget):
        sample[k].append(generator)
    return sample


def _order(entry: CatalogEntry) -> tuple[int, int, int]:
    return entry.k, entry.check_weight, -entry.limit
