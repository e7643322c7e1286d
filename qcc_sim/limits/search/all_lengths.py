"""The search for the best Hermitian and CSS cyclic codes over a range of lengths."""

from collections.abc import Callable
from contextlib import closing

from qcc_sim.arguments import flag, whole_number, worker_count
from qcc_sim.codes.filters import Filters
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike, check_output
from qcc_sim.interrupts import keeping
from qcc_sim.limits.search.csv_file import read_lengths, write_lengths
from qcc_sim.limits.search.one_length import code_count, families, search_length
from qcc_sim.limits.search.query import FoundCode, Query, SearchResult
from qcc_sim.limits.search.threads import UNFINISHED, each_length

# Up to here the number of codes of a length fits 63 bits.
MAX_SEARCH_LENGTH = 255


def search(
    max_n: int,
    *,
    min_n: int = 3,
    even: bool = False,
    min_k: int = 1,
    max_k: int | None = None,
    min_limit: int = 1,
    max_gap: int | None = None,
    construction: str | None = None,
    degenerate: bool | None = None,
    budget: float = 5_000_000,
    out: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> SearchResult:
    """Return the best cyclic code for each (n, k) among those that pass the filters.

    Best means the highest burst limit, and then the highest nondegenerate limit. The result does
    not depend on the workers, the range of lengths or an interruption.

    Args:
        max_n, min_n: The range of lengths, both included. At most 255.
        even: Search even lengths too, where x^n - 1 has repeated roots.
        min_k, max_k: The range of logical qubits.
        min_limit: The least burst limit.
        max_gap: The largest n - k - 4L.
        construction: "hermitian" or "css". The default is both.
        degenerate: True keeps only codes whose nondegenerate limit is below their limit, False
            only the others.
        budget: The most codes to try at one length. A length that needs more is marked as sampled.
            The default is enough for every odd n < 100.
        out: A CSV file, written after each length. The same search resumes from it.
        overwrite: Start again, replacing `out`.
        workers: The number of threads. The default is all cores.
        progress: Called with the fraction done.

    >>> [(code.n, code.k, code.limit) for code in search(15, max_gap=0)]
    [(5, 1, 1), (13, 1, 3), (15, 3, 3)]
    """
    lengths = _lengths(min_n, max_n, flag("even", even))
    filters = Filters.checked(min_k, max_k, min_limit, max_gap, construction, degenerate)
    query = Query(filters, whole_number("budget", budget, minimum=1))
    workers = worker_count(workers)
    overwrite = flag("overwrite", overwrite)
    path = None if out is None else check_output(out, overwrite=True)
    kept = read_lengths(path, query) if path and path.is_file() and not overwrite else {}

    results = {n: _stored(n, kept[n], query) for n in lengths if n in kept}
    remaining = [n for n in lengths if n not in kept]
    finished = each_length(
        lambda n, on_turn: search_length(n, query, on_turn), remaining, workers, progress
    )
    with keeping(lambda: _joined(results), UNFINISHED), closing(finished):
        for n, result in finished:
            results[n] = result
            if result.codes or result.sampled_lengths:
                kept[n] = result.codes
            # A pipe or a device cannot be written again, so it gets only the final table.
            if path and (path.is_file() or not path.exists()):
                write_lengths(path, kept, query)
    if path:
        write_lengths(path, kept, query)
    return _joined(results)


def _joined(results: dict[int, SearchResult]) -> SearchResult:
    lengths = sorted(results)
    return SearchResult(
        tuple(code for n in lengths for code in results[n]),
        {n: results[n].counts[n] for n in lengths},
        tuple(n for n in lengths if results[n].sampled_lengths),
    )


def _lengths(min_n: int, max_n: int, even: bool) -> list[int]:
    max_n = whole_number("max_n", max_n, minimum=2, maximum=MAX_SEARCH_LENGTH)
    min_n = whole_number("min_n", min_n, minimum=1)
    lengths = [n for n in range(max(min_n, 2), max_n + 1) if even or n % 2]
    if not lengths:
        hint = " Even lengths need --even (even=True in Python)." if min_n == max_n else ""
        raise ArgumentError(f"There is no length to search from {min_n} to {max_n}.{hint}")
    return lengths


def _stored(n: int, codes: tuple[FoundCode, ...], query: Query) -> SearchResult:
    sampled = () if codes and codes[0].exhaustive else (n,)
    return SearchResult(codes, {n: code_count(families(n, query.filters))}, sampled)
