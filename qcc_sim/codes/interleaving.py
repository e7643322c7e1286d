"""Interleaving, which multiplies a code's length, its k and its burst limit by one factor."""

from collections.abc import Sequence

from qcc_sim.algebra.polynomial import Poly
from qcc_sim.arguments import whole_number
from qcc_sim.codes.code import MAX_QUBITS, StabilizerCode
from qcc_sim.codes.cyclic import Css, Hermitian, css_code, hermitian_code
from qcc_sim.codes.notation import CodeLike, load_code


def interleave(code: CodeLike, depth: int) -> StabilizerCode:
    """Return `depth` copies of a code, with qubit i of copy c at position i * depth + c.

    A cyclic code stays cyclic: its generator becomes g(x^depth).

    >>> interleave("5,1", 3)
    qcc_sim.load_code('hermitian:15:x^6+w*x^3+1')
    """
    code = load_code(code)
    depth = whole_number("depth", depth, minimum=1)
    n = whole_number("The interleaved length", code.n * depth, maximum=MAX_QUBITS)
    match code.construction:
        case Hermitian(g=g):
            return hermitian_code(n, g.stretched(depth))
        case Css(g1=g1, g2=g2):
            return css_code(n, g1.stretched(depth), g2.stretched(depth))

    def copies(paulis: Sequence[int]) -> tuple[int, ...]:
        spread = (Poly(pauli).stretched(depth) for pauli in paulis)
        return tuple((pauli << copy).vector for pauli in spread for copy in range(depth))

    signs = tuple(sign for sign in code.signs for _ in range(depth))
    logicals = copies(code.chosen_logicals) if code.chosen_logicals else None
    return StabilizerCode(n, copies(code.checks), signs, chosen_logicals=logicals)
