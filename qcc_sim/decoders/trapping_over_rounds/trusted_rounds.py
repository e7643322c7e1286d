"""Decoding of repeated noisy rounds: choose which rounds to trust, and trap between them."""

import math

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes, Floats, Words
from qcc_sim.codes.notation import CodeLike
from qcc_sim.decoders.decoder import PauliDecoder
from qcc_sim.decoders.exact.burst_rule import BurstRule, Choice
from qcc_sim.decoders.trapping_over_rounds.cheapest_path import (
    NEVER,
    BurstCosts,
    GateCosts,
    ReadoutCosts,
    RunKeys,
    Runs,
    cheapest,
    differences,
)
from qcc_sim.errors import ArgumentError
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import ChannelSource, fault_sources
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.rounds import RoundsLike

# How many rounds in a row may be distrusted, beyond those of one readout burst.
_SPARE_SKIPPED_ROUNDS = 4


class MultiRoundDecoder(PauliDecoder):
    """Error trapping over noisy rounds. Its syndromes are the detectors of `memory_circuit`.

    With perfect gates it corrects any one burst up to the code's limit, any corruption of one
    round's readout and, if the channel has no readout noise, such a burst in every round.

    >>> import qcc_sim as qcc
    >>> rounds = qcc.Rounds(2, readout=0.01)
    >>> decoder = qcc.MultiRoundDecoder("5,1", qcc.SingleBurst(0.01, 1), rounds)
    >>> decoder.decode([1, 0, 0, 0] + [1, 0, 0, 0] + [0, 0, 0, 0])  # One bit, misread once.
    stim.PauliString("+_____")
    """

    name = "trapping"

    def __init__(self, code: CodeLike, noise: Channel, rounds: RoundsLike) -> None:
        if rounds is None:
            raise ArgumentError("A MultiRoundDecoder needs rounds. Without, use TrappingDecoder.")
        memory = Memory.of(code, noise, rounds)
        super().__init__(memory.code, memory.detector_count)
        self.settings = memory.digest
        self._correct = TrustedRounds(memory, BurstRule(memory.code, noise, Choice.SHORTEST_BURST))

    def correct_words(self, syndromes: Bytes) -> Words:
        return self._correct(syndromes)


class TrustedRounds:
    """Finds the cheapest account of a history of syndromes, where a cost is -log(probability).

    Between two trusted rounds lies at most one burst or circuit fault, which has the difference of
    their syndromes. Each round in between pays for the bits in which it was misread.
    """

    def __init__(self, memory: Memory, rule: BurstRule) -> None:
        self._memory, self._rule = memory, rule
        code, table = memory.code, memory.gate_faults
        readout = list(memory.readout_parts)
        lasting = max((part.rounds_lasted for part in readout), default=1)
        self._most_skipped = min(lasting + _SPARE_SKIPPED_ROUNDS, memory.noise_rounds)
        data_rate = readout_rate = 0.0
        for source in fault_sources(memory):
            on_records = source.on_records if isinstance(source, ChannelSource) else None
            data_rate += source.sites * source.p * (on_records is not True)
            readout_rate += source.sites * source.p * (on_records is not False)

        no_errors = np.zeros((0, packing.word_count(2 * code.n)), np.uint64)
        self._gates = GateCosts(np.zeros(0, np.uint64), np.zeros(0), no_errors)
        if table:
            known = table.explanations()
            self._gates = GateCosts(known.keys, _costs(known.probabilities), known.errors)
            misread = known.probabilities[1:][~known.errors[1:].any(axis=1)].sum()
            readout.append(Depolarizing(min(misread / memory.check_count, 1), bias=(0, 0, 1)))

        # What no single event explains is priced as two events with a random outcome.
        self._unexplained = -2 * math.log(min(max(data_rate, 1e-150), 1))
        self._unexplained += (code.n + code.k) * math.log(2)
        # A round that a circuit fault cut in two is far from random: most of its bits agree with
        # the round before or the round after. A quarter did best on codes of 7 to 25 qubits.
        random_bits = memory.check_count / (4 if table else 1)
        garbled = 2 * float(_costs(np.minimum(readout_rate, 1))) + random_bits * math.log(2)
        self._readout = _readout_costs(readout, memory.check_count, garbled)

    def __call__(self, detectors: Bytes) -> Words:
        memory = self._memory
        rows = packing.whole_words(detectors)
        blocks = memory.noise_rounds + 1
        runs, jumps = differences(rows, memory.check_count, blocks, self._most_skipped)
        bursts, weights = self._rule(jumps)
        corrections = np.zeros((len(rows), bursts.shape[1]), np.uint64)
        costs = np.minimum(_costs(weights), self._unexplained)
        priced, keys = BurstCosts(bursts, costs, self._unexplained), self._run_keys(runs)
        cheapest(runs, self._most_skipped, priced, self._readout, self._gates, keys, corrections)
        return corrections

    def _run_keys(self, runs: Runs) -> RunKeys:
        if not (table := self._memory.gate_faults):
            return RunKeys(*[np.zeros(0, np.uint64)] * 2)
        return RunKeys(*(fingerprint(runs.syndromes).ravel() for fingerprint in table.key_maps))


def _costs(probabilities: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log(probabilities), NEVER)


def _readout_costs(parts: list[BasicChannel], bits: int, garbled: float) -> ReadoutCosts:
    odds = [term for part in parts for term in part.burst_odds(bits, bits)]
    by_span = np.array([term.scale.max(axis=0) for term in odds]).reshape(len(odds), bits + 1)
    kept, flipped = (np.array([term.letters[symbol] for term in odds], float) for symbol in (0, 2))
    return ReadoutCosts(_costs(by_span), _costs(kept), _costs(flipped), garbled)
