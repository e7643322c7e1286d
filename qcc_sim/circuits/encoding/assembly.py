"""From gates that un-encode a code up to one-qubit Cliffords, to a circuit that does so exactly."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import stim

from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.circuits.timetable import Gate, Timetable
from qcc_sim.codes.code import StabilizerCode

_X, _Z, _Y = 1, 2, 3

# The six one-qubit Cliffords up to Paulis, shortest first, by their images of I, X, Z and Y.
_TURNS: dict[tuple[int, ...], tuple[str, ...]] = {
    (0, _X, _Z, _Y): (),
    (0, _Z, _X, _Y): ("H",),
    (0, _Y, _Z, _X): ("S",),
    (0, _X, _Y, _Z): ("SQRT_X",),
    (0, _Z, _Y, _X): ("H", "S"),
    (0, _Y, _X, _Z): ("S", "H"),
}


def layered(gates: Sequence[Gate]) -> list[list[Gate]]:
    """Pack gates into layers. A pass from each end lets gates that commute settle closer."""
    for _ in range(2):
        timetable = Timetable()
        layers: defaultdict[int, list[Gate]] = defaultdict(list)
        for gate in reversed(gates):
            layers[timetable.place(gate)].append(gate)
        gates = [gate for layer in sorted(layers) for gate in layers[layer]]
    return [layers[layer] for layer in sorted(layers)]


def unencoder(
    code: StabilizerCode, layers: Sequence[Sequence[Gate]]
) -> tuple[stim.Circuit, tuple[int, ...]]:
    """Return the circuit that takes the code to bare qubits and |0>s, and those bare qubits."""
    circuit = _in_cx_and_cz(layers, code.n)
    tableau = circuit.to_tableau()
    checks = [packing.from_pauli_string(tableau(pauli)) for pauli in code.stabilizers]

    # Each freed qubit now holds one Pauli of the group, and each other qubit one logical pair.
    held = 0
    for check in checks:
        held |= check
    goals = {q: {symbol: _Z} for q, symbol in enumerate(gf4.symbols(held, code.n)) if symbol}
    unfreed = sum(3 << 2 * qubit for qubit in range(code.n) if qubit not in goals)
    inputs = []
    for pair in zip(code.logical_xs, code.logical_zs, strict=True):
        x, z = (packing.from_pauli_string(tableau(pauli)) & unfreed for pauli in pair)
        qubit = (x.bit_length() - 1) // 2
        goals[qubit] = {x >> 2 * qubit: _X, z >> 2 * qubit: _Z}
        inputs.append(qubit)
    turns = [_TURNS[_turn(goals[qubit])] for qubit in range(code.n)]
    turning = stim.Circuit()
    for step in range(2):
        turning += _circuit([[f"{t[step]} {q}" for q, t in enumerate(turns) if len(t) > step]])
    circuit += turning
    circuit += _sign_layer(code, circuit.to_tableau())
    return _trimmed(circuit, code.n), tuple(inputs)


def _in_cx_and_cz(layers: Sequence[Sequence[Gate]], n: int) -> stim.Circuit:
    """Turn qubits just enough that each gate is a CX or a CZ, and never turn them back."""
    frames: list[tuple[int, ...]] = [(0, _X, _Z, _Y)] * n
    moments = []
    for layer in layers:
        turns, gates = [], []
        for a, p, b, q in layer:
            for qubit, pauli in ((a, p), (b, q)):
                image = frames[qubit][pauli]
                if image == _Y or (qubit == b and image == frames[a][p] == _X):
                    turn = _turn({image: _Z})
                    frames[qubit] = tuple(turn[symbol] for symbol in frames[qubit])
                    turns += [f"{name} {qubit}" for name in _TURNS[turn]]
            if frames[a][p] == _X:
                gates.append(f"CX {b} {a}")
            else:
                gates.append(f"C{gf4.PAULIS[frames[b][q]]} {a} {b}")
        moments += [turns, gates]
    return stim.Circuit(f"I {n - 1}") + _circuit(moments)


def _turn(goal: dict[int, int]) -> tuple[int, ...]:
    return next(turn for turn in _TURNS if all(turn[old] == new for old, new in goal.items()))


def _sign_layer(code: StabilizerCode, tableau: stim.Tableau) -> stim.Circuit:
    """Return the Paulis that anticommute with just the operators whose sign came out as -1."""
    images = [tableau(pauli) for pauli in (*code.stabilizers, *code.logical_xs, *code.logical_zs)]
    rows = [gf4.swap_planes(packing.from_pauli_string(image)) for image in images]
    negative = sum(1 << row for row, image in enumerate(images) if image.sign == -1)
    pauli = gf2.Span(packing.transpose(rows, 2 * code.n)).solve(negative) or 0
    letters = gf4.letters(pauli, code.n)
    return _circuit([[f"{letter} {q}" for q, letter in enumerate(letters) if letter != "I"]])


def _circuit(moments: Iterable[list[str]]) -> stim.Circuit:
    return stim.Circuit(
        "".join("\n".join([*sorted(lines), "TICK\n"]) for lines in moments if lines)
    )


def _trimmed(circuit: stim.Circuit, n: int) -> stim.Circuit:
    """Drop the last TICK, and the opening I unless it is all that makes the circuit n wide."""
    bare = circuit[1:-1]
    return bare if bare.num_qubits == n else circuit[:1] + bare
