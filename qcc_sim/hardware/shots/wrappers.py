"""The circuits inside a job's result or a stored run, each with the id that it carries."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from qcc_sim.arguments import quoted
from qcc_sim.errors import FormatError
from qcc_sim.hardware.manifest import ID_KEY
from qcc_sim.hardware.saved_files import is_manifest, nested
from qcc_sim.hardware.shots.executor import is_executor_result, sampler_result
from qcc_sim.hardware.shots.registers import holds_registers, is_register

_INNER_KEYS = (
    *("counts", "__value__", "pub_results", "results", "data", "memory"),
    *("probabilities", "quasi_dists"),
)


class Shots(NamedTuple):
    """One circuit's shots in any form, with what the wrappers around them said."""

    data: Any
    circuit_id: str | None = None
    width: object = None
    total: object = None


def circuits_in(results: Any) -> list[Shots]:
    """Take off the wrappers: a job's result, its list of circuits, each circuit's data."""
    found, pending = [], [Shots(results)]
    while pending:
        if (inner := _opened(shots := pending.pop())) is None:
            found.append(shots)
        else:
            pending += reversed(inner)
    return found


def _opened(shots: Shots) -> list[Shots] | None:
    """Return what a wrapper holds, or None for anything that is no wrapper."""
    data = shots.data
    if is_manifest(data):
        return _stored(data)
    if is_executor_result(data):
        return [Shots(sampler_result(data))]
    if hasattr(data, "to_dict") and hasattr(data, "get_counts"):
        return [shots._replace(data=data.to_dict())]
    if hasattr(data, "metadata"):
        is_pub = hasattr(data, "data")
        return [Shots({"data": data.data, "metadata": data.metadata} if is_pub else list(data))]
    if isinstance(data, list) and data and not isinstance(data[0], str | int):
        return [shots._replace(data=item) for item in data]
    if not isinstance(data, Mapping) or is_register(data) or holds_registers(data):
        return None
    if data and all(map(_is_keyed_by_id, data.items())):
        return [Shots(item, circuit_id) for circuit_id, item in data.items()]
    return _entry(shots)


def _entry(shots: Shots) -> list[Shots] | None:
    data = shots.data
    if data.get("success") is False:
        raise FormatError(f"The run did not succeed: {quoted(data.get('status'))}.")
    inner: Any
    if isinstance(names := data.get("field_names"), list):  # They keep the registers' order.
        inner = {str(name): nested(data, "fields", str(name)) for name in names}
    elif (inner := next((data[key] for key in _INNER_KEYS if key in data), None)) is None:
        return None
    own_id = nested(data, "metadata", "circuit_metadata", ID_KEY)
    own_id = own_id or nested(data, "header", "metadata", ID_KEY)
    width = nested(data, "header", "memory_slots") or shots.width
    total = data.get("shots") if inner is data.get("probabilities") else None
    return [Shots(inner, str(own_id) if own_id else shots.circuit_id, width, total)]


def _stored(document: Mapping[str, Any]) -> list[Shots]:
    circuits = document["circuits"] if isinstance(document.get("circuits"), list) else [document]
    found = [
        Shots(counts, str(circuit.get("circuit_id")))
        for circuit in circuits
        if (counts := nested(circuit, "counts")) is not None
    ]
    if not found:
        hint = " Get them with `qcc-sim fetch`." if document.get("job_id") else ""
        raise FormatError(f"This is a manifest that holds no counts.{hint}")
    return found


def _is_keyed_by_id(entry: tuple[object, object]) -> bool:
    key, value = entry
    return isinstance(value, Mapping | list) and bool(re.fullmatch("[0-9a-f]{16}", str(key)))
