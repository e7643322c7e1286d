"""A circuit gets all that a code gets."""

import json

import numpy as np
import pymatching
import pytest
import stim
from scipy import stats

import qcc_sim as qcc

NOISE = qcc.SingleBurst(0.1, 3)
ALL_KINDS = (
    qcc.PatchBursts(0.02, 2, 0.3, 2)
    + qcc.StreakBursts(0.01, [0, 1])
    + qcc.Erasure(qcc.SingleBurst(0.05, 2))
)
QUICK = {"decoder": "pymatching", "seed": 1, "workers": 1}


def surface(p=0.004):
    return stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=3, after_clifford_depolarization=p
    )


def assert_same_rate(result, failures, shots):
    table = [[result.failures, result.shots - result.failures], [failures, shots - failures]]
    assert stats.fisher_exact(table).pvalue > 1e-3


@pytest.mark.parametrize("engine", ["injection", "stim"])
def test_the_rate_is_that_of_stim_and_pymatching_alone(engine):
    noisy = stim.Circuit.generated(
        "surface_code:rotated_memory_z",
        distance=3,
        rounds=3,
        after_clifford_depolarization=0.004,
        before_round_data_depolarization=0.03,
    )
    found, flips = noisy.compile_detector_sampler(seed=1).sample(50_000, separate_observables=True)
    matching = pymatching.Matching(noisy.detector_error_model(decompose_errors=True))
    result = qcc.simulate(surface(), qcc.Depolarizing(0.03), shots=50_000, engine=engine, **QUICK)
    assert_same_rate(result, np.count_nonzero(matching.decode_batch(found) != flips), 50_000)


@pytest.mark.parametrize(("source", "rounds"), [(surface(), None), ("surface:3", 3)], ids=["", "3"])
def test_a_seed_fixes_the_counts_whatever_the_workers_and_the_stops(source, rounds, tmp_path):
    def run(**options):
        return qcc.simulate(source, ALL_KINDS, rounds=rounds, **QUICK | options)

    whole, out = run(shots=9000), tmp_path / "a.csv"
    run(shots=5000, out=out)
    assert run(shots=9000, out=out, workers=2).failures == whole.failures
    assert [(r.shots, r.failures) for r in qcc.read_results(out)] == [(9000, whole.failures)]
    assert run(shots=9000, seed=2).failures != whole.failures
    assert run(max_failures=17).failures == 17


def test_counts_add_up_by_the_content_of_a_circuit_and_not_by_its_name(tmp_path):
    file, copy, out = tmp_path / "a.stim", tmp_path / "b.stim", tmp_path / "a.csv"
    ids = []
    for path, circuit in [(file, surface()), (copy, surface()), (file, surface(0.00401))]:
        circuit.to_file(path)
        ids.append(qcc.simulate(path, NOISE, shots=100, out=out, **QUICK).strong_id)
    for other in (qcc.Placement(copy, every=7), qcc.Placement(copy, [1, 3, 5], every=7)):
        ids.append(qcc.simulate(other, NOISE, shots=100, out=out, **QUICK).strong_id)
    assert ids[0] == ids[1]
    assert len(set(ids)) == 4
    rows = qcc.read_results(out).to_rows()
    assert [(row["code"], row["shots"]) for row in rows[:2]] == [
        ("a.stim", 100),
        ("a.stim #2", 100),
    ]


def test_decoders_of_a_circuit_are_paired_and_plotted():
    tasks = [
        qcc.Task(surface(), qcc.SingleBurst(p, 3), decoders=["pymatching", "vacuous"], shots=2000)
        for p in (0.01, 0.1)
    ]
    results = qcc.run_tasks(tasks, seed=1, workers=1)
    assert [difference.interval[1] < 0 for difference in results.differences] == [True, True]
    (ax,) = qcc.plot_results(results).axes
    drawn = [list(line.get_ydata()) for line in ax.lines]
    assert [results[0].rate, results[2].rate] in drawn


def test_the_rounds_of_a_circuit_are_named_with_it_and_split_no_curves():
    longer = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=5)
    tasks = [
        qcc.Task(qcc.Placement(circuit, name=name), noise, decoders=["vacuous"], shots=100)
        for name, circuit in {"a": surface(), "b": longer}.items()
        for noise in (NOISE, qcc.SingleBurst(0.2, 3))
    ]
    (legend,) = qcc.plot_results(qcc.run_tasks(tasks, seed=1, workers=1)).legends
    assert [text.get_text() for text in legend.texts] == ["a, rounds = 3", "b, rounds = 5"]


def test_a_result_says_when_its_decoder_cannot_use_the_heralds():
    decoders, noise = ["pymatching", "trapping", "vacuous"], qcc.Erasure(qcc.Depolarizing(0.1))
    results = qcc.compare("surface:3", noise, decoders=decoders, shots=10, workers=1)
    assert ["blind to losses" in (result.note or "") for result in results] == [True, True, False]


def test_python_a_study_and_the_command_line_give_the_same_counts(cli, tmp_path):
    surface().to_file(tmp_path / "a.stim")
    (tmp_path / "s.toml").write_text(
        'circuits = [{file = "a.stim", qubits = "1,3,5", every = 7, torus = [[8, 0]]}, "a.stim"]\n'
        'codes = ["surface:3"]\nrounds = [2]\ndecoders = ["pymatching"]\nshots = 3000\nseed = 1\n'
        '[[channels]]\nchannel = "erasure"\nof = "patch-bursts"\np = 0.1\nradius = 2\n'
    )
    noise = qcc.Erasure(qcc.PatchBursts(0.1, 2))
    placed = qcc.Placement(surface(), [1, 3, 5], every=7, torus=[(8, 0)])
    sources = [("surface:3", 2), (placed, None), (surface(), None)]
    results = [qcc.simulate(s, noise, rounds=r, shots=3000, **QUICK) for s, r in sources]
    expected = [(result.strong_id, result.failures) for result in results]

    def counts(*words):
        rows = json.loads(cli(*words, "--json", "--workers", 1).stdout)
        return [(row["strong_id"], row["failures"]) for row in rows]

    flags = "--p 0.1 --radius 2 --erased --decoder pymatching --shots 3000 --seed 1"
    where = "--qubits 1,3,5 --every 7 --torus 8,0"
    assert counts("run", "s.toml") == expected
    assert counts(*f"simulate surface:3 a.stim --rounds 2 {flags}".split()) == expected[::2]
    assert counts(*f"simulate a.stim {where} {flags}".split()) == expected[1:2]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("simulate a.stim --rounds 3", "its own rounds"),
        ("simulate a.stim --decoder trapping", "is a circuit"),
        ("simulate 13,1 --every 7", "only to a .stim file"),
        ("simulate missing.stim", "missing.stim"),
        ("exact a.stim", "is a circuit"),
        ("simulate a.txt", "must end in .stim"),
    ],
)
def test_options_that_do_not_fit_a_circuit_are_refused(cli, tmp_path, words, cause):
    for name in ("a.stim", "a.txt"):
        surface().to_file(tmp_path / name)
    run = cli(*words.split(), "--p", 0.1, "--max-length", 2)
    assert run.exit_code == 2
    assert cause in run.stderr


@pytest.mark.parametrize(("source", "rounds"), [(surface(), None), ("surface:3", 3)], ids=["", "3"])
def test_sinter_gets_the_same_rate(source, rounds, monkeypatch):
    monkeypatch.setattr("qcc_sim.studies.burst_sampler.checked_seed", lambda _: 1)
    sampler = qcc.sinter_burst_sampler("pymatching")
    theirs = sampler.compiled_sampler_for_task(sampler.task(source, ALL_KINDS, rounds=rounds))
    result = qcc.simulate(source, ALL_KINDS, rounds=rounds, shots=20_000, **QUICK)
    assert_same_rate(result, theirs.sample(20_000).errors, 20_000)


@pytest.mark.slow
def test_a_cluster_gives_the_counts_of_threads():
    distributed = pytest.importorskip("distributed")
    tasks = [qcc.Task(surface(1 / 300), ALL_KINDS, decoders=["pymatching"], shots=20_000)]
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        (remote,) = qcc.run_tasks(tasks, seed=1, client=client)
    assert remote.failures == qcc.run_tasks(tasks, seed=1, workers=1)[0].failures
