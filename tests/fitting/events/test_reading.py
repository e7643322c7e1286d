import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.fitting.events.reading import read_events
from qcc_sim.hardware.shots.reading import STIM_FORMATS, Reading
from qcc_sim.noise.description import read_channel

CIRCUIT = stim.Circuit.generated(
    "surface_code:rotated_memory_z", distance=3, rounds=4, after_clifford_depolarization=0.01
)
PLACEMENT = qcc.Placement(CIRCUIT)
RECORDS = CIRCUIT.compile_sampler(seed=1).sample(320)
EVENTS, OBSERVABLES = CIRCUIT.compile_m2d_converter().convert(
    measurements=RECORDS, separate_observables=True
)
SWEPT = stim.Circuit("R 0 1 2\nCX sweep[0] 0 sweep[1] 2\nI[burst] 0 1 2\nM(0.1) 0 1 2") + (
    stim.Circuit("DETECTOR rec[-3] rec[-2]\nDETECTOR rec[-2] rec[-1]")
)


def events_of(source, placement=PLACEMENT, *, holds=None, sweeps=None, **reading):
    rows = read_events(source, placement, Reading(**reading), holds, sweeps).rows
    count = placement.marked.num_detectors
    return np.unpackbits(rows, axis=1, count=count, bitorder="little").astype(bool)


@pytest.mark.parametrize("format", STIM_FORMATS)
def test_events_and_records_in_each_of_stims_formats_give_stims_events(tmp_path, format):
    path = tmp_path / f"shots.{format}"
    options = {"bits": 32} if format == "ptb64" else {}
    stim.write_shot_data_file(data=EVENTS, path=path, format=format, num_detectors=32)
    assert np.array_equal(events_of(path, **options), EVENTS)
    stim.write_shot_data_file(data=RECORDS, path=path, format=format, num_measurements=41)
    assert np.array_equal(events_of(path, **dict.fromkeys(options, 41)), EVENTS)


@pytest.mark.parametrize("shots", [EVENTS, RECORDS, np.hstack([EVENTS, OBSERVABLES])])
def test_arrays_are_told_apart_by_their_width_packed_or_not(shots):
    assert np.array_equal(events_of(shots), EVENTS)
    assert np.array_equal(events_of(np.packbits(shots, axis=1, bitorder="little")), EVENTS)


def test_counts_give_the_same_shots_in_an_order_that_names_no_suspect():
    counts = Counter("".join(map(str, row[::-1].astype(int))) for row in RECORDS)
    assert sorted(events_of(counts).tolist()) == sorted(EVENTS.tolist())
    assert not read_events(counts, PLACEMENT, Reading(), None, None).is_in_order


def test_columns_that_are_named_as_detectors_are_taken_by_their_numbers(tmp_path):
    order, path = sorted(range(32), key=str), tmp_path / "events.csv"
    np.savetxt(
        path, EVENTS[:, order], "%d", ",", header=",".join(f"D{i}" for i in order), comments=""
    )
    assert np.array_equal(events_of(path), EVENTS)


def test_sweep_bits_are_taken_off_the_records():
    rng = np.random.default_rng(1)
    sweeps, errors = rng.random((300, 2)) < 0.5, rng.random((300, 3)) < 0.1
    records = errors ^ np.insert(sweeps, 1, False, axis=1)
    found = events_of(records, qcc.Placement(SWEPT), sweeps=sweeps)
    assert np.array_equal(found, errors[:, :2] ^ errors[:, 1:])


def test_as_many_detectors_as_records_are_told_apart_by_which_gives_fewer_events(caplog):
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=5, rounds=9, before_round_data_depolarization=0.05
    )
    circuit.append("DETECTOR", [stim.target_rec(-1)])
    records = circuit.compile_sampler(seed=1).sample(500)
    events = circuit.compile_m2d_converter().convert(measurements=records, append_observables=False)
    assert records.shape == events.shape
    for shots, name in [(records, "measurements"), (events, "detectors")]:
        assert np.array_equal(events_of(shots, qcc.Placement(circuit)), events)
        assert f"Taking the shots as {name}" in caplog.text


@pytest.mark.parametrize(
    ("shots", "options", "cause"),
    [
        (EVENTS[:, 1:], {}, "31 bits, and the circuit has 32 detectors.* 41 measurements"),
        (EVENTS, {"holds": "measurements"}, "were to hold measurements"),
        (EVENTS[:100], {}, "at least 200 shots, not 100"),
        (RECORDS, {"sweeps": EVENTS}, "no sweep bits"),
        (EVENTS, {"wait": "2us"}, "wait does not go with circuit"),
        (EVENTS, {"circuit": None, "holds": "detectors"}, "holds needs the circuit"),
        (EVENTS, {"max_duration": 0}, "max_duration"),
        (RECORDS[:, :3], {"circuit": SWEPT}, "2 sweep bits, without which"),
        (RECORDS[:, :3], {"circuit": SWEPT, "sweeps": RECORDS[:9, :2]}, "sweep bits for 9"),
        (RECORDS[:, :2], {"circuit": SWEPT}, "one ordinary fault"),
        (RECORDS[:, :1], {"circuit": stim.Circuit("I[burst] 0\nM 0")}, "no DETECTOR"),
        (np.random.default_rng(1).random(EVENTS.shape) < 0.5, {}, "the circuit that ran"),
    ],
)
def test_bad_input_is_refused_by_its_cause(shots, options, cause):
    with pytest.raises(qcc.QccError, match=cause):
        qcc.fit_bursts(shots, **{"circuit": PLACEMENT} | options)


def test_the_command_writes_the_channel_and_the_picture(cli):
    CIRCUIT.to_file("memory.stim")
    bursts = qcc.StreakBursts(0.02, [0, 1])
    events = qcc.burst_sampler(PLACEMENT, bursts, seed=1).sample(5000)
    stim.write_shot_data_file(data=events, path="events.b8", format="b8", num_detectors=32)
    fit = qcc.fit_bursts(events, circuit=PLACEMENT)
    words = ["fit", "events.b8", "--circuit", "memory.stim"]
    assert cli(*words, "--out", "bursts.toml", "--plot", "fit.svg").stdout == f"{fit}\n"
    assert read_channel("bursts.toml") == fit.channel
    assert "<svg" in Path("fit.svg").read_text()
    printed = json.loads(cli(*words, "--json").stdout)
    assert (printed["kind"], printed["interval"]) == ("streak", list(fit.interval))
    assert cli(*words, "--out", "memory.stim", "--overwrite").exit_code == 2


@pytest.mark.slow
def test_a_chips_run_with_rounds_shows_planted_streaks_and_says_what_it_cannot(cli):
    circuit = qcc.hardware_circuit("5,1", backend="fake_fez", rounds=5, wait="1us")
    result = qcc.forecast(circuit, shots=50_000, seed=1, out="run.json")
    quiet = qcc.fit_bursts(result)
    assert cli("fit", "run.json").stdout == f"{quiet}\n"
    assert not quiet.found
    assert quiet.own_noise == pytest.approx(1, abs=0.02)
    assert ["along the line were not tested" in text for text in quiet.warnings] == [True]

    # The block walks to and fro, so an ancilla is read in every other round. Spoil two readings.
    rng, spoilt = np.random.default_rng(1), Counter()
    for key in Counter(result.counts).elements():
        outcome = int(key, 2)
        for bit in np.flatnonzero(rng.random(12) < 0.04).tolist():
            outcome ^= int(rng.integers(2)) << bit | int(rng.integers(2)) << bit + 8
        spoilt[f"{outcome:0{circuit.manifest.width}b}"] += 1
    fit = qcc.fit_bursts(spoilt, manifest=circuit)
    assert fit.kind == "streak"
    assert fit.p_value < 1e-9
    # A true streak would also spoil the final readout, for which those qubits serve again.
    assert "No mixture of streaks of records" in fit.warnings[-1]
