"""Tables that hold several runs, told apart by a column such as the wait."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from qcc_sim.arguments import quoted
from qcc_sim.errors import FormatError
from qcc_sim.hardware.shots.columns import ROW_NUMBER, SETTING, Column, is_running
from qcc_sim.hardware.shots.reading import notice

Setting = tuple[tuple[str, str], ...]
"""Columns, each with its value."""

MAX_RUNS = 100


@dataclass(frozen=True)
class Runs:
    """The shots of each setting."""

    by_setting: Mapping[Setting, Any]

    def refuse(self) -> NoReturn:
        """Say how to choose one run, for those who cannot use several."""
        first = next(iter(self.by_setting))
        columns = " and ".join(quoted(column) for column, _ in first)
        example = " ".join(f"--where {column}={value}" for column, value in first)
        raise FormatError(
            f"the table holds {len(self.by_setting)} runs, which differ in the column {columns}. "
            f"Choose one, as with {example}, or delete that column to pool them."
        )


def split_rows(
    others: Mapping[str, Column], keys: Column, where: Mapping[str, str], *, are_shots: bool
) -> dict[Setting, Sequence[int]]:
    """Return the rows of each run that `where` leaves, and name each varying column not used."""
    rows: Sequence[int] = range(len(keys))
    for wanted, value in where.items():
        rows = _matching(others, wanted, value, rows)
    varying = {name: len({column[i] for i in rows}) for name, column in others.items()}
    runs: dict[Setting, Sequence[int]] = {(): rows}
    for name in sorted(varying, key=varying.__getitem__):
        column = others[name]
        if all(len({column[i] for i in run}) == 1 for run in runs.values()):
            continue
        if ROW_NUMBER.fullmatch(name) or is_running([column[i] for i in rows[:100]]):
            notice("Ignoring %s, which numbers the rows.", _called(name))
        elif SETTING.fullmatch(name) or _tells_runs_apart(column, keys, runs, are_shots=are_shots):
            runs = _divided(runs, name, column)
        else:
            notice("Ignoring %s, although it varies. --where chooses rows by it.", _called(name))
    return runs


def _matching(
    others: Mapping[str, Column], wanted: str, value: str, rows: Sequence[int]
) -> Sequence[int]:
    names = [name for name in others if name.casefold() == wanted.casefold()]
    if not names:
        choices = f" It has: {', '.join(others)}." * bool(others)
        raise FormatError(f"the table has no column {quoted(wanted)} to choose rows by.{choices}")
    column = others[names[0]]
    if not (kept := [i for i in rows if column[i] == value]):
        values = ", ".join(list(dict.fromkeys(column[i] for i in rows))[:10])
        raise FormatError(f"no row has {names[0]} = {quoted(value)}. There are: {values}.")
    return kept


def _tells_runs_apart(
    column: Column, keys: Column, runs: Mapping[Setting, Sequence[int]], *, are_shots: bool
) -> bool:
    """A note on each outcome does not, and nor does a time that is new for most shots."""
    rows = [(number, i) for number, run in enumerate(runs.values()) for i in run]
    if are_shots and 2 * len({column[i] for _, i in rows}) > len(rows):
        return False
    outcomes = {(number, keys[i]) for number, i in rows}
    return len({(number, keys[i], column[i]) for number, i in rows}) > len(outcomes)


def _divided(
    runs: Mapping[Setting, Sequence[int]], name: str, column: Column
) -> dict[Setting, Sequence[int]]:
    parts: dict[Setting, list[int]] = defaultdict(list)
    for setting, rows in runs.items():
        for i in rows:
            parts[(*setting, (name, column[i]))].append(i)
    if len(parts) > MAX_RUNS:
        raise FormatError(
            f"{_called(name)} divides the table into {len(parts):,} runs. Choose one with --where, "
            "or delete that column to pool them."
        )
    return dict(parts)


def _called(name: str) -> str:
    return name if name.startswith("column ") else f"the column {quoted(name)}"
