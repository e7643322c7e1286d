"""The maximum-likelihood decoders, and which method serves which experiment."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bits, Bytes, Integers, Words
from qcc_sim.arguments import checked_effort, flag
from qcc_sim.codes.notation import CodeLike
from qcc_sim.decoders.beam.memories.memory_search import MemorySearch
from qcc_sim.decoders.decoder import PauliDecoder
from qcc_sim.decoders.exact import table
from qcc_sim.decoders.exact.burst_rule import BurstRule, Choice, can_weigh_every_burst
from qcc_sim.decoders.likely_errors.error_search import ErrorSearch
from qcc_sim.decoders.likely_errors.prior import prior_of
from qcc_sim.decoders.trapping.shortest_burst import TrappingDecoder
from qcc_sim.decoders.trapping_over_rounds.trusted_rounds import MultiRoundDecoder
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.shot_batch import Shots
from qcc_sim.noise.bursts import SingleBurst
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.rounds import RoundsLike

# Part of the id of each task that searches. Raise it whenever a search's answers change.
SEARCH_VERSION = 2

Correct = Callable[[Bytes], Words]


class MaximumLikelihoodDecoder(PauliDecoder):
    """Corrects by the likeliest logical class, or with `degenerate=False` the likeliest error.

    For a `SingleBurst` that takes n shifts of the trapping register. Other channels, and noisy
    rounds, take a table with an entry for each value of the detectors and observables, of which
    there may be 24: n + k without rounds. Beyond that it searches for the likely errors, or with
    rounds the likely histories; `optimal` is then false and `note` says so. A syndrome that the
    channel cannot cause gets the shortest burst.

    Args:
        effort: How hard a search tries, from 0.01 to 100. More takes longer and misses less.
        search: Search even where an exact method would serve. That spares the wait for a table.

    >>> import qcc_sim as qcc
    >>> code, noise = qcc.load_code("5,1"), qcc.SingleBurst(0.1, 2, bias=(0, 0, 1))
    >>> qcc.MaximumLikelihoodDecoder(code, noise).decode(code.syndrome("ZZIII"))
    stim.PauliString("+ZZ___")
    """

    def __init__(
        self,
        code: CodeLike,
        noise: Channel,
        *,
        degenerate: bool = True,
        rounds: RoundsLike = None,
        effort: float = 1,
        search: bool = False,
    ) -> None:
        self._memory = memory = Memory.of(code, noise, rounds)
        super().__init__(memory.code, memory.detector_count)
        self.name = "ml" if degenerate else "ml-nondegenerate"
        self.settings, effort = memory.digest, checked_effort(effort)
        self._degenerate = degenerate
        self._correct: Correct
        match "search" if flag("search", search) else method_for(memory, degenerate=degenerate):
            case "search":
                self.effort, self.settings = effort, [memory.digest, search_settings(effort)]
                found = "errors" if memory.rounds is None else "histories"
                self.note = f"a search: looks for the likely {found}, with effort {effort:g}"
                self._correct = _search(memory, degenerate, effort)
            case "table":
                self._correct = _Table(memory, degenerate)
                if memory.rounds and not degenerate:
                    self.note = (
                        "approximate: takes the likeliest sequence of events, not the likeliest "
                        "net error"
                    )
            case "one burst":
                self._correct = _one_burst(memory, degenerate)

    @property
    def optimal(self) -> bool:
        """Whether every answer is exactly the likeliest class, or the likeliest error."""
        return not self.note

    def __getstate__(self) -> dict[str, Any]:
        # A search holds locks and graphs that do not pickle, and is quick to build again.
        return vars(self) | ({} if self.effort is None else {"_correct": None})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self.effort is not None:
            self._correct = _search(self._memory, self._degenerate, self.effort)

    def correct_words(self, syndromes: Bytes) -> Words:
        return self._correct(syndromes)

    def missed(self, memory: Memory, shots: Shots, rows: Integers) -> Bits:
        if isinstance(self._correct, ErrorSearch):
            return self._correct.missed(shots.detectors[rows].view(np.uint8), shots.errors[rows])
        if isinstance(self._correct, MemorySearch) and shots.faults and memory == self._memory:
            return self._correct.missed(shots.detectors[rows], shots.history(memory, rows))
        return super().missed(memory, shots, rows)


def method_for(memory: Memory, *, degenerate: bool) -> Literal["one burst", "table", "search"]:
    """Return the exact method that serves an experiment, or else "search"."""
    code, noise, one_round = memory.code, memory.noise, memory.rounds is None
    if one_round and isinstance(noise, SingleBurst) and can_weigh_every_burst(code, noise):
        return "one burst"
    # The likeliest error takes a table of all 4^n, unless each has just one history.
    needs_all_errors = one_round and not degenerate and not isinstance(noise, Depolarizing)
    too_many_errors = needs_all_errors and code.n > table.MAX_QUBITS_FOR_ALL_ERRORS
    too_large = table.table_bits(memory) > table.MAX_TABLE_BITS or too_many_errors
    return "search" if too_large else "table"


def search_settings(effort: float) -> str:
    """Return what tells the answers of one search from those of another."""
    return f"search {SEARCH_VERSION}, effort {effort!r}"


def _one_burst(memory: Memory, degenerate: bool) -> Correct:
    choice = Choice.HEAVIEST_CLASS if degenerate else Choice.HEAVIEST_BURST
    rule = BurstRule(memory.code, memory.noise, choice)
    return lambda rows: rule(rows)[0]


def _search(memory: Memory, degenerate: bool, effort: float) -> Correct:
    code, noise = memory.code, memory.noise
    if memory.rounds is None:
        return ErrorSearch(code, prior_of(noise, code.n), degenerate=degenerate, effort=effort)
    once = Memory(code, noise, None)
    if method_for(once, degenerate=degenerate) == "one burst":
        one_round = _one_burst(once, degenerate)
    else:
        one_round = _search(once, degenerate, effort)
    return MemorySearch(memory, one_round, degenerate=degenerate, effort=effort)


class _Table:
    """The correction for each pattern of detectors. An impossible one is left to trapping."""

    def __init__(self, memory: Memory, degenerate: bool) -> None:
        code, noise, rounds = memory.code, memory.noise, memory.rounds
        if degenerate:
            self._corrections = table.likeliest_classes(memory)
        elif rounds or isinstance(noise, Depolarizing):
            self._corrections = table.likeliest_histories(memory)
        else:
            self._corrections = table.likeliest_errors(memory)
        self._trapping = MultiRoundDecoder(code, noise, rounds) if rounds else TrappingDecoder(code)

    def __call__(self, syndromes: Bytes) -> Words:
        index = packing.whole_words(syndromes)[:, 0] & np.uint64(len(self._corrections) - 1)
        corrections = self._corrections[index, np.newaxis]
        if (impossible := corrections[:, 0] == table.IMPOSSIBLE).any():
            corrections[impossible] = self._trapping.correct_words(syndromes[impossible])
        return corrections
