"""Other detectors for the same shots, on which a decoder may do better or run faster."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import stim

from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.algebra.packing import Bits, Bytes
from qcc_sim.circuits.light_checks import light_check_selections, light_checks
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Experiment
from qcc_sim.memory.code_circuit import CodeCircuit
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.matching_model import Halves, halves_of
from qcc_sim.model.effects import Rows, either, independent_faults


@dataclass(frozen=True)
class View:
    """Each detector of a view is a parity of a shot's bits, and only some observables count."""

    parities: Any  # A sparse matrix, with a row for each detector.
    observables: Bits

    def model(self, whole: stim.DetectorErrorModel) -> stim.DetectorErrorModel:
        """Return the errors as they show here, with those that look alike merged."""
        probabilities, effects = independent_faults(whole)
        count, width = self.parities.shape
        seen = effects.detectors.matrix(width) @ self.parities.T
        seen.data %= 2
        seen.eliminate_zeros()
        seen.sort_indices()
        detectors, merged = Rows(seen.indptr, seen.indices), dict[str, float]()
        for row, p in enumerate(probabilities.tolist()):
            if targets := [f"D{i}" for i in detectors.row(row).tolist()]:
                targets += [f"L{j}" for j in effects.observables.row(row) if self.observables[j]]
                text = " ".join(targets)
                merged[text] = either(p, merged.get(text, 0))
        sizes = [f"detector D{count - 1}", f"logical_observable L{len(self.observables) - 1}"]
        errors = (f"error({p!r}) {targets}" for targets, p in merged.items())
        return stim.DetectorErrorModel("\n".join([*errors, *sizes]))

    def shots(self, rows: Bytes) -> Bytes:
        bits = packing.unpack(rows, self.parities.shape[1]).view(np.uint8)
        return packing.pack(np.ascontiguousarray(bits @ self.parities.T % 2 == 1))


def views(experiment: Experiment, *, every_check: bool = False, apart: str = "false") -> list[View]:
    """Return views whose predictions add up, or none if the detectors are to stay as they are.

    Args:
        every_check: In one round of a code, add the light checks that are products of others.
            They hold no news, but without them belief propagation is blind around some qubits.
        apart: Decode the X checks and the Z checks alone, and only those that guard an observable.
            It is "true", "false", or "auto" for just the memories with a basis.
    """
    from scipy.sparse import identity, vstack

    width, everything = experiment.detector_count, np.ones(experiment.observable_count, np.bool_)
    products = _redundant_checks(experiment) if every_check else Rows.from_lists([])
    has_basis = (
        isinstance(experiment, CodeCircuit) and experiment.rounds and experiment.rounds.basis
    )
    is_split = apart == "true" or (apart == "auto" and has_basis)
    if not is_split and not len(products.sizes):
        return []
    parities = vstack([identity(width, np.uint8), products.matrix(width)], format="csr")
    if not is_split:
        return [View(parities, everything)]
    detectors, observables = map(np.array, _halves(experiment))
    firsts = parities.indices[parities.indptr[:-1]]
    is_herald = firsts >= width - getattr(experiment, "herald_count", 0)
    return [
        View(parities[(detectors[firsts] == half) | is_herald], observables == half)
        for half in np.unique(observables)
        if (detectors == half).any()
    ]


def _redundant_checks(experiment: Experiment) -> Rows:
    masks = []
    if isinstance(experiment, Memory | CodeCircuit) and not experiment.rounds:
        code = experiment.code
        pairs = zip(light_checks(code), light_check_selections(code), strict=True)
        # Heavier checks overlap so much that further ones only mislead belief propagation.
        masks = [mask for check, mask in pairs if gf4.weight(check) ** 2 <= 2 * code.n]
    return Rows.from_lists([list(gf2.set_bits(mask)) for mask in masks if mask.bit_count() > 1])


def _halves(experiment: Experiment) -> Halves:
    if isinstance(experiment, Memory):
        halves = halves_of(experiment.code, experiment.detector_count)
    else:
        halves = experiment.halves if isinstance(experiment, CodeCircuit) else None
    if halves is None:
        raise ArgumentError(
            f"apart=true needs the X checks and Z checks of a CSS code, and {experiment.name} has "
            "none such."
        )
    return halves
