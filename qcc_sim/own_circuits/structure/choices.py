"""The qubits and the TICKs that a user names."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set

import stim

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.errors import ArgumentError
from qcc_sim.own_circuits.structure.steps import used_qubits

Line = tuple[int, ...]
Indices = Iterable[int] | int | str

_MAX_LISTED = 2**24


def _indices(name: str, given: Indices) -> list[int]:
    """Read numbers, or text such as "1,3,8-12", in which a range includes both its ends."""
    if not isinstance(given, Iterable):
        return [whole_number(f"Each of {name}", given)]
    if not isinstance(given, str):
        return [whole_number(f"Each of {name}", index) for index in given]
    indices: list[int] = []
    for word in re.findall(r"[^\s,;]+", re.sub(r"\s*-\s*", "-", given.strip().strip("[]"))):
        if not re.fullmatch(r"[0-9]+(-[0-9]+)?", word):
            raise ArgumentError(
                f"{name} takes numbers and ranges, as 1,3,8-12, not {quoted(word)}."
            )
        ends = [whole_number(f"Each of {name}", end) for end in word.split("-")]
        count = len(indices) + abs(ends[-1] - ends[0]) + 1
        whole_number(f"The number of {name}", count, maximum=_MAX_LISTED)
        step = 1 if ends[0] <= ends[-1] else -1
        indices += range(ends[0], ends[-1] + step, step)
    return indices


def check_distinct(name: str, indices: Sequence[int], advice: str = "") -> None:
    if not indices:
        raise ArgumentError(f"{name} is empty.{advice}")
    ((index, count),) = Counter(indices).most_common(1)
    if count > 1:
        raise ArgumentError(f"{name} lists {index} more than once.{advice}")


def checked_line(qubits: Indices, circuit: stim.Circuit) -> Line:
    if isinstance(qubits, Set | Mapping):
        raise ArgumentError("qubits must be a list, since their order is that of the line.")
    check_distinct("qubits", line := _indices("qubits", qubits))
    present = used_qubits(circuit)
    if missing := [qubit for qubit in line if qubit not in present]:
        others = f", nor {len(missing) - 1} more of those listed" if missing[1:] else ""
        raise ArgumentError(f"The circuit has no qubit {missing[0]}{others}.")
    return tuple(line)


def chosen_ticks(
    count: int, ticks: Indices | None, every: int | None, start: int | None
) -> Sequence[int]:
    """Return the ticks in order, as a range if they are evenly spaced."""
    chosen: Sequence[int]
    if ticks is None:
        step = whole_number("every", every, minimum=1)
        first = step - 1 if start is None else whole_number("start", start)
        chosen = range(first, max(count, first + 1), step)
    elif isinstance(ticks, range) and ticks and 0 <= ticks.start < ticks.stop:
        chosen = ticks
    else:
        check_distinct("ticks", listed := sorted(_indices("ticks", ticks)))
        spaced = range(listed[0], listed[-1] + 1, listed[1] - listed[0] if listed[1:] else 1)
        chosen = spaced if len(spaced) == len(listed) and list(spaced) == listed else listed
    if chosen[-1] >= count:
        has = f"its TICKs are numbered 0 to {count - 1}" if count else "it has none"
        raise ArgumentError(f"The circuit has no TICK {chosen[-1]}: {has}.")
    return chosen
