"""Syndrome rounds on a line of qubits, where the ancillas walk through the block.

An ancilla starts at one end of the block and swaps with each code qubit in turn. The block slides
one place along the line and keeps its order, which is what protects it against bursts.
"""

from collections.abc import Iterator, Sequence

import stim

from qcc_sim.algebra import gf4

# The gates before and after a CX that make it a controlled X, Z or Y.
_DRESSING = {1: (None, None), 2: ("H", "H"), 3: ("S_DAG", "S")}


def walking_rounds(
    n: int, vectors: Sequence[int], signs: Sequence[int], ancillas: int
) -> Iterator[tuple[stim.Circuit, range]]:
    """Yield round after round, each with the qubits on which it leaves the block.

    The block starts on qubits 0 to n - 1, with the ancillas after it. Record i of a round is 0
    when signed generator i is +1.
    """
    start = 0
    used = [False] * (n + ancillas)
    while True:
        lines: list[str] = []
        step = 0
        for vector, sign in zip(vectors, signs, strict=True):
            # Ancillas follow one another for as long as their side has any, so that gates overlap.
            if start in (0, ancillas):
                step = 1 if start else -1
            step = step or (1 if 2 * start > ancillas else -1)
            home = start - 1 if step == 1 else start + n
            end = home + step * n
            lines += [f"R {home}"] * used[home]
            lines += _walk(home, step, gf4.symbols(vector, n)[::step])
            lines += [f"H {end}", *[f"X {end}"] * (sign < 0), f"M {end}"]
            used[end] = True
            start -= step
        yield stim.Circuit("\n".join(lines)), range(start, start + n)


def _walk(here: int, step: int, symbols: Sequence[int]) -> Iterator[str]:
    """Carry an ancilla in |0> past the block, and leave the parity of a Pauli in its X basis."""
    in_zero = True
    for symbol in symbols:
        there = here + step
        if symbol and in_zero:
            in_zero = False
            yield f"H {here}"
        # A swap is three CXs. The first does nothing to |0>, and cancels against a controlled gate.
        if not (symbol or in_zero):
            yield f"CX {here} {there}"
        before, after = _DRESSING.get(symbol, (None, None))
        if before:
            yield f"{before} {there}"
        yield f"CX {there} {here} {here} {there}"
        if after:
            yield f"{after} {here}"
        here = there
