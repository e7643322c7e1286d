"""Optional dependencies."""

import importlib
import importlib.metadata
import re
import sys
from types import ModuleType

from qcc_sim.errors import MissingExtraError


def import_extra(module: str, *, extra: str) -> ModuleType:
    """Import a module that one of the package's extras provides, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        is_absent = f"{module}.".startswith(f"{error.name}.")
        state = "is not installed" if is_absent else f"cannot be imported ({error})"
        raise MissingExtraError(
            f"{module} {state}. It is part of the extra {extra}. Run: {_install_command(extra)}"
        ) from error


def _install_command(extra: str) -> str:
    """Name this very Python, and the extra's packages alone, so that qcc_sim stays as installed."""
    try:
        declared = importlib.metadata.requires("qcc-sim") or []
    except importlib.metadata.PackageNotFoundError:
        declared = []
    marker = re.compile(f"""extra == ['"]{extra}['"]""")
    packages = [line.partition(";")[0].strip() for line in declared if marker.search(line)]
    wanted = " ".join(f'"{package}"' for package in packages) or f'--editable ".[{extra}]"'
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"{python} -m pip install {wanted}"
