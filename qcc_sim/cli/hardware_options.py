"""The options that export, forecast, submit, fetch and decode share."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

import qcc_sim as qcc
from qcc_sim.cli.option_groups import option_group

if TYPE_CHECKING:
    from qcc_sim import HardwareResult, SingleBurst

CircuitOptions = dict[str, Any]

Backend = Annotated[
    str, typer.Option(help="fake_fez, fake_torino or another fake backend, or ibm_NAME.")
]
Decoder = Annotated[str, typer.Option(help="trapping, ml or ml-nondegenerate.")]
Shots = Annotated[str, typer.Option(metavar="NUMBER", help="The number of shots, such as 1e4.")]
Seed = Annotated[int | None, typer.Option(help="The seed of the simulated shots.")]
BurstP = Annotated[float | None, typer.Option("--p", help="The probability of a burst in a wait.")]
MaxLength = Annotated[int | None, typer.Option(help="The longest burst. Goes with --p.")]
Syndromes = Annotated[int, typer.Option(min=0, help="How many of the syndromes to list.")]


def _circuit_options(
    basis: Annotated[str, typer.Option(help="The logical basis: X, Y or Z.")] = "Z",
    error: Annotated[str | None, typer.Option(help="A Pauli to inject, such as X3*Z4.")] = None,
    wait: Annotated[str, typer.Option(help="The length of each wait, such as 20us.")] = "0",
    rounds: Annotated[
        int | None,
        typer.Option(help="Syndrome rounds with ancillas.  [default: none in an experiment]"),
    ] = None,
    generators: Annotated[str, typer.Option(help="cyclic or lightest.")] = "cyclic",
    ancillas: Annotated[
        int | None, typer.Option(help="Ancillas to reuse.  [default: one for each generator]")
    ] = None,
    path: Annotated[
        str | None, typer.Option(help="Physical qubits to use, such as 3,4,5,6,7.")
    ] = None,
    effort: Annotated[float, typer.Option(help="Of the encoder search; 0 for none.")] = 1,
    encoder_seed: Annotated[int, typer.Option(help="The seed of the encoder search.")] = 0,
) -> CircuitOptions:
    """Return the arguments of `hardware_circuit` that every command has."""
    return {name.removeprefix("encoder_"): value for name, value in locals().items()}


with_circuit_options = option_group("circuit_options", _circuit_options)


def burst_channel(p: float | None, max_length: int | None) -> "SingleBurst | None":
    """Return the channel that --p and --max-length give, if they are given."""
    if p is None and max_length is None:
        return None
    if p is None or max_length is None:
        raise qcc.ArgumentError("--p and --max-length describe a burst together. Give both.")
    return qcc.SingleBurst(p, max_length)


def show_result(result: "HardwareResult", *, as_json: bool, syndromes: int = 0) -> None:
    """Print the error rates, and the most frequent syndromes."""
    if as_json:
        typer.echo(json.dumps(result.to_dict(), indent=2))
        return
    tables = [result.table()] * (result.logical is not None)
    tables += [result.syndrome_table(syndromes)] * (syndromes > 0)
    typer.echo("\n\n".join(map(str, tables or [result.table()])))
