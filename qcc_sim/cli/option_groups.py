"""Groups of flags that several commands take."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

Command = Callable[..., None]


def option_group(parameter: str, group: Callable[..., object]) -> Callable[[Command], Command]:
    """Return a decorator that replaces one parameter of a command by the parameters of `group`.

    typer then shows those as flags, and the command gets what `group` makes of their values.
    """
    flags = inspect.signature(group).parameters

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def expanded(**options: Any) -> None:
            grouped = group(**{name: options.pop(name) for name in flags})
            command(**options, **{parameter: grouped})

        parameters = [
            one.replace(kind=one.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for one in (flags.values() if name == parameter else [own])
        ]
        expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {one.name: one.annotation for one in parameters}
        return expanded

    return decorate
