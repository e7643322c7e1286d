"""The order of the gates within each stabilizer measurement.

A fault on a bare ancilla spreads to every data qubit that it has yet to touch. No order prevents
that, but a good one gives faults of different logical classes different detectors, and then a
decoder that knows the circuit can tell them apart.
"""

import logging
import random
from collections.abc import Iterable, Sequence
from functools import lru_cache

import stim

from qcc_sim.algebra import gf4
from qcc_sim.circuits.extraction import extraction_round, gate_order, on_places
from qcc_sim.circuits.lockstep import lockstep_round
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.orders import Permuted
from qcc_sim.errors import TooLargeError
from qcc_sim.memory.gate_faults import Explanations, GateFaults
from qcc_sim.noise.rounds import Rounds

MAX_GATES_TIMES_QUBITS = 50_000_000
_MOST_TRIES = 600
_GATES_TRIED = 100_000
_UNIFORM_NOISE = Rounds(1, gate_noise=1e-6)


def announce_general_rounds(experiments: Iterable[object]) -> None:
    """Say, once, if gate noise meets a sparse code for which no family gives a round."""
    for experiment in experiments:
        rounds, code = getattr(experiment, "rounds", None), getattr(experiment, "code", None)
        if not (code and rounds and rounds.gate_noise):
            continue
        base = code.construction.base if isinstance(code.construction, Permuted) else code
        if base.construction is None and max(map(gf4.weight, base.checks)) ** 2 <= base.n * 2:
            logging.getLogger("qcc_sim").warning(
                "%s gets a general order of gates, and its rate is also that order's. One made for "
                "the code can fail ten times less often: to use it, give a Stim circuit.",
                code.name,
            )
            return


@lru_cache(maxsize=32)
def ordered_round(code: StabilizerCode, order: str) -> stim.Circuit:
    """Return a round that measures the code's generators, with ancilla i on qubit n + i.

    The checks of a sparse family run in lockstep where they can. For any other code the search is
    deterministic. It moves one gate of a stabilizer that has a part in a confusion, keeps the move
    unless it does harm, and ends when no confusion is left or its budget is spent.
    """
    if isinstance(permuted := code.construction, Permuted):
        return on_places(ordered_round(permuted.base, order), permuted.places)
    gate_count = checked_gate_count(code, code.checks)
    gates = [gate_order(check) for check in code.checks]
    if order == "ascending":
        return extraction_round(code.n, gates)
    if (lockstep := lockstep_round(code)) is not None:
        return lockstep

    def judged(candidate: list[list[tuple[int, int]]]) -> tuple[stim.Circuit, Explanations]:
        circuit = extraction_round(code.n, candidate)
        return circuit, GateFaults(code, circuit, _UNIFORM_NOISE).explanations()

    draw = random.Random(0).random  # The one method whose stream Python promises to keep.
    best, verdict = judged(gates)
    for _ in range(min(_MOST_TRIES, _GATES_TRIED // gate_count)):
        suspects = verdict.suspects[verdict.suspects >= code.n] - code.n
        if not len(suspects):
            break
        moved = [list(measurement) for measurement in gates]
        chosen = moved[suspects[int(draw() * len(suspects))]]
        gate = chosen.pop(int(draw() * len(chosen)))
        chosen.insert(int(draw() * (len(chosen) + 1)), gate)
        circuit, outcome = judged(moved)
        if _harm(circuit, outcome) <= _harm(best, verdict):
            gates, best, verdict = moved, circuit, outcome
    return best


def checked_gate_count(code: StabilizerCode, checks: Sequence[int]) -> int:
    count = sum(map(gf4.weight, checks))
    if count * code.n > MAX_GATES_TIMES_QUBITS:
        raise TooLargeError(
            f"A round of {code.name} has {count:,} gates on {code.n:,} qubits. Gate noise is "
            f"limited to {MAX_GATES_TIMES_QUBITS:,} for the product of the two."
        )
    return count


def _harm(circuit: stim.Circuit, explanations: Explanations) -> tuple[float, int]:
    return round(explanations.mistaken, 12), circuit.num_ticks
