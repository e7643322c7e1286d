"""The flags that say where and when noise strikes a circuit."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from qcc_sim.cli.option_groups import option_group

_QUBITS = "A circuit's line, in order, as 1,3,8-12.  [default: its I[burst], or its data qubits]"
_TICKS = "Strike after these TICKs, counted from 0.  [default: at I[burst], or once a round]"


@dataclass(frozen=True, kw_only=True)
class PlacementFlags:
    qubits: Annotated[str | None, typer.Option(metavar="LIST", help=_QUBITS)] = None
    ticks: Annotated[str | None, typer.Option(metavar="LIST", help=_TICKS)] = None
    every: Annotated[int | None, typer.Option(metavar="N", help="Strike after every N TICKs.")] = (
        None
    )
    start: Annotated[
        int | None, typer.Option(metavar="TICK", help="Where --every begins.  [default: N - 1]")
    ] = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


with_placement_flags = option_group("where", PlacementFlags)
