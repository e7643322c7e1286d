import math
import pickle

import numpy as np
import pytest
import sinter
import stim

import qcc_sim as qcc

REPETITION = stim.Circuit.generated("repetition_code:memory", distance=5, rounds=1)
WHERE = {"qubits": [0, 2, 4, 6, 8], "ticks": [0]}


def flips(p, length):
    return qcc.SingleBurst(p, length, lengths="fixed", bias=(1, 0, 0), density=1)


def run(sampler, task, shots=200):
    sampler, task = pickle.loads(pickle.dumps((sampler, task)))
    return sampler.compiled_sampler_for_task(task).sample(shots)


@pytest.mark.parametrize("decoder", ["pymatching", "pymatching-correlated", "bposd", "tesseract"])
def test_a_decoder_corrects_two_flips_of_five_and_never_four(decoder):
    # The circuit has no noise of its own, so the decoder has only our model to go by.
    sampler = qcc.sinter_burst_sampler(decoder)
    short, long = (sampler.task(REPETITION, flips(p, n), **WHERE) for p, n in [(0.3, 2), (0.3, 4)])
    assert run(sampler, short).errors == 0
    assert abs(run(sampler, long, 1000).errors - 300) < 7 * math.sqrt(1000 * 0.3 * 0.7)


def test_the_id_of_a_task_covers_the_channel_the_line_and_the_moments():
    task = qcc.sinter_burst_sampler().task
    tasks = [
        task(REPETITION, flips(0.1, 2), **WHERE),
        task(REPETITION, flips(0.1 + 1e-14, 2), **WHERE),
        task(REPETITION, flips(0.1, 2), qubits=[0, 4, 2, 6, 8], ticks=[0]),
        task(REPETITION, flips(0.1, 2), qubits=[0, 2, 4, 6, 8], ticks=[1]),
    ]
    assert len({task.strong_id() for task in tasks}) == 4
    assert task(REPETITION, flips(0.1, 2), **WHERE).strong_id() == tasks[0].strong_id()


class Unsure(sinter.Decoder):
    """Predicts no flip, through files."""

    def decode_via_files(self, *, num_shots, obs_predictions_b8_out_path, **_):
        obs_predictions_b8_out_path.write_bytes(bytes(num_shots))


def test_postselection_discards_shots_in_place_of_failing_them():
    sampler = qcc.sinter_burst_sampler(Unsure())
    assert sampler.name == "Unsure+bursts"

    def counts(length, **options):
        stats = run(sampler, sampler.task(REPETITION, flips(1, length), **WHERE, **options))
        return stats.shots, stats.errors, stats.discards

    assert counts(5) == (200, 200, 0)
    assert counts(5, postselected_observables_mask=np.array([1], np.uint8)) == (200, 0, 200)
    assert counts(2, postselection_mask=np.array([255], np.uint8)) == (200, 0, 200)


def test_a_task_without_bursts_is_refused():
    with pytest.raises(qcc.ArgumentError, match="its own method `task`"):
        run(qcc.sinter_burst_sampler(), sinter.Task(circuit=REPETITION))


def test_matching_is_refused_where_it_would_ignore_errors():
    circuit = stim.Circuit("I[burst] 0\nM 0\n" + "DETECTOR rec[-1]\n" * 3)
    with pytest.raises(qcc.ArgumentError, match="do not split"):
        qcc.sinter_burst_sampler("pymatching").task(circuit, flips(0.1, 1))
    task = qcc.sinter_burst_sampler("bposd").task(circuit, flips(0.1, 1))
    assert task.detector_error_model.num_errors == 1


@pytest.mark.slow
def test_sinter_collects_the_tasks_and_plot_draws_them(cli):
    sampler = qcc.sinter_burst_sampler()
    tasks = [
        sampler.task(REPETITION, flips(p, 4), **WHERE, json_metadata={"d": 5}) for p in (0.1, 0.3)
    ]
    options = {"num_workers": 1, "max_shots": 20_000, "save_resume_filepath": "stats.csv"}
    sinter.collect(tasks=tasks, custom_decoders={sampler.name: sampler}, **options)
    assert cli("plot", "stats.csv").exit_code == 0
    curve = qcc.plot_results(qcc.read_results("stats.csv")).axes[0].lines[0].get_xydata()
    assert curve == pytest.approx(np.array([[0.1, 0.1], [0.3, 0.3]]), abs=0.02)


def test_a_postselection_mask_need_not_cover_the_heralds():
    circuit = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=3)
    lost, mask = qcc.Erasure(qcc.Depolarizing(0.1)), np.array([1], np.uint8)
    task = qcc.sinter_burst_sampler("pymatching").task(circuit, lost, postselection_mask=mask)
    assert task.postselection_mask.tolist() == [1, 0, 0]  # 8 detectors and 9 heralds.
