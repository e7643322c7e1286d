"""Failure rates without sampling."""

import dataclasses
import math

import numpy as np

from qcc_sim import progress
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.codes.notation import CodeLike
from qcc_sim.decoders.by_name import DecoderLike, announce_note, decoder_name, suggest_ml
from qcc_sim.decoders.decoder import PauliDecoder
from qcc_sim.decoders.exact import table
from qcc_sim.decoders.trapping.shortest_burst import TrappingDecoder
from qcc_sim.display import rounded
from qcc_sim.errors import TooLargeError
from qcc_sim.limits.limit import burst_limit
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import ChannelSource, fault_sources
from qcc_sim.noise.bursts import BurstChannel, SingleBurst
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.rates.judging import Judge

MAX_EXACT_BITS = 26
MAX_LISTED_BURSTS = 2**32

_ROWS_IN_A_BLOCK = 2**14


def exact_failure_rate(
    code: CodeLike,
    noise: Channel,
    *,
    decoder: DecoderLike = "trapping",
    rounds: RoundsLike = None,
    effort: float = 1,
) -> float:
    """Return the probability that a shot fails, to nearly full precision however small it is.

    Any channel will do if the detectors and observables have at most 26 bits in all, which is
    n + k without rounds. On larger codes a `SingleBurst` will, if it has at most 2^32 bursts, or
    if trapping is sure to correct them all. The decoder is the one that `simulate` would use, and a
    notice says so if that is not the optimum.

    Raises:
        TooLargeError: None of these holds. It comes at once, and names the size needed.

    >>> import qcc_sim as qcc
    >>> round(qcc.exact_failure_rate("5,1", qcc.SingleBurst(1, 2, lengths="patterns")) * 51)
    36
    """
    memory = Memory.of(code, noise, rounds)
    bits = table.table_bits(memory)
    listing = ""
    if isinstance(noise, SingleBurst) and memory.rounds is None:
        if corrects_any_one_event(memory, decoder):
            return 0.0
        once = dataclasses.replace(noise, duration=1)
        bursts = once.outcome_count(memory.code.n)
        if bursts <= (16 << bits if bits <= MAX_EXACT_BITS else MAX_LISTED_BURSTS):
            return _over_bursts(_judge(memory, decoder, effort), once)
        listing = (
            f", or a list of {rounded(bursts)} bursts where the limit is {MAX_LISTED_BURSTS:,}"
        )
    if bits > MAX_EXACT_BITS:
        raise TooLargeError(
            f"An exact rate on {memory.code.name} needs a table of 2^{bits} entries where the "
            f"limit is 2^{MAX_EXACT_BITS}{listing}. Use simulate or rare_failure_rate."
        )
    return _over_table(_judge(memory, decoder, effort))


def corrects_any_one_event(memory: Memory, decoder: DecoderLike) -> bool:
    """Tell whether the burst limit proves that a shot in which one site fires never fails."""
    if not _traps(memory, decoder):
        return False
    for source in fault_sources(memory):
        if not isinstance(source, ChannelSource):
            return False
        if min(source.channel.rounds_lasted, memory.noise_rounds) > 1:
            return False
    n = memory.code.n
    spans = [_longest_event(part, n) for part in memory.noise.parts if part.firing_probability(n)]
    longest = max(spans, default=0)
    return longest < n and longest <= burst_limit(memory.code).length


def _traps(memory: Memory, decoder: DecoderLike) -> bool:
    if type(decoder) is TrappingDecoder:
        return decoder.code == memory.code and memory.rounds is None
    if not isinstance(decoder, str):
        return False
    if decoder_name(decoder) == "trapping-separate":
        return memory.code.is_css and memory.rounds is None
    return decoder_name(decoder) == "trapping"


def _longest_event(channel: BasicChannel, n: int) -> int:
    if isinstance(channel, BurstChannel):
        return int(np.flatnonzero(channel.length_probabilities(n))[-1]) + 1
    return 1 if isinstance(channel, Depolarizing) else n


def _judge(memory: Memory, decoder: DecoderLike, effort: float) -> Judge:
    judge = Judge(memory, decoder, effort)
    suggest_ml([(memory, [decoder])])
    announce_note(judge.decoder)
    return judge


def _over_bursts(judge: Judge, noise: SingleBurst) -> float:
    n, done, failing = judge.memory.code.n, 0, []
    with progress.step("Decoding every burst") as report:
        total = noise.outcome_count(n)
        for strikes, probabilities in noise.outcomes(n, 0):
            failed = judge.of_errors(np.ascontiguousarray(strikes[:, 0])).failed
            failing.append(probabilities[failed].sum())
            report((done := done + len(strikes)) / total)
    return noise.p * math.fsum(failing) + (1 - noise.p) * bool(judge.quiet.failed[0])


def _over_table(judge: Judge) -> float:
    memory = judge.memory
    probabilities = table.class_probabilities(memory)
    classes = np.arange(probabilities.shape[1], dtype=np.uint64)
    # The closing syndrome is the XOR of the rounds' detectors. A correction must have it too.
    syndrome_bits = [1 << (2 * memory.code.k + i) for i in range(memory.check_count)]
    columns = syndrome_bits * (memory.detector_count // memory.check_count)
    closing = LinearMap(columns if isinstance(judge.decoder, PauliDecoder) else [0], bits=64)
    failing = []
    with progress.step("Decoding every syndrome") as report:
        for start in range(0, len(probabilities), _ROWS_IN_A_BLOCK):
            block = probabilities[start : start + _ROWS_IN_A_BLOCK]
            if len(possible := np.flatnonzero(block.any(axis=1))):
                detectors = (start + possible).astype(np.uint64)[:, np.newaxis]
                wrong = judge.predicted(detectors) != (classes | closing(detectors))
                failing.append(block[possible][wrong].sum())
            report((start + len(block)) / len(probabilities))
    return math.fsum(failing)
