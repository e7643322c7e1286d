"""A memory of a code as a circuit with a placement, for what `Memory` has no tuned path for."""

from functools import lru_cache, partial
from typing import Any

import stim

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.geometry import geometry
from qcc_sim.memory.basis_circuit import BasisCircuit
from qcc_sim.memory.experiment import Memory, code_parameters, memory_dict
from qcc_sim.memory.matching_model import Halves, halves_of, split_for_matching
from qcc_sim.memory.stim_circuit import memory_text
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.layout import Torus
from qcc_sim.noise.rounds import Rounds
from qcc_sim.own_circuits.experiment import CircuitExperiment
from qcc_sim.own_circuits.placement import Placement


class CodeCircuit(CircuitExperiment):
    """A circuit experiment that results name by its code and its rounds."""

    def __init__(
        self, placement: Placement, noise: Channel, code: StabilizerCode, rounds: Rounds | None
    ) -> None:
        super().__init__(placement, noise)
        self.code, self.rounds = code, rounds

    @classmethod
    def of(cls, code: StabilizerCode, noise: Channel, rounds: Rounds | None) -> "CodeCircuit":
        """Without a basis, the detectors and observables are those of a `Memory`."""
        if rounds and rounds.basis:
            return cls(_standard_placement(code, rounds), noise, code, rounds)
        text = memory_text(Memory.of(code, Depolarizing(0), rounds), bare=True)
        chip = ""
        torus: Torus = ()
        if places := geometry(code):
            rows = [*places.qubits.tolist(), *(places.checks.tolist() if rounds else ())]
            chip = "".join(f"QUBIT_COORDS({x!r}, {y!r}) {q}\n" for q, (x, y) in enumerate(rows))
            torus = places.torus
        placement = Placement(stim.Circuit(chip + text), torus=torus, name=code.name)
        return cls(placement, noise, code, rounds)

    def to_dict(self) -> dict[str, Any]:
        return memory_dict(self.code, self.noise, self.rounds)

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters | code_parameters(self.code, self.rounds)

    @property
    def _round_counts(self) -> dict[str, int | None]:
        return {}  # They are among the code's parameters.

    @property
    def halves(self) -> Halves | None:
        if self.rounds and self.rounds.basis:
            detectors, observables = BasisCircuit(self.code, self.rounds).halves
            return Halves([*detectors, *[True] * self.herald_count], observables)
        return halves_of(self.code, self.detector_count)

    def stim_model(self, *, decomposed: bool = False) -> stim.DetectorErrorModel:
        if not decomposed:
            return super().stim_model()
        return split_for_matching(self.halves, partial(self._stim_model, for_matcher=True))


@lru_cache(maxsize=8)  # A sweep has many channels for each circuit.
def _standard_placement(code: StabilizerCode, rounds: Rounds) -> Placement:
    memory = BasisCircuit(code, rounds)
    torus = memory.geometry.torus if memory.geometry else ()
    return Placement(memory.circuit(), torus=torus, name=code.name)
