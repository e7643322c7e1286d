"""The flags with which `list` and `search` pick codes."""

from typing import Annotated, Any

import typer

from qcc_sim.cli.option_groups import option_group

CodeFilters = dict[str, Any]

MinN = Annotated[int, typer.Option(help="Least number of qubits.")]


def _code_filters(
    min_k: Annotated[int, typer.Option(help="Least number of logical qubits.")] = 1,
    max_k: Annotated[int | None, typer.Option(help="Most logical qubits.")] = None,
    min_limit: Annotated[int, typer.Option(help="Burst length L that the code must correct.")] = 1,
    max_gap: Annotated[int | None, typer.Option(help="Largest Reiger gap, n - k - 4L.")] = None,
    construction: Annotated[
        str | None, typer.Option(help="hermitian or css.  [default: both]")
    ] = None,
    degenerate: Annotated[
        bool | None,
        typer.Option(
            "--degenerate/--nondegenerate",
            help="Only codes whose limit exceeds their nondegenerate limit, or only the others.",
        ),
    ] = None,
) -> CodeFilters:
    """Return the arguments that `list_codes` and `search` share."""
    return dict(locals())


with_code_filters = option_group("filters", _code_filters)
