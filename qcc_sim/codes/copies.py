"""Copies of a code with their qubits interleaved, kept in the code's own family."""

from collections.abc import Sequence

from qcc_sim.algebra.polynomial import Poly
from qcc_sim.arguments import whole_number
from qcc_sim.codes.bicycle import Bicycle
from qcc_sim.codes.code import MAX_QUBITS, StabilizerCode
from qcc_sim.codes.cyclic import Css, Hermitian, css_code, hermitian_code
from qcc_sim.codes.families import Crc, Shifts, Surface, Xzzx
from qcc_sim.codes.orders import Permuted, permuted_code


def interleaved_copies(code: StabilizerCode, depth: object) -> StabilizerCode:
    """Return `depth` copies of a code, with qubit i of copy c at position i * depth + c."""
    count = whole_number("depth", depth, minimum=1)
    n = whole_number("The interleaved length", code.n * count, maximum=MAX_QUBITS)

    def copies(paulis: Sequence[int]) -> tuple[int, ...]:
        spread = (Poly(pauli).stretched(count) for pauli in paulis)
        return tuple((pauli << copy).vector for pauli in spread for copy in range(count))

    family: Shifts | Surface | Bicycle | None = None
    match code.construction:
        case Permuted(base=base, order=order):
            spread = [qubit * count + copy for qubit in order for copy in range(count)]
            return permuted_code(interleaved_copies(base, count), spread)
        case Hermitian(g=g):
            return hermitian_code(n, g.stretched(count))
        case Css(g1=g1, g2=g2):
            return css_code(n, g1.stretched(count), g2.stretched(count))
        case Xzzx(generator=generator, a=a, b=b):
            family = Xzzx(n, copies([generator])[0], a * count, b * count)
        case Crc(generator=generator, k=k):
            family = Crc(n, copies([generator])[0], k * count)
        case Shifts(generator=generator):
            family = Shifts(n, copies([generator])[0])
        case Surface(d=d, depth=inner):
            family = Surface(d, inner * count)
        case Bicycle() as bicycle if count > 1:
            family = bicycle.stretched(count)
        case Bicycle():
            return code
    signs = tuple(sign for sign in code.signs for _ in range(count))
    logicals = copies(code.chosen_logicals) if code.chosen_logicals else None
    label = family.spec if family else None
    return StabilizerCode(n, copies(code.checks), signs, family, logicals, label)
