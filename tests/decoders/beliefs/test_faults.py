"""Belief propagation on the faults and bursts of a whole history."""

import itertools

import numpy as np
import pytest
import stim
from scipy import sparse

import qcc_sim as qcc
from qcc_sim.algebra import packing
from qcc_sim.decoders.beliefs.faults import relay
from qcc_sim.decoders.beliefs.faults.fault_search import FaultSearch
from qcc_sim.decoders.beliefs.faults.parts import Faults
from qcc_sim.decoders.beliefs.faults.problem import Problem, site_faults
from qcc_sim.decoders.beliefs.faults.windows import windows_of
from qcc_sim.model.error_model import ErrorModel
from qcc_sim.noise.burst_table import BurstTable
from qcc_sim.noise.layout import Layout
from qcc_sim.noise.line_bursts import line_bursts

SMALL_BICYCLE, GROSS = "bb:72,12", "bb:144,12"
QUIET, GATES = qcc.Depolarizing(0), qcc.Rounds(3, gate_noise=0.002)


def single_faults(model: stim.DetectorErrorModel) -> tuple[np.ndarray, np.ndarray]:
    """Return the detectors and the observables that Stim gives for each error alone."""
    alone = np.eye(model.num_errors, dtype=np.bool_)
    sampler = model.compile_sampler()
    return sampler.sample(len(alone), recorded_errors_to_replay=alone, bit_packed=True)[:2]


def predictions(search: FaultSearch, detectors: np.ndarray, width: int = 1) -> np.ndarray:
    return search(packing.whole_words(detectors)).view(np.uint8)[:, :width]


@pytest.mark.parametrize("rounds", [3, 40])
def test_every_single_fault_of_a_surface_code_is_corrected_in_whichever_window(rounds):
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_x",
        distance=3,
        rounds=rounds,
        after_clifford_depolarization=0.001,
        before_measure_flip_probability=0.001,
    )
    model = circuit.detector_error_model(flatten_loops=True)
    times = np.array([place[2] for place in model.get_detector_coordinates().values()], np.int64)
    detectors, flips = single_faults(model)
    search = FaultSearch.of(ErrorModel(model, detector_rounds=times))
    assert (predictions(search, detectors) == flips).all()


@pytest.mark.slow
def test_every_single_circuit_fault_of_a_bicycle_code_is_corrected():
    noise, rounds = QUIET, qcc.Rounds(1, gate_noise=0.001)
    model = qcc.memory_circuit(SMALL_BICYCLE, noise, rounds=rounds).detector_error_model()
    detectors, flips = single_faults(model)
    decoder = qcc.MaximumLikelihoodDecoder(SMALL_BICYCLE, noise, rounds=rounds)
    assert (decoder.decode_batch(detectors) == flips).all()


def test_the_likeliest_set_of_faults_or_a_near_tie_is_found_on_a_hypergraph():
    random, count = np.random.default_rng(1), 16
    triples = random.permutation(list(itertools.combinations(range(9), 3)))[:count]
    rates = random.uniform(0.01, 0.1, count)
    lines = (
        f"error({p}) D{a} D{b} D{c} L{fault}"
        for fault, (p, (a, b, c)) in enumerate(zip(rates, triples, strict=True))
    )
    sets = np.arange(2**count)[:, np.newaxis] >> np.arange(count) & 1
    shots = np.bitwise_xor.reduce(sets * (1 << triples).sum(axis=1), axis=1)
    costs, least = sets @ np.log2(1 / rates - 1), np.full(2**9, np.inf)
    np.minimum.at(least, shots, costs)
    likely = np.flatnonzero(least < 16)

    search = FaultSearch.of(ErrorModel(stim.DetectorErrorModel("\n".join(lines))))
    found = search(likely.astype(np.uint64)[:, np.newaxis]).ravel()
    assert len(likely) > 300
    assert (shots[found] == likely).all()
    excess = costs[found] - least[likely]
    assert np.mean(excess < 0.02) > 0.9
    assert excess.max() < 3


def prices(bursts: BurstTable, detectors: list[int], errors: list[str], rate: float) -> np.ndarray:
    """Price errors, where X and Z on each site flip the listed detectors, one each."""
    count = max(detectors) + 1
    flipped, zeros = np.eye(count, dtype=np.uint8)[detectors], np.zeros(len(detectors), np.uint64)
    hits = Faults(np.zeros(0), sparse.csr_array(flipped), zeros, zeros[:, np.newaxis])
    background = np.tile([1 - rate, *[rate / 3] * 3], (len(detectors) // 2, 1))
    faults = site_faults(hits, background, bursts)
    (window,) = windows_of(Problem(faults, bursts, np.zeros(count, int), np.zeros(0, int)))
    room, found = relay.Room.of(window.graph, window.bursts), []
    for error in errors:
        shot = np.column_stack(stim.PauliString(error).to_numpy()).ravel() @ flipped % 2 == 1
        parts = shot[window.parts.detectors.indices]
        relay.improve(room, shot[np.newaxis], parts, parts[np.newaxis][:0], 0, 0, 0)
        found.append(room.pool.cost[0])
    return np.array(found)


def on_a_line(noise: qcc.Channel, n: int) -> BurstTable:
    return line_bursts(noise, Layout(n, tuple(range(n))))


def test_the_price_of_an_error_sums_over_the_bursts_that_could_have_made_it():
    n, p, rate = 6, 0.1, 0.003
    errors = ["______", "X_____", "_XZ___", "_Y_Z__", "ZXYX__", "_Z__X_", "X_YZ_X"]

    def chance(error: str, start: int, length: int) -> float:
        total = 1.0
        for qubit, letter in enumerate(error):
            hit = 1 if qubit in (start, start + length - 1) else 0.75
            hit *= start <= qubit < start + length
            either = hit + rate - 4 * hit * rate / 3
            total *= 1 - either if letter == "_" else either / 3
        return total

    bursts = [
        (p / 4 / (n + 1 - size), at, size) for size in (1, 2, 3, 4) for at in range(n + 1 - size)
    ]
    totals = [sum(w * chance(e, *where) for w, *where in [(1 - p, 0, 0), *bursts]) for e in errors]
    found = prices(on_a_line(qcc.SingleBurst(p, 4), n), list(range(2 * n)), errors, rate)
    assert found - found[0] == pytest.approx(np.log2(totals[0] / np.array(totals)), abs=0.25)


def test_two_bursts_that_look_alike_do_not_both_gain_by_one_error():
    twice = on_a_line(qcc.SingleBurst(0.03, 1), 1).in_every_round(2, 1)
    quiet, hit = prices(twice, [0, 1, 0, 1], ["__", "X_"], 1e-6)
    assert hit - quiet == pytest.approx(-np.log2(2 * 0.01), abs=1.1)


def test_a_run_of_one_pauli_is_cheaper_than_a_mixed_one_where_the_channel_repeats_itself():
    runs = on_a_line(qcc.MarkovDepolarizing(0.03, 0.8), 6)
    same, mixed = prices(runs, list(range(12)), ["_XXXX_", "_XZXZ_"], 1e-6)
    assert mixed - same > 10  # The chain gives 3 log2(0.802 / 0.002) = 26.


def test_a_thinned_table_keeps_its_probability_and_its_shortest_and_longest_bursts():
    whole = on_a_line(qcc.SingleBurst(0.2, 60), 100)
    thin = whole.thinned(len(whole.sites) / 5)
    assert len(thin.sites) < len(whole.sites) / 4
    assert thin.probabilities.sum() == pytest.approx(0.2)
    assert {*range(1, 9), 60} < set(np.diff(thin.starts).tolist())


def sampled(code: str, noise: qcc.Channel, rounds: qcc.Rounds, shots: int) -> np.ndarray:
    circuit = qcc.memory_circuit(code, noise, rounds=rounds)
    return circuit.compile_detector_sampler(seed=1).sample(shots, bit_packed=True)


@pytest.mark.slow
def test_an_answer_depends_only_on_its_own_shot():
    noise = qcc.SingleBurst(0.3, 3)
    decoder = qcc.MaximumLikelihoodDecoder(SMALL_BICYCLE, noise, rounds=GATES)
    shots = sampled(SMALL_BICYCLE, noise, GATES, 40)
    together = decoder.correct_batch(shots)
    assert (decoder.correct_batch(shots[::-1])[::-1] == together).all()
    assert (decoder.correct_batch(shots[7:8]) == together[7]).all()


@pytest.mark.slow
@pytest.mark.parametrize(("count", "p"), [(2, 0.1), (53, 0.001)])
def test_a_correction_explains_the_last_syndrome_in_hopeless_noise_and_across_windows(count, p):
    code, rounds = qcc.load_code(SMALL_BICYCLE), qcc.Rounds(count, gate_noise=p)
    noise = qcc.SingleBurst(0.1, 2, duration=2)
    decoder = qcc.MaximumLikelihoodDecoder(code, noise, rounds=rounds)
    for shot in packing.unpack(sampled(SMALL_BICYCLE, noise, rounds, 4), decoder.detector_count):
        last = np.logical_xor.reduce(shot.reshape(count + 1, -1))
        assert (code.syndrome(decoder.decode(shot)) == last).all()


def run(code: object, noise: qcc.Channel, shots: int, **options: object) -> qcc.Result:
    options = {"rounds": GATES, "decoder": "ml", "seed": 1, "workers": 1} | options
    return qcc.simulate(code, noise, shots=shots, **options)


@pytest.mark.slow
def test_the_larger_bicycle_code_fails_less_often_when_both_are_bare_matrices():
    codes = map(qcc.load_code, (SMALL_BICYCLE, GROSS))
    small, large = (run(qcc.css_code_from_checks(c.hx, c.hz), QUIET, 1200) for c in codes)
    assert large.failures <= 1
    assert 3 <= small.failures <= 15


@pytest.mark.slow
@pytest.mark.parametrize(
    "noise", [qcc.SingleBurst(0.3, 16), qcc.GilbertElliott(0.01, 0.2)], ids=str
)
def test_knowing_the_bursts_cuts_the_failures_of_a_bicycle_code(noise):
    rounds = qcc.Rounds(3, readout=0.02)
    blind = qcc.MaximumLikelihoodDecoder(SMALL_BICYCLE, qcc.Depolarizing(0.03), rounds=rounds)
    ours, theirs = (run(SMALL_BICYCLE, noise, 300, rounds=rounds, decoder=d) for d in ("ml", blind))
    assert 2 * ours.failures < theirs.failures


@pytest.mark.slow
def test_the_failures_that_more_effort_mends_are_counted_as_misses():
    rounds = qcc.Rounds(3, gate_noise=0.003)
    low, high = (run(SMALL_BICYCLE, QUIET, 400, rounds=rounds, effort=e) for e in (0.01, 1))
    assert low.misses > 3 * (high.misses + 1)
    assert low.failures - low.misses <= high.failures + 3


@pytest.mark.slow
def test_a_burst_or_a_misread_round_alone_is_corrected_on_a_bicycle_code():
    code, rounds = qcc.load_code(SMALL_BICYCLE), qcc.Rounds(2, readout=0.001)
    decoder = qcc.MaximumLikelihoodDecoder(code, qcc.SingleBurst(0.01, 4), rounds=rounds)
    burst, blocks = stim.PauliString("X30*Y31*Z33") * stim.PauliString(72), np.zeros((3, 60), bool)
    blocks[1] = code.syndrome(burst)
    assert decoder.decode(blocks.ravel()) == burst
    blocks[:2] = np.arange(60) % 2 == 0
    assert decoder.decode(blocks.ravel()).weight == 0
