"""The detection events of a circuit, from shots that hold them or its measurement records."""

import dataclasses
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import stim

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes
from qcc_sim.arguments import choice
from qcc_sim.errors import ArgumentError, FormatError, TooLargeError
from qcc_sim.hardware.shots.counts import bare_shots
from qcc_sim.hardware.shots.reading import MAX_PACKED_BYTES, Reading, ShotRows, notice
from qcc_sim.hardware.shots.sources import naming, open_shots
from qcc_sim.own_circuits.placement import Placement
from qcc_sim.own_circuits.soundness import check_size
from qcc_sim.progress import step

HOLDINGS = ("detectors", "measurements")

_BITS_AT_ONCE = 2**24
_SHOTS_TO_JUDGE_BY = 4096
_PLAINLY_FEWER = 0.8
_SURELY_GROUPED = 20  # Shots that equal the one before, where no outcome ever comes back.


class Detected(NamedTuple):
    """Packed detection events, and whether they are the shots as they were taken."""

    placement: Placement
    rows: Bytes
    is_in_order: bool


def read_events(
    source: Any, placement: Placement, reading: Reading, holds: str | None, sweeps: Any
) -> Detected:
    circuit = placement.marked
    check_size(circuit)
    if not circuit.num_detectors:
        raise ArgumentError(f"There is no DETECTOR in {placement.name}, so it has no events.")
    holds = None if holds is None else choice("content of the shots", holds, HOLDINGS)
    if sweeps is not None and holds == "detectors":
        raise ArgumentError("Sweep bits go with measurement records, and not with detectors.")
    widths = _widths(circuit, holds if sweeps is None else "measurements")
    likely = tuple(bits for _, bits in widths)
    reading = dataclasses.replace(reading, likely_bits=likely, likely_order="stim")
    content = open_shots(source, reading)
    with naming(source):
        shots = bare_shots(content, reading)
        holds, shots = _judged(shots, circuit, widths)
    if holds == "measurements":
        rows = converted(shots.rows, circuit, _sweep_bits(sweeps, circuit, shots))
    else:
        rows = _first_bits(shots.rows, circuit.num_detectors)
    return in_random_order(placement, shots._replace(rows=rows))


def converted(records: Bytes, circuit: stim.Circuit, sweeps: Bytes | None = None) -> Bytes:
    """Return the detection events of packed measurement records."""
    converter, size = circuit.compile_m2d_converter(), _BITS_AT_ONCE // circuit.num_measurements + 1

    def pieces() -> Iterator[Bytes]:
        with step("Converting the records") as report:
            for first in range(0, len(records), size):
                report(first / len(records))
                yield converter.convert(
                    measurements=np.ascontiguousarray(records[first : first + size]),
                    sweep_bits=None if sweeps is None else sweeps[first : first + size].copy(),
                    append_observables=False,
                    bit_packed=True,
                )

    return ShotRows.joined(pieces(), circuit.num_detectors).rows


def in_random_order(placement: Placement, shots: ShotRows) -> Detected:
    """Shuffle counts, and shots that were made of counts, whose order would pass for drift."""
    rows, repeats = shots.rows, shots.repeats
    if repeats is None and not _are_grouped(rows):
        return Detected(placement, rows, is_in_order=True)
    if repeats is None:
        notice("Equal shots all stand together, so their order is taken to mean nothing.")
    repeats = np.ones(len(rows), np.int64) if repeats is None else repeats
    if (total := int(repeats.sum())) * (rows.shape[1] + 16) > MAX_PACKED_BYTES:
        raise TooLargeError(f"The {total:,} shots take more than {MAX_PACKED_BYTES >> 30} GiB.")
    order = np.lexsort(rows.T)
    shuffled = np.random.default_rng(0).permutation(np.repeat(order, repeats[order]))
    return Detected(placement, rows[shuffled], is_in_order=False)


def _are_grouped(rows: Bytes) -> bool:
    weights = np.random.default_rng(0).integers(2**63, size=rows.shape[1], dtype=np.uint64)
    pieces = np.array_split(rows, 8 * rows.size // _BITS_AT_ONCE + 1)
    hashes = np.concatenate([piece @ weights for piece in pieces])
    heads = hashes[np.append(True, hashes[1:] != hashes[:-1])]
    is_repeating = len(heads) > 1 and len(rows) - len(heads) >= _SURELY_GROUPED
    return is_repeating and len(np.unique(heads)) == len(heads)


def _widths(circuit: stim.Circuit, holds: str | None) -> list[tuple[str, int]]:
    """Stim may append the observables to the detectors."""
    detectors = circuit.num_detectors
    widths = [
        ("detectors", detectors),
        ("detectors", detectors + circuit.num_observables),
        ("measurements", circuit.num_measurements),
    ]
    return [width for width in widths if holds in (None, width[0])]


def _judged(
    shots: ShotRows, circuit: stim.Circuit, widths: list[tuple[str, int]]
) -> tuple[str, ShotRows]:
    """Tell what the shots hold by their width or, failing that, by which gives fewer events."""
    least = shots.bits or shots.least_bits
    fitting = {
        holds: bits
        for holds, bits in widths
        if shots.holds in (None, holds) and (bits == least if shots.bits else bits >= least)
    }
    if not fitting:
        with_observables = circuit.num_detectors + circuit.num_observables
        raise FormatError(
            f"The shots have {'at least ' * (not shots.bits)}{least:,} bits, and the circuit has "
            f"{circuit.num_detectors:,} detectors, or {with_observables:,} with its observables, "
            f"and {circuit.num_measurements:,} measurements"
            + (f". They were to hold {widths[0][0]}." if len(widths) < 3 else ".")
        )
    holds = next(iter(fitting))
    if len(fitting) > 1:
        some = ShotRows(shots.rows[:_SHOTS_TO_JUDGE_BY], None)
        both = (
            _first_bits(some.with_bits(fitting["detectors"]).rows, circuit.num_detectors),
            converted(some.with_bits(fitting["measurements"]).rows, circuit),
        )
        counts = [int(np.bitwise_count(rows).sum()) for rows in both]
        if (both[0] != both[1]).any():
            if min(counts) > _PLAINLY_FEWER * max(counts):
                raise FormatError(
                    "The shots could hold this circuit's detectors or its measurements. Give "
                    "--holds detectors or --holds measurements."
                )
            holds = HOLDINGS[counts.index(min(counts))]
            notice("Taking the shots as %s, which gives fewer events; see --holds.", holds)
    return holds, shots.with_bits(fitting[holds])


def _first_bits(rows: Bytes, bits: int) -> Bytes:
    mask = packing.pack(np.ones(bits, bool))
    rows = rows[:, : len(mask)]
    return rows & mask if (rows[:, -1] & ~mask[-1]).any() else rows


def _sweep_bits(source: Any, circuit: stim.Circuit, records: ShotRows) -> Bytes | None:
    bits = circuit.num_sweep_bits
    if source is None:
        if bits:
            raise ArgumentError(
                f"The circuit has {bits:,} sweep bits, without which its records cannot be "
                "converted. Give those of each shot (--sweeps)."
            )
        return None
    if not bits:
        raise ArgumentError("The circuit has no sweep bits, so drop sweeps.")
    reading = Reading(bits=bits, bit_order="stim")
    content = open_shots(source, reading)
    with naming(source):
        sweeps = bare_shots(content, reading)
    if sweeps.repeats is not None or records.repeats is not None:
        raise FormatError("Counts do not say which sweep bits go with which shot. Give the shots.")
    if len(sweeps.rows) != len(records.rows):
        raise FormatError(
            f"There are {len(records.rows):,} shots, and sweep bits for {len(sweeps.rows):,}."
        )
    return sweeps.rows
