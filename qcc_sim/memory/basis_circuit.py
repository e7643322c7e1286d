"""The memory with no ideal step: each qubit is prepared and read on its own, in one basis."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import stim

from qcc_sim.algebra import gf4
from qcc_sim.arguments import whole_number
from qcc_sim.circuits.extraction import gate_order
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.geometry import geometry
from qcc_sim.errors import TooLargeError
from qcc_sim.memory.full_round import every_check, full_round
from qcc_sim.memory.gate_faults import Layer, layers
from qcc_sim.memory.matching_model import Halves
from qcc_sim.memory.stim_circuit import layer_noise, noise_lines, pauli_product
from qcc_sim.model.effects import either
from qcc_sim.noise.chain import MAX_CHAIN_LINES
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.marginals import qubit_probabilities
from qcc_sim.noise.rounds import Rounds
from qcc_sim.own_circuits.noisy_line import NoisyLine, instruction
from qcc_sim.own_circuits.soundness import MAX_DETECTORS


class BasisCircuit:
    """Writes the circuit, with an I[burst] on the data at the start of each round.

    A check is *known* if it is a product of the Paulis in which the qubits are prepared and read.
    The first round and the readout have a detector for each known check, and the other rounds one
    for every check. The observables are the k logical operators of the basis.
    """

    def __init__(self, code: StabilizerCode, rounds: Rounds) -> None:
        self._code, self._rounds = code, rounds
        self._frame, self._checks = every_check(code)
        self._basis = self._frame.x if rounds.basis == "X" else self._frame.z
        self._known = [i for i, check in enumerate(self._checks) if self._is_read(check)]
        self._ancillas = range(code.n, code.n + len(self._checks))
        self.geometry = geometry(code, self._checks)
        rounds.check_fits(len(self._checks))
        lines = sum(part.stim_line_count(len(self._checks)) for part in rounds.readout_parts)
        if lines > MAX_CHAIN_LINES:
            raise TooLargeError(
                f"With a basis, readout noise is listed in the circuit, and {rounds.readout} takes "
                f"over {MAX_CHAIN_LINES:,} lines. Shorten its bursts, or use StreakBursts."
            )
        count = len(self._checks) * (rounds.count - 1) + 2 * len(self._known)
        whole_number("The number of detectors", count, maximum=MAX_DETECTORS)

    @property
    def halves(self) -> Halves:
        """The known checks and the observables are one half, and the other checks the other."""
        ends = [True] * len(self._known)
        middle = list(map(self._is_read, self._checks)) * (self._rounds.count - 1)
        return Halves(ends + middle + ends, [True] * self._code.k)

    def circuit(self) -> stim.Circuit:
        count, period = self._rounds.count, len(self._checks)
        one_round = ["TICK", *self._round()]
        lines = [*self._coordinates(), *self._preparation(), *one_round]
        lines += [self._detector(i, [self._records[i]]) for i in self._known]
        next_round = f"SHIFT_COORDS({'0, 0' if self.geometry else '0'}, 1)"
        if count > 1:
            compared = [self._detector(i, [at, at - period]) for i, at in enumerate(self._records)]
            lines += [f"REPEAT {count - 1} {{", *one_round, next_round, *compared, "}"]
        return stim.Circuit("\n".join([*lines, "TICK", next_round, *self._readout()]))

    def _is_read(self, pauli: int) -> bool:
        x_part, z_part = gf4.planes(pauli)
        return pauli == 3 * (x_part | z_part) & self._basis

    @cached_property
    def _layers(self) -> list[Layer]:
        if self._rounds.gate_noise is None:
            return []
        return list(layers(full_round(self._code, self._rounds.gate_order)))

    @cached_property
    def _records(self) -> list[int]:
        """Where the record of each check stands, counted back from the end of its round."""
        measured = [ancilla for layer in self._layers for ancilla in layer.measured]
        places = {ancilla: at for at, ancilla in enumerate(measured or self._ancillas)}
        return [places[ancilla] - len(places) for ancilla in self._ancillas]

    @cached_property
    def _by_letter(self) -> dict[str, list[int]]:
        """The data qubits, by the Pauli in which they are prepared and read."""
        qubits: dict[str, list[int]] = {}
        for qubit, letter in enumerate(gf4.letters(self._basis, self._code.n)):
            qubits.setdefault(letter, []).append(qubit)
        return qubits

    def _coordinates(self) -> Iterator[str]:
        if self.geometry:
            places = [*self.geometry.qubits, *self.geometry.checks]
            yield from (f"QUBIT_COORDS({x:g}, {y:g}) {at}" for at, (x, y) in enumerate(places))

    def _preparation(self) -> Iterator[str]:
        ahead = [("X", layer.reset) for layer in self._layers[-1:] if layer.reset]
        for letter, qubits in [*self._by_letter.items(), *ahead]:
            yield instruction(f"R{letter}", qubits)
            flip = "Z_ERROR" if letter == "X" else "X_ERROR"
            yield from noise_lines(flip, self._rounds.reset_noise, qubits)

    def _round(self) -> Iterator[str]:
        readout = NoisyLine(self._rounds.readout_parts, self._ancillas, self._ancillas.stop)
        # A Z on an ancilla passes through its gates, and flips its record alone.
        start = [instruction("I[burst]", range(self._code.n)), *readout.lines()]
        if not self._layers:
            pairs = zip(self._checks, self._ancillas, strict=True)
            products = (f"{pauli_product(check)}*X{ancilla}" for check, ancilla in pairs)
            yield from [instruction("RX", self._ancillas), *start, instruction("MPP", products)]
        for number, layer in enumerate(self._layers):
            resets = [str(gate) for gate in layer.circuit if gate.name == "RX"]
            others = [str(gate) for gate in layer.circuit if gate.name != "RX"]
            before, after = layer_noise(layer, self._rounds)
            if number:
                yield "TICK"
            # All ancillas are fresh at the start, so that a patch reaches them too.
            yield from [*resets, *start * (number == 0), *before, *others, *after]

    def _readout(self) -> Iterator[str]:
        n = self._code.n
        order = [qubit for qubits in self._by_letter.values() for qubit in qubits]
        places = {qubit: at - n for at, qubit in enumerate(order)}
        p = self._misreading()
        for letter, qubits in self._by_letter.items():
            yield instruction(f"M{letter}({p!r})" if p else f"M{letter}", qubits)

        def records(pauli: int) -> list[int]:
            return [places[qubit] for qubit, _ in gate_order(pauli)]

        for i in self._known:
            yield self._detector(i, [*records(self._checks[i]), self._records[i] - n])
        for j, logical in enumerate(self._logicals()):
            yield instruction(f"OBSERVABLE_INCLUDE({j})", _targets(records(logical)))

    def _misreading(self) -> float:
        """Return the chance to misread a data qubit, which is that of a check on average."""
        gates, misread = self._rounds.gate_noise or 0, self._rounds.readout
        if isinstance(misread, Channel):
            flips = qubit_probabilities(self._rounds.readout_parts, len(self._checks))[:, 2]
            misread = float(f"{flips.mean():.12g}")  # Keeps a machine's rounding out of the id.
        return either(gates, misread)

    def _logicals(self) -> Sequence[int]:
        """Return the code's own logical operators if the basis reads them, or else others."""
        code = self._code
        half = slice(code.k) if self._rounds.basis == "X" else slice(code.k, None)
        if all(map(self._is_read, code.logicals[half])):
            return code.logicals[half]
        return [self._frame.from_css(op) for op in self._frame.css_code(code).logicals[half]]

    def _detector(self, check: int, records: Iterable[int]) -> str:
        place = self.geometry.checks[check] if self.geometry else [check]
        numbers = ", ".join(f"{number:g}" for number in [*place, 0])
        return instruction(f"DETECTOR({numbers})", _targets(records))


def _targets(records: Iterable[int]) -> list[str]:
    return [f"rec[{record}]" for record in records]
