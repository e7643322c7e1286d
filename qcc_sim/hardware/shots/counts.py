"""Counts in any form, as numbers in which bit i is classical bit i."""

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.errors import ArgumentError, FormatError
from qcc_sim.hardware.manifest import CircuitManifest
from qcc_sim.hardware.shots import registers
from qcc_sim.hardware.shots.outcomes import MISMATCH, Rows, tally
from qcc_sim.hardware.shots.reading import MAX_SHOTS, Reading, ShotRows, notice
from qcc_sim.hardware.shots.stacked import Runs
from qcc_sim.hardware.shots.wrappers import Shots, circuits_in

_AS_WRITTEN = Reading()


def to_counts(results: Any, manifest: CircuitManifest) -> Counter[int]:
    """Return the counts of the circuit that the manifest describes."""
    return counts_by_id(results, [manifest])[manifest.circuit_id]


def counts_by_id(
    results: Any, manifests: Sequence[CircuitManifest], reading: Reading = _AS_WRITTEN
) -> dict[str, Counter[int]]:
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
            own, _ = _counts(shots, widths[circuit_id], reading)
            counts.setdefault(circuit_id, Counter()).update(own)
    if not counts:
        theirs, ours = _some([circuit_id for circuit_id, _ in found]), _some(list(widths))
        raise FormatError(f"{MISMATCH}: they are of circuit {theirs}, and it describes {ours}.")
    if len(counts) < len(widths):
        notice("The results hold only %d of the sweep's %d circuits.", len(counts), len(widths))
    return {circuit_id: _checked(one) for circuit_id, one in counts.items()}


def bare_shots(results: Any, reading: Reading) -> ShotRows:
    """Return the shots of one circuit with no manifest. Those of a Sampler keep no order."""
    if len(found := circuits_in(results)) > 1:
        raise FormatError(f"The results are of {len(found)} circuits. Give those of one.")
    if isinstance(shots := found[0].data, ShotRows):
        _check_total(len(shots.rows), reading)
        if not len(shots.rows):
            raise FormatError("The results hold no shots.")
    else:
        counts, width = _counts(found[0], None, reading)
        shots = ShotRows.of_counts(_checked(counts), width)
    if reading.bits is None:
        return shots
    if shots.bits not in (None, reading.bits) or shots.least_bits > reading.bits:
        found_bits = shots.bits or f"at least {shots.least_bits}"
        raise FormatError(f"bits is {reading.bits}, but the shots have {found_bits}.")
    return shots.with_bits(reading.bits)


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


def _counts(shots: Shots, width: int | None, reading: Reading) -> tuple[Counter[int], int | None]:
    if shots.width is not None:
        width = _agreed(whole_number("memory_slots", shots.width, maximum=2**24), width)
    own = getattr(shots.data, "shots", None)  # Of `Rows`, or of Qiskit's distributions.
    total = reading.shots or shots.total or (None if callable(own) else own)
    total = None if total is None else whole_number("shots", total, minimum=1, maximum=MAX_SHOTS)
    counts, stated = _read(shots.data, width, reading.bit_order, total)
    _check_total(counts.total(), reading)
    width = _agreed(stated, width)
    if width is not None and (longest := max(counts, default=0).bit_length()) > width:
        raise FormatError(f"{MISMATCH}: an outcome has {longest} bits, and it has {width}.")
    return counts, width


def _read(
    data: Any, width: int | None, bit_order: str | None, total: int | None
) -> tuple[Counter[int], int | None]:
    if isinstance(data, Runs):
        data.refuse()
    if isinstance(data, ShotRows):
        return data.counts(), data.bits
    if isinstance(data, Rows):
        return tally(dataclasses.replace(data, shots=total), width)
    if registers.is_register(data):
        return registers.joined([data])
    if registers.holds_registers(data):
        return registers.joined(list(data.values()))
    if isinstance(data, Mapping):
        return tally(Rows([(None, *entry) for entry in data.items()], bit_order, total), width)
    if isinstance(data, list | tuple):
        return tally(
            Rows([(f"Shot {i}", key, 1) for i, key in enumerate(data, 1)], bit_order), width
        )
    raise ArgumentError(f"Expected counts, a Sampler result or a file, not {quoted(data)}.")


def _agreed(found: int | None, width: int | None) -> int | None:
    if None not in (found, width) and found != width:
        raise FormatError(f"{MISMATCH}: they have {found} bits, and it has {width}.")
    return width or found


def _check_total(total: int, reading: Reading) -> None:
    # Probabilities that were rounded may add up to a few shots more or fewer.
    if reading.shots and abs(total - reading.shots) > reading.shots / 10:
        raise FormatError(
            f"The results hold {total:,} shots, not {reading.shots:,}. shots is for probabilities."
        )


def _checked(counts: Counter[int]) -> Counter[int]:
    if not whole_number("The number of shots", counts.total(), maximum=MAX_SHOTS):
        raise FormatError("The results hold no shots.")
    return counts if all(counts.values()) else +counts


def _some(ids: list[str]) -> str:
    return quoted(ids[0]) + f" and {len(ids) - 1} more" * (len(ids) > 1)
