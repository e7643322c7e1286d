"""Grids of experiments, from tables of parameters in which a list means "each of these"."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Experiment, to_experiment
from qcc_sim.files import user_path
from qcc_sim.limits.limit import burst_limit
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.description import channel_from_dict, read_channel
from qcc_sim.noise.rounds import to_rounds
from qcc_sim.own_circuits.placement import Placement

MAX_EXPERIMENTS = 100_000


def experiments(
    sources: Sequence[CodeLike | Placement],
    channels: Sequence[Any],
    rounds: Sequence[Any],
    *,
    folder: Path = Path(),
) -> Iterator[Experiment]:
    """Yield every combination. Among the rounds, None or "none" is one perfect syndrome.

    `max_length = "limit"` stands for each code's burst limit. Among the rounds' parameters, the
    value "p" stands for the channel's p. A channel, or a part of a sum, may be the name of a
    channel file in `folder`. The rounds apply to the codes, since a circuit has its own.
    """
    noise_grid = channel_grid(channels, folder=folder)
    rounds_grid = [point for table in rounds for point in expand(table)]
    _check_size([sources, noise_grid, rounds_grid])
    has_limit = "limit" in str(noise_grid).lower()
    loaded = [given if isinstance(given, Placement) else load_code(given) for given in sources]
    has_codes = not all(isinstance(source, Placement) for source in loaded)
    for source in loaded:
        limit = _limit(source) if has_limit else None
        schedules = [None] if has_codes and isinstance(source, Placement) else rounds_grid
        for parameters, schedule in itertools.product(noise_grid, schedules):
            noise = channel_from_dict(_replaced(parameters, "limit", limit))
            tied = _tied(schedule, noise)
            yield to_experiment(source, noise, to_rounds(_replaced(tied, "none", None)))


def channel_grid(channels: Sequence[Any], *, folder: Path = Path()) -> list[Any]:
    """Return a table of parameters for each channel that some tables and files stand for."""
    return [point for table in channels for point in expand(_read(table, folder))]


def expand(value: Any, key: str = "") -> list[Any]:
    """Return every choice of one entry from each list within a value.

    >>> expand({"p": [0.1, 0.2], "bias": [1, 1, 10]})
    [{'p': 0.1, 'bias': [1, 1, 10]}, {'p': 0.2, 'bias': [1, 1, 10]}]
    """
    if isinstance(value, Mapping):
        options = [expand(entry, name.strip().lower()) for name, entry in value.items()]
        return [dict(zip(value, choice, strict=True)) for choice in _product(options)]
    if not isinstance(value, list):
        return [value]
    if not value:
        raise ArgumentError(f"The list of values for {quoted(key)} is empty.")
    if key == "parts":
        return [list(choice) for choice in _product([expand(part) for part in value])]
    if key in ("bias", "lengths", "rates", "durations") and all(
        isinstance(entry, int | float) for entry in value
    ):
        return [value]  # A list of weights or of rates by qubit is one value.
    return [point for entry in value for point in expand(entry, key)]


def _limit(source: StabilizerCode | Placement) -> int:
    if isinstance(source, Placement):
        raise ArgumentError(f"Only a code has a burst limit, so give {source.name} a max_length.")
    if not (limit := burst_limit(source).length):
        raise ArgumentError(f"The limit of {source.name} is 0, so give a max_length.")
    return limit


def _read(channel: Any, folder: Path) -> Any:
    """Replace the names of channel files by their tables."""
    if isinstance(channel, str):
        return read_channel(folder / user_path(channel)).to_dict()
    if isinstance(channel, list):
        return [_read(entry, folder) for entry in channel]
    if not isinstance(channel, Mapping):
        return channel
    return {k: _read(v, folder) if k.strip().lower() == "parts" else v for k, v in channel.items()}


def _tied(schedule: Any, noise: Channel) -> Any:
    tied = _replaced(schedule, "p", p := noise.parts[0].p)
    if isinstance(p, tuple) and tied != schedule:
        raise ArgumentError("The rounds' noise cannot follow 'p': each qubit has its own rate.")
    return tied


def _product(options: Sequence[Sequence[Any]]) -> Iterator[tuple[Any, ...]]:
    _check_size(options)
    return itertools.product(*options)


def _check_size(options: Sequence[Sequence[Any]]) -> None:
    whole_number("The number of experiments", math.prod(map(len, options)), maximum=MAX_EXPERIMENTS)


def _replaced(value: Any, word: str, meaning: object) -> Any:
    if isinstance(value, Mapping):
        return {key: _replaced(entry, word, meaning) for key, entry in value.items()}
    if isinstance(value, list):
        return [_replaced(entry, word, meaning) for entry in value]
    return meaning if isinstance(value, str) and value.strip().lower() == word else value
