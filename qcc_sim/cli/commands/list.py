"""`qcc-sim list`: the catalog."""

import json
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.code_filters import CodeFilters, MinN, with_code_filters
from qcc_sim.cli.options import Json


@with_code_filters
def command(
    *,
    min_n: MinN = 1,
    max_n: Annotated[int | None, typer.Option(help="Most qubits.")] = None,
    filters: CodeFilters,
    as_json: Json = False,
) -> None:
    """List the named codes.

    \b
    Example:
      qcc-sim list --min-limit 8 --min-k 4
    """
    codes = qcc.list_codes(min_n=min_n, max_n=max_n, **filters)
    typer.echo(json.dumps(codes.to_dicts(), indent=2) if as_json else codes)
