"""`qcc-sim reorder`: the best order of a Reed-Solomon basis."""

import json
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli.options import Json
from qcc_sim.cli.progress import progress_bar


def command(
    code: Annotated[str, typer.Argument(metavar="CODE", help="rs:M:K or rs:M:K:BASIS.")],
    as_json: Json = False,
) -> None:
    """Order only a Reed-Solomon basis. `order` does this too.

    It keeps the bits of each symbol together, and its answer is exact. `order` takes any code,
    starts from this answer, and may then move every qubit.

    \b
    Example:
      qcc-sim reorder rs:6:33
    """
    with progress_bar("Ruling out orders") as progress:
        limit = qcc.best_basis_order(code, progress=progress)
    typer.echo(json.dumps(limit.to_dict(), indent=2) if as_json else limit)
