"""Un-encoding without a search: free one qubit for each stabilizer and each logical pair."""

import itertools
from collections.abc import Sequence

from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.circuits.timetable import Gate
from qcc_sim.codes.code import StabilizerCode


class _Operators:
    """Unsigned Paulis carried through gates. They are stored by qubit, so a gate is a few XORs."""

    def __init__(self, rows: Sequence[int], n: int) -> None:
        columns = packing.transpose(rows, 2 * n)
        self._xs, self._zs = columns[0::2], columns[1::2]
        self.gates: list[Gate] = []

    def symbol(self, row: int, qubit: int) -> int:
        return self._xs[qubit] >> row & 1 | (self._zs[qubit] >> row & 1) << 1

    def rows(self, count: int) -> tuple[int, ...]:
        columns = [column for pair in zip(self._xs, self._zs, strict=True) for column in pair]
        return tuple(packing.transpose(columns, count))

    def support(self, row: int, qubits: Sequence[int]) -> list[int]:
        bit = 1 << row
        return [qubit for qubit in qubits if self._xs[qubit] & bit or self._zs[qubit] & bit]

    def apply(self, a: int, p: int, b: int, q: int) -> None:
        xs, zs = self._xs, self._zs
        against_p = (zs[a] if p & 1 else 0) ^ (xs[a] if p & 2 else 0)
        against_q = (zs[b] if q & 1 else 0) ^ (xs[b] if q & 2 else 0)
        for qubit, pauli, rows in ((a, p, against_q), (b, q, against_p)):
            xs[qubit] ^= rows if pauli & 1 else 0
            zs[qubit] ^= rows if pauli & 2 else 0
        self.gates.append((a, p, b, q))

    def fold(self, row: int, source: int, onto: int, control: int = 0) -> None:
        """Clear a row from qubit `source`. `control` must anticommute with the row on `onto`."""
        if symbol := self.symbol(row, source):
            if not self.symbol(row, onto):
                self.apply(onto, control or symbol, source, _partner(symbol))
            self.apply(onto, control or _partner(self.symbol(row, onto)), source, symbol)


def after_gates(code: StabilizerCode, gates: Sequence[Gate]) -> StabilizerCode:
    """Return the code that is left to un-encode after some gates, up to signs."""
    operators = _Operators([*code.logicals, *code.checks], code.n)
    for gate in gates:
        operators.apply(*gate)
    rows = operators.rows(code.n + code.k)
    return StabilizerCode(code.n, rows[2 * code.k :], code.signs, None, rows[: 2 * code.k])


def all_to_all_gates(code: StabilizerCode) -> list[Gate]:
    """Fold each row of the standard form onto its pivot (Gottesman, arXiv:quant-ph/9705052, 4.2).

    That leaves the standard logical operators on one qubit each, so only others cost more gates.
    """
    x_rows, without_x = gf2.row_reduce(code.checks, gf4.x_mask(code.n))
    unclaimed = gf4.x_mask(code.n) - sum(1 << pivot for pivot in x_rows)
    z_rows, _ = gf2.row_reduce(without_x, unclaimed << 1)
    pivots, _ = gf2.row_reduce(code.checks, sum(1 << pivot for pivot in x_rows | z_rows))
    operators = _Operators([*code.logicals, *pivots.values()], code.n)
    active = list(range(code.n))
    for row, pivot in enumerate(pivots, start=2 * code.k):
        active.remove(pivot // 2)
        for qubit in operators.support(row, active):
            operators.fold(row, qubit, pivot // 2, control=2 - pivot % 2)
    for x in range(code.k):
        home, *others = operators.support(x, active)
        active.remove(home)
        for qubit in others:
            operators.fold(x, qubit, home)
        for qubit in operators.support(code.k + x, active):
            operators.fold(code.k + x, qubit, home, control=operators.symbol(x, home))
    return operators.gates


def line_gates(code: StabilizerCode) -> list[Gate]:
    """Sweep each stabilizer and logical pair to the left end of the line, the nearest first.

    A sweep stirs only the qubits that it crosses, so the rest keep their order of nearness. For a
    cyclic code that window slides along like a shift register, and O(n (n - k)) gates suffice.
    """
    by_top_bit: dict[int, int] = {}
    for check in code.checks:
        check = _shortened(check, by_top_bit)
        by_top_bit[check.bit_length()] = check
    rows = [*(_shortened(logical, by_top_bit) for logical in code.logicals), *by_top_bit.values()]
    jobs = [[row] for row in range(2 * code.k, len(rows))]
    jobs += [[x, code.k + x] for x in range(code.k)]

    def reach(job: list[int]) -> int:
        return max(rows[row].bit_length() + 1 for row in job) // 2

    operators = _Operators(rows, code.n)
    for home, job in enumerate(sorted(jobs, key=reach)):
        window = range(reach(job) - 1, home - 1, -1)
        for source, onto in itertools.pairwise(window):
            operators.fold(job[0], source, onto)
        for z in job[1:]:
            for source, onto in itertools.pairwise(window):
                # The last gate must leave the logical X alone, which already sits at home.
                operators.fold(z, source, onto, operators.symbol(job[0], home) * (onto == home))
    return operators.gates


def _shortened(vector: int, by_top_bit: dict[int, int]) -> int:
    while row := by_top_bit.get(vector.bit_length()):
        vector ^= row
    return vector


def _partner(symbol: int) -> int:
    """Return a Pauli that anticommutes with this one."""
    return 1 if symbol == 2 else 2
