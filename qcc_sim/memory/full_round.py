"""A round that measures every check of a code that single-qubit gates make CSS."""

from functools import lru_cache
from typing import NamedTuple

import stim

from qcc_sim.circuits.extraction import extraction_round, gate_order, on_places
from qcc_sim.circuits.light_checks import light_checks
from qcc_sim.circuits.lockstep import lockstep_round
from qcc_sim.codes.bicycle import Bicycle
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.css_frame import CssFrame, css_frame
from qcc_sim.codes.families import Family
from qcc_sim.codes.orders import Permuted
from qcc_sim.errors import CodeError
from qcc_sim.memory.gate_faults import layers
from qcc_sim.memory.gate_ordering import checked_gate_count, ordered_round


class Checks(NamedTuple):
    """Packed checks, each all x or all z in `frame`. Check i has ancilla n + i."""

    frame: CssFrame
    vectors: tuple[int, ...]


@lru_cache(maxsize=32)
def every_check(code: StabilizerCode) -> Checks:
    """Return all translates of a family's checks, or else the generators and their few equals."""
    if isinstance(permuted := code.construction, Permuted):
        frame, vectors = every_check(permuted.base)
        moved = CssFrame(code.n, permuted.moved(frame.x), permuted.moved(frame.z))
        return Checks(moved, tuple(map(permuted.moved, vectors)))
    if (found := css_frame(code)) is None:
        raise CodeError(
            f"{code.name} has no basis in which to prepare and read its qubits one by one: no "
            "gates on single qubits make it CSS, so such a readout would miss checks and could "
            "lose most of the distance. Drop the basis, or take a CSS code or an xzzx code with "
            "N and B even and A odd."
        )
    if isinstance(code.construction, Family | Bicycle) and all(map(found.is_pure, code.checks)):
        return Checks(found, light_checks(code))
    css = found.css_code(code)
    light = light_checks(css)
    equals = [check for check in light if check not in css.checks]
    # A dense code has light products without number, and none of them is a check of its own.
    is_sparse = len(light) - len(equals) == len(css.checks) > 2 * len(equals)
    return Checks(found, tuple(map(found.from_css, [*css.checks, *equals * is_sparse])))


@lru_cache(maxsize=32)
def full_round(code: StabilizerCode, order: str) -> stim.Circuit:
    """Return a noiseless round of `every_check`.

    It may reset some ancillas in its last layer, for the round after.
    """
    if isinstance(permuted := code.construction, Permuted):
        return on_places(full_round(permuted.base, order), permuted.places)
    checks = every_check(code).vectors
    if checks == code.checks:
        return ordered_round(code, order)
    checked_gate_count(code, checks)
    in_step = order == "searched" and set(checks) >= set(code.checks)
    if in_step and (lockstep := lockstep_round(code, checks)) is not None:
        return _overlapped(lockstep)
    return extraction_round(code.n, [gate_order(check) for check in checks])


def _overlapped(circuit: stim.Circuit) -> stim.Circuit:
    """Reset and read the ancillas that would wait beside the others' gates, if each waits once.

    That makes seven layers of gates the cycle of depth 8 of Bravyi et al. (arXiv:2308.07915).
    """
    reset, first, *middle, last, _ = layers(circuit)
    early = [ancilla for ancilla in reset.reset if ancilla not in last.paired]
    late = [ancilla for ancilla in reset.reset if ancilla not in first.paired]
    if sorted(early + late) != reset.reset:
        return circuit
    early_text, late_text = (" ".join(map(str, ancillas)) for ancillas in (early, late))
    texts = [
        f"RX {late_text}\n{first.circuit}",
        *(str(layer.circuit) for layer in middle),
        f"{last.circuit}\nMX {early_text}",
        f"MX {late_text}\nRX {early_text}",
    ]
    return stim.Circuit("\nTICK\n".join(texts))
