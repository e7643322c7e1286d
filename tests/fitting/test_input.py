import json
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import BitArray, StatevectorSampler
from qiskit_aer import AerSimulator

import qcc_sim as qcc
from qcc_sim.noise.description import read_channel

COUNTS = {"00000": 900, "00001": 50, "00011": 9, "00110": 8, "01100": 7, "11000": 6, "10000": 2}
KEYS = list(Counter(COUNTS).elements())
ARRAY = np.array([[int(bit) for bit in reversed(key)] for key in KEYS])


def numbers(fit):
    parts = (fit, *fit.by_length.values(), *fit.background)
    return [fit.p_value, *(x for part in parts for x in (part.rate, *part.interval))]


FORMS = {
    "registers": {f"{key[:2]} {key[2:]}": count for key, count in COUNTS.items()},
    "hex": {hex(int(key, 2)): count for key, count in COUNTS.items()},
    "ints": {int(key, 2): count for key, count in COUNTS.items()},
    "memory": KEYS,
    "BitArray": BitArray.from_counts(COUNTS, 5),
    "array": ARRAY,
    "bools": ARRAY.astype(bool),
    "floats": np.asfortranarray(ARRAY, float),
    "lists": ARRAY.tolist(),
    "DataFrame": pd.DataFrame(ARRAY),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_same_shots_gives_the_same_fit(form):
    assert numbers(qcc.fit_bursts(FORMS[form])) == pytest.approx(numbers(qcc.fit_bursts(COUNTS)))


@pytest.mark.parametrize("run", [StatevectorSampler(seed=1).run, AerSimulator().run])
def test_the_qubit_that_qiskit_flips_is_the_one_with_the_background(run):
    circuit = QuantumCircuit(4)
    circuit.x(1)
    circuit.measure_all()
    fit = qcc.fit_bursts(run([circuit], shots=100).result())
    assert [hit.rate for hit in fit.background] == pytest.approx([0, 1, 0, 0])


@pytest.mark.parametrize("qubits", [[4, 2, 1, 0], np.array([4, 2, 1, 0]), "4,2-0", "[4, 2 .. 0]"])
def test_qubits_chooses_and_orders_the_bits(qubits):
    fit = qcc.fit_bursts(COUNTS, qubits=qubits)
    assert fit.qubits == (4, 2, 1, 0)
    assert numbers(fit) == pytest.approx(numbers(qcc.fit_bursts(ARRAY[:, [4, 2, 1, 0]])))


def test_keys_without_a_width_take_it_from_qubits_or_say_what_they_took(caplog):
    assert len(qcc.fit_bursts({0: 90, 5: 1}, qubits=range(70)).background) == 70
    assert not caplog.text
    assert qcc.fit_bursts({0: 90, 5: 1}).qubits == (0, 1, 2)
    assert "Taking 3" in caplog.text


@pytest.mark.parametrize(
    ("counts", "options", "cause"),
    [
        (COUNTS, {"qubits": [0, 5]}, "bits are 0 to 4"),
        (COUNTS, {"qubits": "0-3,2"}, "bit 2 twice"),
        (COUNTS, {"qubits": [0, -1]}, "at least 0"),
        (COUNTS, {"qubits": 5}, "lists the bits"),
        (COUNTS, {"qubits": {0, 1}}, "in order"),
        (COUNTS, {"max_length": 1}, "at least 2"),
        (COUNTS, {"basis": "W"}, "Unknown basis"),
        (COUNTS, {"bias": "0:0:1"}, "basis Z cannot see"),
        (COUNTS, {"wait": "2us"}, "probe"),
        ({"0": 5, "1": 5}, {}, "at least 2 qubits"),
        ({"00": 0.9, "11": 0.1}, {}, "whole number"),
        ({}, {}, "no shots"),
        (ARRAY[0], {}, "shots by qubits"),
        (ARRAY[:0], {}, "shots by qubits"),
        (1 - 2 * ARRAY, {}, "not -1"),
        (ARRAY * np.nan, {}, "not nan"),
        ([[0, 1], [0]], {}, "different numbers of bits"),
        (np.zeros((3, 5000)), {}, "one shot in each row"),
    ],
)
def test_bad_input_is_refused_by_its_cause(counts, options, cause):
    with pytest.raises(qcc.QccError, match=cause):
        qcc.fit_bursts(counts, **options)


def test_the_command_writes_channels_that_simulate_and_study_files_take(cli):
    Path("counts.csv").write_text("".join(f"{key},{n}\n" for key, n in COUNTS.items()))
    fit = qcc.fit_bursts(COUNTS, 3)
    run = cli("fit", "counts.csv", "--max-length", 3, "--out", "own.toml", "--plot", "fit.svg")
    assert run.stdout == f"{fit}\n"
    assert "<svg" in Path("fit.svg").read_text()
    run = cli("fit", "counts.csv", "--max-length", 3, "--out", "any.json", "--averaged", "--json")
    assert json.loads(run.stdout)["interval"] == list(fit.interval)
    assert (read_channel("own.toml"), read_channel("any.json")) == (
        fit.channel,
        fit.averaged_channel,
    )

    assert cli("simulate", "5,1", "--noise", "own.toml", "--shots", 100).exit_code == 0
    assert "--averaged" in cli("simulate", "7,1", "--noise", "own.toml", "--shots", 100).stderr
    Path("study.toml").write_text('codes = ["7,1"]\nchannels = ["any.json"]\nshots = 100\n')
    assert qcc.load_study("study.toml").tasks[0].memory.noise == fit.averaged_channel


@pytest.mark.parametrize(
    "words",
    ["--out counts.json --overwrite", "--out a.svg --plot a.svg", "--out a --plot b", "--averaged"],
)
def test_the_command_refuses_outputs_before_it_writes_any(cli, words):
    Path("counts.json").write_text(json.dumps(COUNTS))
    assert cli("fit", "counts.json", *words.split()).exit_code == 2
    assert [json.loads(path.read_text()) for path in Path().iterdir()] == [COUNTS]


def test_a_stored_probe_gives_back_the_planted_bursts_in_each_basis(cli):
    path = [4, 3, 2, 1, 0]
    probe = qcc.probe_circuits(5, backend="fake_fez", waits=["1us", "2us"], path=path)
    planted = qcc.IndependentBursts(0.02, 3, lengths=[0, 1, 1], bias="1:1:4")
    result = qcc.forecast(probe, bursts=planted, shots=50_000, seed=1, out="probe.json")
    rows = json.loads(cli("fit", "probe.json", "--bias", "1:1:4", "--json").stdout)
    assert [row["basis"] for row in rows] == list("XXYYZZ")
    for row in rows:
        assert row["qubits"] == path
        assert abs(row["rate"] - 0.02) < row["interval"][1] - row["interval"][0] < 0.01
    assert "Y, 2us" in cli("fit", "probe.json").stdout
    assert qcc.fit_bursts(result, basis="y", wait=2e-6, bias="1:1:4").rate == rows[3]["rate"]
    assert "X, 1us; X, 2us. Choose" in cli("fit", "probe.json", "--basis", "X", "--out", "a").stderr
    assert "no such basis and wait" in cli("fit", "probe.json", "--wait", "3us").stderr
