"""Repeated syndrome measurement, and its noise."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from qcc_sim.arguments import choice, probability, whole_number
from qcc_sim.errors import ArgumentError
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.description import channel_from_dict, keyword_arguments
from qcc_sim.noise.shaped import ShapedChannel

MAX_ROUNDS = 100_000


@dataclass(frozen=True, repr=False)
class Rounds:
    """Noisy syndrome rounds. Without a `basis`, an ideal round opens and another closes them.

    The data channel acts once before each noisy round.

    Args:
        count: The number of noisy rounds.
        readout: The probability that each syndrome bit is misread, or a channel on the line of
            a round's bits, which flips those that it hits.
        gate_noise: If given, the stabilizers are measured by circuits with one bare ancilla each.
            Every two-qubit gate then depolarizes its pair with this probability, and every
            measurement is flipped with it.
        reset_noise: The probability that a reset leaves the orthogonal state.
        idle_noise: The probability that a qubit depolarizes in a layer in which it waits.
            Both default to `gate_noise`.
        gate_order: "searched" orders each stabilizer's gates so that few single faults look
            alike. "ascending" takes its qubits in turn.
        basis: "X" or "Z" leaves no step ideal. Each qubit is prepared and read in that basis, as
            noisily as an ancilla, every check is measured, and the basis's k logical operators
            are tracked. It needs a code that is CSS, up to gates on single qubits.

    >>> Rounds(10, readout=0.01)
    Rounds(10, readout=0.01)
    """

    count: int
    _: KW_ONLY
    readout: float | Channel = 0
    gate_noise: float | None = None
    reset_noise: float | None = None
    idle_noise: float | None = None
    gate_order: str = "searched"
    basis: str | None = None

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "count": whole_number("rounds", self.count, minimum=1, maximum=MAX_ROUNDS),
            "gate_order": choice("gate_order", self.gate_order, ["searched", "ascending"]),
        }
        if self.basis is not None:
            checked["basis"] = choice("basis", self.basis, ["X", "Z"])
        if isinstance(self.readout, Mapping):
            checked["readout"] = channel_from_dict(self.readout)
        elif not isinstance(self.readout, Channel):
            checked["readout"] = probability("readout", self.readout)
        for name in ("gate_noise", "reset_noise", "idle_noise"):
            value = getattr(self, name)
            if self.gate_noise is not None:
                checked[name] = probability(name, self.gate_noise if value is None else value)
            elif value is not None:
                raise ArgumentError(
                    f"{name} needs ancilla circuits. Give gate_noise too, if only 0."
                )
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if any(isinstance(part, ShapedChannel) for part in getattr(self.readout, "parts", ())):
            raise ArgumentError(
                f"readout takes a channel on a line of bits, unlike {self.readout}. Add patches, "
                "streaks and losses to the noise itself."
            )

    @property
    def readout_parts(self) -> tuple[BasicChannel, ...]:
        """The readout noise as channels of Z errors, each of which flips one syndrome bit."""
        channel = self.readout if isinstance(self.readout, Channel) else Depolarizing(self.readout)
        only_z: dict[str, Any] = {"bias": (0, 0, 1)}
        return tuple(replace(part, **only_z) for part in channel.parts if part != Depolarizing(0))

    def check_fits(self, bits: int) -> None:
        """Refuse readout noise that does not fit a round of this many syndrome bits."""
        for part in self.readout_parts:
            try:
                part.check_fits(bits)
            except ArgumentError as error:
                raise ArgumentError(
                    f"readout has {len(part.p)} rates, but a round has {bits} bits."
                    if isinstance(part.p, tuple)
                    else f"A readout burst is longer than the {bits} bits of a round."
                ) from error

    def to_dict(self) -> dict[str, Any]:
        """Return every parameter, as result files and study files hold them."""
        readout = self.readout.to_dict() if isinstance(self.readout, Channel) else self.readout
        fields = vars(self) | {"readout": readout}
        if self.basis is None:  # Stored ids hash these fields.
            del fields["basis"]
        return fields

    def __repr__(self) -> str:
        defaults: dict[str, object] = {
            "readout": 0,
            "reset_noise": self.gate_noise,
            "idle_noise": self.gate_noise,
        }
        defaults["gate_order"] = Rounds.gate_order
        options = [f"{k}={v!r}" for k, v in vars(self).items() if v != defaults.get(k)]
        return f"Rounds({', '.join([str(self.count), *options[1:]])})"


RoundsLike = Rounds | int | None


def to_rounds(rounds: RoundsLike | Mapping[str, Any]) -> Rounds | None:
    """Return the rounds that a number or a table of parameters stands for."""
    if rounds is None or isinstance(rounds, Rounds):
        return rounds
    if isinstance(rounds, Mapping):
        return Rounds(**keyword_arguments(Rounds, rounds, "rounds"))
    return Rounds(rounds)
