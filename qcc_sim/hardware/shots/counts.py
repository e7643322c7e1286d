"""Counts in any of Qiskit's forms, as numbers in which bit i is classical bit i."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.errors import ArgumentError, FormatError
from qcc_sim.hardware.manifest import CircuitManifest
from qcc_sim.hardware.saved_files import Rows
from qcc_sim.hardware.shots import registers
from qcc_sim.hardware.shots.outcomes import MAX_SHOTS, MISMATCH, tally
from qcc_sim.hardware.shots.wrappers import Shots, circuits_in


def to_counts(results: Any, manifest: CircuitManifest) -> Counter[int]:
    """Return the counts of the circuit that the manifest describes."""
    return counts_by_id(results, [manifest])[manifest.circuit_id]


def counts_by_id(results: Any, manifests: Sequence[CircuitManifest]) -> dict[str, Counter[int]]:
    """Pick circuits out of a job by their ids or, if it carries none, take them in order.

    A circuit that ran several times gets the sum, and one that did not run is left out.
    """
    for manifest in manifests:
        if not manifest.width:
            raise ArgumentError(f"The {manifest.kind} measures nothing, so it has no results.")
    widths = {manifest.circuit_id: manifest.width for manifest in manifests}
    found = _with_ids(circuits_in(results), list(widths))
    counts: dict[str, Counter[int]] = {}
    for circuit_id, shots in found:
        if circuit_id in widths:
            counts.setdefault(circuit_id, Counter()).update(_counts(shots, widths[circuit_id])[0])
    if not counts:
        theirs, ours = _some([circuit_id for circuit_id, _ in found]), _some(list(widths))
        raise FormatError(f"{MISMATCH}: they are of circuit {theirs}, and it describes {ours}.")
    if len(counts) < len(widths):
        logging.getLogger("qcc_sim").warning(
            "The results hold only %d of the sweep's %d circuits.", len(counts), len(widths)
        )
    return {circuit_id: _checked(one) for circuit_id, one in counts.items()}


def bare_counts(results: Any) -> tuple[Counter[int], int | None]:
    """Return the counts of one circuit with no manifest, and its bits if the results say."""
    if len(found := circuits_in(results)) > 1:
        raise FormatError(f"The results are of {len(found)} circuits. Give those of one.")
    counts, width = _counts(found[0], None)
    return _checked(counts), width


def spelled_counts(counts: Mapping[int, int], bits: int) -> dict[str, int]:
    """Return counts as Qiskit spells them, with bit 0 on the right; the most frequent first."""
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return {f"{outcome:0{bits}b}": count for outcome, count in ranked}


def _with_ids(found: list[Shots], expected: list[str]) -> list[tuple[str, Shots]]:
    if named := [(shots.circuit_id, shots) for shots in found if shots.circuit_id]:
        return named
    if len(found) != len(expected):
        raise FormatError(
            f"The results are of {len(found)} circuit{'s' * (len(found) > 1)} with no id, and the "
            f"manifest has {len(expected)}. Give one for each in order, or key them by circuit_id."
        )
    return list(zip(expected, found, strict=True))


def _counts(shots: Shots, width: int | None) -> tuple[Counter[int], int | None]:
    if shots.width is not None:
        width = _agreed(whole_number("memory_slots", shots.width, maximum=2**24), width)
    counts, stated = _read(shots.data, width)
    width = _agreed(stated, width)
    if width is not None and (longest := max(counts, default=0).bit_length()) > width:
        raise FormatError(f"{MISMATCH}: an outcome has {longest} bits, and it has {width}.")
    return counts, width


def _read(data: Any, width: int | None) -> tuple[Counter[int], int | None]:
    if isinstance(data, Rows):
        return tally(data.rows, width)
    if registers.is_register(data):
        return registers.joined([data])
    if registers.holds_registers(data):
        return registers.joined(list(data.values()))
    if isinstance(data, Mapping):
        return tally([(None, key, count) for key, count in data.items()], width)
    if isinstance(data, list | tuple):
        return tally([(f"Shot {i}", key, 1) for i, key in enumerate(data, start=1)], width)
    raise ArgumentError(f"Expected counts, a Sampler result or a file, not {quoted(data)}.")


def _agreed(found: int | None, width: int | None) -> int | None:
    if None not in (found, width) and found != width:
        raise FormatError(f"{MISMATCH}: they have {found} bits, and it has {width}.")
    return width or found


def _checked(counts: Counter[int]) -> Counter[int]:
    if not whole_number("The number of shots", counts.total(), maximum=MAX_SHOTS):
        raise FormatError("The results hold no shots.")
    return counts if all(counts.values()) else +counts


def _some(ids: list[str]) -> str:
    return quoted(ids[0]) + f" and {len(ids) - 1} more" * (len(ids) > 1)
