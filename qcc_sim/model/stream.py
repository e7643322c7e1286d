"""A seed's endless stream of shots.

The stream is cut into chunks, each drawn from a random state of its own. So a shot does not depend
on which worker draws it, or on where a run was interrupted. The chunk sizes are part of what a
stored seed means: changing them needs a new format version.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeVar

import numpy as np

from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.noise.randomness import RandomState, random_state

BITS_IN_A_CHUNK = 2**26


@dataclass(frozen=True)
class Batch:
    """`count` shots. Row i of the arrays belongs to shot `indices[i]`; the others are *quiet*.

    Attributes:
        errors: What the decoder must find. For a circuit, that is the flips of its observables.
        detectors: The detectors and any heralds, packed as Stim packs them.
        first: The place of shot 0 in the chunk that these shots were cut from.
    """

    count: int
    indices: Integers
    errors: Words
    detectors: Words
    first: int = 0

    def between(self, start: int, stop: int) -> Self:
        """Return the shots from `start` up to `stop`, numbered from 0."""
        if (start, stop) == (0, self.count):
            return self
        rows = slice(*np.searchsorted(self.indices, (start, stop)))
        return replace(
            self,
            count=stop - start,
            indices=self.indices[rows] - start,
            errors=self.errors[rows],
            detectors=self.detectors[rows],
            first=self.first + start,
        )


AnyBatch = TypeVar("AnyBatch", bound=Batch)


class Stream(ABC, Generic[AnyBatch]):
    chunk_size: int

    def __init__(self, digest: str, seed: int) -> None:
        # The digest makes different experiments independent under one seed.
        self._key = seed, int(digest[:16], 16)
        self._latest: tuple[int, AnyBatch] | None = None

    def shots(self, start: int, stop: int) -> Iterator[AnyBatch]:
        """Yield the shots from `start` up to `stop`, in batches."""
        while start < stop:
            number, offset = divmod(start, self.chunk_size)
            count = min(self.chunk_size - offset, stop - start)
            yield self._chunk(number).between(offset, offset + count)
            start += count

    @abstractmethod
    def _draw(self, state: RandomState) -> AnyBatch: ...

    def _chunk(self, number: int) -> AnyBatch:
        latest = self._latest
        if latest is None or latest[0] != number:
            self._latest = latest = number, self._draw(random_state(*self._key, number))
        return latest[1]


def power_of_two_within(size: float) -> int:
    return 1 << max(int(size).bit_length() - 1, 0)
