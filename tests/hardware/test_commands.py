import csv
import json

import pytest
import stim
from qiskit import qasm2, qasm3

QUICK = ("--effort", 0)


def test_export_prints_a_circuit_on_stdout_and_its_report_on_stderr(cli):
    printed = cli("export", "5,1", *QUICK)
    assert qasm3.loads(printed.stdout).num_clbits == 6
    assert "two-qubit gates" in printed.stderr
    as_stim = cli("export", "13,1", "--kind", "syndrome", "--rounds", 2, "--format", "stim")
    assert stim.Circuit(as_stim.stdout).num_detectors == 24


def test_from_export_through_aer_to_decode(cli, aer_counts, tmp_path):
    options = ("--backend", "fake_fez", "--error", "X0*Z2", "--basis", "y", "--encoder-seed", 3)
    exported = cli("export", "13,1", *options, *QUICK, "--out", "run/a.qasm")
    assert all(word in exported.stdout for word in ("fake_fez", "cz", "depth", "duration"))
    counts = aer_counts(qasm2.load("run/a.qasm", strict=True))
    (tmp_path / "counts.json").write_text(json.dumps(counts))

    decoded = cli("decode", "counts.json", "--manifest", "run/a.manifest.json", "--out", "s.csv")
    assert all(word in decoded.stdout for word in ("XIZIIIIIIIIII", "95% interval", "unencoded"))
    (row,) = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert (row["correction"], row["shots"], row["failures"]) == ("XIZIIIIIIIIII", "8", "0")


def test_decode_repeats_what_submit_reported(cli):
    submitted = cli("submit", "7,1", "--backend", "fake_torino", "--rounds", 1, *QUICK, "--json")
    assert json.loads(submitted.stdout)["logical"]["shots"] == 4096
    assert cli("decode", "results.json", "--json").stdout == submitted.stdout


def test_forecast_takes_bursts_and_a_decoder(cli):
    options = ("--p", 0.5, "--max-length", 2, "--decoder", "ml", "--shots", "1e3", "--json")
    report = json.loads(cli("forecast", "5,1", "--backend", "fake_fez", *QUICK, *options).stdout)
    assert (report["shots"], report["decoder"]) == (1000, "ml")
    assert report["source"].endswith("SingleBurst(p=0.5, max_length=2)")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("export 13,1 --backend fake_manila", "too large for fake_manila"),
        ("export 5,1 --out a.docx", "Unknown format"),
        ("export 5,1 --format png", "cannot be printed"),
        ("submit 5,1 --backend nowhere", "Unknown backend"),
        ("submit 5,1 --backend ibm_fez", "saved IBM account"),
        ("forecast 5,1 --backend fake_fez --p 0.1", "Give both"),
        ("decode missing.json", "Cannot read missing.json"),
        ("fetch missing.json", "Cannot read missing.json"),
    ],
)
def test_bad_input_exits_2_with_one_line(words, message, cli):
    refused = cli(*words.split())
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert message in refused.stderr
    assert refused.stderr.count("\n") == 1
