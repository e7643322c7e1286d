"""Where on a chip a line of qubits goes: in order, on the path with the fewest expected errors."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.errors import ArgumentError, BackendError
from qcc_sim.hardware.calibration import COUPLER_GATES, PULSE_GATES, Calibration, Qubits
from qcc_sim.hardware.conversion import delay_seconds
from qcc_sim.hardware.device.paths import cheapest_path, longest_possible

# The paths kept for each end qubit. Long paths run into dead ends and need the wider beams.
_BEAMS = (48, 512)


@dataclass(frozen=True)
class Load:
    """What a circuit asks of each of its qubits, and of the link from each to the next."""

    operations: list[Counter[str]]
    links: Counter[int]
    seconds: list[float]

    def cost(self, calibration: Calibration, place: int, qubit: int) -> float:
        """Return the expected errors, couplers aside, if this place is on this physical qubit."""
        counts = self.operations[place]
        return (
            sum(calibration.idle(qubit, self.seconds[place]))
            + counts["gate"] * calibration.pulse_error(qubit)
            + sum(counts[name] * calibration.error(name, (qubit,)) for name in ("measure", "reset"))
        )


def circuit_load(circuit: QuantumCircuit, calibration: Calibration) -> Load:
    """Estimate the load of a circuit on a line, from the chip's typical durations."""
    durations = {name: calibration.typical_duration([name]) for name in ("measure", "reset")}
    pulse = calibration.typical_duration(PULSE_GATES)
    coupling = calibration.typical_duration(COUPLER_GATES) + pulse
    operations: list[Counter[str]] = [Counter() for _ in circuit.qubits]
    links: Counter[int] = Counter()
    clock = [0.0] * circuit.num_qubits
    for step in circuit:
        places = [circuit.find_bit(qubit).index for qubit in step.qubits]
        seconds = durations.get(step.name, 0.0)
        if step.name == "delay":
            seconds = delay_seconds(step.operation, None)
        elif step.name in durations:
            operations[places[0]][step.name] += 1
        elif step.name != "barrier" and len(places) == 2:
            seconds = coupling
            links[min(places)] += 1
            for place in places:
                operations[place]["gate"] += 1
        end = max(clock[place] for place in places) + seconds
        for place in places:
            clock[place] = end
    # A readout's own error covers the decay while it lasts.
    seconds_idle = [max(end - durations["measure"], 0.0) for end in clock]
    return Load(operations, links, seconds_idle)


def best_path(calibration: Calibration, load: Load, length: int, avoid: Qubits = ()) -> Qubits:
    """Return the physical qubits for places 0 to length - 1, by a beam search along the line."""
    couplers = {pair: e for pair, e in calibration.couplers.items() if not set(pair) & set(avoid)}
    if not couplers:
        raise BackendError("No coupler of this backend works, by its calibration. Use another.")
    if length > (most := longest_possible(couplers)):
        reach = f"no path along the backend's working couplers has more than {most}"
    else:
        qubits = range(calibration.target.num_qubits)
        costs = np.array([[load.cost(calibration, p, q) for q in qubits] for p in range(length)])
        links = [1.25 * load.links[place] for place in range(length - 1)]
        for beam in _BEAMS:
            if len(path := cheapest_path(couplers, costs, links, beam)) == length:
                return path
        reach = f"the longest found along the backend's working couplers has {len(path)}"
    raise BackendError(
        f"The circuit needs a path of {length} qubits, but {reach}. Use a shorter code, fewer "
        "ancillas or a larger backend."
    )


def best_spare(calibration: Calibration, load: Load, taken: Collection[int]) -> Qubits:
    """Return the best physical qubit for the last place, which no gate joins, if one is left."""
    qubits = range(calibration.target.num_qubits)
    spare = [qubit for qubit in qubits if qubit not in taken and calibration.is_alive(qubit)]
    return (min(spare, key=lambda qubit: load.cost(calibration, -1, qubit)),) if spare else ()


def checked_qubit(calibration: Calibration, name: str, qubit: object) -> int:
    """Return a physical qubit that the user chose, unless the backend cannot use it."""
    number = whole_number(name, qubit, maximum=calibration.target.num_qubits - 1)
    if not calibration.is_operational(number):
        raise BackendError(f"The backend marks qubit {number} as not operational. Choose another.")
    return number


def checked_path(calibration: Calibration, path: Iterable[int] | str, length: int) -> Qubits:
    """Return a path that the user chose, if the circuit can run on it."""
    if isinstance(path, str):
        items: Iterable[object] = re.findall(r"[^\s,;\[\]()]+", path)
    elif isinstance(path, Iterable):
        items = path
    else:
        raise ArgumentError(f"A path is a list of physical qubits, not {quoted(path)}.")
    qubits = tuple(checked_qubit(calibration, "A qubit of the path", item) for item in items)
    if not len(qubits) == len(set(qubits)) == length:
        raise ArgumentError(
            f"The path must list {length} different qubits, for the block and then any ancillas, "
            f"not {quoted(qubits)}."
        )
    for pair in itertools.pairwise(qubits):
        if pair not in calibration.couplers:
            raise BackendError(f"No working coupler joins qubits {pair[0]} and {pair[1]}.")
    return qubits
