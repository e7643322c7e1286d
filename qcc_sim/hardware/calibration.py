"""A backend's calibration as probabilities of Pauli errors."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from qiskit.transpiler import Target

Qubits = tuple[int, ...]

COUPLER_GATES = ("cz", "ecr", "cx")
PULSE_GATES = ("sx", "u2", "h")
MID_CIRCUIT = {"measure": "measure_2", "reset": "reset_2"}  # IBM's names for the faster ones.
_PLAIN_NAMES = {fast: plain for plain, fast in MID_CIRCUIT.items()}


def plain_name(name: str) -> str:
    """Return "measure" or "reset" for their faster forms, and any other name as it is."""
    return _PLAIN_NAMES.get(name, name)


@dataclass(frozen=True)
class Calibration:
    """The errors, durations and lifetimes of a target.

    A figure that is missing takes the median of its kind on the chip. Where there is none, it
    counts as perfect.
    """

    target: Target

    def error(self, name: str, qubits: Qubits) -> float:
        """Return the reported error. A reset without one is as good as the readout it rests on."""
        if plain_name(name) == "reset" and not self._known["error"].get(name):
            name = name.replace("reset", "measure")
        if not self._known["error"].get(name):
            name = plain_name(name)
        return self._figure("error", name, qubits)

    def duration(self, name: str, qubits: Qubits) -> float:
        """Return the seconds that an instruction takes."""
        return self._figure("duration", name, qubits)

    def depolarization(self, name: str, qubits: Qubits) -> float:
        """Return the probability of a Pauli error after a gate, from its average infidelity."""
        dimension = 2 ** len(qubits)
        return float(min(self.error(name, qubits) * (1 + 1 / dimension), 1 - dimension**-2))

    def idle(self, qubit: int, seconds: float) -> tuple[float, float, float]:
        """Return the probabilities of X, Y and Z while a qubit idles: relaxation, twirled."""
        t1 = self._lifetimes["t1"][qubit]
        t2 = min(self._lifetimes["t2"][qubit], 2 * t1)
        flip = -math.expm1(-seconds / t1) / 4
        return flip, flip, max(-math.expm1(-seconds / t2) / 2 - flip, 0.0)

    def pulse_error(self, qubit: int) -> float:
        """Return the error of a quarter turn, which every one-qubit Clifford gate needs at most."""
        return max(self.error(name, (qubit,)) for name in PULSE_GATES)

    def is_operational(self, qubit: int) -> bool:
        """Tell whether a qubit can be pulsed and read. IBM marks one that cannot by omission."""
        needs = (set(names) & set(self.target) for names in (PULSE_GATES, ["measure"]))
        supported = self.target.instruction_supported
        return all(any(supported(name, (qubit,)) for name in names) for names in needs if names)

    def is_alive(self, qubit: int) -> bool:
        """Tell whether a qubit's gates and readout do better than chance."""
        worst = max(self.pulse_error(qubit), self.error("measure", (qubit,)))
        return self.is_operational(qubit) and worst < 0.5

    @cached_property
    def couplers(self) -> dict[Qubits, float]:
        """The error of each coupler that works, under both orders of its qubits."""
        errors: dict[Qubits, float] = {}
        line = [(qubit, qubit + 1) for qubit in range(self.target.num_qubits - 1)]
        for name in set(COUPLER_GATES) & set(self.target):
            pairs = self.target.qargs_for_operation_name(name)
            for pair in line if pairs is None else pairs:
                worst = max(self.error(name, pair), errors.get(pair, 0.0))
                errors[pair] = errors[pair[::-1]] = worst
        alive = set(filter(self.is_alive, range(self.target.num_qubits)))
        return {
            pair: error
            for pair, error in sorted(errors.items())
            if error < 0.75 and alive.issuperset(pair)
        }

    def typical_duration(self, names: Iterable[str]) -> float:
        """Return the median duration of the slowest of some instructions."""
        return max(self._medians["duration"].get(name, 0.0) for name in names)

    def _figure(self, kind: str, name: str, qubits: Qubits) -> float:
        return self._known[kind].get(name, {}).get(qubits, self._medians[kind].get(name, 0.0))

    @cached_property
    def _known(self) -> dict[str, dict[str, dict[Qubits, float]]]:
        return {
            kind: {
                name: {
                    qubits: value
                    for qubits, properties in by_qubits.items()
                    if (value := getattr(properties, kind, None)) is not None and value >= 0
                }
                for name, by_qubits in self.target.items()
            }
            for kind in ("error", "duration")
        }

    @cached_property
    def _medians(self) -> dict[str, dict[str, float]]:
        return {
            kind: {name: statistics.median(v.values()) for name, v in by_name.items() if v}
            for kind, by_name in self._known.items()
        }

    @cached_property
    def _lifetimes(self) -> dict[str, list[float]]:
        qubits = self.target.qubit_properties or [None] * self.target.num_qubits
        lifetimes = {}
        for kind in ("t1", "t2"):
            values = [getattr(properties, kind, None) or 0.0 for properties in qubits]
            median = statistics.median([value for value in values if value > 0] or [math.inf])
            lifetimes[kind] = [value if value > 0 else median for value in values]
        return lifetimes
