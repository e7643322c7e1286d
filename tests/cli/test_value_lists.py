import json

import pytest

import qcc_sim as qcc


def printed_circuit(cli, flags):
    run = cli("circuit", "5,1", "--placeholder", *flags.split())
    assert run.exit_code == 0, run.stderr
    return run.stdout


def test_every_probability_may_be_given_in_percent(cli):
    flags = "--p {} --max-length 2 --density {} --background {} --rounds 2 --gate-noise {}"
    in_percent = printed_circuit(cli, flags.format("1%", "50%", "0.07%", "1e-1%"))
    assert in_percent == printed_circuit(cli, flags.format(0.01, 0.5, 0.0007, 0.001))


@pytest.mark.parametrize("text", ["101%", "-1%", "%", "1%%", "nan%", "1e999999999%"])
def test_a_percentage_that_is_no_probability_is_refused(text):
    with pytest.raises(qcc.ArgumentError, match="p must be a number in"):
        qcc.Depolarizing(text)


def test_commas_sweep_as_a_repeated_flag_does(cli):
    def tasks(flags):
        run = cli(*f"simulate 5,1 {flags} --lengths 4,1 --shots 9 --seed 1 --json".split())
        return [{**row, "seconds": 0} for row in json.loads(run.stdout)]

    repeated = tasks("--p 0.01 --p 0.1 --max-length 2 --decoder trapping --decoder ml")
    assert len(repeated) == 4
    assert tasks("--p 0.01,10% --max-length 2 --decoder trapping,ml") == repeated


@pytest.mark.parametrize(
    ("word", "waits", "notice"), [("2us,5us", [2e-6, 5e-6], ""), ("0,5us", [0, 5e-6], "0 and 5us")]
)
def test_waits_bases_and_errors_take_commas(cli, caplog, tmp_path, word, waits, notice):
    flags = f"--wait {word} --basis X,Y --error none,X1*Z2 --effort 0 --out a.qpy"
    assert cli("export", "5,1", *flags.split()).exit_code == 0
    circuits = json.loads((tmp_path / "a.manifest.json").read_text())["circuits"]
    assert [circuit["wait"] for circuit in circuits] == waits * 4
    assert notice in caplog.text and bool(notice) == bool(caplog.text)


@pytest.mark.parametrize(
    "words",
    [
        "circuit 5,1 --p 0,01",
        "circuit 5,1 --p 0,1",
        "circuit 5,1 --p 0,5%",
        "export 5,1 --wait 2,5us",
    ],
)
def test_a_decimal_comma_is_never_taken_for_a_list(cli, words):
    run = cli(*words.split())
    assert run.exit_code == 2
    assert f"Write {words.split()[-1].replace(',', '.')}," in run.stderr


def test_a_comma_still_marks_thousands(cli):
    flags = "--p 0.1 --max-length 2 --rounds"
    assert printed_circuit(cli, f"{flags} 1,000") == printed_circuit(cli, f"{flags} 1000")


@pytest.mark.parametrize("form", ["xzzx", "shifts", "css"])
def test_a_text_form_names_a_family(cli, form):
    listed = json.loads(cli("list", "--family", form, "--json").stdout)
    expected = [e.name for e in qcc.list_codes(family="all") if e.code.startswith(f"{form}:")]
    assert expected and [entry["name"] for entry in listed] == expected
