"""Optional dependencies."""

import importlib
from types import ModuleType

from qcc_sim.errors import MissingExtraError


def import_extra(module: str, *, extra: str) -> ModuleType:
    """Import a module that one of the package's extras provides, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f'{module} is not installed. In the qcc_sim checkout, run: pip install ".[{extra}]"'
        ) from error
