"""The error model for a matching decoder, in which each error is split into edges.

Stim keeps whole any error of two detectors. At a surface code's boundary that includes a Y, whose
edge then joins the X graph to the Z graph, so that some bursts of two fail at distance 5. So the
errors of a CSS code are first split into their X parts and their Z parts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, partial

import stim

from qcc_sim.algebra import gf2, gf4
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.stim_circuit import error_model

Part = tuple[tuple[int, ...], int]  # Detectors in ascending order, and a mask of observables.
ModelMaker = Callable[..., stim.DetectorErrorModel]  # Takes the flag `decomposed`.

_MOST_DETECTORS = 16  # The search for edges is exponential in them.


def matching_model(memory: Memory) -> stim.DetectorErrorModel:
    """Return a decomposed model, or raise Stim's ValueError if there is none."""
    return split_for_matching(memory.code, partial(error_model, memory))


def split_for_matching(code: StabilizerCode, model_of: ModelMaker) -> stim.DetectorErrorModel:
    """Do the same for any noise on a memory of this code."""
    is_css = not any(all(gf4.planes(operator)) for operator in code.checks + code.logicals)
    model = _split_by_type(code, model_of(decomposed=False)) if is_css else None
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
    code: StabilizerCode, model: stim.DetectorErrorModel
) -> stim.DetectorErrorModel | None:
    lines = str(model.flattened()).splitlines()
    errors = [line.split() for line in lines if line.startswith("error")]
    parts = [_x_and_z_parts(code, targets) for _, *targets in errors]
    edges = _Edges(part for pair in parts for part in pair)
    lines = [line for line in lines if not line.startswith("error")]
    for (head, *_), pair in zip(errors, parts, strict=True):
        splits = [edges.split(part) for part in pair]
        if None in splits:
            return None
        if pieces := [_spelled(edge) for split in splits for edge in split or ()]:
            lines.append(f"{head} {' ^ '.join(pieces)}")
    lines.append(f"logical_observable L{2 * code.k - 1}")
    return stim.DetectorErrorModel("\n".join(lines))


def _x_and_z_parts(code: StabilizerCode, targets: list[str]) -> list[Part]:
    """Return those parts of an error that a detector sees."""
    detectors: dict[bool, list[int]] = defaultdict(list)
    observables: dict[bool, int] = defaultdict(int)
    for target in targets:
        index = int(target[1:])
        if target[0] == "D":
            detectors[_is_z(code.checks[index % len(code.checks)])].append(index)
        else:
            observables[_is_z(code.logicals[index])] |= 1 << index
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
