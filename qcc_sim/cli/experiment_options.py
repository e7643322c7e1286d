"""The flags that describe noise and rounds, for the commands that take an experiment."""

from collections.abc import Sequence
from dataclasses import dataclass
from inspect import get_annotations
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, cast

import typer

from qcc_sim.cli.option_groups import option_group
from qcc_sim.errors import ArgumentError

if TYPE_CHECKING:
    from qcc_sim.experiment import Experiment
    from qcc_sim.memory.code_circuit import CodeCircuit
    from qcc_sim.memory.experiment import Memory
    from qcc_sim.noise.channel import Channel
    from qcc_sim.own_circuits.placement import Placement

Point = TypeVar("Point")


def _flag(text: str, metavar: str = "P") -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=False)


Text = str | None
Texts = list[str] | None

Decoder = Annotated[
    str, _flag("trapping (default), trapping-separate, ml or ml-nondegenerate.", "NAME")
]
Decoders = Annotated[
    Texts,
    _flag(
        "trapping, trapping-separate, ml, ml-nondegenerate, bposd, relay-bp, tesseract, or one of "
        "sinter's, as pymatching. Outside ones take options, as bposd:osd_order=10.*  [default: "
        "trapping; ml for circuits, a basis, patches, streaks and erasures]",
        "NAME",
    ),
]
Effort = Annotated[
    float,
    _flag("How hard ml searches, from 0.01 to 100: slower, with fewer misses.  [default: 1]", "X"),
]
Seed = Annotated[int | None, _flag("Fixes every count.  [default: a fresh one]", "N")]
Scheduler = Annotated[Text, _flag("Run on this Dask scheduler, not on local threads.", "ADDRESS")]


_CHANNEL_NAMES = (
    "single-burst (default), independent-bursts, depolarizing, gilbert-elliott, "
    "markov-depolarizing, patch-bursts, streak-bursts, erasure.*"
)
_NOISE_FILE = typer.Option(
    "--noise",
    help="A whole channel from a JSON or TOML file, in place of --p and its options.*",
    metavar="FILE",
    show_default=False,
)


@dataclass(frozen=True, kw_only=True)
class ChannelFlags:
    """A flag whose help ends in * sweeps when it is repeated."""

    p: Annotated[Texts, _flag("The channel's probability.*")] = None
    max_length: Annotated[Texts, _flag("The longest burst, or 'limit' for the code's.*", "N")] = (
        None
    )
    channel: Annotated[Texts, _flag(_CHANNEL_NAMES, "NAME")] = None
    lengths: Annotated[
        Texts, _flag("uniform (default), fixed, geometric, patterns, or weights as 4,2,1.*", "LAW")
    ] = None
    decay: Annotated[
        Texts,
        _flag(
            "Ratio of geometric lengths, or of a patch's strengths.*  [default: 0.5, or 1]", "RATIO"
        ),
    ] = None
    bias: Annotated[Texts, _flag("Ratio of the Paulis.*  [default: 1:1:1]", "X:Y:Z")] = None
    density: Annotated[Texts, _flag("Hit rate inside a burst.*  [default: 0.75]")] = None
    wrap: Annotated[bool, typer.Option("--wrap", help="Let bursts wrap around.")] = False
    duration: Annotated[Texts, _flag("Rounds that a burst lasts.*  [default: 1]", "N")] = None
    recovery: Annotated[Texts, _flag("Gilbert-Elliott: rate from bad to good.*")] = None
    p_bad: Annotated[Texts, _flag("Gilbert-Elliott: hit rate when bad.*  [default: 0.75]")] = None
    p_good: Annotated[Texts, _flag("Gilbert-Elliott: hit rate when good.*  [default: 0]")] = None
    memory: Annotated[Texts, _flag("Markov: rate of repeating the neighbour's Pauli.*")] = None
    radius: Annotated[Texts, _flag("Patches: their radius, in QUBIT_COORDS.*", "R")] = None
    strength: Annotated[Texts, _flag("Patches: hit rate inside.*  [default: 0.75]")] = None
    durations: Annotated[
        Texts, _flag("Streaks: weights of lasting 1, 2, ... rounds, as 0:1:1.*", "WEIGHTS")
    ] = None
    on: Annotated[Texts, _flag("Streaks: records (default) or data.*", "WHAT")] = None
    erased: Annotated[
        bool,
        typer.Option("--erased", help="Lose all that the channel covers, and tell the decoder."),
    ] = False
    noise_file: Annotated[Texts, _NOISE_FILE] = None
    background: Annotated[Texts, _flag("Add depolarizing noise at this rate.*")] = None

    @property
    def has_channel(self) -> bool:
        return bool(_given(self, ChannelFlags))

    def channel_tables(self) -> list[Any]:
        """Return what the flags say, as the `channels` of a study."""
        table = _given(self, ChannelFlags)
        files, background = table.pop("noise_file", None), table.pop("background", None)
        if files and table:
            raise ArgumentError(f"--noise gives the whole channel, so drop {_first_flag(table)}.")
        if not files and not self.p:
            raise ArgumentError("Missing option '--p'. Give it, or a channel file with --noise.")
        if self.memory or self.recovery:
            table.setdefault("channel", "markov-depolarizing" if self.memory else "gilbert-elliott")
        if self.radius or self.durations:
            table.setdefault("channel", "patch-bursts" if self.radius else "streak-bursts")
        if table.pop("erased", False):
            table |= {"of": table["channel"]} if "channel" in table else {}
            table["channel"] = "erasure"
        if background:
            return [{"parts": [files or table, {"channel": "depolarizing", "p": background}]}]
        return [files or table]

    def one_channel(self) -> "Channel":
        """Return the channel, for a command that has no code and runs no sweep."""
        from qcc_sim.noise.description import channel_from_dict
        from qcc_sim.studies.sweep import channel_grid

        return channel_from_dict(_only(channel_grid(self.channel_tables())))


@dataclass(frozen=True, kw_only=True)
class NoiseFlags(ChannelFlags):
    rounds: Annotated[Texts, _flag("The number of noisy syndrome rounds.*", "N")] = None
    readout: Annotated[Texts, _flag("Rate of misread bits; 'p' follows --p.*")] = None
    readout_length: Annotated[Texts, _flag("Make --readout one burst of up to N bits.*", "N")] = (
        None
    )
    gate_noise: Annotated[Texts, _flag("Use ancilla circuits, with this noise or 'p'.*")] = None
    reset_noise: Annotated[Texts, _flag("Noise of resets.*  [default: --gate-noise]")] = None
    idle_noise: Annotated[Texts, _flag("Noise of idle qubits.*  [default: --gate-noise]")] = None
    basis: Annotated[
        Texts, _flag("X or Z: prepare and read every qubit in it, with no ideal round.*", "BASIS")
    ] = None

    def rounds_table(self) -> dict[str, Any] | None:
        """Return what the flags say, as the `rounds` of a study."""
        table = _given(self, NoiseFlags)
        if table and not self.rounds:
            raise ArgumentError(f"{_first_flag(table)} needs --rounds.")
        if "readout_length" in table:
            if not self.readout:
                raise ArgumentError("--readout-length needs --readout.")
            table["readout"] = {"p": self.readout, "max_length": table.pop("readout_length")}
        count = table.pop("rounds", None)
        return table | {"count": count} if count else None

    def experiments(self, sources: "Sequence[str | Placement]") -> "list[Experiment]":
        from qcc_sim.studies.sweep import experiments

        return list(experiments(sources, self.channel_tables(), [self.rounds_table()]))

    def one_experiment(self, source: "str | Placement") -> "Experiment":
        return _only(self.experiments([source]))

    def code_experiment(self, code: str) -> "Memory | CodeCircuit":
        return cast("Memory | CodeCircuit", self.one_experiment(code))

    def experiment(self, code: str) -> "Memory":
        """Return the experiment, for a command that needs ideal ends and noise on a line."""
        from qcc_sim.memory.experiment import Memory

        found = self.code_experiment(code)
        return Memory.of(found.code, found.noise, found.rounds)


def _given(flags: ChannelFlags, group: type) -> dict[str, Any]:
    """Return the flags that were given, among those that the class `group` itself declares."""
    return {name: value for name in get_annotations(group) if (value := getattr(flags, name))}


def _first_flag(table: dict[str, Any]) -> str:
    return f"--{next(iter(table)).replace('_', '-')}"


def _only(points: list[Point]) -> Point:
    if len(points) > 1:
        raise ArgumentError("This command takes one value of each option.")
    return points[0]


with_channel_flags = option_group("noise", ChannelFlags)
with_noise_flags = option_group("noise", NoiseFlags)
