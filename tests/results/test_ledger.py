import contextlib
import csv
import io
import resource
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import pytest
import sinter
from hypothesis import given
from hypothesis import strategies as st

import qcc_sim as qcc
from qcc_sim.results import ledger
from qcc_sim.results.csv_format import HEADER, format_rows, parse_results

NOISE = qcc.SingleBurst(0.3, 6)
BOTH = {"decoders": ["trapping", "ml"], "seed": 1}
QCC_SIM = Path(sys.executable).with_name("qcc-sim")
COMMAND = [QCC_SIM, "simulate", "13,1", "--p", "0.3", "--max-length", "6", "--seed", "1"]


def counts(results):
    tallies = [(r.decoder, r.shots, r.exact, r.degenerate, r.failures) for r in results]
    return tallies, [(d.shots, d.only_first, d.only_second) for d in results.differences]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "stats.csv"


@pytest.fixture
def written(out):
    """A file with three rows for each of two decoders, and what it holds."""
    for shots in (1000, 123_456, 1_234_567):
        results = qcc.compare("13,1", NOISE, shots=shots, out=out, **BOTH)
    return results


def test_sinter_reads_the_file_with_exact_parameters(out):
    noise = qcc.SingleBurst(0.123456789012345, 6, bias=(1, 2, 3))
    qcc.simulate("13,1", noise, shots=1000, seed=1, out=out)
    result = qcc.simulate("13,1", noise, shots=5000, seed=1, out=out)
    (stats,) = sinter.read_stats_from_csv_files(out)
    assert (stats.shots, stats.errors, stats.decoder) == (5000, result.failures, "trapping")
    assert stats.custom_counts["degenerate"] == result.degenerate
    assert (stats.json_metadata["p"], stats.json_metadata["format"]) == (0.123456789012345, 1)
    assert stats.json_metadata["noise"]["bias"] == [1, 2, 3]
    assert out.read_text().startswith(sinter.CSV_HEADER)


def test_a_resumed_run_draws_new_shots_and_equals_an_unbroken_one(out, written):
    assert counts(written) == counts(qcc.compare("13,1", NOISE, shots=1_234_567, **BOTH))
    before = out.read_bytes()
    assert counts(qcc.compare("13,1", NOISE, shots=1_234_567, out=out, **BOTH)) == counts(written)
    assert out.read_bytes() == before
    assert counts(qcc.read_results(out, out)) == counts(written)


@pytest.mark.parametrize("limit", [{"shots": 30_000}, {"max_failures": 2000}])
def test_a_file_torn_anywhere_resumes_to_the_same_counts(out, limit):
    qcc.compare("13,1", NOISE, shots=1000, out=out, **BOTH)
    unbroken = counts(qcc.compare("13,1", NOISE, out=out, **limit, **BOTH))
    data = out.read_bytes()
    ends = [at for at, byte in enumerate(data) if byte == ord("\n")]
    before_counts = [at + 2 for at in range(len(data)) if data[at : at + 4] == b'","{']
    near_ends = [at + step for at in ends for step in (-2, -1, 0, 1)]
    for size in [*range(0, len(data), 151), *near_ends, *before_counts]:
        out.write_bytes(data[:size])
        assert counts(qcc.compare("13,1", NOISE, out=out, **limit, **BOTH)) == unbroken
        assert counts(qcc.read_results(out)) == unbroken
        assert len(sinter.read_stats_from_csv_files(out)) == 2


def test_a_run_without_a_seed_resumes_with_the_files(out):
    first = qcc.simulate("13,1", NOISE, shots=1000, out=out)
    assert qcc.simulate("13,1", NOISE, shots=2000, out=out).seed == first.seed
    assert len(qcc.read_results(out)) == 1


def test_an_added_decoder_catches_up_on_the_same_shots(out):
    qcc.simulate("13,1", NOISE, shots=7000, seed=1, out=out)
    qcc.compare("13,1", NOISE, shots=20_000, out=out, **BOTH)
    assert counts(qcc.read_results(out)) == counts(qcc.compare("13,1", NOISE, shots=20_000, **BOTH))


def test_decoders_that_ran_apart_get_their_paired_difference_on_all_shots(out):
    for decoder, shots in (("trapping", 7000), ("ml", 9000)):
        qcc.simulate("13,1", NOISE, decoder=decoder, shots=shots, seed=1, out=out)
    expected = counts(qcc.compare("13,1", NOISE, shots=9000, **BOTH))
    assert counts(qcc.compare("13,1", NOISE, shots=9000, out=out, **BOTH)) == expected
    assert counts(qcc.read_results(out)) == expected
    assert [stats.shots for stats in sinter.read_stats_from_csv_files(out)] == [9000] * 2


@pytest.mark.slow
def test_an_edited_decoder_is_a_new_task_and_an_unedited_one_resumes(out, tmp_path):
    def run(flips):
        (script := tmp_path / "study.py").write_text(f"""
import qcc_sim as qcc
class Mine:
    def decode_batch(self, syndromes):
        return syndromes * 0 + {flips}
qcc.simulate("5,1", qcc.Depolarizing(0), decoder=Mine(), shots=10, seed=1, out={str(out)!r})
""")
        return subprocess.run([sys.executable, script], capture_output=True, text=True).stderr

    assert ["Resuming with 10 shots" in run(flips) for flips in (0, 1, 1)] == [False, False, True]
    assert [result.failures for result in qcc.read_results(out)] == [0, 10]


def test_a_changed_setting_noise_or_logical_operator_is_a_new_task(out):
    class Tuned:
        decode = qcc.TrappingDecoder("5,1").decode

        def __init__(self, settings):
            self.settings = settings

    code, noise = qcc.load_code("5,1"), qcc.SingleBurst(0.3, 2)
    swapped = qcc.stabilizer_code(
        code.stabilizers, logical_xs=code.logical_zs, logical_zs=code.logical_xs
    )
    variants = [
        (code, noise, "trapping"),
        (swapped, noise, "trapping"),
        (code, qcc.SingleBurst(0.3 + 1e-12, 2), "trapping"),
        *((code, noise, Tuned(setting)) for setting in (1, 2)),
        *(
            (code, noise, qcc.MaximumLikelihoodDecoder(code, qcc.SingleBurst(0.3, n)))
            for n in (1, 2)
        ),
    ]
    for variant, channel, decoder in variants:
        qcc.simulate(variant, channel, decoder=decoder, shots=100, seed=1, out=out)
    assert [result.shots for result in qcc.read_results(out)] == [100] * len(variants)


def test_a_relabelled_code_resumes_and_sinter_still_reads_the_file(out):
    label = '=cmd|"a,b"\n$x$'
    qcc.simulate(qcc.load_code("13,1", label=label), NOISE, shots=100, seed=1, out=out)
    qcc.simulate("13,1", NOISE, shots=200, seed=1, out=out)
    (stats,) = sinter.read_stats_from_csv_files(out)
    assert (stats.shots, stats.json_metadata["code"]) == (200, label)


def resaved(text, *, delimiter=",", number=str, extra=()):
    rows = [[cell.strip() for cell in row] for row in csv.reader(io.StringIO(text))]
    saved = io.StringIO()
    writer = csv.writer(saved, delimiter=delimiter)
    writer.writerows([rows[0] + list(extra), *([*map(number, r[:4]), *r[4:]] for r in rows[1:])])
    return saved.getvalue()


RESAVED = {
    "bom and crlf": lambda text: resaved(text).encode("utf-8-sig"),
    "utf-16 tabs": lambda text: resaved(text, delimiter="\t").encode("utf-16"),
    "semicolons": lambda text: resaved(
        text, delimiter=";", number=lambda c: c.replace(".", ",")
    ).encode(),
    "floats": lambda text: resaved(text, number=lambda cell: str(float(cell))).encode(),
    "title and blank rows": lambda text: f"My run,,\n\n{resaved(text)},,,,,,,\n".encode(),
    "a column of notes": lambda text: resaved(text, extra=["notes"]).encode(),
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_file_saved_by_a_spreadsheet_reads_and_resumes(out, written, form):
    out.write_bytes(data := RESAVED[form](out.read_text()))
    assert counts(qcc.read_results(out)) == counts(written)
    resumed = qcc.compare("13,1", NOISE, shots=1_300_000, out=out, **BOTH)
    assert counts(resumed) == counts(qcc.compare("13,1", NOISE, shots=1_300_000, **BOTH))
    assert [stats.shots for stats in sinter.read_stats_from_csv_files(out)] == [1_300_000] * 2
    assert out.with_name("stats.csv.orig").read_bytes() == data


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (
            lambda text: resaved(text, number=lambda cell: f"{float(cell):.5E}"),
            "line 6.*spreadsheet",
        ),
        (lambda text: text + text.splitlines()[-1] + "\n", "repeated or missing"),
        (lambda text: text.replace('""format"":1', '""format"":2'), "format 2.*Upgrade"),
        (lambda text: text.replace("{", "<", 1), "line 2: json_metadata is not JSON"),
        (lambda text: text.replace("   1111111,", "########,"), "line 6.*########"),
        (lambda text: "1.1E+06,".join(text.rsplit(" 1111111,", 1)).strip(), "line 7.*spreadsheet"),
        (lambda text: "my thesis", "not a result file"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused_and_left_alone(out, written, damage, cause):
    out.write_text(damage(out.read_text()))
    before = out.read_bytes()
    with pytest.raises(qcc.FormatError, match=cause):
        qcc.compare("13,1", NOISE, shots=2e6, out=out, **BOTH)
    assert out.read_bytes() == before


def test_sinters_own_rows_and_combined_rows_are_read(out, written):
    foreign = sinter.TaskStats(
        strong_id="ab", decoder="x", json_metadata={"p": 0.1}, shots=9, errors=2
    )
    rows = [*sinter.read_stats_from_csv_files(out), foreign, foreign]
    out.write_text("\n".join([sinter.CSV_HEADER, *(row.to_csv_line() for row in rows), ""]))
    results = qcc.read_results(out)
    assert counts(results[:2]) == counts(written)
    assert qcc.read_results(out, out)["x"].shots == 18
    assert (results["x"].shots, results["x"].failures, results["x"].exact) == (18, 4, None)


def test_a_long_run_keeps_its_file_short(out, monkeypatch):
    monkeypatch.setattr(ledger, "SECONDS_BETWEEN_WRITES", 0)
    monkeypatch.setattr(ledger, "_SPARE_ROWS", 2)
    tasks = [qcc.Task("13,1", NOISE, shots=10**7)]
    results = qcc.run_tasks(tasks, seed=1, out=out)
    assert len(out.read_text().splitlines()) <= 5
    assert counts(qcc.read_results(out)) == counts(results)


def test_a_file_of_format_1_reads_and_resumes_with_the_shots_that_it_began(out):
    out.write_bytes((Path(__file__).parent / "results-format-1.csv").read_bytes())
    study = qcc.load_study(Path(__file__).parent / "study-format-1.toml")
    stored = counts(qcc.read_results(out))
    assert counts(study.run(out=out)) == stored
    assert counts(study.run(out=out.with_name("again.csv"))) == stored


def wait_for_rows(path, process):
    deadline = time.monotonic() + 120
    while not path.exists() or path.read_text().count("\n") < 2:
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_process_resumes_to_the_counts_of_an_unbroken_run(out, ending):
    command = [*COMMAND, "--shots", "1e15", "--workers", "1", "--out", out]
    default_interrupt = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=default_interrupt) as process:
        try:
            wait_for_rows(out, process)
            process.send_signal(ending)
            assert b"Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    shots = qcc.read_results(out)[0].shots + 500_000
    options = {"decoders": ["trapping"], "shots": shots, "seed": 1}
    resumed = qcc.compare("13,1", NOISE, out=out, workers=2, **options)
    assert counts(resumed) == counts(qcc.compare("13,1", NOISE, **options))


@pytest.mark.slow
def test_two_runs_on_one_file_take_turns(out):
    command = [*COMMAND, "--shots", "3e7", "--out", out]
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert [stats.shots for stats in sinter.read_stats_from_csv_files(out)] == [3 * 10**7]


@pytest.mark.slow
def test_a_full_disk_is_a_clear_error_and_the_file_stays_readable(out):
    qcc.simulate("13,1", NOISE, shots=1000, seed=1, out=out)
    before = out.read_bytes()
    fill_disk = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 100,) * 2)  # noqa: E731
    run = subprocess.run(
        [*COMMAND, "--out", out], capture_output=True, text=True, preexec_fn=fill_disk
    )
    assert run.returncode == 2
    assert "Cannot write" in run.stderr and "Traceback" not in run.stderr
    assert out.read_bytes() == before


@given(st.text(max_size=30), st.integers(1, 10**18), st.integers(0, 10**18))
def test_written_rows_read_back(label, exact, failures):
    metadata = qcc.Task(qcc.load_code("5,1", label=label), qcc.Depolarizing(0.1)).metadata(
        1, "trapping"
    )
    tally = Counter(shots=exact + failures, exact=exact, errors=failures)
    tally["shot_checksum"] = (exact + failures) ** 2
    result = qcc.Result("trapping", metadata, "ab", +tally)
    assert parse_results(HEADER + format_rows([result]), source="").totals == {"ab": result}


@given(
    st.text() | st.text('0123,;"{}[]:\n\r.e-'),
    st.sampled_from(["", HEADER, HEADER + "1,0,0,0,a,b,"]),
)
def test_arbitrary_text_gives_results_or_one_of_our_errors(text, start):
    with contextlib.suppress(qcc.QccError):
        totals = parse_results(start + text, source="").totals
        assert all(result.failures <= result.shots for result in totals.values())
