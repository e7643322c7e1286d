"""The options with which `list` and `search` pick codes."""

from typing import Annotated

import typer

MinN = Annotated[int, typer.Option(help="Least number of qubits.")]
MinK = Annotated[int, typer.Option(help="Least number of logical qubits.")]
MaxK = Annotated[int | None, typer.Option(help="Most logical qubits.")]
MinLimit = Annotated[int, typer.Option(help="Burst length L that the code must correct.")]
MaxGap = Annotated[int | None, typer.Option(help="Largest Reiger gap, n - k - 4L.")]
Construction = Annotated[str | None, typer.Option(help="hermitian or css.  [default: both]")]
Degenerate = Annotated[
    bool | None,
    typer.Option(
        "--degenerate/--nondegenerate",
        help="Only codes whose limit exceeds their nondegenerate limit, or only the others.",
    ),
]
