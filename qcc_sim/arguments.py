"""Checks of single values, whether they come from Python, a flag or a file."""

import difflib
import os
import re
import secrets
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import TypeVar

from qcc_sim.errors import ArgumentError, TooLargeError

MAX_WHOLE_NUMBER = 2**63 - 1
MAX_WORKERS = 4096
MAX_EFFORT = 100

Name = TypeVar("Name", bound=str)
Progress = Callable[[float], None]  # Takes the fraction done.


def whole_number(
    name: str, value: object, *, minimum: int = 0, maximum: int = MAX_WHOLE_NUMBER
) -> int:
    """Return `value` as an int within the bounds.

    >>> [whole_number("shots", text) for text in (1e6, "1e6", "1_000_000", "1,000,000")]
    [1000000, 1000000, 1000000, 1000000]
    """
    if type(value) is int and minimum <= value <= maximum:
        return value
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", value.strip()):
        value = value.replace(",", "")
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.000", value.strip()):
        raise ArgumentError(f"The point in {name} = {value.strip()} may mark thousands. Drop it.")
    number = _decimal(value)
    if number is None or number != number.to_integral_value():
        raise ArgumentError(f"{name} must be a whole number, not {quoted(value)}.")
    if number < minimum:
        raise ArgumentError(f"{name} must be at least {minimum:,}, not {quoted(value)}.")
    if number > maximum:
        raise TooLargeError(f"{name} must be at most {maximum:,}, not {quoted(value)}.")
    return int(number)


def real_number(name: str, value: object, *, minimum: float, maximum: float) -> float:
    """Return `value` as a float within the bounds. A share of 1 may be given in percent.

    >>> real_number("p", "0.7%", minimum=0, maximum=1)
    0.007
    """
    number = value if type(value) is float or type(value) is int else _decimal(value)
    if number is None and maximum == 1:
        percent = _decimal(str(value).strip().removesuffix("%"))
        number = percent.scaleb(-2) if percent is not None and 0 <= percent <= 100 else None
    if number is None or not minimum <= number <= maximum:
        raise ArgumentError(
            f"{name} must be a number in [{minimum:g}, {maximum:g}], not {quoted(value)}."
        )
    return float(number) + 0.0  # Turns -0.0 into 0.0.


def probability(name: str, value: object) -> float:
    """Return `value` as a float in [0, 1]."""
    return real_number(name, value, minimum=0, maximum=1)


def flag(name: str, value: object) -> bool:
    """Return `value` as a bool. Text such as "false" is refused, since it would count as true."""
    if value not in (True, False):
        raise ArgumentError(f"{name} must be true or false, not {quoted(value)}.")
    return bool(value)


def choice(name: str, value: object, options: Iterable[Name]) -> Name:
    """Return the option that `value` names, whatever its case and its use of - or _.

    >>> choice("decoder", "ML_nondegenerate", ["ml", "ml-nondegenerate"])
    'ml-nondegenerate'
    """
    by_key: dict[str, Name] = _by_key(tuple(options))
    if (key := _key(str(value))) in by_key:
        return by_key[key]
    close = difflib.get_close_matches(key[:100], by_key, n=1)
    hint = f" Did you mean {by_key[close[0]]!r}?" if close else ""
    raise ArgumentError(
        f"Unknown {name} {quoted(value)}.{hint} Choose from: {', '.join(by_key.values())}."
    )


def worker_count(workers: object) -> int:
    """Return the number of workers. None means every core that this process may use."""
    if workers is not None:
        return whole_number("workers", workers, minimum=1, maximum=MAX_WORKERS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checked_effort(effort: object) -> float:
    """Return how hard a searching decoder should try, where 1 is the default."""
    return real_number("effort", effort, minimum=1 / MAX_EFFORT, maximum=MAX_EFFORT)


def checked_seed(seed: int | None) -> int:
    """Return the seed, or a fresh one that a spreadsheet or JavaScript would not round."""
    return secrets.randbits(48) if seed is None else whole_number("seed", seed, maximum=2**128)


def quoted(value: object) -> str:
    """Show a user's value in a message: on one line, and cut short if it is long."""
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 else f"{text[:57]}..."


@lru_cache(maxsize=64)
def _by_key(options: tuple[Name, ...]) -> dict[str, Name]:
    return {_key(option): option for option in options}


def _key(text: str) -> str:
    return text.strip().lower().replace("_", "-")


def _decimal(value: object) -> Decimal | None:
    try:
        number = Decimal(str(value).strip())
    except (InvalidOperation, ValueError):
        return None
    return number if number.is_finite() else None
