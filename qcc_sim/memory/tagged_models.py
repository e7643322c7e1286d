"""The experiment that a Stim tag records, and whether an error model still agrees with it."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import stim

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import load_code
from qcc_sim.errors import ArgumentError, FormatError
from qcc_sim.memory.stim_circuit import TAG_PREFIX
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.description import channel_from_dict
from qcc_sim.noise.rounds import Rounds, to_rounds

# Stim rounds probabilities to six digits whenever a circuit becomes text or is pickled.
_TOLERANCE = 1e-3

Symptom = frozenset[int]  # Detector i is i, and observable j is ~j.


def is_tagged(instructions: Iterable[Any]) -> bool:
    return any(getattr(item, "tag", "").startswith(TAG_PREFIX) for item in instructions)


def tagged_memory(instructions: Iterable[Any]) -> tuple[StabilizerCode, Channel, Rounds | None]:
    """Return the code, noise and rounds that the tag in a circuit or an error model records."""
    for instruction in instructions:
        if (text := getattr(instruction, "tag", "")).startswith(TAG_PREFIX):
            try:
                given = json.loads(text.removeprefix(TAG_PREFIX))
                noise, rounds = channel_from_dict(given["noise"]), to_rounds(given["rounds"])
                return load_code(given["code"]), noise, rounds
            except (json.JSONDecodeError, KeyError, TypeError) as error:
                raise FormatError(f"The circuit's qcc_sim tag is damaged: {error!r}.") from error
    raise ArgumentError(
        "The circuit has no qcc_sim tag. Make it with memory_circuit or sinter_task."
    )


def describes(circuit: stim.Circuit, model: stim.DetectorErrorModel) -> bool:
    """Tell whether a model has a memory's errors, however it is decomposed and folded."""
    loops = [item.body_copy() for item in circuit if isinstance(item, stim.CircuitRepeatBlock)]
    checks = next((loop.num_detectors for loop in loops), circuit.num_detectors)
    try:
        expected = _strengths(
            circuit.detector_error_model(approximate_disjoint_errors=True), checks
        )
    except ValueError:  # The experiment has no model, so this is not it.
        return False
    found = _strengths(model, checks)
    return all(
        math.isclose(expected.get(symptom, 0), found.get(symptom, 0), rel_tol=_TOLERANCE)
        for symptom in expected.keys() | found.keys()
    )


def _strengths(model: stim.DetectorErrorModel, checks: int) -> dict[Symptom, float]:
    """Add up -log(1 - 2p), which is how independent errors merge, by symptom over all rounds."""
    totals: dict[Symptom, float] = defaultdict(float)
    for p, repeats, offset, targets in _errors(model):
        flipped: set[int] = set()
        for target in targets:
            flipped ^= {int(target[1:]) + offset if target[0] == "D" else ~int(target[1:])}
        first_round = min((at for at in flipped if at >= 0), default=0) // checks * checks
        symptom = frozenset(at - first_round if at >= 0 else at for at in flipped)
        totals[symptom] -= repeats * math.log1p(-2 * min(p, 1 - p, 0.4999))
    return totals


def _errors(model: stim.DetectorErrorModel) -> Iterator[tuple[float, int, int, list[str]]]:
    """Yield each error's probability, repetitions, detector offset and targets.

    This reads the model's text, which is many times faster than its instruction objects.
    """
    repeats, offset = [1], 0
    for line in str(model.without_tags()).splitlines():
        match re.sub(r"[()^]", " ", line).split():
            case ["error", p, *targets]:
                yield float(p), repeats[-1], offset, targets
            case ["shift_detectors", *_, shift]:
                offset += int(shift) * repeats[-1]
            case ["repeat", count, "{"]:
                repeats.append(repeats[-1] * int(count))
            case ["}"]:
                repeats.pop()
