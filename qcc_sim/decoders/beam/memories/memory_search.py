"""The search for the likely histories of a memory experiment."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.packing import Bits, Bytes, Floats, Words
from qcc_sim.algebra.repeated_rows import once_for_repeats
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.beam.blocks import fired_blocks, read_blocks
from qcc_sim.decoders.beam.listing import Listing
from qcc_sim.decoders.beam.memories.history_search import HistorySearch
from qcc_sim.decoders.beam.memories.proposals import MAX_PROPOSED_QUBITS, Proposer
from qcc_sim.decoders.beam.model.assembly import Model, memory_model
from qcc_sim.decoders.beam.model.events import as_z_errors
from qcc_sim.decoders.beam.search import History
from qcc_sim.decoders.beam.second_opinion import SecondOpinion
from qcc_sim.decoders.beliefs.faults.memories import MemoryRelay
from qcc_sim.decoders.likely_errors.matching import is_graph
from qcc_sim.decoders.matching.memories import memory_matcher
from qcc_sim.decoders.priors.error_costs import ErrorCosts
from qcc_sim.decoders.priors.hit_rates import hit_rates
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.true_history import Strikes, TrueHistory
from qcc_sim.noise.bursts import IndependentBursts, SingleBurst
from qcc_sim.noise.channel import BasicChannel, Channel, ChannelSum
from qcc_sim.noise.depolarizing import Depolarizing

# The beam prices one account of an error, and the channel all of them, which is a little cheaper.
_CLEARLY_LIKELIER = 0.3
_FEWEST_CHECKS_FOR_BELIEFS, _MOST_CHECKS_OF_AN_ERROR = 24, 12


class MemorySearch:
    """Corrects by the likeliest class of the histories found, or by the likeliest history.

    The beam finds them, or on a large sparse code belief propagation.

    Args:
        one_round: The decoder of one perfect syndrome. It takes the shots that need no search.
    """

    def __init__(
        self,
        memory: Memory,
        one_round: Callable[[Bytes], Words],
        *,
        degenerate: bool,
        effort: float,
    ) -> None:
        self._memory, self._one_round = memory, one_round
        self._has_gates = bool(memory.gate_faults and memory.gate_faults.kinds)
        lasting = any(part.rounds_lasted > 1 for part in memory.noise.parts)
        self._search = self._second_opinion = self._relay = None
        self._is_linked = bool(self._has_gates or lasting or memory.readout_parts)
        if self._is_linked and _suits_beliefs(memory.code):
            self._relay = MemoryRelay(memory, effort)
        elif self._is_linked:
            model = memory_model(memory, degenerate=degenerate)
            rest, proposer = _several_rounds(memory), _proposer(memory, model, effort)
            self._search = HistorySearch(memory.code, model, rest, effort, proposer)
            self._listing = Listing(model)
            if model.table.local and (matcher := memory_matcher(memory)):
                self._second_opinion = SecondOpinion(
                    matcher, self._listing, memory.code.observable_columns, degenerate=degenerate
                )

    def __call__(self, detectors: Bytes) -> Words:
        return once_for_repeats(self._correct, packing.whole_words(detectors))

    def missed(self, detectors: Words, truth: TrueHistory) -> Bits:
        """Tell which true histories are likelier than all that the search finds."""
        plain, history = self._plain_shots(detectors)
        if self._relay:
            return self._relay.missed(detectors, truth) & ~plain
        least = self._channel_costs(self._data_costs, history, history.errors, len(detectors))
        least[~plain] = self._searched(detectors[~plain])[1]
        costs = self._channel_costs(self._data_costs, truth.data, truth.data.errors, len(least))
        if len(truth.records.shots):
            as_z = as_z_errors(self._checks)
            weigh = ErrorCosts(self._memory.readout_parts, self._checks)
            costs += self._channel_costs(weigh, truth.records, as_z(truth.records.now), len(least))
        np.add.at(costs, truth.gates.shots, self._fault_costs(truth.gates))
        is_misreading = plain & ~np.isin(np.arange(len(least)), history.shots)
        return (costs < least - _CLEARLY_LIKELIER) & ~is_misreading

    @property
    def _checks(self) -> int:
        return self._memory.check_count

    def _correct(self, detectors: Words) -> Words:
        plain, history = self._plain_shots(detectors)
        corrections = history.corrections(len(detectors))
        rest = detectors[~plain]
        corrections[~plain] = self._relay(rest) if self._relay else self._searched(rest)[0]
        return corrections

    def _plain_shots(self, detectors: Words) -> tuple[Bits, History]:
        """Return which shots need no search, and their errors.

        Those are all, if nothing links the rounds. Else, with perfect gates, they are the shots
        that show one error or one misread round, which are corrected whatever the channel.
        """
        shots, blocks = fired_blocks(detectors, self._checks, self._memory.noise_rounds + 1)
        now = read_blocks(detectors, shots, blocks, self._checks)
        counts = np.bincount(shots, minlength=len(detectors))
        if not self._is_linked:
            plain, rows = np.ones(len(detectors), np.bool_), np.ones(len(shots), np.bool_)
        elif self._has_gates:
            plain, rows = counts == 0, np.zeros(len(shots), np.bool_)
        else:
            plain, rows = counts <= 1, counts[shots] == 1
            follows = (np.diff(shots) == 0) & (np.diff(blocks) == 1)
            repeats = follows & (now[1:] == now[:-1]).all(axis=1)
            plain[shots[1:][repeats & (counts[shots[1:]] == 2)]] = True
        now = now[rows]
        # With no rows, the decoder of one round need not even be compiled.
        nothing = packing.to_words([], 2 * self._memory.code.n)
        errors = self._one_round(now.view(np.uint8)) if len(now) else nothing
        return plain, History(shots[rows], blocks[rows], now, now * 0, errors, np.zeros(len(now)))

    def _searched(self, detectors: Words) -> tuple[Words, Floats]:
        if self._search is None or not len(detectors):
            return packing.to_words([], 2 * self._memory.code.n), np.zeros(0)
        history, least = self._search(detectors)
        corrections = history.corrections(len(detectors))
        if self._second_opinion:
            self._second_opinion.revise(
                detectors, history, corrections, least, np.arange(len(least))
            )
        return corrections, least

    @cached_property
    def _data_costs(self) -> ErrorCosts:
        return ErrorCosts(self._memory.noise.parts, self._memory.code.n)

    @staticmethod
    def _channel_costs(
        weigh: ErrorCosts, strikes: Strikes | History, errors: Words, count: int
    ) -> Floats:
        """Return each shot's cost for the net error of each round, against that of no error."""
        rounds = np.column_stack([strikes.shots, strikes.blocks])
        rounds, places = np.unique(rounds, axis=0, return_inverse=True)
        net = np.zeros((len(rounds) + 1, errors.shape[1]), np.uint64)
        np.bitwise_xor.at(net, places.ravel(), errors)
        *costs, quiet = weigh(net)
        costs = np.array(costs) - (quiet if np.isfinite(quiet) else 0)
        return np.bincount(rounds[:, 0], costs, count).astype(float)

    def _fault_costs(self, faults: Strikes) -> list[float]:
        columns, costs = self._memory.code.observable_columns, []
        patterns = map(packing.to_ints, (faults.now, faults.later, faults.errors))
        for block, now, later, error in zip(faults.blocks.tolist(), *patterns, strict=True):
            place = (block, now | later << self._checks) if now else (block + 1, later)
            alike = (c for c, e in self._listing.at(*place) if not gf2.combine(columns, e ^ error))
            unseen = np.inf if place[1] or gf2.combine(columns, error) else 0.0
            costs.append(min(alike, default=unseen))
        return costs


def _suits_beliefs(code: StabilizerCode) -> bool:
    """Tell whether the checks are sparse, form no graph, and are too many for the beam."""
    checks = code.n - code.k
    heaviest = max(column.bit_count() for column in code.syndrome_columns)
    is_sparse = heaviest <= min(_MOST_CHECKS_OF_AN_ERROR, checks // 3)
    return is_sparse and checks >= _FEWEST_CHECKS_FOR_BELIEFS and not is_graph(code)


def _several_rounds(memory: Memory) -> Channel:
    """Return a channel for the data errors of a few rounds together."""
    n, parts = memory.code.n, list[BasicChannel]()
    for part in memory.noise.parts:
        if isinstance(part, SingleBurst):
            lengths, p = part.length_probabilities(n).tolist(), min(2 * part.p / n, 0.5)
            part = IndependentBursts(
                p,
                part.max_length,
                lengths=lengths,
                bias=part.bias,
                density=part.density,
                wrap=part.wrap,
            )
        parts.append(part)
    parts.append(Depolarizing(min(_mean_faults(memory) / n, 0.1)))
    return ChannelSum(tuple(parts))


def _proposer(memory: Memory, model: Model, effort: float) -> Callable[[], Proposer] | None:
    """Return what builds the proposer, where the beam needs one."""
    code, checks, faults = memory.code, memory.check_count, _mean_faults(memory)
    only_listed = model.trap.least_cost == np.inf and (model.table.local or faults)
    if only_listed or code.n > MAX_PROPOSED_QUBITS:
        return None
    # About half of the circuit faults look like errors of one qubit, and the rest flip detectors.
    noise = memory.noise + Depolarizing(min(faults / (2 * code.n), 0.1))
    misread = sum(hit_rates(part, checks).mean() for part in memory.readout_parts)
    wrong = float(np.clip(2 * misread + faults / checks, 1e-12, 0.25))
    return lambda: Proposer(code, noise, wrong, effort)


def _mean_faults(memory: Memory) -> float:
    kinds = memory.gate_faults.kinds if memory.gate_faults else []
    return sum(kind.p * len(kind.places) for kind in kinds)
