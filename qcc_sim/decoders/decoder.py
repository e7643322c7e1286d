"""What a decoder is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import stim
from numpy.typing import ArrayLike

from qcc_sim.algebra import gf4, packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bits, Bytes, Integers, Words
from qcc_sim.arguments import quoted
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders import bit_order
from qcc_sim.errors import ArgumentError
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.shot_batch import Shots

_BYTES_IN_A_BLOCK = 2**16
# Enough for a clear verdict on the bit order, and too little to slow a batch.
_ROWS_SEEN, _ROWS_TRIED, _WIDEST_TRIED = 2**13, 256, 512


class Decoder(Protocol):
    """A decoder of your own: any object with `decode`, or with `decode_batch` in its place.

    `decode_batch(syndromes)` takes Stim's bit-packed detector rows and returns bit-packed flips
    of the 2k observables. It is faster, but without corrections a result cannot tell exact shots
    from degenerate ones. Either method must give the same answer to the same syndrome each time.

    Optional attributes: `name`, for tables, and `settings`, any JSON value that differs whenever
    the answers could. Result files use `settings` to tell whether earlier counts may be resumed.
    """

    def decode(self, syndrome: ArrayLike) -> stim.PauliString:
        """Return a correction, given one bool for each detector."""


class PauliDecoder(ABC):
    """A decoder that finds a Pauli correction. Subclasses write `correct_words`.

    Attributes:
        name: What tables call the decoder.
        note: What a result should say about how it decodes, if that is not what its name implies.
        settings: Everything but the code on which its answers depend.
        effort: How hard it searches, if it does.
        detector_count: The bits in a syndrome.
    """

    name: str
    note = ""
    settings: Any = None
    effort: float | None = None
    _has_tried_both_orders = False

    def __init__(self, code: StabilizerCode, detector_count: int | None = None) -> None:
        self.code = code
        self.detector_count = detector_count or code.n - code.k

    @abstractmethod
    def correct_words(self, syndromes: Bytes) -> Words:
        """`correct_batch` without checks, in whole words. Rows may be padded with zero bytes."""

    def decode(self, syndrome: ArrayLike) -> stim.PauliString:
        """Return the correction for one syndrome: a bool, or 0 or 1, for each detector."""
        row = packing.pack(checked_syndrome(syndrome, self.detector_count))
        (correction,) = packing.to_ints(self.correct_words(row[np.newaxis]))
        return packing.to_pauli_string(correction, self.code.n)

    def decode_batch(self, syndromes: ArrayLike) -> Bytes:
        """Predict observable flips.

        Args:
            syndromes: uint8 of shape (shots, ceil(detectors / 8)), with detector i in bit i % 8 of
                byte i // 8, as Stim gives with `bit_packed=True`. Rows that seem to be in numpy's
                default bit order get a warning.

        Returns:
            uint8 of shape (shots, ceil(2k / 8)), packed in the same way.
        """
        return self._in_blocks(syndromes, self._observable_flips, 2 * self.code.k)

    def correct_batch(self, syndromes: ArrayLike) -> Bytes:
        """Find corrections, for syndromes packed as for `decode_batch`.

        Returns:
            uint8 of shape (shots, ceil(2n / 8)), with X on qubit i in bit 2i and Z in bit 2i + 1.
        """
        return self._in_blocks(syndromes, lambda corrections: corrections, 2 * self.code.n)

    def missed(self, memory: Memory, shots: Shots, rows: Integers) -> Bits:
        """Tell in which of some rows the truth was likelier than all that a search found."""
        return np.zeros(len(rows), np.bool_)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} for {self.code.name}>"

    @cached_property
    def _observable_flips(self) -> LinearMap:
        return LinearMap(self.code.observable_columns, bits=2 * self.code.k)

    def _in_blocks(
        self, syndromes: ArrayLike, finish: Callable[[Words], Words], bits: int
    ) -> Bytes:
        rows = checked_rows(syndromes, self.detector_count)
        if self._seem_reversed(rows[:_ROWS_SEEN]):
            bit_order.warn_of_bit_order("The syndromes", stacklevel=3)
        answers = np.empty((len(rows), packing.byte_count(bits)), np.uint8)
        size = max(_BYTES_IN_A_BLOCK // rows.shape[1], 256)
        for start in range(0, len(rows), size):
            words = finish(self.correct_words(rows[start : start + size]))
            answers[start : start + size] = words.view(np.uint8)[:, : answers.shape[1]]
        return answers

    def _seem_reversed(self, rows: Bytes) -> bool:
        """Look for stray bits, and once for corrections far lighter in the other order."""
        # Stim's `append_observables` puts the observables in the bits after the detectors.
        if bit_order.padded_at_wrong_end(rows, self.detector_count + 2 * self.code.k):
            return True
        if self._has_tried_both_orders or len(rows) < 32 or rows.shape[1] > _WIDEST_TRIED:
            return False
        self._has_tried_both_orders = True
        tried = np.unique(rows[rows.any(axis=1)][:_ROWS_TRIED], axis=0)
        if not len(tried) or not bit_order.could_be_reversed(rows, self.detector_count):
            return False
        mirrored = bit_order.other_order(tried)
        return bit_order.is_clearly_lower(1.5 * self._weights(mirrored), self._weights(tried))

    def _weights(self, rows: Bytes) -> packing.Integers:
        syndromes = packing.pack(packing.unpack(rows, self.detector_count))
        return np.array([gf4.weight(c) for c in packing.to_ints(self.correct_words(syndromes))])


def checked_rows(syndromes: ArrayLike, detector_count: int) -> Bytes:
    rows, width = np.asarray(syndromes), packing.byte_count(detector_count)
    if rows.dtype != np.uint8 or rows.ndim != 2 or rows.shape[1] != width:
        raise ArgumentError(
            f"Syndromes of {detector_count} bits must be bit-packed, as uint8 of shape "
            f"(shots, {width}), not {rows.dtype} of shape {rows.shape}. Sample with "
            "bit_packed=True, or use np.packbits(rows, axis=1, bitorder='little')."
        )
    return rows


def checked_syndrome(syndrome: ArrayLike, detector_count: int) -> packing.Bits:
    bits = np.asarray(syndrome)
    if bits.shape != (detector_count,) or not np.isin(bits, (0, 1)).all():
        raise ArgumentError(
            f"A syndrome is a list of {detector_count} bools, one for each detector, not "
            f"{quoted(syndrome)}."
        )
    return bits.astype(np.bool_)
