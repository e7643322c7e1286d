"""Tables that are NamedTuples of arrays, with a row of each array for each entry."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Columns = TypeVar("Columns", bound=tuple[NDArray[Any], ...])


def rows_of(table: Columns, rows: NDArray[Any]) -> Columns:
    """Return the rows that some indices, or a mask, pick."""
    return type(table)(*(column[rows] for column in table))


def stacked(tables: Iterable[Columns]) -> Columns:
    """Return the rows of one or more tables, one table after another."""
    first, *others = tables
    return type(first)(*map(np.concatenate, zip(first, *others, strict=True)))


def kinds_of(tables: Sequence[Columns]) -> list[int]:
    """Number the distinct tables as they come. Floats are compared to about seven digits."""
    kinds, known = dict[bytes, int](), dict[int, int]()
    for table in tables:
        if id(table) not in known:
            columns = (c.astype(np.float32) if c.dtype == np.float64 else c for c in table)
            digest = hashlib.sha256(b"".join(column.tobytes() for column in columns)).digest()
            known[id(table)] = kinds.setdefault(digest, len(kinds))
    return [known[id(table)] for table in tables]
