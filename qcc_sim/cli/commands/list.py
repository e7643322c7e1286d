"""`qcc-sim list`: the codes that ship with the package."""

import json
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.code_filters import CodeFilters, MinN, with_code_filters
from qcc_sim.cli.options import Json


@with_code_filters
def command(
    *,
    family: Annotated[
        list[str] | None,
        typer.Option(
            help="catalog (default), even, crc, sparse, bicycle, all, or a form, as xzzx. "
            "Repeatable."
        ),
    ] = None,
    min_n: MinN = 1,
    max_n: Annotated[int | None, typer.Option(help="Most qubits.")] = None,
    filters: CodeFilters,
    min_distance: Annotated[int, typer.Option(help="Least distance that is proved.")] = 1,
    max_check_weight: Annotated[int | None, typer.Option(help="Most qubits in a check.")] = None,
    as_json: Json = False,
) -> None:
    """List the named codes, with their burst limits and distances.

    \b
    Example:
      qcc-sim list --family all --min-k 8 --min-limit 6 --max-n 45
    """
    filters |= {"min_n": min_n, "max_n": max_n}
    filters |= {"min_distance": min_distance, "max_check_weight": max_check_weight}
    codes = qcc.list_codes(family=",".join(family or ["catalog"]), **filters)
    typer.echo(json.dumps(codes.to_dicts(), indent=2) if as_json else codes)
    if family or as_json:
        return
    others = qcc.list_codes(family=["even", "crc", "sparse", "bicycle"], **filters)
    if others:
        typer.echo(
            f"--family all adds {len(others):,} of even length or with sparse checks. The shortest "
            f"is the [[{others[0].n},{others[0].k}]] code {others[0].name}.",
            err=True,
        )
