"""Lists of qubits or bits, as Python gives them or as people type them."""

import re
from collections.abc import Iterable, Mapping, Set

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.errors import ArgumentError, TooLargeError

Line = Iterable[int] | str | None

MAX_LINE = 2048
_MAX_BIT = 2**16


def checked_line(qubits: object) -> tuple[int, ...]:
    """Read a list of bits.

    >>> checked_line("0-2, 7-5, 9")
    (0, 1, 2, 7, 6, 5, 9)
    """
    if isinstance(qubits, str):
        words = re.findall(r"[^\s,;\[\]()]+", re.sub(r"\s*(-|–|\.\.)\s*(?=\d)", "-", qubits))
        line = tuple(bit for word in words for bit in _bit_range(word))
    elif isinstance(qubits, Iterable) and not isinstance(qubits, Set | Mapping):
        line = tuple(map(_bit, qubits))
    else:
        raise ArgumentError(
            f"qubits lists the bits along the line, in order, not {quoted(qubits)}."
        )
    if len(line) < 2:
        raise ArgumentError(f"A burst needs a line of at least 2 qubits, not {len(line)}.")
    if len(line) > MAX_LINE:
        raise TooLargeError(
            f"A line may have {MAX_LINE:,} qubits, not {len(line):,}. Choose some with qubits; an "
            "array has one shot in each row."
        )
    if repeated := [bit for bit in line if line.count(bit) > 1]:
        raise ArgumentError(f"qubits lists bit {repeated[0]} twice.")
    return line


def _bit_range(word: str) -> Iterable[int]:
    if not (ends := re.fullmatch(r"(\d+)-(\d+)", word)):
        return [_bit(word)]
    first, last = map(_bit, ends.groups())
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


def _bit(value: object) -> int:
    return whole_number("Each of qubits", value, maximum=_MAX_BIT)
