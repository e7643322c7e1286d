import itertools
import json

import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.algebra import packing

BACKGROUND = [0.02, 0.3, 0.0, 0.05, 0.001, 0.1]


def exact_counts(rates, background, visible=2 / 3, density=0.75, shots=10**13, first=2):
    """The counts that are expected of bursts and a background, from their definition."""
    n = len(background)
    outcomes = np.arange(2**n)

    def flipped(chances, by_qubit):
        for qubit, p in by_qubit:
            chances = (1 - p) * chances + p * chances[outcomes ^ 1 << qubit]
        return chances

    def burst(start, length):
        qubits = range(start, start + length)
        hits = [1 if qubit in (qubits[0], qubits[-1]) else density for qubit in qubits]
        return [(q, visible * hit) for q, hit in zip(qubits, hits, strict=True) if q < n]

    chances = flipped(1.0 * (outcomes == 0), enumerate(visible * np.array(background)))
    for start in range(n):
        struck = (
            r * flipped(chances, burst(start, length)) for length, r in enumerate(rates, first)
        )
        chances = (1 - sum(rates)) * chances + sum(struck)
    return {f"{outcome:0{n}b}": round(p * shots) for outcome, p in enumerate(chances)}


def drawn(noise, n, shots, seed=1):
    errors = noise.sample_errors(n, shots, np.random.default_rng(seed))
    return packing.unpack(errors, 2 * n)[:, ::2].copy()


@pytest.mark.parametrize(
    "rates", [[0.003, 0.002, 0.001], [0.2, 0.05, 0.1], [0, 0, 0.01], [0.01], [0.01] * 5]
)
@pytest.mark.parametrize(
    ("options", "visible"),
    [({}, 2 / 3), ({"bias": "1:1:8"}, 0.2), ({"bias": "0:1:1", "basis": "x", "density": 1}, 1)],
)
def test_the_exact_distribution_gives_back_its_rates(rates, options, visible):
    counts = exact_counts(rates, BACKGROUND, visible, options.get("density", 0.75))
    fit = qcc.fit_bursts(counts, len(rates) + 1, **options)
    assert [part.rate for part in fit.by_length.values()] == pytest.approx(rates, abs=1e-8)
    assert [hit.rate for hit in fit.background] == pytest.approx(BACKGROUND, abs=1e-7)
    assert not fit.warnings
    assert all(m.fitted == pytest.approx(m.measured, abs=1e-8) for m in fit.by_distance)


@pytest.mark.parametrize(("basis", "bias"), [("Z", "1:1:1"), ("X", "3:1:2"), ("Y", "1:5:1")])
def test_the_fitted_channel_reproduces_every_outcome_in_its_basis(basis, bias):
    def frequencies(noise, seed):
        bits = packing.unpack(noise.sample_errors(6, 10**6, np.random.default_rng(seed)), 12)
        xs, zs = bits[:, ::2], bits[:, 1::2]
        flips = {"Z": xs, "X": zs, "Y": xs ^ zs}[basis]
        return np.bincount(packing.pack(flips).ravel(), minlength=64)

    planted = qcc.IndependentBursts(0.02, 4, bias=bias) + qcc.Depolarizing(BACKGROUND, bias=bias)
    data = frequencies(planted, 1)
    fit = qcc.fit_bursts(dict(enumerate(data)), qubits=range(6), basis=basis, bias=bias)
    again = frequencies(fit.channel, 2)
    assert ((data - again) ** 2 / (data + again + 1e-9)).sum() < 92  # 99% for 63 degrees.


@pytest.mark.parametrize(
    ("n", "shots", "options", "released"),
    [
        (13, 20_000, {}, [0.00518078173, 0.00438639918, 0.00599151059, 0.0233210844]),
        (5, 40, {"max_length": 3}, [0.00524541689, 0, 0.0778373599, 0.0274281696]),
        (
            30,
            9000,
            {"max_length": 8, "basis": "X", "bias": "1:2:5", "density": 0.5},
            [0.0038715846, 0.00339620564, 0.00442015402, 0.013346792],
        ),
    ],
)
def test_rates_and_intervals_are_those_of_release_1_1_0(n, shots, options, released):
    rng = np.random.default_rng(n)
    flips, starts = rng.random((shots, n)) < np.linspace(0.01, 0.1, n), rng.random((shots, n))
    for later in range(3):
        flips[:, later:] ^= ((starts < 0.004) & (rng.random((shots, n)) < 0.6))[:, : n - later]
    fit = qcc.fit_bursts(flips, **options)
    assert [fit.rate, *fit.interval, fit.background[1].rate] == pytest.approx(released, rel=1e-7)


def test_bursts_of_length_one_go_to_the_background_and_barely_move_the_rest():
    fit = qcc.fit_bursts(exact_counts([0.01] * 4, [0] * 6, first=1))
    assert fit.rate == pytest.approx(0.03, rel=0.01 / 2)
    assert [hit.rate for hit in fit.background] == pytest.approx([0.01] * 6, rel=0.05)


def test_the_fitted_channels_fail_a_code_as_often_as_the_planted_one():
    planted = qcc.IndependentBursts(0.01, 4) + qcc.Depolarizing(0.01)
    fit = qcc.fit_bursts(drawn(planted, 13, 500_000))
    for code, channel in [("13,1", fit.channel), ("7,1", fit.averaged_channel)]:
        truth = qcc.exact_failure_rate(code, planted)
        assert qcc.exact_failure_rate(code, channel) == pytest.approx(truth, rel=0.03)


def test_mean_correlations_are_numpys_and_their_errors_are_their_spread():
    noise = qcc.IndependentBursts(0.02, 4) + qcc.Depolarizing(BACKGROUND)
    samples = np.split(drawn(noise, 6, 300 * 2000), 300)
    means = [qcc.fit_bursts(flips).by_distance for flips in samples]
    for d, column in enumerate(zip(*means, strict=True), start=1):
        expected = np.diagonal(np.corrcoef(samples[0].T), d).mean()
        assert column[0].measured == pytest.approx(expected, rel=1e-3)
        spread = np.std([mean.measured for mean in column])
        assert np.mean([mean.error for mean in column]) == pytest.approx(spread, rel=0.15)


def test_no_flips_at_all_give_the_poisson_limit():
    fit = qcc.fit_bursts({"0" * 11: 1000}, 2)
    assert (fit.rate, fit.p_value, fit.warnings) == (0, 1, ())
    # A burst of 2 shows as one in 4 of 9 cases, at each of 10 places.
    assert fit.interval == pytest.approx((0, -np.log(0.025) / (1000 * 10 * 4 / 9)))
    assert qcc.exact_failure_rate("5,1", fit.averaged_channel) == 0


def test_every_tiny_table_gives_a_channel_within_its_intervals():
    keys = ["000", "011", "101", "111"]
    for shots in itertools.product([0, 1, 10**15], repeat=4):
        if any(shots):
            fit = qcc.fit_bursts(dict(zip(keys, shots, strict=True)))
            json.dumps(fit.to_dict(), allow_nan=False)
            for part in (fit, *fit.by_length.values(), *fit.background):
                assert 0 <= part.interval[0] <= part.rate <= part.interval[1] <= 1
            assert 0 < fit.p_value <= 1


def test_a_correlation_across_the_line_is_named_and_the_right_order_explains_it():
    flips = drawn(qcc.IndependentBursts(0.01, 2) + qcc.Depolarizing(0.05), 8, 50_000)
    swapped = [0, 1, 2, 3, 7, 6, 5, 4]
    wrong = qcc.fit_bursts(flips[:, swapped], 2)
    assert {pair.qubits for pair in wrong.unexplained} == {(3, 7), (3, 4)}
    assert "no burst along this line explains" in wrong.warnings[0]
    assert not qcc.fit_bursts(flips[:, swapped], 2, qubits="0-3,7-4").warnings


def test_bursts_beyond_max_length_are_pointed_out(caplog):
    flips = drawn(qcc.IndependentBursts(0.001, 6) + qcc.Depolarizing(0.1), 30, 200_000)
    qcc.fit_bursts(flips, 4)
    assert "greater max_length" in caplog.text
    assert not qcc.fit_bursts(flips, 6).warnings


def test_bursts_that_exclude_each_other_are_pointed_out():
    fit = qcc.fit_bursts(drawn(qcc.SingleBurst(0.5, 3), 12, 20_000), 3)
    assert "exclude each other" in str(fit)


def test_neighbours_that_avoid_each_other_are_no_bursts():
    fit = qcc.fit_bursts({"00": 8000, "01": 1000, "10": 1000})
    assert (fit.rate, fit.p_value) == (0, 1)
    assert fit.unexplained[0].measured == pytest.approx(-1 / 9, rel=1e-3)


@pytest.mark.parametrize("reading", [0, 1])
def test_a_stuck_qubit_is_named_and_does_not_hide_the_bursts(reading):
    bursts = qcc.IndependentBursts(0.01, 3, lengths=[0, 1, 1])
    flips = drawn(bursts + qcc.Depolarizing(0.05), 10, 100_000)
    flips[:, 4] = reading
    fit = qcc.fit_bursts(flips, 3)
    assert fit.interval[0] < 0.01 < fit.interval[1] < 0.011
    assert fit.warnings[0].startswith("Qubit 4: the reading never changes")


def test_a_qubit_that_the_channel_cannot_reproduce_is_named():
    flips = drawn(qcc.IndependentBursts(0.01, 3) + qcc.Depolarizing(0.05), 10, 100_000)
    flips[:, 2] ^= True
    flips[100:, 7] = False
    text = str(qcc.fit_bursts(flips, 3))
    assert "Qubit 2: the channel cannot flip more than 67%" in text
    assert "Qubit 7: the fitted bursts alone give more flips" in text


def test_a_common_cause_is_named_and_taken_off_the_rate_of_bursts():
    rng = np.random.default_rng(1)
    bursts = qcc.IndependentBursts(0.002, 2, lengths=[0, 1])
    flips = drawn(bursts + qcc.Depolarizing(0.03), 13, 200_000)
    flips ^= (rng.random((len(flips), 1)) < 0.005) & (rng.random(flips.shape) < 0.3)
    fit = qcc.fit_bursts(flips)
    assert fit.interval == pytest.approx((0.002, 0.002), abs=3.5e-4)
    assert fit.p_value < 1e-9
    assert ["common cause" in warning for warning in fit.warnings] == [True]


@pytest.mark.parametrize(
    ("task", "rounds", "noise"),
    [
        ("repetition_code:memory", 1, "before_round_data_depolarization"),
        ("repetition_code:memory", 5, "after_clifford_depolarization"),
        ("surface_code:rotated_memory_z", 3, "after_clifford_depolarization"),
    ],
)
def test_detection_events_without_their_circuit_get_a_warning(task, rounds, noise):
    circuit = stim.Circuit.generated(task, distance=5, rounds=rounds, **{noise: 0.01})
    events = circuit.compile_detector_sampler(seed=1).sample(20_000)
    assert "look like detection events" in qcc.fit_bursts(events).warnings[0]
