"""The flags that say where and when noise strikes a circuit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qcc_sim.cli.option_groups import option_group
from qcc_sim.errors import ArgumentError

if TYPE_CHECKING:
    from qcc_sim.own_circuits.placement import Placement

_QUBITS = "A circuit's line, in order, as 1,3,8-12.  [default: its I[burst], or its data qubits]"
_TICKS = "Strike after these TICKs, counted from 0.  [default: at I[burst], or once a round]"
_TORUS = "For patches, the shifts that wrap a circuit's coordinates around, as '12,0 0,6'."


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
    torus: Annotated[str | None, typer.Option(metavar="SHIFTS", help=_TORUS)] = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def applied(self, sources: Sequence[str]) -> "list[str | Placement]":
        """Return codes as they are, and a placement for each .stim file."""
        from qcc_sim.own_circuits.placement import is_circuit
        from qcc_sim.own_circuits.soundness import checked_placement

        if (given := self.given()) and not any(map(is_circuit, sources)):
            raise ArgumentError(f"--{next(iter(given))} applies only to a .stim file.")
        return [checked_placement(one, **given) if is_circuit(one) else one for one in sources]


with_placement_flags = option_group("where", PlacementFlags)
