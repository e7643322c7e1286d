"""The error model for a matching decoder, in which each error is split into edges.

Stim keeps whole any error of two detectors. At a surface code's boundary that includes a Y, whose
edge then joins the X graph to the Z graph, so that some bursts of two fail at distance 5. So the
errors of a CSS code are first split into their X parts and their Z parts.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import stim

from qcc_sim.algebra import gf2, gf4
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.stim_circuit import error_model

Part = tuple[tuple[int, ...], int]  # Detectors in ascending order, and a mask of observables.
ModelMaker = Callable[..., stim.DetectorErrorModel]  # Takes the flag `decomposed`.

_MOST_DETECTORS = 16  # The search for edges is exponential in them.


class Halves(NamedTuple):
    """Which detectors and which observables of a CSS memory are of one type, Z or else X."""

    detectors: Sequence[bool]
    observables: Sequence[bool]


def halves_of(code: StabilizerCode, detector_count: int) -> Halves | None:
    """Return them for a memory with ideal ends, unless an operator has both X and Z."""
    if any(all(gf4.planes(operator)) for operator in code.checks + code.logicals):
        return None
    checks = itertools.cycle(map(_is_z, code.checks))
    return Halves([*itertools.islice(checks, detector_count)], [*map(_is_z, code.logicals)])


def matching_model(memory: Memory) -> stim.DetectorErrorModel:
    """Return a decomposed model, or raise Stim's ValueError if there is none."""
    halves = halves_of(memory.code, memory.detector_count)
    return split_for_matching(halves, partial(error_model, memory))


def split_for_matching(halves: Halves | None, model_of: ModelMaker) -> stim.DetectorErrorModel:
    """Do the same for any memory under any noise."""
    model = _split_by_type(halves, model_of(decomposed=False)) if halves else None
    return _without_unseen_parts(model_of(decomposed=True)) if model is None else model


def _without_unseen_parts(model: stim.DetectorErrorModel) -> stim.DetectorErrorModel:
    """Drop the parts that flip no detector, which are no edge and which PyMatching may refuse."""
    lines = []
    for line in str(model).splitlines():
        head, _, targets = line.strip().partition(" ")
        if not head.startswith("error"):
            lines.append(line)
        elif seen := [part for part in targets.split("^") if "D" in part]:
            lines.append(f"{head} {'^'.join(seen)}")
    last = f"logical_observable L{model.num_observables - 1}"
    return stim.DetectorErrorModel("\n".join([*lines, last]))


def _split_by_type(
    halves: Halves, model: stim.DetectorErrorModel
) -> stim.DetectorErrorModel | None:
    lines = str(model.flattened()).splitlines()
    errors = [line.split() for line in lines if line.startswith("error")]
    parts = [_x_and_z_parts(halves, targets) for _, *targets in errors]
    edges = _Edges(part for pair in parts for part in pair)
    lines = [line for line in lines if not line.startswith("error")]
    for (head, *_), pair in zip(errors, parts, strict=True):
        splits = [edges.split(part) for part in pair]
        if None in splits:
            return None
        if pieces := [_spelled(edge) for split in splits for edge in split or ()]:
            lines.append(f"{head} {' ^ '.join(pieces)}")
    lines.append(f"logical_observable L{len(halves.observables) - 1}")
    return stim.DetectorErrorModel("\n".join(lines))


def _x_and_z_parts(halves: Halves, targets: list[str]) -> list[Part]:
    """Return those parts of an error that a detector sees."""
    detectors: dict[bool, list[int]] = defaultdict(list)
    observables: dict[bool, int] = defaultdict(int)
    for target in targets:
        index = int(target[1:])
        if target[0] == "D":
            detectors[halves.detectors[index]].append(index)
        else:
            observables[halves.observables[index]] |= 1 << index
    return [(tuple(seen), observables[kind]) for kind, seen in detectors.items()]


def _is_z(operator: int) -> bool:
    return operator.bit_length() % 2 == 0


class _Edges:
    """The parts that flip one or two detectors, of which the other parts are sums."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self._flips: dict[tuple[int, ...], set[int]] = defaultdict(set)
        for detectors, observables in parts:
            if len(detectors) <= 2:
                self._flips[detectors].add(observables)
        self.split = cache(self._split)

    def _split(self, part: Part) -> list[Part] | None:
        detectors, observables = part
        if not detectors or len(detectors) > _MOST_DETECTORS:
            return None if detectors or observables else []
        first, *others = detectors
        for ends in (*((first, other) for other in others), (first,)):
            rest = tuple(at for at in others if at not in ends)
            for flips in sorted(self._flips.get(ends, ())):
                if (further := self.split((rest, observables ^ flips))) is not None:
                    return [(ends, flips), *further]
        return None


def _spelled(edge: Part) -> str:
    detectors, observables = edge
    return " ".join([*(f"D{i}" for i in detectors), *(f"L{j}" for j in gf2.set_bits(observables))])
