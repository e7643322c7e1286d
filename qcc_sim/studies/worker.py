"""The work that goes to a worker: draw a range of a task's shots, decode and count them."""

import bisect
import itertools
import secrets
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from qcc_sim.algebra.packing import Bits
from qcc_sim.experiment import stream_of
from qcc_sim.model.stream import Batch, Stream
from qcc_sim.rates import tally
from qcc_sim.rates.judging import AnyJudge, Outcomes, judge_for
from qcc_sim.rates.tally import Tally
from qcc_sim.studies.stopwatch import Stopwatch
from qcc_sim.studies.task import Task

Prepared = tuple[Stream[Batch], list[AnyJudge]]

_JOBS_KEPT = 8
_prepared: dict[str, Prepared] = {}
_preparing = threading.Lock()


@dataclass(frozen=True)
class Job:
    """A task with a seed. `ids` has the strong id of each decoder, in the task's order.

    A job is small to send. Each process builds its tables once, and keeps them under `token`.
    """

    task: Task
    seed: int
    ids: tuple[str, ...]
    token: str = field(default_factory=secrets.token_hex)

    def prepare(self) -> Prepared:
        if prepared := _prepared.get(self.token):
            return prepared
        with _preparing:
            if self.token not in _prepared:
                for oldest in list(_prepared)[: 1 - _JOBS_KEPT]:
                    del _prepared[oldest]
                task, experiment = self.task, self.task.experiment
                judges = [judge_for(experiment, d, task.effort) for d in task.decoders.values()]
                _prepared[self.token] = stream_of(experiment, self.seed, task.engine), judges
            return _prepared[self.token]

    def release(self) -> None:
        with _preparing:
            _prepared.pop(self.token, None)

    def count(
        self, start: int, stop: int, missing_failures: Sequence[int] | None = None
    ) -> dict[str, Tally]:
        """Tally a range of shots for each decoder.

        With `missing_failures`, end at the shot by which each decoder has failed that often.
        """
        stream, judges = self.prepare()
        tallies = {strong_id: Tally() for strong_id in self.ids}
        clock = Stopwatch()
        for shots in stream.shots(start, stop):
            sampling = clock.lap()
            verdicts = {}
            for strong_id, judge in zip(self.ids, judges, strict=True):
                verdicts[strong_id] = judge(shots.errors, shots.detectors), judge.quiet
                tallies[strong_id][tally.MICROSECONDS] += sampling + clock.lap()
            kept = shots.count
            if missing_failures is not None:
                so_far = (counts[tally.FAILURES] for counts in tallies.values())
                left = [goal - done for goal, done in zip(missing_failures, so_far, strict=True)]
                kept = _shots_until(shots, list(verdicts.values()), left)
            _add(tallies, verdicts, counted := shots.between(0, kept))
            for strong_id, judge in zip(self.ids, judges, strict=True):
                if misses := judge.misses(counted, verdicts[strong_id][0].failed):
                    tallies[strong_id][tally.MISSES] += misses
                tallies[strong_id][tally.MICROSECONDS] += clock.lap()
            if kept < shots.count:
                break
        for counts in tallies.values():
            counts[tally.CHECKSUM] = (start + counts[tally.SHOTS]) ** 2 - start**2
        return tallies


def _how_many(shots: Batch, marked: Bits, quiet_marked: Bits) -> int:
    """Count marked shots. `marked` may run on past the end of `shots`."""
    rows = len(shots.indices)
    return int(np.count_nonzero(marked[:rows])) + (shots.count - rows) * int(quiet_marked[0])


def _shots_until(
    shots: Batch, verdicts: Sequence[tuple[Outcomes, Outcomes]], failures: Sequence[int]
) -> int:
    def enough(count: int) -> bool:
        return all(
            _how_many(shots.between(0, count), struck.failed, quiet.failed) >= goal
            for (struck, quiet), goal in zip(verdicts, failures, strict=True)
        )

    return bisect.bisect_left(range(shots.count), True, key=enough)


def _add(
    tallies: Mapping[str, Tally], verdicts: Mapping[str, tuple[Outcomes, Outcomes]], shots: Batch
) -> None:
    for strong_id, (struck, quiet) in verdicts.items():
        counts = tallies[strong_id]
        failures = _how_many(shots, struck.failed, quiet.failed)
        counts.update({tally.SHOTS: shots.count, tally.FAILURES: failures})
        if struck.exact is None or quiet.exact is None:
            counts[tally.CORRECTED] += shots.count - failures
        else:
            exact = _how_many(shots, struck.exact, quiet.exact)
            counts.update({tally.EXACT: exact, tally.DEGENERATE: shots.count - failures - exact})
    for ours, theirs in itertools.permutations(verdicts, 2):
        pairs = zip(verdicts[ours], verdicts[theirs], strict=True)
        only_ours = _how_many(shots, *(we.failed & ~they.failed for we, they in pairs))
        shared, lost, _ = tally.pair_keys(theirs)
        tallies[ours].update({shared: shots.count, lost: only_ours})
        tallies[theirs][tally.pair_keys(ours)[2]] += only_ours
