"""`qcc-sim list`: the catalog."""

import json
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli import code_filters
from qcc_sim.cli.options import Json


def command(
    min_n: code_filters.MinN = 1,
    max_n: Annotated[int | None, typer.Option(help="Most qubits.")] = None,
    min_k: code_filters.MinK = 1,
    max_k: code_filters.MaxK = None,
    min_limit: code_filters.MinLimit = 1,
    max_gap: code_filters.MaxGap = None,
    construction: code_filters.Construction = None,
    degenerate: code_filters.Degenerate = None,
    as_json: Json = False,
) -> None:
    """List the named codes.

    \b
    Example:
      qcc-sim list --min-limit 8 --min-k 4
    """
    codes = qcc.list_codes(
        min_n=min_n,
        max_n=max_n,
        min_k=min_k,
        max_k=max_k,
        min_limit=min_limit,
        max_gap=max_gap,
        construction=construction,
        degenerate=degenerate,
    )
    typer.echo(json.dumps(codes.to_dicts(), indent=2) if as_json else codes)
