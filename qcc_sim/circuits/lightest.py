"""Generators of least total weight. Independent sets form a matroid, so lightest-first is exact."""

import random
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.codes.code import StabilizerCode

MAX_EXACT_RANK = 26

_CHUNK_RANK = 14
_MAX_TRIALS = 300
_TRIAL_BUDGET = 10**8  # Caps trials * rank^2 * n, so that large codes get fewer trials.


def lightest_basis(code: StabilizerCode) -> tuple[int, ...]:
    """Return light generators of the stabilizer group, never heavier than the code's own."""
    groups = [code.checks]
    if code.is_css:
        x_mask = gf4.x_mask(code.n)
        groups = [tuple(c for c in code.checks if c & part) for part in (x_mask << 1, x_mask)]
    basis: list[int] = []
    for checks in filter(None, groups):
        find = exact_basis if len(checks) <= MAX_EXACT_RANK else sampled_basis
        basis += sorted(find(checks, code.n))
    return tuple(basis)


def exact_basis(checks: Sequence[int], n: int) -> list[int]:
    """Weigh every product of the checks, a chunk at a time, keeping the lightest basis so far."""
    words = packing.to_words(checks, 2 * n)
    chunk = _products(words[:_CHUNK_RANK])
    selections = 1 << np.arange(len(checks))
    weights = _weights(words)
    for high, offset in enumerate(_products(words[_CHUNK_RANK:])):
        chunk_weights = _weights(chunk ^ offset)
        lighter = np.flatnonzero(chunk_weights < weights.max())
        if lighter.size:
            selections = np.concatenate([selections, lighter | high << _CHUNK_RANK])
            weights = np.concatenate([weights, chunk_weights[lighter]])
            kept = _lightest_independent(selections, weights)
            selections, weights = selections[kept], weights[kept]
    return [gf2.combine(checks, selection) for selection in selections.tolist()]


def sampled_basis(checks: Sequence[int], n: int) -> list[int]:
    """Draw light products from random information sets (Lee and Brickell), with their shifts."""
    rng = random.Random(0)
    span = gf2.Span(checks)
    cyclic = all(span.solve(gf4.rotate(check, 1, n)) is not None for check in checks)
    basis = _first_independent(sorted(checks, key=gf4.weight), len(checks))
    for _ in range(min(_MAX_TRIALS, _TRIAL_BUDGET // (len(checks) ** 2 * n))):
        rows = systematic(checks, sorted(range(n), key=lambda _: rng.random()))
        found = list(lightest_sums(rows, n, below=gf4.weight(basis[-1])))
        if found and cyclic:
            found += [gf4.rotate(found[0], shift, n) for shift in range(1, n)]
        if found:
            basis = _first_independent(sorted(basis + found, key=gf4.weight), len(checks))
    return basis


def _products(words: Words) -> Words:
    """Return all sums of the rows: row i sums those in the bits of i."""
    products = np.zeros((1, words.shape[1]), np.uint64)
    for row in words:
        products = np.concatenate([products, products ^ row])
    return products


def _weights(words: Words) -> Integers:
    occupied = (words | words >> np.uint64(1)) & np.uint64(gf4.x_mask(32))
    weights: Integers = np.bitwise_count(occupied).sum(axis=-1, dtype=np.int64)
    return weights


def _lightest_independent(selections: Integers, weights: Integers) -> list[int]:
    """Return the indices of the lightest basis. Ties go to the earlier entry."""
    order = np.argsort(weights, kind="stable")
    residues = selections[order]
    kept = []
    while residues.any():
        first = np.argmax(residues != 0)
        kept.append(int(order[first]))
        residues = np.minimum(residues, residues ^ residues[first])
    return kept


def _first_independent(vectors: Iterable[int], rank: int) -> list[int]:
    span = gf2.Span()
    return [vector for vector in vectors if span.rank < rank and span.add(vector) is None]


def systematic(checks: Sequence[int], qubits: Iterable[int]) -> list[int]:
    """Row-reduce with pivots on the earliest of these qubits."""
    done: list[int] = []
    rest = list(checks)
    for bit in (part << 2 * qubit for qubit in qubits for part in (1, 2)):
        if pivot := next((row for row in rest if row & bit), 0):
            rest = [row ^ pivot if row & bit else row for row in rest if row != pivot]
            done = [row ^ pivot if row & bit else row for row in done] + [pivot]
    return done


def lightest_sums(rows: list[int], n: int, *, below: int) -> Iterator[int]:
    """Yield the lightest of the rows and of their sums in pairs, lightest first."""
    rows = [*rows, 0]
    words = packing.to_words(rows, 2 * n)
    first, second = np.triu_indices(len(rows), 1)
    weights = _weights(words[first] ^ words[second])
    for pair in np.argsort(weights, kind="stable")[: 4 * len(rows)]:
        if weights[pair] < below:
            yield rows[first[pair]] ^ rows[second[pair]]
