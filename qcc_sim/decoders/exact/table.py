"""Maximum likelihood for any channel on a small code, from the table of all outcomes."""

from functools import lru_cache, partial

import numpy as np

from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Floats, Words
from qcc_sim.algebra.xor_weights import Likeliest, Totals, padded
from qcc_sim.decoders.exact.table_progress import with_progress
from qcc_sim.jit import kernel
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import joint_weights

MAX_TABLE_BITS = 24
MAX_QUBITS_FOR_ALL_ERRORS = 13
IMPOSSIBLE = ~np.uint64(0)

_BLOCK = 2**16


def table_bits(memory: Memory) -> int:
    """Return the bits that index the table: n + k, and n - k more for each noisy round."""
    return memory.detector_count + 2 * memory.code.k


@lru_cache(maxsize=1)
def class_probabilities(memory: Memory) -> Floats:
    """Return the probability of each [detectors, observable flips]."""
    build = partial(joint_weights, memory)
    totals = with_progress("probabilities", table_bits(memory), build, Totals.start())
    return _by_detectors(memory, totals.weights)


def likeliest_classes(memory: Memory) -> Words:
    """Return, for each pattern of detectors, an error in its likeliest logical class."""
    return _representatives(memory, class_probabilities(memory))


def likeliest_histories(memory: Memory) -> Words:
    """Return, for each pattern of detectors, the error of its likeliest sequence of events."""
    return _representatives(memory, _by_detectors(memory, _likeliest(memory).weights))


def likeliest_errors(memory: Memory) -> Words:
    """Return, for each syndrome, the likeliest of all 4^n errors, however it came about."""
    code = memory.code

    def build(totals: Totals) -> Totals:
        for part in memory.noise.parts:
            totals = part.spread(totals, [[1 << column for column in range(2 * code.n)]])
        return totals

    totals = with_progress("all errors", 2 * code.n, build, Totals.start())
    syndrome = LinearMap(code.syndrome_columns, bits=memory.check_count)
    heaviest, errors = np.zeros(2**memory.check_count), np.full(2**memory.check_count, IMPOSSIBLE)
    for start in range(0, len(totals.weights), _BLOCK):
        weights = totals.weights[start : start + _BLOCK]
        block = np.arange(start, start + len(weights), dtype=np.uint64)
        _keep_heaviest(block, syndrome(block[:, np.newaxis]).ravel(), weights, heaviest, errors)
    return errors


@lru_cache(maxsize=1)
def _likeliest(memory: Memory) -> Likeliest:
    build = partial(joint_weights, memory)
    return with_progress("likeliest errors", table_bits(memory), build, Likeliest.start())


def _by_detectors(memory: Memory, table: Floats) -> Floats:
    return padded(table, 2 ** table_bits(memory)).reshape(2**memory.detector_count, -1)


def _representatives(memory: Memory, scores: Floats) -> Words:
    likeliest = _likeliest(memory)
    cells = np.arange(len(scores)) * scores.shape[1] + scores.argmax(axis=1)
    possible = padded(likeliest.weights, scores.size)[cells] > 0
    return np.where(possible, padded(likeliest.payloads, scores.size)[cells], IMPOSSIBLE)


@kernel
def _keep_heaviest(
    errors: Words, syndromes: Words, weights: Floats, heaviest: Floats, kept: Words
) -> None:
    for index in range(len(errors)):
        if weights[index] > heaviest[syndromes[index]]:
            heaviest[syndromes[index]], kept[syndromes[index]] = weights[index], errors[index]
