"""Decoders from outside the package: adapters for their answers, and what tells them apart."""

import contextlib
import hashlib
import pickle
import re
import secrets
import threading
from collections.abc import Callable
from types import CodeType
from typing import Any

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Words
from qcc_sim.decoders.bit_order import padded_at_wrong_end, warn_of_bit_order
from qcc_sim.decoders.decoder import Decoder, PauliDecoder
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Experiment
from qcc_sim.memory.experiment import Memory

BatchFunction = Callable[[Bytes], Any]


class OwnDecoder(PauliDecoder):
    """Runs an object that has `decode`, once for each distinct syndrome of a batch."""

    def __init__(self, memory: Memory, decoder: Decoder) -> None:
        super().__init__(memory.code, memory.detector_count)
        self.name, self._decoder, self._lock = name_of(decoder), decoder, threading.Lock()

    def correct_words(self, syndromes: Bytes) -> Words:
        distinct, inverse = _distinct(syndromes, self.detector_count)
        with self._lock:
            answers = map(self._decoder.decode, packing.unpack(distinct, self.detector_count))
            corrections = [self.code.packed(answer) for answer in answers]
        return packing.to_words(corrections, 2 * self.code.n)[inverse]


class FlipDecoder:
    """Runs a decoder that predicts observable flips, once for each distinct syndrome of a batch."""

    def __init__(
        self,
        experiment: Experiment,
        name: str,
        decode: BatchFunction,
        note: str = "",
        *,
        thread_safe: bool = False,
    ) -> None:
        self.name, self.note, self._decode = name, note, decode
        self._lock = contextlib.nullcontext() if thread_safe else threading.Lock()
        self._detectors, self._observables = experiment.detector_count, experiment.observable_count

    def decode_batch(self, syndromes: Bytes) -> Bytes:
        distinct, inverse = _distinct(syndromes, self._detectors)
        shape = len(distinct), packing.byte_count(self._observables)
        with self._lock:
            flips = np.asarray(self._decode(distinct) if len(distinct) else np.zeros(shape, "u1"))
        if flips.dtype != np.uint8 or flips.shape != shape:
            raise ArgumentError(
                f"The decoder {self.name} must return bit-packed flips, as uint8 of shape {shape}, "
                f"not {flips.dtype} of shape {flips.shape}."
            )
        if padded_at_wrong_end(flips, self._observables):
            warn_of_bit_order(f"The flips of the decoder {self.name}")
        return flips[inverse]


def name_of(decoder: object) -> str:
    return str(getattr(decoder, "name", type(decoder).__name__))


def settings_of(decoder: object) -> object:
    """Return what tells a decoder from others of its name. Its own `settings` come first."""
    if hasattr(decoder, "settings"):
        return decoder.settings
    try:
        state = pickle.dumps(decoder, protocol=5)
    except (pickle.PicklingError, TypeError, AttributeError):
        return secrets.token_hex(16)
    # A pickle names the class but leaves out its body, which the user may have edited since.
    body = [
        (name, _without_addresses(getattr(member, "__code__", member)))
        for kind in type(decoder).__mro__[:-1]
        for name, member in vars(kind).items()
        if name not in ("_abc_impl", "__slotnames__")
    ]
    return hashlib.sha256(state + repr(body).encode()).hexdigest()


def _without_addresses(member: object) -> str:
    if isinstance(member, CodeType):
        return repr([member.co_code, member.co_names, *map(_without_addresses, member.co_consts)])
    return re.sub(" at 0x[0-9a-f]+", "", repr(member))


def _distinct(syndromes: Bytes, bits: int) -> tuple[Bytes, packing.Integers]:
    width = packing.byte_count(bits)
    rows = np.ascontiguousarray(syndromes[:, :width]).view(f"V{width}").ravel()
    distinct, inverse = np.unique(rows, return_inverse=True)
    return distinct.view(np.uint8).reshape(-1, width), inverse
