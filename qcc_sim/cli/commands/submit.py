"""`qcc-sim submit`: run an experiment on a fake or a real backend."""

from pathlib import Path
from typing import Annotated

import typer

import qcc_sim as qcc
from qcc_sim.cli import hardware_options as shared
from qcc_sim.cli.options import Codes, Json, Overwrite
from qcc_sim.files import check_output


@shared.with_circuit_flags
@shared.with_job_flags
def command(
    codes: Codes,
    backend: shared.Backend,
    circuit: shared.CircuitFlags,
    job: shared.JobFlags,
    out: Annotated[
        Path, typer.Option(help="The file for the manifest, the job id and the counts.")
    ] = Path("results.json"),
    shots: shared.Shots = "4096",
    seed: shared.Seed = None,
    decoder: shared.Decoder = "trapping",
    as_json: Json = False,
    overwrite: Overwrite = False,
) -> None:
    """Run an experiment on a backend, and decode its counts.

    A fake backend needs no account. A real one uses an account saved for qiskit-ibm-runtime, and
    gives the QPU time and asks first. Its job id is saved at once, so `qcc-sim fetch` can collect
    the counts later. Several codes, or an option marked * that is repeated, make a sweep, which is
    one job and one file.

    \b
    Example:
      qcc-sim submit 5,1 --backend fake_torino --basis X --wait 0 --wait 5us --decouple
    """
    from qcc_sim.decoders.by_name import decoder_name

    check_output(out, overwrite=overwrite)
    decoder_name(decoder)
    circuits = circuit.circuits(codes, backend=backend)
    typer.echo(f"{circuits}\n", err=True)
    job.submit(circuits, out, shots=shots, seed=seed, decoder=decoder, overwrite=overwrite)
    if not job.detach:
        shared.show_result(qcc.decode_counts(qcc.fetch(out), decoder=decoder), as_json=as_json)
