"""A decomposed error model as arrays, so that it can be cut up and spelled out again."""

from typing import NamedTuple

import numpy as np
import stim

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.columns import rows_of
from qcc_sim.algebra.packing import Floats, Integers, Words
from qcc_sim.model.effects import Rows

BOUNDARY = -1

# The model's text is read as numbers, among which these stand for its signs.
_ERROR, _PIECE, _DETECTOR, _OBSERVABLE = -1, -2, -3, -4
_SIGNS = {"error(": _ERROR, ")": _PIECE, "^": _PIECE, "D": _DETECTOR, "L": _OBSERVABLE}
_HIGHEST_PROBABILITY = 0.5  # Correlated matching takes no more.


class Edges(NamedTuple):
    """The pieces of errors. Those of one error are neighbours, and share its number and rate.

    `ends` has two detectors in ascending order, or one and then BOUNDARY.
    """

    errors: Integers
    probabilities: Floats
    ends: Integers
    observables: Words

    @property
    def detectors(self) -> Rows:
        rows, sides = np.nonzero(self.ends != BOUNDARY)
        return Rows.of(rows, self.ends[rows, sides], len(self.ends))

    def renumbered(self, positions: Integers) -> "Edges":
        """Return the edges with detector i at `positions[i]`."""
        ends = np.where(self.ends == BOUNDARY, BOUNDARY, positions[self.ends])
        is_reversed = (ends[:, 1] != BOUNDARY) & (ends[:, 1] < ends[:, 0])
        return self._replace(ends=np.where(is_reversed[:, np.newaxis], ends[:, ::-1], ends))

    def shifted(self, detectors: int, errors: int) -> "Edges":
        ends = np.where(self.ends == BOUNDARY, BOUNDARY, self.ends + detectors)
        return self._replace(errors=self.errors + errors, ends=ends)


def edges_of(model: stim.DetectorErrorModel) -> Edges | None:
    """Return the pieces that a detector sees, or None if one of them is no edge.

    >>> edges_of(stim.DetectorErrorModel("error(0.1) D2 D0 ^ D1 L0")).ends.tolist()
    [[0, 2], [1, -1]]
    """
    lines = str(model.without_tags().flattened()).splitlines()
    text = " ".join(line for line in lines if line.startswith("error"))
    for sign, number in _SIGNS.items():
        text = text.replace(sign, f" {number} ")
    numbers = np.fromstring(text, sep=" ")
    pieces, starts = np.cumsum(numbers == _PIECE) - 1, np.flatnonzero(numbers == _PIECE)
    errors = np.cumsum(numbers == _ERROR)[starts] - 1
    probabilities = numbers[np.flatnonzero(numbers == _ERROR) + 1][errors]

    at = np.flatnonzero(numbers == _DETECTOR)
    counts = np.bincount(pieces[at], minlength=len(starts))
    if (counts > 2).any():
        return None
    ends = np.full((len(starts), 2), BOUNDARY)
    ends[pieces[at], (np.diff(pieces[at], prepend=-1) == 0).astype(int)] = numbers[at + 1]

    at = np.flatnonzero(numbers == _OBSERVABLE)
    flipped = numbers[at + 1].astype(np.uint64)
    observables = np.zeros((len(starts), packing.word_count(model.num_observables)), np.uint64)
    np.bitwise_xor.at(observables, (pieces[at], flipped >> 6), np.uint64(1) << (flipped & 63))
    edges = Edges(errors, probabilities, ends, observables)
    return rows_of(edges, (counts > 0) & (probabilities > 0)).renumbered(
        np.arange(model.num_detectors)
    )


def spelled(edges: Edges, detectors: int, observables: int) -> stim.DetectorErrorModel:
    """Return the model of some edges."""
    words, last = [f"detector D{detectors - 1}\nlogical_observable L{observables - 1}"], None
    probabilities = np.minimum(edges.probabilities, _HIGHEST_PROBABILITY).tolist()
    columns = edges.errors.tolist(), probabilities, edges.ends.tolist()
    for error, p, (one, other), flips in zip(
        *columns, packing.to_ints(edges.observables), strict=True
    ):
        words.append(f" ^ D{one}" if error == last else f"\nerror({p!r}) D{one}")
        if other != BOUNDARY:
            words.append(f" D{other}")
        if flips:
            words += [f" L{observable}" for observable in gf2.set_bits(flips)]
        last = error
    return stim.DetectorErrorModel("".join(words))


def by_block(edges: Edges, checks: int, count: int) -> list[Edges]:
    """Return the errors that begin in each block of detectors, numbered from that block on."""
    first = np.full(edges.errors.max(initial=0) + 1, count)
    np.minimum.at(first, edges.errors, edges.ends[:, 0] // checks)
    order = np.argsort(first[edges.errors], kind="stable")
    limits = np.searchsorted(first[edges.errors][order], np.arange(1, count))
    blocks = []
    for block, rows in enumerate(np.split(order, limits)):
        own = rows_of(edges, rows).shifted(-block * checks, 0)
        blocks.append(own._replace(errors=np.unique(own.errors, return_inverse=True)[1]))
    return blocks
