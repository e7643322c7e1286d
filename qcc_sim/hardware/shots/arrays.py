"""Arrays with one shot in each row: of bits, or of bytes that hold eight each."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes
from qcc_sim.arguments import quoted
from qcc_sim.errors import FormatError
from qcc_sim.hardware.shots.reading import Reading, ShotRows, notice
from qcc_sim.progress import step

_CELLS_AT_ONCE = 2**22


def is_array(data: Any) -> bool:
    """Recognise numbers in an array or in nested lists."""
    if isinstance(data, list | tuple) and data:
        first = data[0]
        is_row = isinstance(first, list | tuple | np.ndarray) and len(first) > 0
        return is_row and isinstance(first[0], int | float | np.number | np.bool_)
    return hasattr(data, "__array__") and np.asarray(data).dtype.kind in "biuf"


def read_array(data: Any, reading: Reading) -> ShotRows:
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise FormatError("The shots hold different numbers of bits.") from error
    return read_mapped(lambda: array, reading)


def read_mapped(array: Callable[[], NDArray[Any]], reading: Reading) -> ShotRows:
    """Ask for the array anew for each piece, so that a file's pages do not pile up in memory."""
    whole = array()
    shots, columns = (len(whole), whole[0].size) if whole.ndim > 1 and whole.size else (0, 0)
    if not shots or (whole.ndim > 2 and columns not in reading.widths):
        raise FormatError(f"An array must be of shots by qubits, but its shape is {whole.shape}.")
    if whole.dtype == np.uint8 and columns not in reading.widths:
        widths = [bits for bits in reading.widths if packing.byte_count(bits) == columns]
        if widths:
            return _from_bytes(whole, widths, reading)

    def packed() -> Iterator[Bytes]:
        rows = max(_CELLS_AT_ONCE // columns, 1)
        with step("Reading the shots") as report:
            for first in range(0, shots, rows):
                report(first / shots)
                block = array()[first : first + rows].reshape(-1, columns)
                if block.dtype != bool and (strange := block[(block != 0) & (block != 1)]).size:
                    raise FormatError(
                        f"An array of shots holds 0 or 1 for each qubit, not "
                        f"{quoted(strange.item(0))}. Give --bits for packed bytes, and counts as "
                        "a dict."
                    )
                yield packing.pack(
                    (block[:, ::-1] if reading.bit_order == "qiskit" else block) == 1
                )

    return ShotRows.joined(packed(), columns)


def _from_bytes(array: Bytes, widths: list[int], reading: Reading) -> ShotRows:
    """Stim's `bit_packed=True` puts the lowest byte first, and Qiskit's `BitArray.array` last."""
    if reading.bit_order is None:
        notice(
            "Taking the bytes as Stim packs them, like np.packbits(bitorder='little'). For those "
            "of a BitArray, give --bit-order qiskit."
        )
    shots = ShotRows(np.array(array[:, ::-1] if reading.bit_order == "qiskit" else array), None)
    if (needed := shots.least_bits) > max(widths):
        raise FormatError(
            f"Bit {needed - 1} is set in packed shots of {max(widths)} bits. Pack them with "
            "np.packbits(bitorder='little'), or check --bit-order."
        )
    return shots.with_bits(min(bits for bits in widths if bits >= needed))
