"""The shots of a memory experiment, from either engine."""

import math

import numpy as np
import stim

from qcc_sim.algebra import packing
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import fault_sources
from qcc_sim.memory.gate_faults import data_errors
from qcc_sim.memory.shot_batch import Shots
from qcc_sim.memory.stim_circuit import memory_text
from qcc_sim.model.stream import BITS_IN_A_CHUNK, Stream, power_of_two_within
from qcc_sim.noise.randomness import RandomState, successes

_FAULTS_IN_A_CHUNK = 2**16
_MOST_TRIALS = 2**50


class InjectedStream(Stream[Shots]):
    """Draws only the faults, and XORs in what each does."""

    def __init__(self, memory: Memory, seed: int) -> None:
        super().__init__(memory.digest, seed)
        self._memory = memory
        self._sources = fault_sources(memory)
        faults = math.fsum(source.trials * source.p for source in self._sources)
        trials = sum(source.trials for source in self._sources)
        size = min(_FAULTS_IN_A_CHUNK, _most_rows(memory)) / max(faults, 1e-300)
        self.chunk_size = power_of_two_within(min(size, _MOST_TRIALS / max(trials, 1)))
        # Once it has freed a large block, glibc keeps a chunk's arrays for the next chunk. Getting
        # their pages anew each time costs up to a sixth of a run. This block is never touched.
        np.empty(2**24, np.uint8)

    def _draw(self, state: RandomState) -> Shots:
        faults = [
            source.draw(successes(state, self.chunk_size * source.trials, source.p), state)
            for source in self._sources
        ]
        return Shots.from_faults(self._memory, self.chunk_size, faults)


class StimStream(Stream[Shots]):
    """Runs the literal circuit in Stim's frame simulator, which also shows the error itself."""

    def __init__(self, memory: Memory, seed: int) -> None:
        super().__init__(memory.digest, seed)
        self._memory = memory
        self._circuit = stim.Circuit(memory_text(memory))
        self.chunk_size = power_of_two_within(min(2**14, _most_rows(memory)))

    def _draw(self, state: RandomState) -> Shots:
        simulator = stim.FlipSimulator(
            batch_size=self.chunk_size, disable_stabilizer_randomization=True, seed=int(state[0])
        )
        simulator.do(self._circuit)
        errors = data_errors(simulator, self._memory.code.n)
        events = simulator.to_numpy(bit_packed=True, transpose=True, output_detector_flips=True)[3]
        rows = np.flatnonzero(errors.any(axis=1) | events.any(axis=1))
        return Shots(self.chunk_size, rows, errors[rows], packing.whole_words(events[rows]))


ENGINES: dict[str, type[InjectedStream | StimStream]] = {
    "injection": InjectedStream,
    "stim": StimStream,
}


def _most_rows(memory: Memory) -> int:
    return max(BITS_IN_A_CHUNK // (memory.detector_count + 2 * memory.code.n), 1)
