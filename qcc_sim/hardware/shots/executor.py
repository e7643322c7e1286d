"""The raw result of `executor`, the program that IBM's service runs for a `Sampler`."""

import copy
import json
from collections.abc import Mapping
from typing import Any

from qcc_sim.errors import FormatError
from qcc_sim.extras import import_extra
from qcc_sim.hardware.backends import cause

_REMEDY = "Collect the job with `qcc-sim fetch MANIFEST --job-id ID`."


def is_executor_result(data: object) -> bool:
    """Tell the service's JSON, or the `QuantumProgramResult` made of it, from other results."""
    if isinstance(data, Mapping):
        return "schema_version" in data and "data" in data
    return hasattr(data, "passthrough_data")


def sampler_result(raw: Any) -> Any:
    """Return what the job's `result()` would. That undoes the flips of twirled measurements."""
    decoders = import_extra("qiskit_ibm_runtime.decoders.defaults", extra="ibm").DEFAULT_DECODERS
    result = json.dumps(raw) if isinstance(raw, Mapping) else copy.deepcopy(raw)
    try:
        for decoder in decoders["executor"]:
            if decoder.is_applicable(result):
                result = decoder.decode(result)
    except Exception as error:  # The client's errors have no common base.
        raise FormatError(
            f"The executor's result is unreadable: {cause(error)} {_REMEDY}"
        ) from error
    if is_executor_result(result):
        raise FormatError(f"This executor's result is not marked as a Sampler's. {_REMEDY}")
    return result
