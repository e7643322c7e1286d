"""Choosing among runs by their basis and wait."""

import contextlib
from collections.abc import Mapping

from qcc_sim.errors import ArgumentError
from qcc_sim.hardware.export.request import wait_seconds

Wait = float | str | None


def chosen_labels(
    runs: Mapping[str, tuple[str | None, Wait]], basis: str | None, wait: Wait
) -> list[str]:
    """Return the runs of that basis and wait. None is any."""
    chosen = [
        label
        for label, (own_basis, own_wait) in runs.items()
        if (basis is None or own_basis in (None, basis)) and _is_wait(own_wait, wait)
    ]
    if not chosen:
        raise ArgumentError(f"There is no such basis and wait among the runs: {'; '.join(runs)}.")
    return chosen


def _is_wait(found: Wait, wanted: Wait) -> bool:
    if wanted is None or found == wanted:
        return True
    seconds = wait_seconds(wanted)
    with contextlib.suppress(ArgumentError):
        return found is not None and wait_seconds(found) == seconds
    return False
