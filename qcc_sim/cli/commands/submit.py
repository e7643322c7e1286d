"""`qcc-sim submit`: run an experiment on a fake or a real backend."""

from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli import hardware_options as shared
from qcc_sim.cli.options import Code, Json, Overwrite
from qcc_sim.files import check_output


@shared.with_circuit_options
def command(
    code: Code,
    circuit_options: shared.CircuitOptions,
    backend: shared.Backend,
    out: Annotated[
        Path, typer.Option(help="The file for the manifest, the job id and the counts.")
    ] = Path("results.json"),
    shots: shared.Shots = "4096",
    seed: shared.Seed = None,
    yes: Annotated[bool, typer.Option("--yes", help="Use a real backend without asking.")] = False,
    detach: Annotated[bool, typer.Option("--detach", help="Do not wait for the job.")] = False,
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Run an experiment on a backend, and decode its counts.

    A fake backend needs no account. A real one uses the account saved for qiskit-ibm-runtime and
    asks first. Its job id is saved at once, so `qcc-sim fetch` can collect the counts later.

    \b
    Example:
      qcc-sim submit 5,1 --backend fake_torino --error X2 --out results.json
    """
    check_output(out, overwrite=overwrite)
    circuit = qcc.hardware_circuit(code, backend=backend, **circuit_options)
    typer.echo(f"{circuit}\n", err=True)
    confirm = yes or (lambda question: typer.confirm(question, err=True))
    qcc.submit(circuit, out, shots=shots, seed=seed, confirm=confirm, overwrite=overwrite)
    typer.echo(f"Wrote {out}.", err=True)
    if not detach:
        shared.show_result(qcc.decode_counts(qcc.fetch(out)), as_json=as_json)
