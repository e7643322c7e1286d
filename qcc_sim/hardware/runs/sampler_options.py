"""The options that a job gives to qiskit-ibm-runtime's `Sampler`."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from qcc_sim.arguments import flag, quoted
from qcc_sim.errors import ArgumentError
from qcc_sim.extras import import_extra
from qcc_sim.hardware.backends import cause
from qcc_sim.hardware.calibration import plain_name
from qcc_sim.hardware.export.chip_circuit import ChipCircuit

Options = dict[str, Any]

_PULSES = {"XX": 2, "XpXm": 2, "XY4": 4}


def sampler_options(circuits: Sequence[ChipCircuit], twirl: object, given: object) -> Options:
    """Return our options with the user's on top. A key such as "execution.rep_delay" nests."""
    options: Options = {}
    if any(circuit.manifest.decoupled for circuit in circuits):
        # Without the skip, every unused qubit of the chip is pulsed out of |0> and back.
        options["dynamical_decoupling"] = {"enable": True, "skip_reset_qubits": True}
    if flag("twirl", twirl):
        # The Sampler cannot carry the twirl of a measurement through a reset.
        names = {plain_name(name) for one in circuits for name in one.qiskit_circuit.count_ops()}
        options["twirling"] = {"enable_gates": True, "enable_measure": "reset" not in names}
    if given is not None:
        _merge(options, _plain(given))
    if options.get("default_shots") is not None:
        raise ArgumentError("Give the number of shots as shots, not as an option of the Sampler.")
    if checked(options).execution.meas_type != "classified":
        raise ArgumentError("Decoding needs bits, so execution.meas_type must stay 'classified'.")
    return options


def checked(options: Options) -> Any:
    """Return the Sampler's own model of its options, which knows the names and the defaults."""
    models = import_extra("qiskit_ibm_runtime.options_models", extra="ibm")
    try:
        return models.SamplerOptions(**options)
    except ValueError as error:  # Pydantic's, which lists its findings.
        finding = error.errors()[0]  # type: ignore[attr-defined]
        name = ".".join(map(str, finding["loc"][:2]))
        why = "it has none of that name" if finding["type"] == "extra_forbidden" else finding["msg"]
        raise ArgumentError(f"The Sampler refuses the option {quoted(name)}: {why}.") from error


def decoupling_pulses(options: Options) -> int:
    """Return the pulses that the Sampler puts into each idle time."""
    decoupling = checked(options).dynamical_decoupling
    return _PULSES.get(decoupling.sequence_type, 2) if decoupling.enable else 0


def randomizations(options: Options, shots: int) -> tuple[int, int]:
    """Return the variants that the Sampler runs of each circuit, and the shots of each."""
    twirling = checked(options).twirling
    if not (twirling.enable_gates or twirling.enable_measure):
        return 1, shots
    rule = import_extra("qiskit_ibm_runtime.executor.calculate_twirling_shots", extra="ibm")
    variants, each = rule.calculate_twirling_shots(
        shots, twirling.num_randomizations, twirling.shots_per_randomization
    )
    if variants * each < shots:
        raise ArgumentError(
            f"Twirling's num_randomizations = {variants:,} and shots_per_randomization = {each:,} "
            f"give only {variants * each:,} of the {shots:,} shots. Leave one of them out."
        )
    return variants, each


def _plain(given: object) -> Options:
    """Return the user's options as the file will hold them."""
    given = _chosen(given)
    if not isinstance(given, Mapping):
        raise ArgumentError(f"The Sampler's options are a dict, not {quoted(given)}.")
    try:
        return dict(json.loads(json.dumps(dict(given), allow_nan=False)))
    except (TypeError, ValueError) as error:
        raise ArgumentError(f"The file cannot record these options: {cause(error)}") from error


def _chosen(given: Any) -> Any:
    """Return what the user set in the Sampler's objects of options, even to its default."""
    if isinstance(given, Mapping):
        return {name: _chosen(value) for name, value in given.items()}
    if not hasattr(given, "model_fields_set"):
        return given
    # A group does not count as set when one of its options is, nor a list when it is changed.
    changed = given.model_fields_set | set(given.model_dump(exclude_defaults=True))
    options = {}
    for name, value in given:
        is_group = hasattr(value, "model_fields_set")
        if _chosen(value) if is_group else name in changed:
            options[name] = _chosen(value)
    return options


def _merge(options: Options, given: Options) -> None:
    for key, value in given.items():
        name, _, rest = key.partition(".")
        inner = {rest: value} if rest else value
        if not isinstance(inner, dict):
            options[name] = inner
            continue
        if not isinstance(options.get(name), dict):
            options[name] = {}
        _merge(options[name], inner)
