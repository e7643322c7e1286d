"""The outcome of a shot under a decoder: exact, degenerate or a failure."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy import uint64 as u64

from qcc_sim.algebra import packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bits, Integers, Words
from qcc_sim.decoders import bit_order
from qcc_sim.decoders.by_name import DecoderLike, decoder_for
from qcc_sim.decoders.decoder import PauliDecoder
from qcc_sim.experiment import Experiment
from qcc_sim.jit import kernel
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.shot_batch import Shots
from qcc_sim.model.stream import Batch
from qcc_sim.own_circuits.experiment import CircuitExperiment


@dataclass(frozen=True)
class Outcomes:
    """Which shots failed, and which were exact. A decoder of flips alone leaves `exact` None."""

    failed: Bits
    exact: Bits | None


class Judge:
    """Decodes shots and compares each answer with the error.

    A shot fails if a logical operator is left flipped. It also fails if the correction leaves a
    syndrome, which ours never do, since the state is then outside the code space.
    """

    def __init__(self, memory: Memory, decoder: DecoderLike, effort: float = 1) -> None:
        self.memory, self.decoder = memory, decoder_for(memory, decoder, effort)
        code = memory.code
        columns = code.observable_columns
        if isinstance(self.decoder, PauliDecoder):
            pairs = zip(columns, code.syndrome_columns, strict=True)
            columns = [flips | syndrome << 2 * code.k for flips, syndrome in pairs]
        self.signature = LinearMap(columns, bits=max(columns).bit_length())

    def __call__(self, errors: Words, detectors: Words) -> Outcomes:
        if isinstance(self.decoder, PauliDecoder):
            corrections = self.decoder.correct_words(detectors.view(np.uint8))
            inexact, left = _differences(errors, corrections)
            failed, exact = np.zeros(len(errors), np.bool_), np.ones(len(errors), np.bool_)
            failed[inexact], exact[inexact] = self._is_no_stabilizer(left), False
            return Outcomes(failed, exact)
        flips = self.signature(errors)
        return _of_flips(flips, self.predicted(detectors), self.memory, self.decoder.name)

    def predicted(self, detectors: Words) -> Words:
        """Return the `signature` that an error must have for the decoder to succeed."""
        if isinstance(self.decoder, PauliDecoder):
            return self.signature(self.decoder.correct_words(detectors.view(np.uint8)))
        flips = self.decoder.decode_batch(detectors.view(np.uint8))
        return packing.pack_words(packing.unpack(flips, 2 * self.memory.code.k))

    def misses(self, shots: Batch, failed: Bits) -> int:
        """Count the failures in which the truth was likelier than all that a search found."""
        if not isinstance(self.decoder, PauliDecoder) or self.decoder.effort is None:
            return 0
        assert isinstance(shots, Shots)
        rows = np.flatnonzero(failed[: len(shots.indices)])
        return int(self.decoder.missed(self.memory, shots, rows).sum()) if len(rows) else 0

    def of_errors(self, errors: Words) -> Outcomes:
        """Judge errors by their own syndromes, in an experiment without noisy rounds."""
        return self(errors, self._syndrome(errors))

    @cached_property
    def quiet(self) -> Outcomes:
        """The outcome of one shot without a fault, which a decoder is free to get wrong."""
        sizes = 2 * self.memory.code.n, self.memory.detector_count
        return self(*(packing.to_words([0], bits) for bits in sizes))

    def _is_no_stabilizer(self, paulis: Words) -> Bits:
        if self.memory.code.n + self.memory.code.k <= 64:
            return _any_bit(self.signature(paulis))
        # Most flip an observable, which spares them the longer sum for the syndrome.
        found = _any_bit(self._flips(paulis))
        rest = np.flatnonzero(~found)
        found[rest] = _any_bit(self._syndrome(paulis.take(rest, axis=0)))
        return found

    @cached_property
    def _flips(self) -> LinearMap:
        return LinearMap(self.memory.code.observable_columns, bits=2 * self.memory.code.k)

    @cached_property
    def _syndrome(self) -> LinearMap:
        return LinearMap(self.memory.code.syndrome_columns, bits=self.memory.check_count)


class CircuitJudge:
    """The same for a circuit, whose shots show only which observables were flipped."""

    def __init__(self, experiment: CircuitExperiment, decoder: DecoderLike, effort: float) -> None:
        self._experiment, self.decoder = experiment, decoder_for(experiment, decoder, effort)

    def __call__(self, flips: Words, detectors: Words) -> Outcomes:
        answers = self.decoder.decode_batch(detectors.view(np.uint8))
        predicted = packing.pack_words(packing.unpack(answers, self._experiment.observable_count))
        return _of_flips(flips, predicted, self._experiment, self.decoder.name)

    def misses(self, shots: Batch, failed: Bits) -> int:
        return 0  # Stim does not say which faults it drew.

    @cached_property
    def quiet(self) -> Outcomes:
        sizes = self._experiment.observable_count, self._experiment.detector_count
        return self(*(packing.to_words([0], bits) for bits in sizes))


AnyJudge = Judge | CircuitJudge


def judge_for(experiment: Experiment, decoder: DecoderLike, effort: float) -> AnyJudge:
    if isinstance(experiment, Memory):
        return Judge(experiment, decoder, effort)
    return CircuitJudge(experiment, decoder, effort)


def _of_flips(flips: Words, predicted: Words, experiment: Experiment, name: str) -> Outcomes:
    failed = _any_bit(flips ^ predicted)
    if experiment.observable_count % 8 == 0:  # No spare bit gives the order of these flips away.
        mirrored = bit_order.other_order(predicted.view(np.uint8)).view(np.uint64)
        if bit_order.is_clearly_lower(_any_bit(flips ^ mirrored), failed):
            bit_order.warn_of_bit_order(f"The flips of the decoder {name}")
    return Outcomes(failed, None)


@kernel
def _differences(rows: Words, others: Words) -> tuple[Integers, Words]:
    """Return which rows differ, and by what. There is no branch to mispredict."""
    places, differences, count = np.empty(len(rows), np.int64), np.empty_like(rows), u64(0)
    for row in range(len(rows)):
        any_bit = u64(0)
        for word in range(rows.shape[1]):
            differences[count, word] = difference = rows[row, word] ^ others[row, word]
            any_bit |= difference
        places[count] = row
        count += u64(any_bit != 0)
    return places[:count], differences[:count]


def _any_bit(rows: Words) -> Bits:
    if rows.shape[1] > 8:
        return np.asarray(rows.any(axis=1))
    return np.asarray(reduce(np.bitwise_or, rows.T) != 0)  # numpy is slow along short rows.
