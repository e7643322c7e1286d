"""A memory experiment: a code, a channel and the rounds that watch over it."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import stim

from qcc_sim.arguments import whole_number
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.errors import ArgumentError
from qcc_sim.memory.gate_faults import GateFaults
from qcc_sim.memory.gate_ordering import ordered_round
from qcc_sim.noise.channel import BasicChannel, Channel, check_channel
from qcc_sim.noise.rounds import Rounds, RoundsLike, to_rounds
from qcc_sim.own_circuits.soundness import MAX_DETECTORS


@dataclass(frozen=True)
class Memory:
    """An ideal opening round, then noise and any noisy rounds, then an ideal closing round.

    Detector t (n - k) + i compares stabilizer i in round t + 1 with the round before. Without
    noisy rounds there is one such block, and it is the syndrome.
    """

    code: StabilizerCode
    noise: Channel
    rounds: Rounds | None

    @classmethod
    def of(cls, code: CodeLike, noise: Channel, rounds: RoundsLike = None) -> "Memory":
        """Check that the parts fit together."""
        check_channel(noise)
        memory = cls(load_code(code), noise, to_rounds(rounds))
        if memory.rounds and memory.rounds.basis:
            raise ArgumentError(
                "This needs ideal first and last rounds, so drop the basis. A memory with a basis "
                "runs in simulate, compare and study files, with ml or an outside decoder."
            )
        for part in noise.parts:
            part.check_fits(memory.code.n)
        if memory.rounds:
            memory.rounds.check_fits(memory.check_count)
        whole_number("The number of detectors", memory.detector_count, maximum=MAX_DETECTORS)
        return memory

    def to_dict(self) -> dict[str, Any]:
        return memory_dict(self.code, self.noise, self.rounds)

    @property
    def name(self) -> str:
        return self.code.name

    @property
    def parameters(self) -> dict[str, Any]:
        """What a result records of all but the channel."""
        return code_parameters(self.code, self.rounds)

    @property
    def observable_count(self) -> int:
        return 2 * self.code.k

    @property
    def check_count(self) -> int:
        return self.code.n - self.code.k

    @property
    def readout_parts(self) -> tuple[BasicChannel, ...]:
        return self.rounds.readout_parts if self.rounds else ()

    @property
    def noise_rounds(self) -> int:
        """How many times the channel acts."""
        return self.rounds.count if self.rounds else 1

    @property
    def detector_count(self) -> int:
        return self.check_count * (self.rounds.count + 1 if self.rounds else 1)

    @property
    def extraction(self) -> stim.Circuit | None:
        """The noiseless ancilla circuit of one round, if there is gate noise."""
        if self.rounds is None or self.rounds.gate_noise is None:
            return None
        return ordered_round(self.code, self.rounds.gate_order)

    @cached_property
    def gate_faults(self) -> GateFaults | None:
        if self.rounds is None or (circuit := self.extraction) is None:
            return None
        return GateFaults(self.code, circuit, self.rounds)

    @cached_property
    def digest(self) -> str:
        """A hash of all that shapes the shots, down to the logical operators and gate order."""
        operators = [hex(vector) for vector in self.code.checks + self.code.logicals]
        content = self.to_dict() | {"code": operators, "gates": str(self.extraction)}
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def memory_dict(code: StabilizerCode, noise: Channel, rounds: Rounds | None) -> dict[str, Any]:
    return {"code": code.spec, "noise": noise.to_dict(), "rounds": rounds and rounds.to_dict()}


def code_parameters(code: StabilizerCode, rounds: Rounds | None) -> dict[str, Any]:
    described = {"code": code.name, "spec": code.spec, "n": code.n, "k": code.k}
    return described | {
        "rounds": rounds and rounds.count,
        "round_noise": rounds and rounds.to_dict(),
    }
