"""Whether a circuit is an experiment that can be decoded, and small enough."""

import re
from functools import lru_cache
from typing import Any

import stim

from qcc_sim.arguments import whole_number
from qcc_sim.errors import ArgumentError
from qcc_sim.model.error_model import stim_cause
from qcc_sim.own_circuits.placement import CircuitLike, Placement, named_circuit, to_placement
from qcc_sim.own_circuits.structure.steps import target_count, with_turns

MAX_DETECTORS = 2**22
_MAX_OBSERVABLES = 2**14
_MAX_QUBITS = 2**17
_MAX_TARGETS = 2 * 10**8
_NEEDED = {"DETECTOR": "a decoder would see nothing", "OBSERVABLE_INCLUDE": "no shot could fail"}


def checked_placement(source: CircuitLike, **where: Any) -> Placement:
    """Return what `to_placement` does, if the circuit is an experiment."""
    if isinstance(source, Placement):
        check_size(source.marked)
        _check_once(source)
        return to_placement(source, **where)
    circuit, name = named_circuit(source)
    _check_experiment(circuit, name or "the circuit")  # Its faults would also hide its rounds.
    return to_placement(circuit, **{"name": name} | where)


def check_size(circuit: stim.Circuit) -> None:
    """Refuse an oversize circuit, in a time that does not depend on its loops."""
    whole_number("The number of detectors", circuit.num_detectors, maximum=MAX_DETECTORS)
    whole_number("The number of observables", circuit.num_observables, maximum=_MAX_OBSERVABLES)
    whole_number("The highest qubit of the circuit", circuit.num_qubits, maximum=_MAX_QUBITS)
    whole_number(
        "The targets that one shot runs through", target_count(circuit), maximum=_MAX_TARGETS
    )


@lru_cache(maxsize=8)  # A sweep has many channels for each circuit.
def _check_once(placement: Placement) -> None:
    _check_experiment(placement.marked, placement.name)


def _check_experiment(circuit: stim.Circuit, name: str) -> None:
    """Refuse a circuit in which a decoder has nothing to see, or nothing certain to predict."""
    check_size(circuit)
    written = [item for item, _ in with_turns(circuit)]
    for kind, effect in _NEEDED.items():
        if not any(item.name == kind and item.targets_copy() for item in written):
            raise ArgumentError(f"There is no {kind} with a target in {name}, so {effect}.")
    try:
        circuit.without_noise().detector_error_model()
    except (ValueError, IndexError) as error:
        if "non-deterministic" not in str(error):
            raise ArgumentError(f"Stim cannot run {name}: {stim_cause(error)}") from error
        random = list(dict.fromkeys(re.findall(r"^\s+([DL]\d+)\b", str(error), re.MULTILINE)))
        kinds = {"D": "detector", "L": "observable"}
        culprit = f"the {kinds[random[0][0]]} {random[0]}" if random else "a detector or observable"
        raise ArgumentError(
            f"In {name}, {culprit} is not deterministic: it is random even without noise. Check "
            "its records, and the bases of the resets and measurements."
        ) from error
