"""A Sampler's registers of shots: as objects, as RuntimeEncoder saves them, or as hex samples."""

import base64
import io
import math
import zlib
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.arguments import whole_number
from qcc_sim.errors import FormatError, TooLargeError
from qcc_sim.files import MAX_FILE_BYTES
from qcc_sim.hardware.saved_files import nested
from qcc_sim.hardware.shots.outcomes import read_outcome


def is_register(value: Any) -> bool:
    """Recognise a BitArray in any of its forms."""
    if isinstance(value, Mapping):
        return value.get("__type__") == "BitArray" or "samples" in value
    return hasattr(value, "num_bits")


def holds_registers(value: Any) -> bool:
    """Recognise the data of one circuit: its registers by name."""
    return hasattr(value, "keys") and len(value) > 0 and all(map(is_register, value.values()))


def joined(registers: list[Any]) -> tuple[Counter[int], int]:
    """Join registers shot by shot, the first in the lowest bits. Returns the counts and width."""
    sizes, columns = zip(*map(_samples, registers), strict=True)
    if len(set(map(len, columns))) > 1:
        raise FormatError("The registers hold different numbers of shots.")
    outcomes = [0] * len(columns[0])
    for size, column in zip(sizes[::-1], columns[::-1], strict=True):
        if max(column, default=0) >> size:
            raise FormatError(f"A register of {size} bits holds a longer outcome.")
        outcomes = [outcome << size | low for outcome, low in zip(outcomes, column, strict=True)]
    return Counter(outcomes), sum(sizes)


def _samples(register: Any) -> tuple[int, list[int]]:
    if not isinstance(register, Mapping):
        size, array = register.num_bits, register.array
    elif "samples" in register:
        size = _size(register.get("num_bits"))
        samples = register["samples"] if isinstance(register["samples"], list) else [None]
        return size, [read_outcome(sample, "A sample")[0] for sample in samples]
    else:
        size = _size(nested(register, "__value__", "num_bits"))
        array = _saved_array(nested(register, "__value__", "array", "__value__"))
    if array.ndim < 2 or math.prod(array.shape[:-2]) != 1 or not array.shape[-1]:
        raise FormatError("The results are not one list of shots. Give those of one circuit.")
    return size, packing.to_ints(array.reshape(array.shape[-2:])[:, ::-1])


def _size(bits: object) -> int:
    return whole_number("num_bits", bits, minimum=1, maximum=2**24)


def _saved_array(text: Any) -> packing.Bytes:
    """Read the bytes that RuntimeEncoder saved. Its own decoder would import what a file names."""
    try:
        inflater = zlib.decompressobj()
        data = io.BytesIO(inflater.decompress(base64.b64decode(text), MAX_FILE_BYTES))
        np.lib.format.read_magic(data)
        shape, by_column, dtype = np.lib.format.read_array_header_1_0(data)
        if inflater.eof and dtype == np.uint8:
            flat = np.frombuffer(data.read(), np.uint8)
            return flat.reshape(shape, order="F" if by_column else "C")
    except Exception as error:  # numpy's header parser raises whatever Python's own does.
        raise FormatError("The saved Sampler result is damaged.") from error
    if inflater.unconsumed_tail:
        raise TooLargeError(f"The saved shots exceed the limit of {MAX_FILE_BYTES >> 20} MiB.")
    raise FormatError("The saved Sampler result is cut short, or holds no classified bits.")
