"""`ml` for one round of a code under `Erasure`, alone or with noise on the line."""

import operator
from functools import reduce
from typing import TypeGuard

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bytes, Words
from qcc_sim.decoders.likely_errors.coordinates import coordinates_for
from qcc_sim.decoders.losses.pinned_tour import PinnedTour
from qcc_sim.decoders.losses.search import LossSearch
from qcc_sim.decoders.trapping.shortest_burst import TrappingDecoder
from qcc_sim.experiment import Experiment
from qcc_sim.memory.code_circuit import CodeCircuit
from qcc_sim.noise.channel import BasicChannel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.erasure import Erasure
from qcc_sim.noise.shaped import ShapedChannel


def is_one_round_of_losses(experiment: Experiment) -> TypeGuard[CodeCircuit]:
    if not isinstance(experiment, CodeCircuit) or experiment.rounds:
        return False
    shaped = [part for part in experiment.noise.parts if isinstance(part, ShapedChannel)]
    return bool(shaped) and all(isinstance(part, Erasure) for part in shaped)


def unseen_parts(experiment: CodeCircuit) -> list[BasicChannel]:
    """Return the noise of which no herald tells. Without any, `LossDecoder` is optimal."""
    parts = (part for part in experiment.noise.parts if not isinstance(part, Erasure))
    return [part for part in parts if part.firing_probability(experiment.code.n)]


class LossDecoder:
    """Predicts the flips of the observables from a syndrome and its heralds.

    All errors on the lost qubits are equally likely, and each class that has one of the syndrome
    has equally many. So under pure erasure any one of them is an optimal answer.
    """

    def __init__(self, experiment: CodeCircuit, *, degenerate: bool, effort: float) -> None:
        self._code = code = experiment.code
        self._trapping, self._search, self.note = TrappingDecoder(code), None, ""
        (grid,) = experiment.grids
        heralded = [3 << 2 * qubit for qubit in grid.heralds(experiment.noise).tolist()]
        self._lost = LinearMap([0] * (code.n - code.k) + heralded, bits=2 * code.n)
        if unseen := unseen_parts(experiment):
            noise = reduce(operator.add, unseen)
            self._search = LossSearch(code, noise, degenerate=degenerate, effort=effort)
            self.note = f"a search: looks for the likely errors, with effort {effort:g}"
        else:
            self._tour = PinnedTour(code, coordinates_for(Depolarizing(0), code.n)[0])
            self._flips = LinearMap(code.observable_columns, bits=2 * code.k)

    def decode_batch(self, shots: Bytes) -> Bytes:
        syndromes = packing.pack(packing.unpack(shots, self._code.n - self._code.k))
        flips = self._flips_of(self._trapping.correct_words(syndromes), self._lost(shots))
        return np.ascontiguousarray(flips).view(np.uint8)[:, : packing.byte_count(2 * self._code.k)]

    def _flips_of(self, errors: Words, lost: Words) -> Words:
        if self._search:
            return self._search(errors, lost)
        return self._flips(self._tour.on_the_lost(errors, lost))
