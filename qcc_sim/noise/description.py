"""Channels from the tables of parameters that study files and result files hold."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from qcc_sim.arguments import choice, quoted
from qcc_sim.errors import ArgumentError
from qcc_sim.noise.bursts import IndependentBursts, SingleBurst
from qcc_sim.noise.channel import BasicChannel, Channel, ChannelSum
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.gilbert_elliott import GilbertElliott

_CHANNELS: dict[str, type[BasicChannel]] = {
    SingleBurst.kind: SingleBurst,
    IndependentBursts.kind: IndependentBursts,
    GilbertElliott.kind: GilbertElliott,
    Depolarizing.kind: Depolarizing,
}


def channel_from_dict(parameters: Mapping[str, Any]) -> Channel:
    """Return the channel that `Channel.to_dict` describes. The default kind is "single-burst".

    >>> channel_from_dict({"p": 0.1, "max-length": 4})
    SingleBurst(p=0.1, max_length=4)
    """
    if not isinstance(parameters, Mapping):
        raise ArgumentError(f"A channel is a table of parameters, not {quoted(parameters)}.")
    given = {"channel" if key.lower() == "channel" else key: v for key, v in parameters.items()}
    default = "sum" if "parts" in given else SingleBurst.kind
    kind = choice("channel", given.pop("channel", default), [*_CHANNELS, "sum"])
    if kind != "sum":
        return _CHANNELS[kind](**keyword_arguments(_CHANNELS[kind], given, f"the channel {kind}"))
    parts = {choice("key of a sum", key, ["parts"]): v for key, v in given.items()}.get("parts")
    if not isinstance(parts, list) or not parts:
        raise ArgumentError("A sum needs parts: a list of channels.")
    return ChannelSum(tuple(basic for part in parts for basic in channel_from_dict(part).parts))


def keyword_arguments(kind: Any, given: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """Match keys to the fields of a dataclass, refusing unknown, repeated and missing ones."""
    fields = {field.name: field for field in dataclasses.fields(kind) if field.init}
    arguments = {choice(f"key for {owner}:", key, fields): value for key, value in given.items()}
    if len(arguments) < len(given):
        raise ArgumentError(f"A key for {owner} is given twice, in two spellings.")
    for name, field in fields.items():
        if field.default is dataclasses.MISSING and name not in arguments:
            raise ArgumentError(f"A value of {name} is needed for {owner}.")
    return arguments
