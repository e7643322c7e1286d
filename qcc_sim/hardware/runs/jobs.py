"""Running circuits as one job, and keeping its id and counts in a file with their manifests."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from qcc_sim import progress
from qcc_sim.arguments import flag, quoted
from qcc_sim.errors import ArgumentError, BackendError, OutputError
from qcc_sim.files import PathLike, check_output, user_path, write_file
from qcc_sim.hardware.backends import Account, cause, is_real, runtime, service
from qcc_sim.hardware.device.echo import announce_missing_echo
from qcc_sim.hardware.export.chip_circuit import ChipCircuit, noisy_manifest, required_backend
from qcc_sim.hardware.export.sweep import HardwareSweep
from qcc_sim.hardware.manifest_file import (
    circuit_entries,
    document_text,
    parse_manifests,
    to_document,
)
from qcc_sim.hardware.runs import run_file
from qcc_sim.hardware.runs.cost import job_cost
from qcc_sim.hardware.runs.fake_jobs import simulated
from qcc_sim.hardware.runs.sampler_options import (
    Options,
    decoupling_pulses,
    randomizations,
    sampler_options,
)
from qcc_sim.hardware.saved_files import read_document
from qcc_sim.hardware.shots.counts import counts_by_id

Confirm = bool | Callable[[str], bool]

_log = logging.getLogger("qcc_sim")


def submit(
    circuit: ChipCircuit | HardwareSweep,
    out: PathLike,
    *,
    shots: float | str = 4096,
    seed: int | None = None,
    twirl: bool = False,
    options: Mapping[str, Any] | None = None,
    decoder: str | None = None,
    confirm: Confirm = False,
    overwrite: bool = False,
) -> Path:
    """Run one job through qiskit-ibm-runtime's `Sampler`, and return the path of its file.

    A real backend's job id is in the file as soon as this returns, and `fetch` adds the counts.
    A fake backend's counts are there at once. If the job is too large for the Sampler's
    simulation in Aer, they come from the forecast; the file says which.

    Args:
        circuit: An experiment, a sweep or a probe that was made for a backend.
        out: The JSON file to write. `decode_counts` needs nothing else.
        shots: The number of shots of each circuit.
        seed: The seed of a fake backend.
        twirl: Whether the Sampler twirls the gates and, if there is no reset, the measurements.
        options: Other options of the Sampler, as `{"execution": {"rep_delay": 5e-4}}` or as
            `{"execution.rep_delay": 5e-4}`. They win over ours, and the file records them all.
        decoder: The decoder that the commands `fetch` and `plot` take for this run by default.
        confirm: A real backend runs only if this is True, or a function that answers True when
            it is asked the question, which gives the QPU time.
        overwrite: Whether to replace a file that exists.
    """
    circuits, as_sweep = run_file.runnable(circuit), isinstance(circuit, HardwareSweep)
    settings = sampler_options(circuits, twirl, options)
    manifests = [noisy_manifest(one, decoupling_pulses(settings)) for one in circuits]
    shots = run_file.checked_shots(manifests, shots, stored=True)
    run_file.checked_shots(manifests, math.prod(randomizations(settings, shots)), stored=True)
    streams = run_file.random_streams(manifests, seed, as_sweep=as_sweep)
    check_output(out, overwrite=overwrite)
    announce_missing_echo(manifests)
    document = to_document(manifests, as_sweep=as_sweep) | run_file.decoder_entry(decoder)
    if not is_real(required_backend(circuits[0])):
        counts, source = simulated(circuits, shots, streams, settings)
        by_id = dict(zip((manifest.circuit_id for manifest in manifests), counts, strict=True))
        document |= {"source": source, "sampler_options": settings}
        run_file.add_counts(document, manifests, by_id)
        return write_file(out, document_text(document), overwrite=overwrite)
    document |= _sent(circuits, shots, settings, confirm)
    run_file.add_counts(document, manifests, {})
    try:
        return write_file(out, document_text(document), overwrite=overwrite)
    except OutputError as error:
        raise OutputError(
            f"{error} Job {document['job_id']} is running: export the same circuits, and fetch "
            "into their manifest with --job-id."
        ) from error


def fetch(
    path: PathLike,
    *,
    job_id: str | None = None,
    account: str | None = None,
    instance: str | None = None,
) -> Path:
    """Wait for a job and add its counts to its file, unless they are there. Returns the path.

    Args:
        path: The file that `submit` wrote, or a manifest.
        job_id: The job, if the file does not name it: one that you ran with your own Sampler. It
            may hold other circuits too, in any order.
        account, instance: The names of a saved account and an instance, if not those in the file.
    """
    document = read_document(path)
    manifests = parse_manifests(document, str(path))
    has_counts = any(entry.get("counts") is not None for entry in circuit_entries(document))
    if job_id not in (None, document.get("job_id")) and (has_counts or document.get("job_id")):
        raise ArgumentError(f"{path} holds another run than {quoted(job_id)}. Use a new manifest.")
    if has_counts:
        return user_path(path)
    job_id = job_id or document.get("job_id")
    if not isinstance(job_id, str):
        raise ArgumentError(f"{path} names no job. Give its id with --job-id.")
    check_output(path, overwrite=True)
    # The file's instance belongs to the file's account.
    known = {} if account else document
    connection = service(
        Account(account or known.get("account"), instance or known.get("instance"))
    )
    try:
        with progress.step(f"Waiting for job {job_id}"):
            result = connection.job(job_id).result()
    except Exception as error:
        raise BackendError(f"Job {job_id} gave no result: {cause(error)}") from error
    except KeyboardInterrupt:
        naming = "" if document.get("job_id") else f" --job-id {job_id}"
        _log.warning("Job %s goes on. Collect it with: qcc-sim fetch %s%s", job_id, path, naming)
        raise
    if result is None:
        raise BackendError(f"Job {job_id} has ended, but the service holds no result for it.")
    document |= {"job_id": job_id, "source": f"{manifests[0].backend}, job {job_id}"}
    run_file.add_counts(document, manifests, counts_by_id(result, manifests))
    return write_file(path, document_text(document), overwrite=True)


def _sent(
    circuits: Sequence[ChipCircuit], shots: int, options: Options, confirm: Confirm
) -> dict[str, Any]:
    """Ask, and send the job to a real backend. Returns what its file records of it."""
    backend, account = required_backend(circuits[0]), circuits[0].account
    cost = job_cost(circuits, shots, options)
    cost.check()
    question = f"Spend time on {backend.name}: {cost} Go on?"
    if not (confirm(question) if callable(confirm) else flag("confirm", confirm)):
        raise ArgumentError(
            f"Nothing was sent to {backend.name}. {cost} To run it, confirm with --yes "
            "(confirm=True in Python)."
        )
    options = options | {"max_execution_time": cost.limit}
    try:
        sampler = runtime().Sampler(mode=backend, options=options)
        job_id = sampler.run([one.qiskit_circuit for one in circuits], shots=shots).job_id()
    except Exception as error:  # The client's errors have no common base.
        raise BackendError(f"{backend.name} did not take the job: {cause(error)}") from error
    except KeyboardInterrupt:
        _log.warning("The job may have reached %s. Look among your account's jobs.", backend.name)
        raise
    _log.warning("Job %s was sent to %s. %s", job_id, backend.name, cost)
    return {
        "job_id": job_id,
        "source": f"{backend.name}, job {job_id}",
        "account": account.name,
        "instance": account.instance,
        "sampler_options": options,
        "estimated_qpu_seconds": round(cost.seconds, 1),
    }
