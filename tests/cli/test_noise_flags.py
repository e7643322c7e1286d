from pathlib import Path

import pytest

import qcc_sim as qcc
from qcc_sim.noise.description import channel_from_dict, write_channel

BURST = "--p 0.1 --max-length 2"
FITTED = qcc.IndependentBursts(0.01, 2) + qcc.Depolarizing([0.01, 0.05, 0, 0.02, 0.1])


def simulated(cli, flags):
    """Return the metadata of what `simulate` stores."""
    run = cli(*f"simulate 5,1 {flags} --shots 10 --workers 1 --out a.csv".split())
    assert run.exit_code == 0, run.stderr
    return [result.metadata for result in qcc.read_results("a.csv")]


def channels(records):
    return [channel_from_dict(record["noise"]) for record in records]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("others", "flag", "values"),
    [
        (BURST, "background", "0.001 0.01"),
        (BURST, "density", "0.5 1"),
        (BURST, "bias", "1:1:1 1:1:10"),
        (BURST, "lengths", "fixed 4,1"),
        (BURST, "channel", "single-burst independent-bursts"),
        (f"{BURST} --lengths geometric", "decay", "0.2 0.7"),
        (f"{BURST} --rounds 2", "duration", "1 2"),
        (f"{BURST} --rounds 2 --readout 0.1", "readout-length", "1 2"),
        (f"{BURST} --rounds 2 --gate-noise 0", "reset-noise", "0.01 0.02"),
        (f"{BURST} --rounds 2 --gate-noise 0", "idle-noise", "0.01 0.02"),
        ("--p 0.1 --recovery 0.5", "p-bad", "0.5 1"),
        ("--p 0.1 --recovery 0.5", "p-good", "0 0.01"),
        ("--p 0.1", "memory", "0 0.5"),
    ],
)
def test_a_repeated_flag_runs_what_each_value_runs_alone(cli, others, flag, values):
    def digests(chosen):
        Path("a.csv").unlink(missing_ok=True)
        flags = " ".join([others, *(f"--{flag} {value}" for value in chosen)])
        return sorted(record["experiment"] for record in simulated(cli, flags))

    first, second = values.split()
    assert digests([first, second]) == sorted(digests([first]) + digests([second]))


def test_memory_gives_the_markov_channel(cli):
    assert channels(simulated(cli, "--p 0.1 --memory 0.5")) == [qcc.MarkovDepolarizing(0.1, 0.5)]


def test_noise_files_sweep_and_take_a_background(cli):
    write_channel(FITTED, "a.toml")
    write_channel(FITTED.parts[1], "b.json")
    records = simulated(cli, "--noise a.toml --noise b.json --background 0.001")
    background = qcc.Depolarizing(0.001)
    assert set(channels(records)) == {FITTED + background, FITTED.parts[1] + background}
    assert cli("plot", "a.csv", "--out", "a.png").exit_code == 0


@pytest.mark.parametrize("command", ["exact", "rare --seed 1", "shots --seed 1", "circuit"])
def test_a_noise_file_gives_what_the_flags_give(cli, command):
    write_channel(qcc.SingleBurst(0.1, 2), "a.json")
    from_file, from_flags = (
        cli(*f"{command} 5,1 {flags}".split()) for flags in ("--noise a.json", BURST)
    )
    assert (from_file.exit_code, from_file.stdout) == (0, from_flags.stdout)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("5,1", "Missing option '--p'"),
        ("5,1 --noise a.json --wrap", "drop --wrap"),
        ("5,1 --noise b.json", "Cannot read b.json"),
        ("7,1 --noise a.json", "5 rates, but acts on 7"),
        ("5,1 --noise a.json --rounds 2 --readout p", "each qubit has its own rate"),
        ("5,1 --noise a.json --background 0.1 --background 0.2", "one value of each"),
    ],
)
def test_bad_noise_flags_are_refused_with_their_cause(cli, flags, cause):
    write_channel(FITTED.parts[1], "a.json")
    run = cli("exact", *flags.split())
    assert run.exit_code == 2
    assert cause in run.stderr


def test_in_a_study_p_sweeps_rates_do_not_and_files_lie_beside_it(tmp_path):
    write_channel(FITTED, tmp_path / "fits" / "a.json")
    (tmp_path / "study.toml").write_text(
        """
        codes = "5,1"
        channels = [
            {channel = "depolarizing", p = [0.1, 0.2, 0.3, 0.4, 0.5]},
            {channel = "depolarizing", rates = [0.1, 0.2, 0.3, 0.4, 0.5]},
            "fits/a.json",
            {parts = ["fits/a.json", {p = 0.1, max_length = 2}]},
        ]
        """
    )
    rates = [0.1, 0.2, 0.3, 0.4, 0.5]
    assert [task.memory.noise for task in qcc.load_study(tmp_path / "study.toml").tasks] == [
        *map(qcc.Depolarizing, rates),
        qcc.Depolarizing(rates),
        FITTED,
        FITTED + qcc.SingleBurst(0.1, 2),
    ]
