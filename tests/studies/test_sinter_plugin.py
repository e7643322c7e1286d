import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sinter
import stim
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


@pytest.mark.slow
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
        decoders["qcc-trapping"].compile_decoder_for_dem(dem=placeholder.without_tags())


TAGGED = (Path(__file__).parent / "tagged-1.0.0.stim").read_text()


def compiled(text, **options):
    model = stim.Circuit(text).detector_error_model(approximate_disjoint_errors=True, **options)
    return qcc.sinter_decoders()["qcc-trapping"].compile_decoder_for_dem(dem=model)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"flatten_loops": True},
        {"decompose_errors": True, "ignore_decomposition_failures": True},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    "text",
    [
        TAGGED,
        str(stim.Circuit(TAGGED).flattened()),  # Six digits.
        str(qcc.memory_circuit("5,1", qcc.SingleBurst(1, 2, duration=2), rounds=qcc.Rounds(40))),
        str(qcc.memory_circuit("7,1", qcc.IndependentBursts(1e-12, 3) + qcc.Depolarizing(0.7))),
        str(qcc.memory_circuit("surface:3", NOISE, rounds=qcc.Rounds(30, gate_noise=0.01))),
    ],
    ids=["1.0.0", "flattened", "lasting", "extreme", "folded"],
)
def test_an_unedited_circuit_decodes_with_no_warning_however_its_model_is_made(text, options):
    quiet = np.zeros((1, (stim.Circuit(text).num_detectors + 7) // 8), np.uint8)
    decoder = compiled(text, **options)
    assert decoder.decode_shots_bit_packed(bit_packed_detection_event_data=quiet).tolist() == [[0]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("DEPOLARIZE2(0.001)", "DEPOLARIZE2(0.002)"),
        ("REPEAT", "E(0.01) X0 X1 X2\nREPEAT"),
        ("DETECTOR(1, 0) rec[-3] rec[-7]", "DETECTOR(1, 0) rec[-3] rec[-7] rec[-2] rec[-6]"),
        ("OBSERVABLE_INCLUDE(0) rec[-2]", "OBSERVABLE_INCLUDE(0) rec[-2] rec[-1]"),
        ('"p":0.123456789', '"p":0.2'),
    ],
    ids=["rate", "more noise", "detector", "observable", "tag"],
)
def test_an_edited_circuit_gets_a_warning(old, new):
    with pytest.warns(UserWarning, match="differ from what its qcc_sim tag records"):
        compiled(TAGGED.replace(old, new))


def test_a_damaged_tag_is_named():
    with pytest.raises(qcc.FormatError, match="tag is damaged"):
        compiled(TAGGED.replace('"noise":', '"noise"'))
