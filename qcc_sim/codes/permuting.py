"""Putting a code's qubits in another order, which changes what a burst hits and nothing else."""

from collections.abc import Iterable

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.codes.orders import permuted_code


def permute(code: CodeLike, order: Iterable[int] | str) -> StabilizerCode:
    """Return the code in which place i of the line holds qubit `order[i]`.

    The checks, the logical operators and the gates of a round move with their qubits, so the
    distance and the circuit distance stay. The text form is `permute:ORDER:CODE`.

    Args:
        order: Each of the qubits 0 to n - 1 once; or "x11", for qubit 11 i mod n at place i.

    >>> import qcc_sim as qcc
    >>> permute("5,1", [1, 0, 2, 3, 4]).stabilizers[0], qcc.load_code("5,1").stabilizers[0]
    (stim.PauliString("+YXYX_"), stim.PauliString("+XYYX_"))
    >>> code = permute("surface:7", "x17")
    >>> code.spec, qcc.burst_limit("surface:7").length, qcc.burst_limit(code).length
    ('permute:x17:surface:7', 3, 9)
    """
    return permuted_code(load_code(code), order)
