import subprocess
import sys
from pathlib import Path

import pytest
import sinter
from scipy import stats

import qcc_sim as qcc

NOISE = qcc.SingleBurst(0.3, 3)
ROUNDS = qcc.Rounds(2, readout=0.05)
EXAMPLE = qcc.memory_circuit("7,1", NOISE)


def assert_near(found, rate):
    # sinter takes no seed, so the bound is six standard deviations.
    assert stats.binomtest(found.errors, found.shots, rate).pvalue > 1e-9


@pytest.mark.filterwarnings("ignore")
def test_sinter_collect_runs_our_decoders_and_our_sampler():
    tasks = [
        sinter.Task(circuit=EXAMPLE, decoder="qcc-ml"),
        sinter.Task(
            circuit=qcc.memory_circuit("5,1", NOISE, rounds=ROUNDS), decoder="qcc-trapping"
        ),
        qcc.sinter_task("25,1", qcc.SingleBurst(0.3, 9)),
    ]
    collected = sinter.collect(
        tasks=tasks, custom_decoders=qcc.sinter_decoders(), num_workers=1, max_shots=200_000
    )
    found = {entry.decoder: entry for entry in collected}
    assert_near(found["qcc-ml"], qcc.exact_failure_rate("7,1", NOISE, decoder="ml"))
    assert_near(found["qcc-trapping"], qcc.exact_failure_rate("5,1", NOISE, rounds=ROUNDS))
    sampled = found["qcc-sampler-trapping"]
    assert_near(sampled, qcc.exact_failure_rate("25,1", qcc.SingleBurst(0.3, 9)))
    assert sampled.custom_counts.total() + sampled.errors == sampled.shots


@pytest.mark.parametrize(
    ("flags", "decoder"), [([], "qcc-ml"), (["--placeholder"], "qcc-sampler-ml")]
)
def test_the_sinter_command_needs_only_a_circuit_file(cli, flags, decoder):
    cli("circuit", "7,1", "--p", 0.3, "--max-length", 3, "--out", "memory.stim", *flags)
    command = f"""collect --circuits memory.stim --decoders {decoder} --processes 1 --quiet
        --custom_decoders_module_function qcc_sim:sinter_decoders --max_shots 200000
        --save_resume_filepath stats.csv"""
    subprocess.run([Path(sys.executable).with_name("sinter"), *command.split()], check=True)
    (found,) = sinter.read_stats_from_csv_files("stats.csv")
    assert_near(found, qcc.exact_failure_rate("7,1", NOISE, decoder="ml"))


def test_a_circuit_of_the_wrong_kind_is_refused():
    decoders = qcc.sinter_decoders()
    with pytest.raises(qcc.ArgumentError, match="use qcc-ml"):
        decoders["qcc-sampler-ml"].compiled_sampler_for_task(sinter.Task(circuit=EXAMPLE))
    placeholder = qcc.sinter_task("7,1", NOISE).circuit.detector_error_model()
    with pytest.raises(qcc.ArgumentError, match="use qcc-sampler-ml"):
        decoders["qcc-ml"].compile_decoder_for_dem(dem=placeholder)
    with pytest.raises(qcc.ArgumentError, match="no qcc_sim tag"):
        decoders["qcc-ml"].compile_decoder_for_dem(dem=placeholder.without_tags())
