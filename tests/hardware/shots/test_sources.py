"""Shots as numpy, pandas, Stim and Qiskit write them. The files in cases/ hold the same 200."""

import contextlib
import json
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit.primitives import BitArray
from qiskit.result import QuasiDistribution

import qcc_sim as qcc
from qcc_sim import progress
from qcc_sim.algebra import packing
from qcc_sim.hardware.shots import stim_files
from qcc_sim.hardware.shots.counts import bare_shots
from qcc_sim.hardware.shots.reading import STIM_FORMATS, Reading
from qcc_sim.hardware.shots.sources import open_shots

CASES = Path(__file__).parent / "cases"
SHOTS = np.load(CASES / "shots.npy").astype(int)
STRINGS = ["".join(map(str, row[::-1])) for row in SHOTS]
COUNTS = dict(Counter(STRINGS))
CHANCES = {key: count / 200 for key, count in COUNTS.items()}
FRAME = pd.DataFrame(SHOTS)
NAMED = FRAME.add_prefix("q")
TALLY = pd.DataFrame({"bitstring": list(COUNTS), "count": list(COUNTS.values())})


@pytest.fixture(scope="module")
def circuit(make):
    return make("5,1")


@pytest.fixture(scope="module")
def expected():
    return qcc.fit_bursts(COUNTS)


def same(fit, expected):
    numbers = [[f.shots, f.p_value, *(hit.rate for hit in f.background)] for f in (fit, expected)]
    return numbers[0] == pytest.approx(numbers[1])


def text(content):
    return lambda path: path.write_text(content)


def stim_file(format, **sizes):
    sizes = sizes or {"num_measurements": 6}
    return lambda path: stim.write_shot_data_file(data=SHOTS > 0, path=path, format=format, **sizes)


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.glob("shots*")))
def test_each_file_of_the_same_shots_gives_the_same_fit_and_decoding(name, circuit, expected):
    fit = qcc.fit_bursts(CASES / name)
    assert (fit.shots, round(fit.p_value, 2)) == (200, 0.82)
    assert same(fit, expected)
    assert qcc.decode_counts(CASES / name, circuit).counts == COUNTS


WRITERS = {
    "savetxt.txt": (lambda path: np.savetxt(path, SHOTS), {}),
    "header.txt": (lambda path: np.savetxt(path, SHOTS, "%d", "\t", header="a b c d e f"), {}),
    "joined.txt": (lambda path: np.savetxt(path, SHOTS, "%d", ""), {"bit_order": "stim"}),
    "columns.npy": (lambda path: np.save(path, np.asfortranarray(SHOTS, float)), {}),
    "reversed.npy": (lambda path: np.save(path, SHOTS[:, ::-1]), {"bit_order": "qiskit"}),
    "packed.npy": (lambda path: np.save(path, packing.pack(SHOTS)), {"bits": 6}),
    "memory.npy": (lambda path: np.save(path, STRINGS), {}),
    "one.npz": (lambda path: np.savez_compressed(path, shots=SHOTS > 0), {}),
    "lists.json": (text(json.dumps(SHOTS.tolist())), {}),
    "frame.csv": (FRAME.to_csv, {}),
    "no_index.csv": (lambda path: FRAME.to_csv(path, index=False), {}),
    "no_titles.csv": (lambda path: FRAME.to_csv(path, header=False), {}),
    "bools.csv": (NAMED.astype(bool).to_csv, {}),
    "physical.csv": (lambda path: FRAME.to_csv(path, header=[7, 3, 12, 1, 0, 9], index=False), {}),
    "german.csv": (lambda path: NAMED.astype(float).to_csv(path, sep=";", decimal=","), {}),
    "printed.txt": (text(NAMED.to_string()), {}),
    "flag.csv": (NAMED.assign(kept=1, time=np.arange(200) * 0.37).to_csv, {}),
    "value_counts.csv": (NAMED.value_counts().to_csv, {}),
    "series.csv": (pd.Series(STRINGS).to_csv, {"bit_order": "qiskit"}),
    "alone.csv": (
        lambda path: pd.Series(STRINGS).to_csv(path, index=False),
        {"bit_order": "qiskit"},
    ),
    "tally.csv": (TALLY.assign(probability=TALLY["count"] / 200, wait="2us").to_csv, {}),
    "notes.csv": (TALLY.assign(note=["a\tb", "c; d", *[""] * (len(TALLY) - 2)]).to_csv, {}),
    "memory.txt": (text("\n".join(STRINGS)), {"bit_order": "qiskit"}),
    "registers.txt": (
        text("\n".join(f"{s[:2]} {s[2:]}" for s in STRINGS)),
        {"bit_order": "qiskit"},
    ),
    "hex.txt": (text("\n".join(hex(int(key, 2)) for key in STRINGS)), {"bits": 6}),
    "chances.json": (text(json.dumps(CHANCES)), {"shots": 200}),
    "stated.json": (text(json.dumps({"shots": 200, "probabilities": CHANCES})), {}),
    "chances.csv": (pd.Series(CHANCES).to_csv, {"shots": 200}),
    "stated.csv": (
        TALLY.assign(prob=TALLY["count"] / 200, shots=200).drop(columns="count").to_csv,
        {},
    ),
    "left.json": (text(json.dumps({k[::-1]: n for k, n in COUNTS.items()})), {"bit_order": "stim"}),
    "windows.01": (text("# run 3\r\n" + "\r\n".join(key[::-1] for key in STRINGS)), {}),
    "events.txt": (stim_file("dets", num_detectors=6), {"bits": 6}),
    "shots.bin": (stim_file("b8"), {"bits": 6, "format": "b8"}),
    **{f"s.{form}": (stim_file(form), {"bits": 6}) for form in ("b8", "r8", "hits", "dets")},
}


@pytest.mark.parametrize("name", WRITERS)
def test_what_each_tool_writes_is_read_alike(name, tmp_path, circuit, expected):
    write, options = WRITERS[name]
    write(tmp_path / name)
    assert same(qcc.fit_bursts(tmp_path / name, **options), expected)
    options = {key: value for key, value in options.items() if key != "bits"}
    assert qcc.decode_counts(tmp_path / name, circuit, **options).counts == COUNTS


def test_objects_are_read_as_their_files_are(circuit):
    quasi = QuasiDistribution(CHANCES, shots=200)
    for data in (SHOTS, FRAME, NAMED, TALLY, pd.Series(COUNTS), np.array(STRINGS), quasi):
        assert qcc.decode_counts(data, circuit).counts == COUNTS


def test_the_bytes_of_a_bit_array_are_in_qiskits_order():
    packed = BitArray.from_samples(["1" + "0" * 10, "0" * 9 + "11"]).array
    reading = Reading(bit_order="qiskit", bits=11)
    assert open_shots(packed, reading).counts() == {1024: 1, 3: 1}
    with pytest.raises(qcc.FormatError, match="Bit 15 is set"):
        open_shots(np.packbits(np.ones((2, 9), bool), axis=1), Reading(bits=9))


@pytest.mark.parametrize("format", STIM_FORMATS)
@pytest.mark.parametrize(("bits", "rate"), [(1, 0.5), (13, 0.3), (600, 0.002)])
def test_stims_formats_read_back_in_order_across_pieces(format, bits, rate, tmp_path, monkeypatch):
    monkeypatch.setattr(stim_files, "_PIECE", 100)
    data, path = np.random.default_rng(1).random((128, bits)) < rate, tmp_path / f"a.{format}"
    stim.write_shot_data_file(data=data, path=path, format=format, num_detectors=bits)
    reading = Reading(bits=bits)
    assert (packing.unpack(bare_shots(open_shots(path, reading), reading).rows, bits) == data).all()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ((CASES / "shots_numbered.csv").read_text(), "the column 'shot', which numbers the rows"),
        ("\n".join(STRINGS), "in Qiskit's order. Give --bit-order"),
        (TALLY.assign(weight=[key.count("1") for key in COUNTS]).to_csv(), "the column 'weight'"),
        (NAMED.assign(time=np.arange(200) * 0.37).to_csv(), "the column 'time'"),
        (FRAME.to_csv(header=list("fedcba")), "from 'f' to 'a'"),
        ("0 1 1 5\n0 0 0 90\n1 0 0 1", "the last column as counts"),
        ("0110,5\n0000,2\n0110,1", "column 2 as counts"),
        ("0,1\n0,0\n0,0\n1,1", "as a shot and not as titles"),
        ("0,1,0,0,0\n0,0,1,0,1", "2 shots of 5 bits"),
        ("shot D1\nshot\nshot D0 D3 L0", "Taking 4"),
    ],
    ids=lambda value: value[:30],
)
def test_a_choice_between_two_readings_is_stated(content, said, tmp_path, caplog):
    (tmp_path / "a.txt").write_text(content)
    qcc.fit_bursts(tmp_path / "a.txt")
    assert said in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("a.csv", "".join(f"{key},{i}\n" for i, key in enumerate(STRINGS)), {}, "column 2 runs 0"),
        ("a.csv", "0,1,1\n1,0,1\n0,0,1", {}, "column 3 could be a bit or a count"),
        ("a.csv", "0,0,0\n" * 300 + "0,2,0", {}, "line 301: '2' is not a bit"),
        ("a.csv", "0,2,0\n" + "0,0,0\n" * 9, {}, "line 1: '2' is not a bit"),
        ("a.txt", "0 0 0\n" * 9 + "0 0 7", {}, "line 10: '7' is not a bit"),
        ("a.txt", "0 0 0\n" * 9 + "0 0", {}, "line 10: '0 0' is not a row of 3"),
        ("a.csv", "a,b\n001,010\n000,000", {}, "'a' and 'b' both hold outcomes"),
        ("a.01", "0010\n0000\n001\n", {}, "line 3: '001' is no string of 4 bits"),
        ("a.b8", "abc", {}, "Give --bits"),
        ("a.b8", "abc", {"bits": 12}, "3 bytes are no shots of 12 bits"),
        ("a.b8", "abc", {"bits": 6}, "no shots of 6 bits"),
        ("a.r8", "\1\1\7", {"bits": 4}, "no shots of 4 bits"),
        ("a.bin", "\1\1\0\0\2", {}, "give --format"),
        ("a.dets", "shot D1\nshot D2 x", {}, "line 2: 'shot D2 x' is no shot"),
        ("a.dets", "shot D1 M0", {}, "both measurements"),
        ("a.dets", "shot D7", {"bits": 6}, "bits is 6, but the shots have at least 8"),
        ("a.json", json.dumps(CHANCES), {}, "--shots"),
        ("a.json", '{"00": 1.01, "11": -0.01}', {"shots": 100}, "raw counts"),
        ("a.json", json.dumps(COUNTS), {"shots": 1000}, "hold 200 shots, not 1,000"),
        ("a.json", json.dumps(COUNTS), {"where": ["wait=1"]}, "table's columns"),
        ("a.csv", TALLY.to_csv(), {"where": ["wait=1"]}, "no column 'wait'"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_what_cannot_be_read_is_refused_by_its_line_or_column(
    name, content, options, cause, tmp_path
):
    (tmp_path / name).write_text(content)
    with pytest.raises(qcc.QccError, match=cause):
        qcc.fit_bursts(tmp_path / name, **options)


def test_pickles_and_archives_of_several_arrays_are_refused(tmp_path):
    np.save(tmp_path / "a.npy", COUNTS, allow_pickle=True)
    np.savez(tmp_path / "a.npz", early=SHOTS, late=SHOTS)
    for name, cause in [("a.npy", "never loaded"), ("a.npz", "holds early, late")]:
        with pytest.raises(qcc.FormatError, match=cause):
            qcc.fit_bursts(tmp_path / name)


def test_two_waits_get_a_fit_each_and_are_never_pooled(cli, circuit):
    path = CASES / "two_waits.csv"
    table = pd.read_csv(path, dtype={"outcome": str})
    waits = {wait: dict(rows[["outcome", "count"]].values) for wait, rows in table.groupby("wait")}
    rows = json.loads(cli("fit", path, "--json").stdout)
    assert {row["run"]: row["p_value"] for row in rows} == {
        f"wait={wait}": pytest.approx(qcc.fit_bursts(counts).p_value)
        for wait, counts in waits.items()
    }
    assert same(qcc.fit_bursts(path, wait=0), qcc.fit_bursts(waits["0us"]))
    assert qcc.decode_counts(path, circuit, where={"wait": "0us"}).counts == waits["0us"]
    with pytest.raises(qcc.ArgumentError, match="2 runs: wait=0us"):
        qcc.fit_bursts(path)
    with pytest.raises(qcc.FormatError, match="differ in the column 'wait'"):
        qcc.decode_counts(path, circuit)


@pytest.mark.parametrize("table", [NAMED, pd.DataFrame({"bitstring": STRINGS}), TALLY])
@pytest.mark.parametrize("values", [(0, 1), ("cold", "warm")])
def test_any_column_that_tells_runs_apart_divides_the_table(table, values, expected):
    stacked = pd.concat([table.assign(fridge=value) for value in values])
    with pytest.raises(qcc.ArgumentError, match=f"2 runs: fridge={values[0]}; fridge="):
        qcc.fit_bursts(stacked)
    assert same(qcc.fit_bursts(stacked, where={"fridge": values[1]}), expected)


def test_a_probes_own_counts_are_fitted_with_its_manifest(cli):
    probe = qcc.probe_circuits(5, backend="fake_guadalupe", waits=["1us"])
    qcc.export_circuit(probe, "probe.qpy")
    Path("counts.json").write_text(json.dumps([{"00000": n, "00011": 9} for n in (91, 191, 291)]))
    rows = json.loads(
        cli("fit", "counts.json", "--manifest", "probe.manifest.json", "--json").stdout
    )
    assert [(row["basis"], row["shots"]) for row in rows] == [("X", 100), ("Y", 200), ("Z", 300)]
    assert rows[0]["qubits"] == list(probe[0].manifest.layout[0])


def test_reading_and_fitting_many_shots_report_their_progress(tmp_path):
    np.savetxt(tmp_path / "a.txt", np.tile(SHOTS, (200, 1)), "%d")
    reports = Counter()
    with progress.shown_by(lambda name: contextlib.nullcontext(lambda _: reports.update([name]))):
        qcc.fit_bursts(tmp_path / "a.txt")
    assert reports["Reading the table"] >= 2
    assert min(reports["Counting coincidences"], reports["Estimating the errors"]) >= 30


@given(
    st.binary(max_size=40) | st.text('01 ,;\n"qshotD2.', max_size=40).map(str.encode),
    st.sampled_from(["txt", *STIM_FORMATS]),
    st.sampled_from([b"", b"\x93NUMPY\1\0", b"PK\3\4"]),
)
def test_arbitrary_files_raise_only_our_errors(tmp_path_factory, content, suffix, start):
    path = tmp_path_factory.getbasetemp() / f"arbitrary.{suffix}"
    path.write_bytes(start + content)
    reading = Reading(likely_bits=(3,), likely_order="stim")
    with contextlib.suppress(qcc.QccError):
        assert len(bare_shots(open_shots(path, reading), reading).rows)
