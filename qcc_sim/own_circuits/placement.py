"""A circuit, with where and when a channel strikes it."""

import hashlib
import logging
import os
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import stim

from qcc_sim.arguments import quoted
from qcc_sim.errors import ArgumentError, QccError
from qcc_sim.files import PathLike
from qcc_sim.noise.layout import Torus
from qcc_sim.own_circuits.structure import marks
from qcc_sim.own_circuits.structure.choices import Indices, Line, checked_line, chosen_ticks
from qcc_sim.own_circuits.structure.circuit_text import exact, exact_text, read_circuit, spelled
from qcc_sim.own_circuits.structure.finding import GIVE_QUBITS, Anatomy, line_through
from qcc_sim.own_circuits.structure.insertion import after_steps, after_ticks
from qcc_sim.own_circuits.structure.steps import qubits_of, with_turns

_MOST_SHOWN = 12
_log = logging.getLogger("qcc_sim")


class Placement:
    """A Stim circuit, a line of its qubits, and the *moments* at which a channel strikes.

    What is not given is taken from the circuit's `I[burst]`. Failing that, the data qubits and
    one moment in each round are found, and a notice says what was found.

    Args:
        circuit: A `stim.Circuit`, or the path of a .stim file.
        qubits: The line, in order.
        ticks: The noise follows these TICKs, counted from 0 as they run, through REPEAT blocks.
        every: The noise follows every so many TICKs: for 3, those numbered 2, 5, 8 and so on.
        start: With `every`, the number of the first TICK that the noise follows.
        torus: For patches, the shifts of the coordinates that lead back to the same place.
        name: What tables and plots call it. The default is the file's name, or else a hash.

    Attributes:
        marked: The circuit with an identity on the line at each moment.
        lines: How often each line is struck. Only `I[burst]` can make several.

    >>> import qcc_sim as qcc
    >>> circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=5)
    >>> placement = qcc.Placement(circuit)
    >>> placement.qubits, placement.moments
    ((1, 3, 5, 12, 10, 8, 15, 17, 19), 5)
    >>> placement == qcc.Placement(circuit, qubits=placement.qubits, every=7, start=0)
    True
    """

    def __init__(
        self,
        circuit: stim.Circuit | PathLike,
        qubits: Indices | None = None,
        *,
        ticks: Indices | None = None,
        every: int | None = None,
        start: int | None = None,
        torus: Sequence[Sequence[float]] | str = (),
        name: str | None = None,
    ) -> None:
        circuit, own_name = named_circuit(circuit)
        if marks.moment_counts(circuit):
            raise ArgumentError("This circuit belongs to a task with bursts. Give the original.")
        if ticks is not None and every is not None:
            raise ArgumentError("Give ticks or every, not both.")
        if start is not None and every is None:
            raise ArgumentError("start says where every begins, so give every too.")
        line = None if qubits is None else checked_line(qubits, circuit)
        is_timed = ticks is not None or every is not None
        chosen = chosen_ticks(circuit.num_ticks, ticks, every, start) if is_timed else None
        marked, found = _marked(circuit, line, chosen)
        self._hold(marks.on_torus(marked, _checked_torus(torus)), name or own_name)
        if found:
            _log.warning("Found in %s: %s.", self.name, "; ".join(found))

    @classmethod
    def of_marked(cls, marked: stim.Circuit, name: str | None = None) -> "Placement":
        placement = cls.__new__(cls)
        placement._hold(marked, name)
        return placement

    @property
    def circuit(self) -> stim.Circuit:
        """The circuit that was given."""

        def unmarked(item: stim.CircuitInstruction) -> list[str]:
            return [] if marks.marked_line(item) or marks.torus_of(item) else exact(item)

        return stim.Circuit("\n".join(spelled(self.marked, unmarked)))

    @property
    def qubits(self) -> Line:
        """The line, in order. Of several lines, one after another."""
        return tuple(dict.fromkeys(qubit for line in self.lines for qubit in line))

    @property
    def moments(self) -> int:
        """How often the channel strikes a line in one shot."""
        return max(self.lines.values())

    @cached_property
    def rounds(self) -> int | None:
        """The circuit's rounds of checks, whatever the moments, or None if they cannot be told."""
        try:
            anatomy = Anatomy(self.circuit)
            return len(anatomy.moments(anatomy.data_qubits() or set(self.qubits)))
        except QccError:
            return None

    @property
    def torus(self) -> Torus:
        return marks.torus_of(self.marked[0])

    @property
    def name(self) -> str:
        return self._name or f"circuit {self.digest[:8]}"

    @cached_property
    def digest(self) -> str:
        """A hash of the circuit to its last digit, the line and the moments."""
        return hashlib.sha256(self._text.encode()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Placement) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_text, (self._text, self._name)  # Stim's own pickle keeps six digits.

    def __repr__(self) -> str:
        return f"<Placement in {self.name}: {len(self.qubits)} qubits, {self.moments} moments>"

    @cached_property
    def _text(self) -> str:
        return exact_text(self.marked)

    def _hold(self, marked: stim.Circuit, name: str | None) -> None:
        if name is not None and not (isinstance(name, str) and name.isprintable()):
            raise ArgumentError(f"name must be one line of text, not {quoted(name)}.")
        self.marked, self.lines, self._name = marked, marks.moment_counts(marked), name


CircuitLike: TypeAlias = Placement | stim.Circuit | PathLike


def to_placement(circuit: CircuitLike, **where: Any) -> Placement:
    """Return the placement that a circuit, or its file, and the options of `Placement` give."""
    where = {key: value for key, value in where.items() if value is not None}
    if not isinstance(circuit, Placement):
        return Placement(circuit, **where)
    if where:
        raise ArgumentError(f"A Placement says where and when, so drop {next(iter(where))}.")
    return circuit


def named_circuit(source: stim.Circuit | PathLike) -> tuple[stim.Circuit, str | None]:
    """Return a circuit, and the name of its file if it comes from one."""
    if isinstance(source, str | os.PathLike):
        return read_circuit(source), Path(source).name
    if not isinstance(source, stim.Circuit):
        raise ArgumentError(
            f"circuit must be a stim.Circuit or a .stim file, not {quoted(source)}."
        )
    return source, None


def is_circuit(source: object) -> bool:
    """Tell a circuit from a code. A file is a circuit if its name ends in .stim."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source).strip().lower().endswith(".stim")
    return isinstance(source, Placement | stim.Circuit)


def listed(numbers: Sequence[int]) -> str:
    """Show a list for a notice, cut short if it is long."""
    if len(numbers) <= _MOST_SHOWN:
        return ", ".join(map(str, numbers))
    return f"{listed(numbers[: _MOST_SHOWN - 1])}, ..., {numbers[-1]}"


def _from_text(text: str, name: str | None) -> Placement:
    return Placement.of_marked(stim.Circuit(text), name)


def _marked(
    circuit: stim.Circuit, line: Line | None, ticks: Sequence[int] | None
) -> tuple[stim.Circuit, list[str]]:
    """Return the marked circuit, and a description of each thing that had to be found."""
    if not circuit.num_qubits:
        raise ArgumentError("The circuit is empty: it acts on no qubit.")
    requests = [qubits_of(item) for item, _ in with_turns(circuit) if marks.is_request(item)]
    if others := marks.near_requests(circuit):
        _log.warning("Only I[burst] asks for noise, so none follows %s.", " or ".join(others))
    if requests and ticks is not None:
        _log.warning("The noise follows the TICKs given, and not the circuit's I[burst].")
    if requests and ticks is None and (line or all(requests)):
        return marks.mark_requests(circuit, line), []
    if line and ticks is not None:
        return after_ticks(circuit, ticks, marks.mark(line)), []

    anatomy, found = Anatomy(circuit), []
    data = anatomy.data_qubits() or set(line or ())
    if line is None and any(requests) and ticks is None:
        raise ArgumentError(f"Only some I[burst] have targets. {GIVE_QUBITS}")
    if line is None:
        if not data:
            raise ArgumentError(f"Cannot tell which qubits hold the circuit's data. {GIVE_QUBITS}")
        line = line_through(data, coordinates := circuit.get_final_qubit_coordinates())
        by_rows = all(map(coordinates.get, data))
        order = "back and forth along the rows" if by_rows else "by number, for want of coordinates"
        found.append(f"{len(line)} data qubits, on a line {order} ({listed(line)})")
    if ticks is None and requests:
        return marks.mark_requests(circuit, line), found
    if ticks is None:
        steps = anatomy.moments(data)
        rounds = f"{len(steps)} round{'s' * (len(steps) > 1)}"
        if (numbers := anatomy.tick_numbers(steps)) is None:
            found.append(f"{rounds}, each struck before its gates")
            return after_steps(circuit, steps, marks.mark(line)), found
        found.append(f"{rounds}, struck after TICK {listed(numbers)}")
        ticks = chosen_ticks(circuit.num_ticks, numbers, None, None)
    return after_ticks(circuit, ticks, marks.mark(line)), found


def _checked_torus(torus: Sequence[Sequence[float]] | str) -> Torus:
    shifts: Any = torus
    if isinstance(torus, str):
        words = re.findall(r"[^\s;()\[\]]+", re.sub(r"\s*,\s*", ",", torus))
        shifts = [word.split(",") for word in words if word != ","]
    try:
        if not (periods := np.array(shifts, float)).size:
            return ()
        if periods.ndim == 2 and np.linalg.matrix_rank(periods) == len(periods):
            return tuple(map(tuple, periods.tolist()))
    except (ValueError, TypeError):
        pass
    raise ArgumentError(
        f"torus must list independent shifts, as [(12, 0), (0, 6)], not {quoted(torus)}."
    )
