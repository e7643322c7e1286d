"""A memory of a code as a circuit with a placement, for what `Memory` has no tuned path for."""

from typing import Any

import stim

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.geometry import geometry
from qcc_sim.memory.experiment import Memory, code_parameters, memory_dict
from qcc_sim.memory.matching_model import split_for_matching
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
        """The detectors and observables are those of a `Memory`."""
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

    def stim_model(self, *, decomposed: bool = False) -> stim.DetectorErrorModel:
        if not decomposed:
            return super().stim_model()
        return split_for_matching(self.code, super().stim_model)
