"""Monte Carlo runs."""

import logging
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from concurrent import futures
from typing import Any

from qcc_sim.arguments import Progress, checked_seed, quoted
from qcc_sim.decoders.by_name import DecoderLike, default_rivals, suggest_ml
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Source, to_experiment
from qcc_sim.files import PathLike
from qcc_sim.interrupts import keeping
from qcc_sim.memory.gate_ordering import announce_general_rounds
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.own_circuits.experiment import announce_idle_noise
from qcc_sim.results.ledger import Ledger, open_ledger
from qcc_sim.results.result import Result, Results
from qcc_sim.studies.pools import Pool, open_pool
from qcc_sim.studies.scheduling import TaskRun
from qcc_sim.studies.task import Decoders, Task

_PIECES_FOR_A_WORKER = 2
_SECONDS_BETWEEN_LOOKS = 0.25


def simulate(
    code: Source,
    noise: Channel,
    *,
    decoder: DecoderLike | None = None,
    rounds: RoundsLike = None,
    shots: float | str | None = None,
    max_failures: float | str | None = None,
    engine: str = "injection",
    effort: float = 1,
    seed: int | None = None,
    workers: int | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Result:
    """Estimate the failure rate of a code or a circuit. `Task` and `run_tasks` have the options.

    >>> import qcc_sim as qcc
    >>> result = qcc.simulate("13,1", qcc.SingleBurst(p=0.1, max_length=3), shots=1000, seed=1)
    >>> result.exact, result.failures, round(result.interval[1], 5)
    (1000, 0, 0.00299)
    """
    limits: dict[str, Any] = {"shots": shots, "max_failures": max_failures, "engine": engine}
    decoders = None if decoder is None else [decoder]
    task = Task(code, noise, decoders=decoders, rounds=rounds, effort=effort, **limits)
    return run_tasks([task], seed=seed, workers=workers, out=out, progress=progress)[0]


def compare(
    code: Source,
    noise: Channel,
    *,
    decoders: Decoders | None = None,
    seed: int | None = None,
    workers: int | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
    **task_options: Any,
) -> Results:
    """Run several decoders on the same shots. The other options are those of `simulate`.

    The default for a code under noise on a line is "ml", "ml-nondegenerate" and "trapping".
    Otherwise it is "ml" and "pymatching-correlated", or "bposd" where matching cannot serve.

    >>> import qcc_sim as qcc
    >>> results = qcc.compare("13,1", qcc.SingleBurst(p=0.5, max_length=6), seed=1)
    >>> gain = results.differences[0]
    >>> gain.first.decoder, gain.second.decoder, gain.interval[1] < 0
    ('ml', 'ml-nondegenerate', True)
    """
    experiment = to_experiment(code, noise, task_options.pop("rounds", None))
    decoders = default_rivals(experiment) if decoders is None else decoders
    task = Task(experiment, noise, decoders=decoders, **task_options)
    return run_tasks([task], seed=seed, workers=workers, out=out, progress=progress)


def run_tasks(
    tasks: Iterable[Task],
    *,
    seed: int | None = None,
    workers: int | None = None,
    client: Any = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Results:
    """Run tasks, in constant memory, and return a result for each decoder of each.

    Args:
        seed: Fixes the counts, whatever the workers, the other tasks and any interruptions. The
            default is the seed that `out` already holds, or else a fresh one.
        workers: The number of threads. The default is all cores.
        client: A Dask client, or a scheduler's address, to use in place of threads.
        out: A result file. Finished work is appended every second, and what the file already has
            of these tasks is counted and not drawn again.
        progress: Called now and then with the fraction done.

    Raises:
        Interrupted: On Ctrl-C, with the results so far.
    """
    tasks = list(tasks)
    if wrong := [task for task in tasks if not isinstance(task, Task)]:
        raise ArgumentError(f"run_tasks takes Task objects, not {quoted(wrong[0])}.")
    if seed is not None:
        seed = checked_seed(seed)
    with open_pool(workers, client) as pool, open_ledger(out) as ledger:
        if seed is None:
            stored = (result.seed for result in ledger.totals.values())
            seed = checked_seed(next((s for s in stored if isinstance(s, int)), None))
        runs = _distinct([TaskRun(task, seed, ledger) for task in tasks])
        if resumed := sum(run.resumed_shots for run in runs):
            logging.getLogger("qcc_sim").warning(
                "Resuming with %s shots from %s.", f"{resumed:,}", out
            )
        _announce_other_answers(runs, ledger, out)
        announce_idle_noise(task.experiment for task in tasks)
        announce_general_rounds(task.experiment for task in tasks)
        suggest_ml((task.experiment, task.decoders.values()) for task in tasks)

        def results() -> Results:
            return Results(result for run in runs for result in run.results)

        rest = f" {out} has them, and the same run goes on from there." if out else ""
        with keeping(results, f"These are the shots counted so far.{rest}"):
            _run(runs, pool, ledger, progress)
        return results()


def _announce_other_answers(runs: Sequence[TaskRun], ledger: Ledger, out: PathLike | None) -> None:
    """Say if a task starts anew although the file has its shots under its decoder's name."""

    def shots_and_name(name: str, metadata: Mapping[str, Any]) -> str:
        return str([name, *map(metadata.get, ("experiment", "engine", "seed"))])

    ours = {strong_id for run in runs for strong_id in run.job.ids}
    stored = (result for key, result in ledger.totals.items() if key not in ours)
    others = {shots_and_name(result.decoder, result.metadata) for result in stored}
    anew = [
        name
        for run in runs
        for (name, metadata), strong_id in zip(run.metadata.items(), run.job.ids, strict=True)
        if strong_id not in ledger.totals and shots_and_name(name, metadata) in others
    ]
    if anew:
        logging.getLogger("qcc_sim").warning(
            f"{out} has counts of {' and '.join(dict.fromkeys(anew))} that came from another "
            "release, effort or settings, which give other answers. They are kept apart, and "
            f"{len(anew):,} of this run's results start anew."
        )


def _distinct(runs: Sequence[TaskRun]) -> list[TaskRun]:
    """Drop repeats, which would count the same shots twice."""
    kept = {(run.job.ids, run.task.shots, run.task.max_failures): run for run in runs}
    ids = [strong_id for run in kept.values() for strong_id in run.job.ids]
    if len(set(ids)) < len(ids):
        raise ArgumentError(
            "Two tasks run the same decoder on the same experiment. Merge them into one."
        )
    return list(kept.values())


def _run(runs: Sequence[TaskRun], pool: Pool, ledger: Ledger, progress: Progress | None) -> None:
    waiting = deque(run for run in runs if not run.done)
    active: list[TaskRun] = []
    try:
        while waiting or active:
            room = _PIECES_FOR_A_WORKER * pool.size() - sum(len(run.pieces) for run in active)
            for _ in range(room):
                run = next((run for run in active if run.has_more), None)
                if run is None and waiting:
                    active.append(run := waiting.popleft())
                if run is not None:
                    run.hand_out(pool)
            heads = [run.pieces[0].future for run in active if run.pieces]
            futures.wait(heads, _SECONDS_BETWEEN_LOOKS, futures.FIRST_COMPLETED)
            for run in active:
                run.collect(pool)
            active = [run for run in active if not run.done]
            ledger.save()
            if progress:
                unfinished = len(waiting) + sum(1 - run.fraction_done for run in active)
                progress(1 - unfinished / len(runs))
    finally:
        for run in active:
            run.abandon()
