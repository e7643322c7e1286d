"""`qcc-sim forecast`: what an experiment should give on a backend."""

from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli import hardware_options as shared
from qcc_sim.cli.options import Code, Json


@shared.with_circuit_options
def command(
    code: Code,
    circuit_options: shared.CircuitOptions,
    backend: shared.Backend,
    p: shared.BurstP = None,
    max_length: shared.MaxLength = None,
    shots: shared.Shots = "1e5",
    seed: shared.Seed = None,
    decoder: shared.Decoder = "trapping",
    simulator: Annotated[str, typer.Option(help="stim, or aer as a slow check.")] = "stim",
    as_json: Json = False,
) -> None:
    """Simulate an experiment under a backend's calibration.

    \b
    Example:
      qcc-sim forecast 13,1 --backend fake_fez --basis X --p 0.2 --max-length 3
    """
    bursts = shared.burst_channel(p, max_length)
    circuit = qcc.hardware_circuit(code, backend=backend, **circuit_options)
    result = qcc.forecast(
        circuit, bursts=bursts, shots=shots, seed=seed, decoder=decoder, simulator=simulator
    )
    typer.echo(f"{circuit}\n", err=as_json)
    shared.show_result(result, as_json=as_json)
