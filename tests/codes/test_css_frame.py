import itertools

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.algebra import gf2, gf4
from qcc_sim.codes.css_frame import css_frame

GATES = ["I", "H", "S", "SQRT_X", "C_XYZ", "C_ZYX"]


def disguised(code, seed):
    """Apply a random gate to each qubit, and multiply each generator by some later ones."""
    rng = np.random.default_rng(seed)
    gates = stim.Circuit("\n".join(f"{rng.choice(GATES)} {qubit}" for qubit in range(code.n)))
    checks = [check.after(gates) for check in code.stabilizers]
    for first, later in itertools.combinations(range(len(checks)), 2):
        if rng.random() < 2 / len(checks):
            checks[first] *= checks[later]
    return qcc.stabilizer_code(checks)


def splits(code, x, z):
    """Tell whether the parts of each generator along x and along z are stabilizers."""
    span = gf2.Span(code.checks)
    for check in code.checks:
        symbols = zip(gf4.symbols(check, code.n), x, z, strict=True)
        if span.solve(gf4.from_symbols(a * (s in (a, a ^ b)) for s, a, b in symbols)) is None:
            return False
    return True


@pytest.mark.parametrize(
    "text", ["7,1", "surface:4", "interleave:2:7,1", "bb:144,12", "xzzx:26:5:2"]
)
@pytest.mark.parametrize("seed", range(3))
def test_a_css_code_is_found_behind_gates_on_single_qubits(text, seed):
    code = disguised(qcc.load_code(text), seed)
    frame = css_frame(code)
    x, z = (gf4.symbols(paulis, code.n) for paulis in (frame.x, frame.z))
    assert all(a and b and a != b for a, b in zip(x, z, strict=True))
    assert splits(code, x, z)
    assert [frame.from_css(frame.to_css(check)) for check in code.checks] == list(code.checks)


def test_brute_force_agrees_on_which_small_codes_have_a_frame():
    rng, verdicts = np.random.default_rng(1), []
    for _ in range(16):
        gates = [
            f"{rng.choice(['CX', 'CY', 'CZ', 'XCY'])} {a} {b}"
            for a, b in (rng.choice(5, 2, replace=False) for _ in range(20))
        ]
        tableau = stim.Circuit("\n".join(["I 4", *gates])).to_tableau()
        code = qcc.stabilizer_code([tableau.z_output(i) for i in range(rng.integers(3, 5))])
        frames = itertools.product(itertools.permutations((1, 2, 3), 2), repeat=5)
        verdicts.append(any(splits(code, *zip(*frame, strict=True)) for frame in frames))
        assert (css_frame(code) is not None) == verdicts[-1]
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize("text", ["5,1", "25,1", "xzzx:25:6:2", "97,1"])
def test_other_codes_have_none(text):
    assert css_frame(qcc.load_code(text)) is None
