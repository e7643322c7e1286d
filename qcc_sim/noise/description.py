"""Channels as tables of parameters: in study files, in result files and in files of their own."""

import dataclasses
import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qcc_sim.arguments import choice, quoted
from qcc_sim.errors import ArgumentError, FormatError, QccError
from qcc_sim.files import PathLike, read_text, write_file
from qcc_sim.noise.bursts import IndependentBursts, SingleBurst
from qcc_sim.noise.channel import BasicChannel, Channel, ChannelSum
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.erasure import Erasure
from qcc_sim.noise.gilbert_elliott import GilbertElliott
from qcc_sim.noise.markov import MarkovDepolarizing
from qcc_sim.noise.patches import PatchBursts
from qcc_sim.noise.streaks import StreakBursts

_CHANNELS: dict[str, type[BasicChannel]] = {
    SingleBurst.kind: SingleBurst,
    IndependentBursts.kind: IndependentBursts,
    GilbertElliott.kind: GilbertElliott,
    Depolarizing.kind: Depolarizing,
    MarkovDepolarizing.kind: MarkovDepolarizing,
    PatchBursts.kind: PatchBursts,
    StreakBursts.kind: StreakBursts,
}

# What a word processor or a web page makes of quotes and spaces.
_PLAIN_TEXT = str.maketrans("“”‘’\u00a0", "\"\"'' ")


def channel_from_dict(parameters: Mapping[str, Any]) -> Channel:
    """Return the channel that `Channel.to_dict` describes. The default kind is "single-burst".

    >>> channel_from_dict({"p": 0.1, "max-length": 4})
    SingleBurst(p=0.1, max_length=4)
    """
    if not isinstance(parameters, Mapping):
        raise ArgumentError(f"A channel is a table of parameters, not {quoted(parameters)}.")
    given = {"channel" if key.lower() == "channel" else key: v for key, v in parameters.items()}
    default = "sum" if "parts" in given else SingleBurst.kind
    kind = choice("channel", given.pop("channel", default), [*_CHANNELS, Erasure.kind, "sum"])
    if kind == Erasure.kind:
        return Erasure(channel_from_dict(_erased(given)))
    if kind == Depolarizing.kind:
        given = _rates_as_p(given)
    if kind != "sum":
        return _CHANNELS[kind](**keyword_arguments(_CHANNELS[kind], given, f"the channel {kind}"))
    parts = {choice("key of a sum", key, ["parts"]): v for key, v in given.items()}.get("parts")
    if not isinstance(parts, list) or not parts:
        raise ArgumentError("A sum needs parts: a list of channels.")
    return ChannelSum(tuple(basic for part in parts for basic in channel_from_dict(part).parts))


def read_channel(path: PathLike) -> Channel:
    """Read a file that holds one `Channel.to_dict`, as JSON or TOML."""
    text = read_text(path).translate(_PLAIN_TEXT)
    try:
        return channel_from_dict(_parsed(text))
    except QccError as error:
        raise type(error)(f"{path}: {error}") from error
    except RecursionError as error:
        raise FormatError(f"{path}: its lists or tables are nested too deeply.") from error


def write_channel(channel: Channel, path: PathLike, *, overwrite: bool = False) -> Path:
    """Write a channel at full precision: as TOML if the name ends in .toml, or else as JSON."""
    if not isinstance(channel, Channel):
        raise ArgumentError(f"Only a channel can be written, not {quoted(channel)}.")
    table = channel.to_dict()
    as_toml = Path(path).suffix.lower() == ".toml"
    text = _toml(table) if as_toml else json.dumps(table, indent=2) + "\n"
    return write_file(path, text, overwrite=overwrite)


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


def _erased(given: Mapping[str, Any]) -> Any:
    """Return the inner channel: `of` is its table, or its kind beside its own keys."""
    inner = {"of" if key.lower() == "of" else key: value for key, value in given.items()}
    has_length = any("length" in key.lower() for key in inner)
    kind = inner.pop("of", SingleBurst.kind if has_length else Depolarizing.kind)
    if isinstance(kind, Mapping) and inner:
        raise ArgumentError(f"The table 'of' is the whole channel, so drop {next(iter(inner))}.")
    return kind if isinstance(kind, Mapping) else inner | {"channel": kind}


def _rates_as_p(given: Mapping[str, Any]) -> dict[str, Any]:
    """A list under `p` is a sweep in a study, so a list by qubit has the key `rates` everywhere."""
    keys = ["p", "rates", "bias"]
    named = {choice("key for the channel depolarizing:", key, keys): v for key, v in given.items()}
    if len(named) < len(given):
        raise ArgumentError("A key for the channel depolarizing is given twice, in two spellings.")
    if isinstance(named.get("p"), list | tuple):
        raise ArgumentError("p must be one number here. One for each qubit goes under 'rates'.")
    if "rates" not in named:
        return named
    if "p" in named:
        raise ArgumentError("The channel depolarizing takes p or rates, not both.")
    if not isinstance(rates := named.pop("rates"), list | tuple) or not rates:
        raise ArgumentError(f"rates must be a list of one number a qubit, not {quoted(rates)}.")
    return named | {"p": rates}


def _parsed(text: str) -> Any:
    if not text.strip():
        raise FormatError("the file is empty.")
    as_json = text.lstrip().startswith("{")
    try:
        return json.loads(text, object_pairs_hook=_unrepeated) if as_json else tomllib.loads(text)
    except QccError:
        raise
    except ValueError as error:
        form = "JSON" if as_json else "a JSON object, nor TOML"
        raise FormatError(f"not {form}: {error}.") from error


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(table := dict(pairs)) < len(pairs):
        raise FormatError("a key is given twice.")
    return table


def _toml(table: Mapping[str, Any]) -> str:
    # JSON spells these names, numbers, booleans and lists as TOML does.
    own = "".join(f"{key} = {json.dumps(v)}\n" for key, v in table.items() if key != "parts")
    return own + "".join(f"\n[[parts]]\n{_toml(part)}" for part in table.get("parts", []))
