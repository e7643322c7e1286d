"""What a reader must be told where the shots do not say it, and what it hands back."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Integers
from qcc_sim.arguments import choice, quoted, whole_number
from qcc_sim.errors import ArgumentError, FormatError, TooLargeError

BIT_ORDERS = ("qiskit", "stim")
STIM_FORMATS = ("01", "b8", "r8", "ptb64", "hits", "dets")
MAX_BITS = 2**22
MAX_SHOTS = 2**53
MAX_PACKED_BYTES = 2**32

notice = logging.getLogger("qcc_sim").warning


@dataclass(frozen=True)
class Reading:
    """How to read shots.

    Attributes:
        bit_order: Of bit strings and columns: "qiskit" has bit 0 last, and "stim" has it first.
        bits: The number of bits in a shot.
        shots: The number of shots that probabilities come from.
        format: One of Stim's, for a file whose name does not say it.
        where: The value that each of some columns must have, for a row to be read.
        likely_bits: The numbers of bits that the caller can use, if `bits` is not given.
        likely_order: What to take, with a notice, for bare bit strings. None refuses them.
    """

    bit_order: str | None = None
    bits: int | None = None
    shots: int | None = None
    format: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    likely_bits: tuple[int, ...] = ()
    likely_order: str | None = None

    @classmethod
    def checked(
        cls,
        bit_order: str | None,
        bits: int | None,
        shots: int | None,
        format: str | None,
        where: Mapping[str, object] | Sequence[str] | str | None,
    ) -> Self:
        """Take a user's arguments. `where` may be texts such as "wait=2us"."""
        return cls(
            None if bit_order is None else choice("bit order", bit_order, BIT_ORDERS),
            None if bits is None else whole_number("bits", bits, minimum=1, maximum=MAX_BITS),
            None if shots is None else whole_number("shots", shots, minimum=1, maximum=MAX_SHOTS),
            None if format is None else choice("format", format, STIM_FORMATS),
            _conditions(where or {}),
        )

    @property
    def widths(self) -> tuple[int, ...]:
        return self.likely_bits if self.bits is None else (self.bits,)

    def order_of_bare_strings(self) -> str:
        """Return the order of a file with one bit string a line, which both tools can write."""
        if self.bit_order:
            return self.bit_order
        options = "--bit-order qiskit (bit 0 on the right) or --bit-order stim (on the left)"
        if not self.likely_order:
            raise FormatError(
                f"bits without a count could be in Qiskit's order or in Stim's. Give {options}."
            )
        notice("Taking the bit strings in %s's order. Give %s.", self.likely_order.title(), options)
        return self.likely_order


def _conditions(where: Mapping[str, object] | Sequence[str] | str) -> dict[str, str]:
    if isinstance(where, Mapping):
        return {str(column): str(value) for column, value in where.items()}
    conditions: dict[str, str] = {}
    for text in [where] if isinstance(where, str) else where:
        column, equals, value = (part.strip() for part in str(text).partition("="))
        if not equals or column in conditions:
            raise ArgumentError(f"where takes COLUMN=VALUE once a column, not {quoted(text)}.")
        conditions[column] = value
    return conditions


class ShotRows(NamedTuple):
    """Shots as packed rows, with bit i in bit i % 8 of byte i // 8.

    Attributes:
        rows: One shot in each, in the order in which they were taken; or one outcome in each.
        bits: The number of bits in a shot, or None if nothing states it.
        repeats: For outcomes, how many shots gave each.
        holds: What the bits are, if the file says.
    """

    rows: Bytes
    bits: int | None
    repeats: Integers | None = None
    holds: Literal["detectors", "measurements"] | None = None

    @classmethod
    def joined(cls, pieces: Iterable[Bytes], bits: int) -> Self:
        """Collect packed pieces, without ever holding two copies of them."""
        data = bytearray()
        for piece in pieces:
            data += piece.tobytes()
            if len(data) > MAX_PACKED_BYTES:
                raise TooLargeError(f"The shots take more than {MAX_PACKED_BYTES >> 30} GiB.")
        return cls(np.frombuffer(data, np.uint8).reshape(-1, packing.byte_count(bits)), bits)

    @classmethod
    def of_counts(cls, counts: Mapping[int, int], bits: int | None) -> Self:
        rows = packing.to_words(list(counts), bits or max(counts).bit_length() or 1)
        return cls(rows.view(np.uint8), bits, np.fromiter(counts.values(), np.int64, len(counts)))

    @property
    def least_bits(self) -> int:
        """The number of bits up to the last that is ever set."""
        return packing.to_ints(np.bitwise_or.reduce(self.rows, keepdims=True))[0].bit_length()

    def with_bits(self, bits: int) -> Self:
        """Return shots that state no width as shots of `bits` bits, at least `least_bits`."""
        size = packing.byte_count(bits)
        rows = self.rows[:, :size]
        if rows.shape[1] < size:
            rows = np.pad(rows, [(0, 0), (0, size - rows.shape[1])])
        return self._replace(rows=rows, bits=bits)

    def counts(self) -> Counter[int]:
        """Return how often each outcome came, for rows that are single shots."""
        return Counter(packing.to_ints(self.rows))
