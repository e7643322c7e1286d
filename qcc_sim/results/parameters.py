"""The parameters of experiments, flattened for the columns of tables and the curves of plots."""

import dataclasses
import json
import math
import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from qcc_sim.noise.bursts import SingleBurst
from qcc_sim.noise.description import channel_from_dict
from qcc_sim.noise.rounds import Rounds

Parameters = dict[str, Any]

SIZES = ("n", "k")

_DEFAULTS = {
    field.name: field.default
    for kind in (SingleBurst, Rounds)
    for field in dataclasses.fields(kind)
    if field.default is not dataclasses.MISSING
} | {"bias": "1:1:1", "engine": "injection", "p_good": 0, "on": "records", "cut_off": True}

_PREFIXES = re.compile(r"^((readout|burst|background|part\d+)_)+")
_LONGEST_LIST = 24  # In characters.


class _Abridged(NamedTuple):
    """A short text for a long value. Values that share a text are numbered."""

    text: str
    value: Hashable


def flat_parameters(records: Sequence[Mapping[str, Any]]) -> list[Parameters]:
    """Return each record's metadata as plain values. Different codes get different names.

    The first part of a sum has the bare keys. A depolarizing part after it is `background`, and
    any other is `part2_p`, `part2_max_length` and so on.
    """
    rows = [_flatten(metadata) for metadata in records]
    namesakes: dict[tuple[str, str], dict[Hashable, int]] = defaultdict(dict)
    for row in rows:
        for key, cell in row.items():
            if isinstance(cell, _Abridged):
                numbers = namesakes[key, cell.text]
                row[key] = numbered(cell.text, numbers.setdefault(cell.value, len(numbers) + 1))
    return rows


def numbered(name: str, number: int) -> str:
    return name if number == 1 else f"{name} #{number}"


def is_ours(metadata: Mapping[str, Any]) -> bool:
    """Tell whether metadata describes one of our experiments, and not a task of sinter's own."""
    return {"experiment", "spec", "noise"} <= metadata.keys()


def varying(rows: Sequence[Parameters]) -> list[str]:
    """Return the keys whose values differ between rows."""
    keys = dict.fromkeys(key for row in rows for key in row)
    return [key for key in keys if len({row.get(key) for row in rows}) > 1]


def follows(rows: Sequence[Parameters], key: str, leader: str) -> bool:
    """Tell whether rows that agree in `leader` agree in `key`."""
    pairs = {(row.get(leader), row.get(key)) for row in rows}
    return len(pairs) == len(dict(pairs))


def implied_sizes(rows: Sequence[Parameters]) -> list[str]:
    """Return those of n and k that the name of the code stands for."""
    named = all(row.get("code") for row in rows)
    return [key for key in SIZES if named and follows(rows, key, "code")]


def describe(row: Parameters, keys: Sequence[str]) -> str:
    """Spell some parameters: names as they are, and numbers with their keys."""
    words = (
        str(value) if key in ("code", "channel", "decoder") else f"{key} = {_text(value)}"
        for key in keys
        if (value := row.get(key)) not in (None, "")
    )
    return ", ".join(words)


def unusual(row: Parameters, keys: Sequence[str]) -> list[str]:
    """Return the keys whose values are not the defaults."""
    return [key for key in keys if row.get(key) not in (None, _DEFAULTS.get(_bare(key)))]


def parameter_columns(
    records: Sequence[Mapping[str, Any]],
) -> tuple[list[str], list[list[Any]], list[str]]:
    """Return the header and cells of the parameters that vary, and notes on the rest."""
    rows = flat_parameters(records)
    if not rows:
        return ["code", "p"], [], []
    sizes = implied_sizes(rows)
    leading = [key for key in ("code", "p") if any(key in row for row in rows)]
    differing = [key for key in varying(rows) if any(unusual(row, [key]) for row in rows)]
    header = list(dict.fromkeys([*leading, *(key for key in differing if key not in sizes)]))
    header = header or list(rows[0])[:1] or ["code"]
    values = ([row.get(key) for key in header] for row in rows)
    cells = [[_text(v) if isinstance(v, float) else v for v in row] for row in values]
    shared = [key for key in unusual(rows[0], list(rows[0])) if key not in (*header, *sizes)]
    namesakes = dict.fromkeys(
        f"{row['code']} is {record['spec']}"
        for row, record in zip(rows, records, strict=True)
        if _names_memory(record) and row["code"] != record.get("code")
    )
    return header, cells, [note for note in (describe(rows[0], shared), *namesakes) if note]


def _names_memory(metadata: Mapping[str, Any]) -> bool:
    """Like `is_ours`, but also for a task that is only listed, and has no digest yet."""
    return is_ours(metadata) or {"spec", "noise", "round_noise"} <= metadata.keys()


def _flatten(metadata: Mapping[str, Any]) -> Parameters:
    if not _names_memory(metadata):
        return _flatten_foreign(metadata)
    flat: Parameters = {"code": _Abridged(str(metadata.get("code")), str(metadata["spec"]))}
    flat |= {key: metadata.get(key) for key in SIZES} | _channel(metadata["noise"])
    rounds = dict(metadata.get("round_noise") or {})
    flat["rounds"] = rounds.pop("count", metadata.get("rounds"))
    if "moments" in metadata:
        flat["moments"] = metadata["moments"]
    if isinstance(rounds.get("readout"), Mapping):
        rounds |= _prefixed("readout", _channel(rounds["readout"]), p="readout")
    for key in ("reset_noise", "idle_noise"):
        if rounds.get(key) == rounds.get("gate_noise"):
            rounds.pop(key, None)
    flat |= rounds | {key: metadata.get(key) for key in ("effort", "engine", "seed")}
    return {key: _plain(value) for key, value in flat.items()}


def _flatten_foreign(metadata: Mapping[str, Any]) -> Parameters:
    flat: Parameters = {}
    for key, value in metadata.items():
        if key == "bursts" and isinstance(value, Mapping) and "channel" in value:
            flat |= _prefixed("burst", _channel(value))
        elif isinstance(value, Mapping):
            flat |= _prefixed(key, _flatten_foreign(value))
        else:
            flat["metadata_decoder" if key == "decoder" else key] = value
    return {key: _plain(value) for key, value in flat.items()}


def _channel(description: Mapping[str, Any]) -> Parameters:
    return _channel_from_json(json.dumps(description))


@lru_cache(maxsize=4096)  # A sweep has few channels, each on many rows.
def _channel_from_json(text: str) -> Parameters:
    flat, *others = (_part(part.to_dict()) for part in channel_from_dict(json.loads(text)).parts)
    for number, part in enumerate(others, start=2):
        if part["channel"] == "depolarizing" and "background" not in flat:
            del part["channel"]
            flat |= _prefixed("background", part, p="background")
        else:
            flat |= _prefixed(f"part{number}", part)
    return flat


def _part(parameters: Parameters) -> Parameters:
    """Give rates for each qubit as their mean p and their profile, which scaling leaves alone."""
    if (rates := parameters.get("rates")) is None:
        return parameters
    mean = math.fsum(rates) / len(rates)
    profile = tuple(round(rate / mean, 6) if mean else 1 for rate in rates)
    text = f"{min(profile):.2g} to {max(profile):.2g} × the mean"
    head = {"channel": parameters["channel"], "p": float(_text(mean))}
    return head | parameters | {"rates": _Abridged(text, profile)}


def _prefixed(prefix: str, parameters: Parameters, **renamed: str) -> Parameters:
    return {renamed.get(key, f"{prefix}_{key}"): value for key, value in parameters.items()}


def _bare(key: str) -> str:
    return key if key in _DEFAULTS or "_" not in key else _PREFIXES.sub("", key)


def _plain(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if not isinstance(value, list):
        return str(value) if isinstance(value, Mapping) else value
    if len(whole := ":".join(map(_text, value))) <= _LONGEST_LIST:
        return whole
    first = [f"{entry:.2g}" if isinstance(entry, float) else str(entry) for entry in value[:4]]
    return _Abridged(":".join(first) + ":..." * (len(value) > len(first)), whole)


def _text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
