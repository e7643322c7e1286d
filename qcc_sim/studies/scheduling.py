"""The progress of one task through its stream of shots.

Pieces are handed out ahead, but counted strictly in order. So the counts are always those of the
first N shots of the stream, and N is all that a later run needs in order to go on.
"""

import itertools
from collections import deque
from concurrent.futures import Future
from dataclasses import dataclass

from qcc_sim.rates import tally
from qcc_sim.rates.tally import Tally
from qcc_sim.results.ledger import Ledger
from qcc_sim.results.result import Result
from qcc_sim.studies.pools import Pool
from qcc_sim.studies.task import Task, strong_id
from qcc_sim.studies.worker import Job

# The first piece is a sliver of a chunk, in case a decoder needs milliseconds for each shot.
_FIRST_PIECES_IN_A_CHUNK = 4096
# A search takes as long for one hard shot as for a vector of them, so its pieces never get tiny.
_SEARCHED_PIECES_IN_A_CHUNK = 64
_MOST_GROWTH = 64


@dataclass(frozen=True)
class Piece:
    start: int
    stop: int
    future: Future[dict[str, Tally]]


class TaskRun:
    def __init__(self, task: Task, seed: int, ledger: Ledger) -> None:
        self.task, self._ledger = task, ledger
        self.metadata = {name: task.metadata(seed, name) for name in task.decoders}
        self.job = Job(task, seed, tuple(strong_id(*item) for item in self.metadata.items()))
        self.pieces: deque[Piece] = deque()
        # How far each decoder's counts run, and each pair's. Where a file has some further than
        # others, the shots in between are decoded again, and only the missing counts recorded.
        self._resumed_at = {
            (ours, key): self._total(ours, key)
            for ours, theirs in itertools.product(self.job.ids, repeat=2)
            for key in [tally.SHOTS if ours == theirs else tally.pair_keys(theirs)[0]]
        }
        self._counted = self._handed_out = min(self._resumed_at.values())
        self._piece_size = 0

    @property
    def resumed_shots(self) -> int:
        return max(self._resumed_at.values())

    @property
    def results(self) -> list[Result]:
        """What has been counted: a result for each decoder, or none before the first piece."""
        return [self._ledger.totals[key] for key in self.job.ids if key in self._ledger.totals]

    @property
    def fraction_done(self) -> float:
        by_shots = self._counted / self.task.shots
        goal = self.task.max_failures
        by_failures = min(self._failures()) / goal if goal and self._caught_up else 0
        return min(max(by_shots, by_failures), 1)

    @property
    def done(self) -> bool:
        return self._counted >= self.task.shots or self._has_enough(self._missing_failures())

    @property
    def has_more(self) -> bool:
        """Whether a further piece could be handed out."""
        return self._handed_out < self.task.shots and not self.done

    def hand_out(self, pool: Pool) -> None:
        if not self._piece_size:
            self._start()
        start = self._handed_out
        self._handed_out = stop = self._piece_end(start, pool.size())
        self.pieces.append(Piece(start, stop, pool.executor.submit(self.job.count, start, stop)))

    def collect(self, pool: Pool) -> None:
        """Count the pieces that are next in line and finished."""
        while self.pieces and self.pieces[0].future.done() and not self.done:
            piece = self.pieces.popleft()
            tallies = piece.future.result()
            microseconds = sum(counts[tally.MICROSECONDS] for counts in tallies.values())
            growth = min(pool.piece_seconds * 1e6 / max(microseconds, 1), _MOST_GROWTH)
            size = int((piece.stop - piece.start) * growth)
            self._piece_size = max(size, self._piece_size if growth > 1 else self._least_size)
            self._record(piece.start, self._cut_at_last_failure(piece, tallies))
        if self.done:
            self.abandon()

    def abandon(self) -> None:
        while self.pieces:
            self.pieces.pop().future.cancel()
        self.job.release()

    def _start(self) -> None:
        self._ledger.save(now=True)  # Building a decoder can take a while.
        stream, judges = self.job.prepare()
        self._chunk_size = stream.chunk_size
        searches = any("effort" in metadata for metadata in self.metadata.values())
        self._least_size = max(stream.chunk_size // _SEARCHED_PIECES_IN_A_CHUNK * searches, 1)
        self._piece_size = max(stream.chunk_size // _FIRST_PIECES_IN_A_CHUNK, self._least_size)
        for metadata, judge in zip(self.metadata.values(), judges, strict=True):
            if judge.decoder.note:
                metadata["note"] = judge.decoder.note

    def _piece_end(self, start: int, workers: int) -> int:
        done = self.fraction_done
        shots_left = int(self._counted * (1 - done) / done) if done else self.task.shots
        # Near the end of a task, smaller pieces keep every worker busy and waste fewer shots.
        size = min(self._piece_size, max(shots_left // workers, self._chunk_size))
        # A piece that ends within a chunk makes the next one draw that chunk again.
        whole_chunks = (start + size) // self._chunk_size * self._chunk_size
        stop = whole_chunks if whole_chunks > start else start + size
        return min(stop, self.task.shots, *(at for at in self._resumed_at.values() if at > start))

    def _cut_at_last_failure(self, piece: Piece, tallies: dict[str, Tally]) -> dict[str, Tally]:
        if (missing := self._missing_failures()) is not None:
            found = (counts[tally.FAILURES] for counts in tallies.values())
            if self._has_enough([goal - new for goal, new in zip(missing, found, strict=True)]):
                return self.job.count(piece.start, piece.stop, missing)
        return tallies

    def _record(self, start: int, tallies: dict[str, Tally]) -> None:
        for (name, metadata), identity in zip(self.metadata.items(), self.job.ids, strict=True):
            new = {
                key: count
                for key, count in tallies[identity].items()
                if start >= self._resumed_at[identity, tally.covering_key(key)]
            }
            if new:
                # sinter refuses rows of one task that differ, if only in the code's label.
                known = self._ledger.totals.get(identity)
                metadata = dict(known.metadata) if known else metadata
                self._ledger.record(Result(name, metadata, identity, Tally(new)))
        self._counted = start + tallies[self.job.ids[0]][tally.SHOTS]

    @property
    def _caught_up(self) -> bool:
        return self._counted >= self.resumed_shots

    def _missing_failures(self) -> list[int] | None:
        goal = self.task.max_failures
        if goal is None or not self._caught_up:
            return None
        return [goal - failures for failures in self._failures()]

    @staticmethod
    def _has_enough(missing: list[int] | None) -> bool:
        return missing is not None and max(missing) <= 0

    def _failures(self) -> list[int]:
        return [self._total(identity, tally.FAILURES) for identity in self.job.ids]

    def _total(self, identity: str, key: str) -> int:
        known = self._ledger.totals.get(identity)
        return known.counts[key] if known else 0
