"""Noiseless circuits that measure a code's syndrome through ancillas."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import stim

from qcc_sim.algebra import gf2
from qcc_sim.arguments import choice, whole_number
from qcc_sim.circuits.encoder import CONNECTIVITIES
from qcc_sim.circuits.extraction import extraction_round, gate_order, on_places
from qcc_sim.circuits.lockstep import lockstep_round
from qcc_sim.circuits.measured_generators import MeasuredGenerators, measured_generators
from qcc_sim.circuits.walk import walking_rounds
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.codes.orders import Permuted
from qcc_sim.errors import TooLargeError

MAX_CHECK_VISITS = 10**6
"""The largest rounds * n * (n - k), which bounds the number of gates."""


@dataclass(frozen=True)
class Round:
    """One round, and the qubits that hold the code's qubits after it.

    Record i is 0 when signed generator i is +1.
    """

    circuit: stim.Circuit
    block: range


def syndrome_circuit(
    code: CodeLike,
    *,
    generators: str = "cyclic",
    ancillas: int | None = None,
    rounds: int = 1,
    connectivity: str = "all",
) -> stim.Circuit:
    """Return a circuit that measures the syndrome of a block on qubits 0 to n - 1.

    The ancillas follow the block and start in |0>. Every record is 0 on the code space.
    Whatever generators are measured, detector t * (n - k) + i is bit i of the code's own
    syndrome in round t. The checks of `xzzx`, `crc` and `surface` codes take four layers of gates,
    and those of `bb` codes of weight 6 take seven, in the order that `simulate` uses.

    Args:
        code: The code.
        generators: "cyclic" measures the code's own stabilizers, and "lightest" a set of least
            weight.
        ancillas: How many ancillas to use, with a reset before each reuse. By default each
            generator has its own.
        rounds: How many times to measure.
        connectivity: "all", or "line" for gates between qubits i and i + 1 only. On a line the
            ancillas walk through the block, which stays in order but may end further along;
            `hardware_circuit(kind="syndrome")` reports where.

    >>> import qcc_sim as qcc
    >>> prepared = qcc.encoder("5,1", effort=0).circuit + stim.Circuit("X_ERROR(1) 1")
    >>> circuit = prepared + syndrome_circuit("5,1", ancillas=2)
    >>> (syndrome,) = circuit.compile_detector_sampler().sample(1)
    >>> syndrome.tolist() == qcc.load_code("5,1").syndrome("X1").tolist()
    True
    """
    code = load_code(code)
    rounds = round_count(code, rounds, minimum=1)
    measured = measured_generators(code, generators)
    circuit = stim.Circuit()
    for one in syndrome_rounds(code, measured, ancillas, rounds, connectivity):
        circuit += one.circuit + detectors(measured.selections, len(measured.vectors))
    return circuit


def round_count(code: StabilizerCode, rounds: object, *, minimum: int) -> int:
    """Return the number of rounds, unless their circuit would be too large."""
    count = whole_number("rounds", rounds, minimum=minimum)
    if count > (most := MAX_CHECK_VISITS // (code.n * (code.n - code.k))):
        raise TooLargeError(
            f"A circuit for {code.name} holds at most {most:,} syndrome rounds, not {count:,}: "
            f"rounds * n * (n - k) is limited to {MAX_CHECK_VISITS:,}."
        )
    return count


def ancilla_count(code: StabilizerCode, ancillas: object) -> int:
    """Return the number of ancillas that a round uses: at most one for each generator."""
    checks = code.n - code.k
    if ancillas is None:
        return checks
    return min(whole_number("ancillas", ancillas, minimum=1), checks)


def syndrome_rounds(
    code: StabilizerCode,
    measured: MeasuredGenerators,
    ancillas: int | None,
    rounds: int,
    connectivity: str,
) -> list[Round]:
    """Return the rounds. They reset only ancillas that were used, since not every chip can."""
    if not rounds:
        return []
    width = ancilla_count(code, ancillas)
    if choice("connectivity", connectivity, CONNECTIVITIES) == "line":
        walks = walking_rounds(code.n, measured.vectors, measured.signs, width)
        return list(itertools.starmap(Round, itertools.islice(walks, rounds)))
    bare = _bare_round(code, measured.vectors, width)
    used: set[int] = set()
    return [Round(_in_z_basis(bare, measured.signs, used), range(code.n)) for _ in range(rounds)]


def detectors(selections: Iterable[int], records: int) -> stim.Circuit:
    """Return a detector for each selection (bit i for the i-th) of the last `records` records."""
    lines = (f"DETECTOR {record_targets(selection, records)}" for selection in selections)
    return stim.Circuit("\n".join(lines))


def record_targets(selection: int, records: int) -> str:
    """Spell a selection of the last `records` records as Stim's targets."""
    return " ".join(f"rec[{index - records}]" for index in gf2.set_bits(selection))


def without_ticks(circuit: stim.Circuit) -> stim.Circuit:
    """Drop the marks between layers, which would become barriers and keep gates from merging."""
    return stim.Circuit(str(circuit).replace("TICK", ""))


def _bare_round(code: StabilizerCode, generators: tuple[int, ...], ancillas: int) -> stim.Circuit:
    if isinstance(permuted := code.construction, Permuted):
        of_base = tuple(map(permuted.moved_back, generators))
        return on_places(_bare_round(permuted.base, of_base, ancillas), permuted.places)
    bare = lockstep_round(code, ancillas=ancillas) if generators == code.checks else None
    if bare is None:
        bare = extraction_round(code.n, list(map(gate_order, generators)), ancillas=ancillas)
    return bare


def _in_z_basis(bare: stim.Circuit, signs: Sequence[int], used: set[int]) -> stim.Circuit:
    """Write RX and MX with a chip's own reset and readout, and make the records 0 on the code."""
    lines = []
    next_signs = iter(signs)
    for instruction in without_ticks(bare):
        qubits = [target.value for target in instruction.targets_copy()]
        if instruction.name == "RX":
            lines += [f"R {qubit}" for qubit in qubits if qubit in used]
            lines += [f"H {qubit}" for qubit in qubits]
            used.update(qubits)
        elif instruction.name == "MX":
            lines += [f"H {qubit}" for qubit in qubits]
            lines += [f"X {qubit}" for qubit in qubits if next(next_signs) < 0]
            lines += [f"M {qubit}" for qubit in qubits]
        else:
            lines.append(str(instruction))
    return stim.Circuit("\n".join(lines))
