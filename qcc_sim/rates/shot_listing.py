"""Shots one at a time, for a look at what happens in them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import stim

from qcc_sim import progress
from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bits
from qcc_sim.arguments import checked_seed, whole_number
from qcc_sim.codes.notation import CodeLike
from qcc_sim.decoders.by_name import DecoderLike, announce_note, make_decoder
from qcc_sim.display import Table, Tabular
from qcc_sim.interrupts import keeping
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.shot_stream import InjectedStream
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.rates.judging import Judge

MAX_LISTED_SHOTS = 10**6
_MOST_LISTED_BITS = 10**9


@dataclass(frozen=True, eq=False)
class Shot(Tabular):
    """One shot. With noisy rounds, `error` is the net error and `syndrome` has every detector."""

    error: stim.PauliString
    syndrome: Bits
    correction: stim.PauliString
    outcome: Literal["exact", "degenerate", "failure"]

    def table(self) -> Table:
        return _ShotList([self]).table()


class _ShotList(list[Shot], Tabular):
    def table(self) -> Table:
        rows = [
            [
                str(s.error)[1:],
                "".join("01"[int(bit)] for bit in s.syndrome),
                str(s.correction)[1:],
                s.outcome,
            ]
            for s in self
        ]
        return Table(["error", "syndrome", "correction", "outcome"], rows)


def sample_shots(
    code: CodeLike,
    noise: Channel,
    *,
    decoder: DecoderLike = "trapping",
    rounds: RoundsLike = None,
    effort: float = 1,
    shots: float | str = 10,
    seed: int | None = None,
) -> list[Shot]:
    """Return the first shots that `simulate` counts with the same seed. They print as a table.

    >>> import qcc_sim as qcc
    >>> (shot,) = qcc.sample_shots("13,1", qcc.SingleBurst(p=1, max_length=3), shots=1)
    >>> shot.outcome, shot.correction == shot.error
    ('exact', True)
    """
    memory = Memory.of(code, noise, rounds)
    most = min(MAX_LISTED_SHOTS, _MOST_LISTED_BITS // (memory.detector_count + memory.code.n))
    count = whole_number("shots", shots, minimum=1, maximum=most)
    corrector = make_decoder(decoder, memory.code, noise, memory.rounds, effort=effort)
    announce_note(corrector)
    judge, n = Judge(memory, corrector), memory.code.n
    listed = _ShotList()
    with keeping(lambda: listed, "These are the first shots."), progress.step("Decoding") as report:
        for batch in InjectedStream(memory, checked_seed(seed)).shots(0, count):
            errors, detectors = (
                np.zeros((batch.count, rows.shape[1]), np.uint64)
                for rows in (batch.errors, batch.detectors)
            )
            errors[batch.indices], detectors[batch.indices] = batch.errors, batch.detectors
            rows = zip(
                packing.to_ints(errors),
                packing.unpack(detectors, memory.detector_count),
                packing.to_ints(corrector.correct_words(detectors.view(np.uint8))),
                judge(errors, detectors).failed,
                strict=True,
            )
            listed += [
                Shot(
                    packing.to_pauli_string(error, n),
                    syndrome,
                    packing.to_pauli_string(correction, n),
                    "failure" if failed else "exact" if error == correction else "degenerate",
                )
                for error, syndrome, correction, failed in rows
            ]
            report(len(listed) / count)
    return listed
