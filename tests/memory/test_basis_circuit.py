import numpy as np
import pymatching
import pytest
import sinter
import stim
from typer.testing import CliRunner

import qcc_sim as qcc
from qcc_sim.cli.app import app

QUIET = qcc.Depolarizing(0)


def standard(code, basis="Z", count=3, noise=QUIET, **options):
    rounds = qcc.Rounds(count, basis=basis, **(options or {"gate_noise": 1e-3}))
    return qcc.memory_circuit(code, noise, rounds=rounds)


def targets(circuit, *names):
    found = (item.targets_copy() for item in circuit.flattened() if item.name in names)
    return [target.value for group in found for target in group]


def matching_failures(circuit, shots):
    model = circuit.detector_error_model(decompose_errors=True, approximate_disjoint_errors=True)
    events, flips = circuit.compile_detector_sampler(seed=1).sample(
        shots, separate_observables=True
    )
    return (pymatching.Matching(model).decode_batch(events) != flips).any(axis=1).sum()


@pytest.mark.parametrize("basis", "XZ")
@pytest.mark.parametrize(
    ("code", "d"),
    [*((f"surface:{d}", d) for d in (2, 3, 4, 5, 7)), ("permute:x11:surface:5", 5)],
)
def test_the_surface_code_keeps_its_distance(code, d, basis):
    assert len(standard(code, basis, count=d).shortest_graphlike_error()) == d


@pytest.mark.parametrize("basis", "XZ")
def test_the_surface_code_fails_as_often_as_stims_own_memory(basis):
    p, shots = 0.008, 60_000
    theirs = stim.Circuit.generated(
        f"surface_code:rotated_memory_{basis.lower()}",
        distance=3,
        rounds=3,
        after_clifford_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )
    # Stim's ancillas pass through noisy Hadamard gates, which ours do not need.
    theirs = stim.Circuit(str(theirs).replace(f"DEPOLARIZE1({p})", "I"))
    rounds = qcc.Rounds(3, gate_noise=p, idle_noise=0, basis=basis)
    ours = qcc.simulate(
        "surface:3", QUIET, rounds=rounds, decoder="pymatching", shots=shots, seed=1
    )
    assert qcc.memory_circuit("surface:3", QUIET, rounds=rounds).num_detectors == 24
    assert ours.failures == pytest.approx(matching_failures(theirs, shots), rel=0.1)


def test_injected_bursts_fail_as_often_as_stims_samples_of_the_literal_circuit():
    noise, rounds = qcc.SingleBurst(0.1, 3), qcc.Rounds(3, gate_noise=0.002, basis="X")
    injected, literal = (
        qcc.simulate(
            "surface:3", noise, rounds=rounds, decoder="vacuous", engine=engine, shots=1e5, seed=1
        )
        for engine in ("injection", "stim")
    )
    circuit = qcc.memory_circuit("surface:3", noise, rounds=rounds)
    _, flips = circuit.compile_detector_sampler(seed=1).sample(10**5, separate_observables=True)
    assert [injected.failures, literal.failures] == pytest.approx([flips.sum()] * 2, rel=0.035)


@pytest.mark.parametrize("basis", "XZ")
@pytest.mark.parametrize(
    ("code", "checks", "d"),
    [("7,1", 6, 3), ("xzzx:10:1:2", 10, 3), ("xzzx:26:1:4", 26, 5), ("interleave:2:7,1", 12, 3)],
)
def test_noisy_preparation_and_readout_cost_no_distance(code, checks, d, basis):
    circuit = standard(code, basis, noise=qcc.Depolarizing(0.01), readout=0.01)
    loaded = qcc.load_code(code)
    assert (circuit.num_measurements, circuit.num_observables) == (3 * checks + loaded.n, loaded.k)
    lightest = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=4,
        dont_explore_edges_with_degree_above=3,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    assert len(lightest) == d


@pytest.mark.parametrize("code", ["surface:3", "7,1", "xzzx:10:1:2", "gb:46,2"])
def test_no_step_is_ideal(code):
    circuit, n = standard(code), qcc.load_code(code).n
    data_readout = [item for item in circuit if item.name in ("M", "MX", "MY")][-1]
    assert not targets(circuit, "MPP")
    assert data_readout.gate_args_copy() == [1e-3]
    assert set(targets(circuit, "X_ERROR", "Z_ERROR")) == set(range(circuit.num_qubits)) > {n - 1}
    assert circuit.detector_error_model().num_errors  # Raises unless every detector is sure.


def test_the_gross_code_has_the_published_cycle_of_eight_layers():
    circuit = standard("bb:144,12", count=2)
    assert (circuit.num_qubits, circuit.num_observables, circuit.num_detectors) == (288, 12, 288)
    assert circuit.num_ticks == 2 * 8 + 1
    assert len(targets(circuit, "CX", "CZ")) == 2 * 2 * 6 * 144
    assert len(targets(circuit, "DEPOLARIZE1")) == 2 * 2 * 144  # Data qubits wait twice a round.
    assert circuit.detector_error_model().num_errors


def test_a_code_from_its_matrices_gets_its_redundant_checks_back():
    family = qcc.load_code("bb:72,12")
    assert standard(qcc.css_code_from_checks(family.hx, family.hz), count=1).num_qubits == 144


@pytest.mark.parametrize("basis", "XZ")
def test_a_css_code_behind_single_qubit_gates_keeps_its_distance(basis):
    gates = stim.Circuit("H 0 3\nS 1 3\nC_XYZ 2 5\nSQRT_X 6")
    checks = [check.after(gates) for check in qcc.load_code("surface:3").stabilizers]
    code = qcc.stabilizer_code([checks[0] * checks[-1], *checks[1:]])
    circuit = standard(code, basis, noise=qcc.Depolarizing(0.01), readout=0.01)
    assert len(circuit.shortest_graphlike_error()) == 3
    assert standard(code, basis).detector_error_model().num_errors


@pytest.mark.parametrize("code", ["5,1", "xzzx:25:6:2"])
def test_a_code_without_a_basis_is_refused_with_the_reason(code):
    with pytest.raises(qcc.CodeError, match="no gates on single qubits make it CSS"):
        standard(code)


def test_what_needs_ideal_ends_says_so():
    rounds = qcc.Rounds(2, readout=0.01, basis="z")
    with pytest.raises(qcc.ArgumentError, match="drop the basis"):
        qcc.rare_failure_rate("7,1", QUIET, rounds=rounds)
    with pytest.raises(qcc.ArgumentError, match="drop the basis"):
        qcc.simulate("7,1", QUIET, rounds=rounds, decoder="trapping")
    with pytest.raises(qcc.ArgumentError, match="Unknown basis 'Y'"):
        qcc.Rounds(2, basis="Y")


@pytest.mark.parametrize(
    "noise",
    [
        qcc.PatchBursts(0.2, radius=2),
        qcc.StreakBursts(0.05, durations=[0, 1]),
        qcc.Erasure(qcc.SingleBurst(0.2, 4)),
    ],
    ids=repr,
)
@pytest.mark.parametrize("code", ["surface:3", "xzzx:10:1:2"])
def test_matching_helps_under_bursts_of_every_shape(code, noise):
    rounds, decoders = qcc.Rounds(3, gate_noise=3e-3, basis="Z"), ["pymatching", "vacuous"]
    matched, blind = qcc.compare(code, noise, rounds=rounds, decoders=decoders, shots=4000, seed=1)
    assert 0 < matched.failures < 0.9 * blind.failures


def test_bases_are_kept_apart_and_shown_per_round(tmp_path):
    out, line = tmp_path / "a.csv", "simulate surface:3 --channel depolarizing --p 0.02 --rounds 5"
    flags = f"--basis X --basis z --decoder pymatching --shots 5000 --seed 1 --out {out}"
    shown = CliRunner().invoke(app, f"{line} {flags}").stdout
    x, z = results = qcc.read_results(out)
    assert [row["basis"] for row in results.to_rows()] == ["X", "Z"]
    assert x.strong_id != z.strong_id
    expected = sinter.shot_error_rate_to_piece_error_rate(z.rate, pieces=5)
    assert z.rate_per_round() == pytest.approx(expected)
    assert f"{expected:.4g}" in shown
    axes = qcc.plot_results(z, y="per-round").axes[0]
    assert any(np.allclose(line.get_ydata(), expected) for line in axes.lines)
