import numpy as np
import pytest
import stim

import qcc_sim as qcc
from experiments.decoder_targets import targets
from qcc_sim.algebra import packing
from qcc_sim.rates.intervals import binomial_interval

B, QUIET = qcc.SingleBurst, qcc.Depolarizing(0)


def paired(code, noise, rounds, other, shots):
    options = {"rounds": rounds, "shots": shots, "seed": 1}
    return qcc.compare(code, noise, decoders=["ml", other], **options)


@pytest.mark.parametrize(
    ("noise", "rounds"),
    [
        (B(0.01, 1), qcc.Rounds(2, readout=0.01)),
        (B(1e-5, 1), qcc.Rounds(2, readout=1e-5)),
        (B(0.05, 2), qcc.Rounds(2, readout=0.05)),
        (B(0.001, 2), qcc.Rounds(2, gate_noise=1e-3)),
        (B(0.01, 1), qcc.Rounds(2, gate_noise=5e-3, readout=0.01)),
        (qcc.Depolarizing(0.02), qcc.Rounds(2, readout=B(0.05, 3))),
        (B(0.02, 1, duration=2), qcc.Rounds(2, readout=0.02)),
        (B(0.02, 2, duration=2), qcc.Rounds(2)),
        (qcc.GilbertElliott(0.01, 0.5), qcc.Rounds(2, readout=0.02)),
        (qcc.MarkovDepolarizing(0.02, 0.4), qcc.Rounds(2, readout=0.02)),
        (qcc.IndependentBursts(0.01, 2), qcc.Rounds(3)),
    ],
    ids=repr,
)
def test_forced_onto_five_qubits_it_is_within_five_percent_of_the_optimum(noise, rounds):
    forced = qcc.MaximumLikelihoodDecoder("5,1", noise, rounds=rounds, search=True)
    ours, best = (
        qcc.exact_failure_rate("5,1", noise, rounds=rounds, decoder=d) for d in (forced, "ml")
    )
    assert best * (1 - 1e-9) <= ours <= 1.05 * best


def test_lasting_bursts_that_overlap_cost_half_again_the_optimum_as_the_manual_says():
    noise, rounds = B(0.02, 1), qcc.Rounds(2, readout=B(0.05, 2, duration=2))
    forced = qcc.MaximumLikelihoodDecoder("5,1", noise, rounds=rounds, search=True)
    ours, best, trapping = (
        qcc.exact_failure_rate("5,1", noise, rounds=rounds, decoder=decoder)
        for decoder in (forced, "ml", "trapping")
    )
    assert ours <= 1.5 * best < trapping / 2


def test_the_nondegenerate_search_fails_as_often_as_the_likeliest_history():
    noise, rounds = B(0.02, 2), qcc.Rounds(2, readout=0.03)
    forced = qcc.MaximumLikelihoodDecoder(
        "5,1", noise, rounds=rounds, degenerate=False, search=True
    )
    ours, table = (
        qcc.exact_failure_rate("5,1", noise, rounds=rounds, decoder=decoder)
        for decoder in (forced, "ml-nondegenerate")
    )
    assert ours == pytest.approx(table, rel=0.02)


def test_long_bursts_in_neighbouring_rounds_need_no_clean_round():
    code = qcc.load_code("97,1")
    decoder = qcc.MaximumLikelihoodDecoder(code, B(0.01, 24), rounds=qcc.Rounds(5, readout=0.02))
    first, second = stim.PauliString("X60*Y70*Z80*I96"), stim.PauliString("Z1*Z5*X11*Y19*I96")
    blocks = np.zeros((6, 96), bool)
    blocks[2], blocks[3] = code.syndrome(first), code.syndrome(second)
    for t, bit in [(0, 7), (1, 63), (2, 64), (2, 95), (3, 31), (3, 63), (4, 0)]:
        blocks[t : t + 2, bit] ^= True
    assert decoder.decode(blocks.ravel()).commutes(first * second)
    assert not code.observable_flips(decoder.decode(blocks.ravel()) * first * second).any()


@pytest.mark.parametrize("name", ["13,1", "25,1", "xzzx:25:6:2", "surface:5"])
def test_no_single_circuit_fault_fails(name):
    rounds = qcc.Rounds(3, gate_noise=1e-7)
    estimate = qcc.rare_failure_rate(name, QUIET, rounds=rounds, decoder="ml", max_shots=1, seed=1)
    assert (estimate.strata[1].method, estimate.strata[1].failures) == ("listed", 0)


@pytest.mark.slow
def test_rare_agrees_with_plain_sampling():
    options = {"rounds": qcc.Rounds(3, gate_noise=5e-4), "decoder": "ml", "seed": 1}
    rare = qcc.rare_failure_rate("13,1", B(0.001, 2), precision=0.2, **options)
    low, high = qcc.simulate("13,1", B(0.001, 2), shots=2 * 10**5, **options).interval
    assert rare.interval[0] < high and low < rare.interval[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "noise", "rounds", "shots"),
    [
        ("13,1", B(0.02, 5), qcc.Rounds(5, gate_noise=3e-3), 500),
        ("15,3", qcc.Depolarizing(0.005), qcc.Rounds(5, gate_noise=1e-3), 2000),
        ("25,1", B(0.05, 6), qcc.Rounds(6, readout=B(0.1, 10, duration=2)), 3000),
        ("25,1", B(0.05, 6, duration=3), qcc.Rounds(6, readout=0.01), 1000),
        ("25,1", qcc.GilbertElliott(0.003, 0.3), qcc.Rounds(6, readout=0.002), 2000),
        ("crc:27:3", B(0.05, 6), qcc.Rounds(5, gate_noise=3e-4), 2000),
        ("91,73", B(0.05, 4), qcc.Rounds(5, readout=0.01), 1000),
        ("rs:6:33", B(0.1, 30), qcc.Rounds(3, readout=0.002), 100),
    ],
    ids=repr,
)
def test_it_is_never_worse_than_trapping(code, noise, rounds, shots):
    (gap,) = paired(code, noise, rounds, "trapping", shots).differences
    assert gap.only_first <= gap.only_second + 2 * (gap.only_first + gap.only_second) ** 0.5


def test_several_errors_among_misread_bits_in_every_round_are_found():
    rounds = qcc.Rounds(10, readout=0.02)
    ml, trapping = paired("41,1", qcc.Depolarizing(0.01), rounds, "trapping", 2000)
    assert 50 * ml.failures < trapping.failures


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "gate_noise", "shots"), [("xzzx:25:6:2", 4e-3, 5000), ("xzzx:61:9:14", 7e-3, 1500)]
)
def test_it_fails_no_more_than_correlated_matching_where_rounds_are_full(code, gate_noise, shots):
    rounds = qcc.Rounds(10, gate_noise=gate_noise)
    ml, matching = paired(code, QUIET, rounds, "pymatching-correlated", shots)
    assert ml.failures <= matching.failures
    assert matching.failures > 50


def test_with_bursts_on_top_it_fails_clearly_less_than_matching():
    rounds = qcc.Rounds(10, gate_noise=1e-3)
    ml, matching = paired("xzzx:25:6:2", B(0.02, 4), rounds, "pymatching-correlated", 20_000)
    assert 3 * ml.failures < matching.failures


@pytest.mark.slow
def test_it_fails_no_more_than_tesseract():
    ml, tesseract = paired("13,1", QUIET, qcc.Rounds(2, gate_noise=2e-3), "tesseract", 600)
    assert 0 < ml.failures <= tesseract.failures


@pytest.mark.slow
@pytest.mark.parametrize("target", [t for t in targets() if t.rounds], ids=str)
def test_it_reaches_the_best_rate_known(target):
    options = {"rounds": target.rounds, "decoder": "ml", "shots": 4 * 10**4, "seed": 1}
    result = qcc.simulate(target.code, target.noise, **options)
    low, _ = binomial_interval(result.failures, result.shots)
    assert low <= 1.2 * target.achievable


@pytest.mark.parametrize("name", ["25,1", "xzzx:25:6:2", "surface:5"])
def test_random_detectors_get_a_correction_of_their_syndrome_whatever_the_batch(name):
    code, rounds = qcc.load_code(name), qcc.Rounds(3, gate_noise=1e-3)
    decoder = qcc.MaximumLikelihoodDecoder(code, B(0.01, 6), rounds=rounds)
    blocks = np.random.default_rng(1).random((12, 4, 24)) < np.linspace(0, 0.6, 12)[:, None, None]
    together = decoder.correct_batch(packing.pack(blocks.reshape(12, -1)))
    for history, packed in zip(blocks, packing.to_ints(together), strict=True):
        correction = decoder.decode(history.ravel())
        assert correction == packing.to_pauli_string(packed, code.n)
        assert (code.syndrome(correction) == np.bitwise_xor.reduce(history)).all()


@pytest.mark.parametrize("name", ["13,1", "xzzx:25:6:2"])
def test_a_thousand_rounds_fail_no_faster_than_ten(name):
    rounds = qcc.Rounds(1000, gate_noise=1e-4)
    result = qcc.simulate(name, B(0.001, 2), rounds=rounds, decoder="ml", shots=100, seed=1)
    assert result.failures <= 7  # Ten rounds fail at 2e-4 at most, so 2 are expected.


def test_less_effort_misses_more_and_stim_hides_the_history():
    options = {
        "rounds": qcc.Rounds(5, gate_noise=6e-4),
        "decoder": "ml",
        "shots": 12_000,
        "seed": 1,
    }
    low, high = (qcc.simulate("17,1", QUIET, effort=effort, **options) for effort in (0.01, 1))
    assert low.failures >= low.misses > 3 * (high.misses + 1)
    assert low.failures - low.misses <= high.failures + 10
    assert qcc.simulate("17,1", QUIET, engine="stim", **options | {"shots": 10}).misses is None


def test_sparse_checks_that_form_no_graph_are_decoded_as_well_as_dense_ones():
    # Taking its events as dense gives 1e-3, and taking them for edges 1e-2.
    options = {"rounds": qcc.Rounds(10, gate_noise=2e-3), "decoder": "ml", "shots": 6000, "seed": 1}
    six = qcc.simulate("shifts:27:X0*X5*Z6*Z7*X8*X13", QUIET, **options)
    assert six.rate < 2.5e-3


@pytest.mark.slow
def test_over_many_rounds_matching_in_windows_still_mends_a_beam_that_is_too_narrow():
    options = {"rounds": qcc.Rounds(130, gate_noise=3e-3), "shots": 800, "seed": 1, "effort": 0.01}
    decoders = ["ml", "pymatching-correlated"]
    ml, matching = qcc.compare("xzzx:25:6:2", QUIET, decoders=decoders, **options)
    assert matching.failures > 50
    assert ml.failures < 1.5 * matching.failures
