"""Errors with a given syndrome, one for each seed."""

from collections.abc import Sequence

import numpy as np

from qcc_sim.algebra import gf4, packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Integers, Words
from qcc_sim.circuits.light_checks import light_checks
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.beliefs.errors.completion import completed
from qcc_sim.decoders.beliefs.errors.graph import graph_of
from qcc_sim.decoders.beliefs.errors.line import line_for
from qcc_sim.decoders.beliefs.errors.sweeps import SWEEPS_IN_A_LEG, Attempts, propagate
from qcc_sim.decoders.priors.hit_rates import pauli_rates
from qcc_sim.noise.channel import BasicChannel

MOST_SWEEPS = 4 * SWEEPS_IN_A_LEG
# Of edges and moves, in one call of a kernel: a few tenths of a second if no attempt succeeds.
_WORK_AT_ONCE = 2**21


class Beliefs:
    """Belief propagation on every light check of a code, and on the memory of a channel."""

    def __init__(self, code: StabilizerCode, parts: Sequence[BasicChannel]) -> None:
        self.checks = checks = light_checks(code)
        columns = packing.transpose([gf4.swap_planes(check) for check in checks], 2 * code.n)
        self._syndromes = LinearMap(columns, bits=len(checks))
        self._graph = graph_of(checks, pauli_rates(parts, code.n))
        self._line = line_for(parts, code.n)
        self.work = len(self._graph.checks) + code.n * len(self._line.weights)

    def __call__(
        self, errors: Words, seeds: Integers, lost: Words | None = None
    ) -> tuple[Words, Integers]:
        """Return a likely error with the syndrome of each, and the sweeps that found it.

        Those are 0 where elimination had to finish the work. `lost` has a Y on each lost qubit.
        """
        lost = np.zeros_like(errors) if lost is None else lost
        found, sweeps = np.empty_like(errors), np.empty(len(errors), np.int64)
        size = max(_WORK_AT_ONCE // self.work, 16)
        for start in range(0, len(errors), size):
            rows = slice(start, start + size)
            attempts = Attempts(self._syndromes(errors[rows]), lost[rows], seeds[rows])
            found[rows], sweeps[rows] = self._make(attempts)
        return found, sweeps

    def _make(self, attempts: Attempts) -> tuple[Words, Integers]:
        errors, sweeps, odds = propagate(self._graph, self._line, attempts, MOST_SWEEPS)
        if len(stuck := np.flatnonzero(sweeps == 0)):
            guesses, lost = errors[stuck], attempts.lost[stuck]
            unmet = attempts.syndromes[stuck] ^ self._syndromes(guesses)
            errors[stuck] = completed(self._graph, guesses, odds[stuck], unmet, lost)
        return errors, sweeps
