"""The best of the direct method and of ever wider beam searches."""

import itertools

import numpy as np

from qcc_sim import progress
from qcc_sim.circuits.encoding import direct
from qcc_sim.circuits.encoding.assembly import layered
from qcc_sim.circuits.encoding.beam import Score, beam_search
from qcc_sim.circuits.encoding.moves import MAX_SEARCH_QUBITS
from qcc_sim.circuits.encoding.span import SpanScore
from qcc_sim.circuits.encoding.weight import WeightScore
from qcc_sim.circuits.measured_generators import measured_generators
from qcc_sim.circuits.timetable import Gate
from qcc_sim.codes.code import StabilizerCode

_FULL_BUDGET_QUBITS = 23
_FOCUS_CYCLE = (1, 0, 2, 0)


def unencoding_layers(
    code: StabilizerCode, connectivity: str, effort: float, seed: int
) -> list[list[Gate]]:
    """Return the fewest gates found, and among those the fewest layers.

    The runs depend on the seed alone, and effort only says how many there are, so more effort never
    gives a worse result. Work is counted, never timed, so that every machine does the same runs.
    """
    on_line = connectivity == "line"
    finish = direct.line_gates if on_line else direct.all_to_all_gates
    best = layered(finish(code))
    if code.n > MAX_SEARCH_QUBITS:
        return best

    rows = code.n + code.k
    # The work of one state, and the default budget, in rough microseconds.
    state_work = rows / 5 if on_line else rows**2 / 40 + 2
    budget = whole_budget = effort * 5e6 * min(code.n / _FULL_BUDGET_QUBITS, 1) ** 3
    with progress.step(f"Searching for an encoder of {code.name}") as report:
        for run in itertools.count():
            gates = _size(best)[0]
            if budget <= 0 or not gates:
                break
            report(1 - budget / whole_budget)
            # A line gains most from a wide beam, and all-to-all from many runs.
            width = 8 * (run + 1) ** (2 if on_line else 1)
            score = _score(code, on_line, run, np.random.default_rng([seed, run]))
            found = beam_search(score, width=width, max_gates=gates)
            budget -= (len(found[0]) + 10) * (300 + width * state_work)
            if rest := finish(direct.after_gates(code, found[0])):
                found = [found[0] + rest]
            if len(found[0]) <= gates:
                best = min([best, *map(layered, found)], key=_size)
    return best


def _score(code: StabilizerCode, on_line: bool, run: int, rng: np.random.Generator) -> Score:
    """No one price list is best for every code, so the runs take turns."""
    if on_line:
        return SpanScore(code.checks, code.logicals, code.n, rng, logical_price=2 - run % 2)
    checks = measured_generators(code, "lightest").vectors
    focus = _FOCUS_CYCLE[run % len(_FOCUS_CYCLE)]
    return WeightScore(checks, code.logicals, code.n, rng, focus=focus)


def _size(layers: list[list[Gate]]) -> tuple[int, int]:
    return sum(map(len, layers)), len(layers)
