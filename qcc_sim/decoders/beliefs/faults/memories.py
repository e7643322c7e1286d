"""The search on a memory, where a correction is the Pauli error that the faults leave."""

import numpy as np
import stim
from scipy import sparse

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.linear_map import LinearMap, fingerprint_columns
from qcc_sim.algebra.packing import Bits, Floats, Integers, Words
from qcc_sim.decoders.beliefs.faults.fault_search import Events, FaultSearch
from qcc_sim.decoders.beliefs.faults.parts import Faults
from qcc_sim.decoders.beliefs.faults.problem import Problem, joined, listed_bursts, site_faults
from qcc_sim.decoders.beliefs.faults.windows import KEPT_ROUNDS, MOST_ROUNDS
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import syndrome_map
from qcc_sim.memory.true_history import TrueHistory
from qcc_sim.model.effects import Effects
from qcc_sim.model.error_model import ErrorModel
from qcc_sim.model.grid import Grid
from qcc_sim.noise.burst_table import BurstTable
from qcc_sim.noise.channel import ChannelSum
from qcc_sim.noise.layout import Layout


class MemoryRelay:
    """Decodes a memory with noisy rounds. Its model holds three windows at most."""

    def __init__(self, memory: Memory, effort: float) -> None:
        assert memory.rounds
        self._memory, code = memory, memory.code
        prints = fingerprint_columns(2 * code.k)
        self._classes = LinearMap(
            [gf2.combine(prints, c) for c in code.observable_columns], bits=64
        )
        spare = max((memory.noise_rounds - MOST_ROUNDS) // KEPT_ROUNDS - 1, 0)
        rounds = memory.noise_rounds - spare * KEPT_ROUNDS
        self._search = FaultSearch(self._problem(rounds), effort=effort, repeats=spare + 1)

    def __call__(self, detectors: Words) -> Words:
        return self._search(detectors)

    def missed(self, detectors: Words, truth: TrueHistory) -> Bits:
        """Tell where the true history, or a piece of it, is likelier and changes the answer."""
        told = self._search(detectors, truth=self._events(truth))
        return np.asarray(self._classes(told ^ self._search(detectors)).any(axis=1))

    def _problem(self, rounds: int) -> Problem:
        memory, n, checks = self._memory, self._memory.code.n, self._memory.check_count
        errors = packing.to_words([1 << bit for bit in range(2 * n)], 2 * n)
        syndromes = packing.unpack(syndrome_map(memory)(errors), checks)
        misread = np.kron(np.eye(checks, dtype=np.bool_), [[False], [True]])  # By a Z.
        no_errors = np.zeros((2 * checks, errors.shape[1]), np.uint64)
        lines = (
            (memory.noise.parts, syndromes, np.zeros_like(syndromes), errors),
            (memory.readout_parts, misread, misread, no_errors),
        )
        faults, tables, sites = [], [], 0
        for parts, now, later, left in lines:
            hits = self._in_each_round(rounds, np.zeros(0), now, later, left)
            line = _on_a_line(ChannelSum(parts), len(now) // 2, rounds)
            bursts = listed_bursts(line)
            faults.append(site_faults(hits, line.background, bursts))
            tables.append(bursts._replace(sites=bursts.sites + sites))
            sites += line.site_count
        if gates := memory.gate_faults:
            effects, probabilities, _ = gates.distinct_faults()
            left, records = map(np.ascontiguousarray, np.hsplit(effects, [gates.error_words]))
            now = packing.unpack(records, checks)
            later = now ^ packing.unpack(syndrome_map(memory)(left), checks)
            faults.append(self._in_each_round(rounds, probabilities, now, later, left))
        blocks = np.repeat(np.arange(rounds + 1), checks)
        return Problem(joined(faults), BurstTable.joined(tables), blocks, np.zeros(0, np.int64))

    def _in_each_round(
        self, rounds: int, probabilities: Floats, now: Bits, later: Bits, errors: Words
    ) -> Faults:
        blocks = np.repeat(np.arange(rounds), len(now))
        once = sparse.csr_array(np.hstack([now, later]))
        detectors = self._placed(sparse.vstack([once] * rounds, format="csr"), blocks, rounds)
        classes = np.tile(self._classes(errors).ravel(), rounds)
        return Faults(
            np.tile(probabilities, rounds), detectors, classes, np.tile(errors, (rounds, 1))
        )

    def _placed(self, rows: sparse.csr_array, blocks: Integers, rounds: int) -> sparse.csr_array:
        """Move each row of detectors from the first block to its own."""
        checks = self._memory.check_count
        columns = rows.indices + np.repeat(blocks * checks, np.diff(rows.indptr))
        shape = rows.shape[0], (rounds + 1) * checks
        return sparse.csr_array((rows.data.astype(np.uint8), columns, rows.indptr), shape)

    def _events(self, truth: TrueHistory) -> Events:
        """Return the circuit faults, and the X and Z of each qubit or bit that a burst hit."""
        memory, checks, (data, records, gates) = self._memory, self._memory.check_count, truth
        hit, columns = packing.unpack(data.errors, 2 * memory.code.n).nonzero()
        syndromes = packing.to_bits(memory.code.syndrome_columns, 2 * checks)[columns]
        misread, bits = packing.unpack(records.now, checks).nonzero()
        twice = np.tile(np.eye(checks, dtype=np.bool_)[bits], 2)
        of_gates = np.hstack([packing.unpack(rows, checks) for rows in (gates.now, gates.later)])
        shots = np.concatenate([data.shots[hit], records.shots[misread], gates.shots])
        blocks = np.concatenate([data.blocks[hit], records.blocks[misread], gates.blocks])
        rows = sparse.csr_array(np.vstack([syndromes, twice, of_gates]))
        return Events(shots, self._placed(rows, blocks, memory.noise_rounds))


def _on_a_line(noise: ChannelSum, n: int, rounds: int) -> ErrorModel:
    """Return a model of the channel alone, which knows nothing of what its sites flip."""
    grid = Grid(Layout(n, tuple(range(n))), rounds, Effects.stacked([]))
    return ErrorModel(stim.DetectorErrorModel(), noise, [grid])
