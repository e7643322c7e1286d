import itertools

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.circuits.extraction import gate_order
from qcc_sim.circuits.light_checks import light_checks
from qcc_sim.codes.geometry import geometry


def distances(first, second, torus):
    turns = itertools.product(range(-2, 3), repeat=len(torus))
    shifts = np.array([np.dot(turn, torus) if torus else (0, 0) for turn in turns])
    gaps = first[:, None, None] - second[None, :, None] + shifts
    return np.linalg.norm(gaps, axis=-1).min(axis=-1)


@pytest.mark.parametrize(
    "text",
    [
        *("surface:4", "interleave:2:surface:3", "xzzx:25:6:2", "xzzx:12:5:4", "crc:13:1"),
        *("bb:144,12", "bb:90,8", "gb:46,2", "gb:126,28", "permute:x5:bb:72,12"),
    ],
)
def test_the_nearest_qubits_of_an_ancilla_are_in_its_check(text):
    code = qcc.load_code(text)
    checks = light_checks(code)
    found = geometry(code, checks)
    for check, row in zip(checks, distances(found.checks, found.qubits, found.torus), strict=True):
        near, support = set(np.flatnonzero(row < 1.5)), {qubit for qubit, _ in gate_order(check)}
        assert near <= support
        assert len(near) == min(len(support), 4)
    apart = distances(found.qubits, found.qubits, found.torus)
    assert apart[~np.eye(code.n, dtype=bool)].min() == 2
    if found.torus:
        assert abs(np.linalg.det(found.torus)) == pytest.approx(4 * code.n)


def test_the_surface_code_is_the_mirror_image_of_stims():
    found = geometry(qcc.load_code("surface:5"))
    circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=5, rounds=1)
    places = np.vstack([found.qubits, found.checks])[:, ::-1].tolist()
    assert sorted(places) == sorted(circuit.get_final_qubit_coordinates().values())


def test_the_gross_code_lies_on_its_torus_of_twelve_cells_by_six():
    lengths = np.linalg.norm(geometry(qcc.load_code("bb:144,12")).torus, axis=1)
    assert lengths / np.sqrt(8) == pytest.approx([6, 12])


@pytest.mark.parametrize("text", ["13,1", "xzzx:50:12:4", "paulis:XXXX,ZZZZ"])
def test_other_codes_have_no_layout(text):
    assert geometry(qcc.load_code(text)) is None
