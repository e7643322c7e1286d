"""`qcc-sim rank`: which code fails least under a given noise."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import qcc_sim as qcc
from qcc_sim.cli.code_filters import MinN
from qcc_sim.cli.experiment_options import Effort, NoiseFlags, Seed, with_noise_flags
from qcc_sim.cli.options import Json, Overwrite, Workers
from qcc_sim.cli.progress import progress_bar
from qcc_sim.files import check_figure_path


@with_noise_flags
def command(
    codes: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CODE]...", help="Further codes to rank, whatever the limits."),
    ] = None,
    *,
    max_n: Annotated[int, typer.Option(help="Most qubits, without ancillas.")] = 30,
    min_n: MinN = 1,
    min_k: Annotated[int, typer.Option(help="Least number of logical qubits.")] = 1,
    max_k: Annotated[int | None, typer.Option(help="Most logical qubits.")] = None,
    max_check_weight: Annotated[int | None, typer.Option(help="Most qubits in a check.")] = None,
    family: Annotated[
        list[str] | None,
        typer.Option(
            help="all (default), catalog, even, crc, sparse, surface, none, or a form, as xzzx. "
            "Repeatable."
        ),
    ] = None,
    noise: NoiseFlags,
    best_orders: Annotated[
        bool, typer.Option("--best-orders", help="Search for a better order of each code's qubits.")
    ] = False,
    by: Annotated[str, typer.Option(help="Order by the rate per block, or per qubit.")] = "block",
    top: Annotated[int, typer.Option(help="How many places to race for.")] = 5,
    precision: Annotated[float, typer.Option(help="Half-width of their intervals / rate.")] = 0.1,
    max_shots: Annotated[
        str | None,
        typer.Option(metavar="N", help="For each code.  [default: 1e6 / rounds]"),
    ] = None,
    effort: Effort = 1,
    seed: Seed = None,
    workers: Workers = None,
    show: Annotated[
        int | None, typer.Option(min=1, help="How many codes to show.  [default: twice --top]")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Keep the work in this file, and resume from it.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the rates: .png, .svg or .pdf.")] = None,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Rank the codes by their failure rate under your noise.

    The shipped codes, the surface codes and their interleavings take part, decoded by ml. Losers
    are dropped early. Each noise option takes one value here.

    \b
    Example:
      qcc-sim rank --max-n 30 --p 0.01 --max-length 5 --background 0.001 --plot ranking.png
    """
    channel = _channel(noise)
    rounds = _rounds(noise, _with_limit(noise, 1).parts[0].mean_p)
    if plot:
        check_figure_path(plot, overwrite=overwrite)
    with progress_bar("Ranking") as progress:
        ranking = qcc.rank_codes(
            channel,
            max_n=max_n,
            min_n=min_n,
            min_k=min_k,
            max_k=max_k,
            max_check_weight=max_check_weight,
            family=",".join(family or ["all"]),
            codes=codes or (),
            rounds=rounds,
            best_orders=best_orders,
            by=by,
            top=top,
            precision=precision,
            max_shots=max_shots,
            effort=effort,
            seed=seed,
            workers=workers,
            show=show,
            out=out,
            progress=progress,
        )
    typer.echo(json.dumps(ranking.to_dict(), indent=2) if as_json else ranking)
    if plot:
        qcc.plot_ranking(ranking, plot, overwrite=overwrite)
        typer.echo(f"Wrote {plot}", err=True)


def _channel(noise: NoiseFlags) -> "qcc.Channel | Callable[[qcc.StabilizerCode], qcc.Channel]":
    """Return the channel or, for `--max-length limit`, the channel of each code."""

    def up_to_its_limit(code: "qcc.StabilizerCode") -> "qcc.Channel":
        if not (limit := qcc.burst_limit(code).length):
            raise qcc.ArgumentError("Its burst limit is 0.")
        return _with_limit(noise, limit)

    return up_to_its_limit if any(map(_is_limit, noise.max_length or ())) else noise.one_channel()


def _with_limit(noise: NoiseFlags, limit: int) -> "qcc.Channel":
    lengths = [str(limit) if _is_limit(length) else length for length in noise.max_length or ()]
    return replace(noise, max_length=lengths).one_channel()


def _is_limit(length: str) -> bool:
    return length.strip().lower() == "limit"


def _rounds(noise: NoiseFlags, p: float) -> "qcc.Rounds | None":
    """Return the rounds that the flags give, with the channel's p for each value "p"."""
    from qcc_sim.noise.rounds import to_rounds
    from qcc_sim.studies.sweep import expand

    def tied(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: tied(entry) for key, entry in value.items()}
        return p if str(value).strip().lower() == "p" else value

    table, *others = expand(noise.rounds_table())
    if others:
        raise qcc.ArgumentError("This command takes one value of each option.")
    return to_rounds(tied(table))
