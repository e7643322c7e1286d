"""The options that export, probe, forecast, submit, fetch and decode share."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import qcc_sim as qcc
from qcc_sim.arguments import probability
from qcc_sim.cli.option_groups import option_group

if TYPE_CHECKING:
    from qcc_sim import HardwareCircuit, HardwareResult, HardwareSweep, SweepResult
    from qcc_sim.noise.channel import Channel


def _flag(text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, show_default=False)


Backend = Annotated[str, _flag("fake_fez, fake_torino or another fake backend, or ibm_NAME.")]
Account = Annotated[str | None, _flag("A saved IBM account, in place of the default.", "NAME")]
Instance = Annotated[str | None, _flag("An instance of that account.", "NAME")]
Decoder = Annotated[
    str, typer.Option(help="trapping, ml (by the calibration) or ml-nondegenerate.")
]
Shots = Annotated[str, typer.Option(metavar="NUMBER", help="The shots of each circuit, as 1e4.")]
Seed = Annotated[int | None, _flag("The seed of the simulated shots.")]
Waits = Annotated[
    list[str] | None, _flag("The length of each wait, such as 20us.*  [default: 0]", "TIME")
]
Decouple = Annotated[bool, typer.Option("--decouple", help="Echo the idle qubits.")]
Line = Annotated[str | None, _flag("Physical qubits to use, such as 3,4,5,6,7.")]


@dataclass(frozen=True, kw_only=True)
class CircuitFlags:
    """A flag whose help ends in * sweeps when it is repeated."""

    basis: Annotated[list[str] | None, _flag("X, Y or Z.*  [default: Z]", "BASIS")] = None
    error: Annotated[list[str] | None, _flag("A Pauli to inject, as X3*Z4, or none.*", "PAULI")] = (
        None
    )
    wait: Waits = None
    decouple: Decouple = False
    rounds: Annotated[
        int | None, _flag("Syndrome rounds with ancillas.  [default: none in an experiment]")
    ] = None
    generators: Annotated[str, typer.Option(help="cyclic or lightest.")] = "cyclic"
    ancillas: Annotated[
        int | None, _flag("Ancillas to reuse.  [default: one for each generator]")
    ] = None
    path: Line = None
    unencoded_qubit: Annotated[int | None, _flag("The physical qubit to compare with.")] = None
    effort: Annotated[float, typer.Option(help="Of the encoder search; 0 for none.")] = 1
    encoder_seed: Annotated[int, typer.Option(help="The seed of the encoder search.")] = 0
    account: Account = None
    instance: Instance = None

    def circuits(self, codes: list[str], **options: Any) -> "HardwareCircuit | HardwareSweep":
        """Return the one circuit, or the sweep if any value is repeated."""
        options |= {f.name.removeprefix("encoder_"): getattr(self, f.name) for f in fields(self)}
        bases, waits = options.pop("basis") or ["Z"], options.pop("wait") or [0]
        errors = options.pop("error") or [None]
        if len(codes) == len(bases) == len(waits) == len(errors) == 1:
            point = {"basis": bases[0], "error": errors[0], "wait": waits[0]}
            return qcc.hardware_circuit(codes[0], **point, **options)
        return qcc.hardware_sweep(codes, bases=bases, errors=errors, waits=waits, **options)


@dataclass(frozen=True, kw_only=True)
class BurstFlags:
    p: Annotated[str | None, _flag("The rate of a burst in a wait.", "P")] = None
    max_length: Annotated[int | None, _flag("The longest burst. Goes with --p.")] = None
    noise: Annotated[
        Path | None, _flag("Any channel, from a file such as `qcc-sim fit` writes.", "FILE")
    ] = None

    def channel(self) -> "Channel | None":
        """Return the channel that the flags give, if they are given."""
        from qcc_sim.noise.description import read_channel

        if self.p is None and self.max_length is None:
            return None if self.noise is None else read_channel(self.noise)
        if self.noise is not None:
            raise qcc.ArgumentError(
                "--noise gives the whole channel, so drop --p and --max-length."
            )
        if self.p is None or self.max_length is None:
            raise qcc.ArgumentError("--p and --max-length describe a burst together. Give both.")
        return qcc.SingleBurst(probability("p", self.p), self.max_length)


@dataclass(frozen=True, kw_only=True)
class JobFlags:
    twirl: Annotated[bool, typer.Option("--twirl", help="Twirl gates and measurements.")] = False
    option: Annotated[
        list[str] | None,
        _flag("An option of the Sampler, as execution.rep_delay=5e-4. Repeatable.", "NAME=VALUE"),
    ] = None
    yes: Annotated[bool, typer.Option("--yes", help="Use a real backend without asking.")] = False
    detach: Annotated[bool, typer.Option("--detach", help="Do not wait for the job.")] = False

    def submit(self, circuits: "HardwareCircuit | HardwareSweep", out: Path, **rest: Any) -> None:
        """Send the job, after asking if the backend is real."""
        confirm = self.yes or (lambda question: typer.confirm(question, err=True))
        options = _sampler_options(self.option or [])
        qcc.submit(circuits, out, twirl=self.twirl, options=options, confirm=confirm, **rest)
        typer.echo(f"Wrote {out}.", err=True)


with_circuit_flags = option_group("circuit", CircuitFlags)
with_burst_flags = option_group("bursts", BurstFlags)
with_job_flags = option_group("job", JobFlags)


def show_result(
    result: "HardwareResult | SweepResult", *, as_json: bool, syndromes: int = 0
) -> None:
    """Print the error rates, and the most frequent syndromes."""
    if as_json:
        typer.echo(json.dumps(result.to_dict(), indent=2))
    elif isinstance(result, qcc.HardwareResult):
        tables = [result.table()] * (result.logical is not None)
        tables += [result.syndrome_table(syndromes)] * (syndromes > 0)
        typer.echo("\n\n".join(map(str, tables or [result.table()])))
    else:
        typer.echo(result)
        for point in result if syndromes else ():
            if isinstance(point, qcc.HardwareResult):
                title = ", ".join(filter(None, point.manifest.point.values()))
                typer.echo(f"\n{title}\n{point.syndrome_table(syndromes)}")


def _sampler_options(settings: list[str]) -> dict[str, Any]:
    """Read each NAME=VALUE. A value is JSON or else text, and the Sampler checks it."""
    options: dict[str, Any] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or name in options:
            raise qcc.ArgumentError(f"--option takes NAME=VALUE, each name once, not {setting!r}.")
        try:
            options[name] = json.loads(text.lower() if text in ("True", "False") else text)
        except (ValueError, RecursionError):
            options[name] = text
    return options
