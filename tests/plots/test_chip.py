import numpy as np
import pytest
import stim

import qcc_sim as qcc

CIRCUIT = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=6)
QUBIT_AT = {tuple(at): qubit for qubit, at in CIRCUIT.get_final_qubit_coordinates().items()}


def places(ax, label):
    drawn = (line.get_xydata().tolist() for line in ax.lines if line.get_label() == label)
    return [tuple(place) for line in drawn for place in line]


def test_the_line_passes_through_its_qubits_in_order():
    (ax,) = qcc.plot_chip(qcc.Placement(CIRCUIT, [10, 1, 19], every=7)).axes
    assert places(ax, "line") == [(3, 3), (1, 1), (5, 5)]
    assert len(places(ax, "other qubit")) == 14


@pytest.mark.parametrize("seed", range(3))
def test_the_detectors_shown_are_those_that_stim_fires_for_the_paulis_shown(seed):
    figure = qcc.plot_chip(CIRCUIT, noise=qcc.PatchBursts(0.1, 2, 0.5, 2), seed=seed)
    panels = {int(ax.get_title().split()[1]): ax for ax in figure.axes}
    struck, ticks = stim.Circuit(), 0
    for instruction in CIRCUIT.flattened():
        struck.append(instruction)
        if instruction.name == "TICK":
            for text in panels[ticks // 7].texts if ticks / 7 in panels else ():
                struck.append(f"{text.get_text()}_ERROR", [QUBIT_AT[text.get_position()]], 1)
            ticks += 1
    fired = np.flatnonzero(struck.compile_detector_sampler().sample(1)[0]).tolist()
    shown = {(*at, now) for now, ax in panels.items() for at in places(ax, "fired detector")}
    assert shown == set(map(tuple, struck.get_detector_coordinates(fired).values())) != set()


def test_the_command_draws_a_line_or_a_burst_and_replaces_no_file(cli, tmp_path):
    CIRCUIT.to_file(tmp_path / "a.stim")
    assert cli("chip", "a.stim", "--out", "a.svg").exit_code == 0
    assert "a line of 9 qubits" in (tmp_path / "a.svg").read_text()
    streak = "chip", "5,1", "--rounds", 4, "--p", 0.1, "--durations", "0:1", "--out", "a.svg"
    assert "--overwrite" in cli(*streak).stderr
    assert cli(*streak, "--overwrite").exit_code == 0
    assert "random record" in (tmp_path / "a.svg").read_text()
