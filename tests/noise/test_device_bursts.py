"""Patches, streaks and losses, each held to its definition and to Stim's own instructions."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np
import pytest
import stim
from channel_oracles import CHANNELS, assert_follows, assert_same_distribution, distribution
from oracles import reference

import qcc_sim as qcc
from experiments import streaks
from qcc_sim.noise.description import channel_from_dict
from qcc_sim.noise.patches import offsets

SHAPED = [
    qcc.PatchBursts(0.1, 1.5, 0.3, 3, decay=0.5, bias=(1, 0, 2)),
    qcc.PatchBursts(0.1, math.inf, 0.1),
    qcc.StreakBursts(0.01, [0, 1, 1], cut_off=False),
    qcc.StreakBursts(0.01, [2, 1], on="data"),
    qcc.Erasure(qcc.SingleBurst(0.1, 3, duration=2)),
    qcc.Erasure(qcc.Depolarizing([0.01 * q for q in range(9)])),
    qcc.Erasure(qcc.PatchBursts(0.1, 2)),
    qcc.Erasure(qcc.StreakBursts(0.01, [1, 1])),
    qcc.Erasure(qcc.Depolarizing(0.01) + qcc.SingleBurst(0.1, 2)) + qcc.StreakBursts(0.01, [1]),
]


def seen_through(n, rounds=1):
    """Qubits 1 apart, each in a Bell pair. Each round shows the X and the Z on each of them."""
    pairs = "MPP " + " ".join(f"Z{q}*Z{q + n} X{q}*X{q + n}" for q in range(n))
    detectors = [f"DETECTOR rec[{i - 2 * n}] rec[{i - 4 * n}]" for i in range(2 * n)]
    one_round = ["I[burst] " + " ".join(map(str, range(n))), pairs, *detectors]
    places = [f"QUBIT_COORDS({q}, 0) {q}" for q in range(n)]
    return stim.Circuit("\n".join([*places, pairs, *one_round * rounds]))


def integers(bits):
    return bits @ (1 << np.arange(bits.shape[1]))


def sampled(circuit, noise, shots=60_000):
    return qcc.burst_sampler(circuit, noise, seed=1).sample(shots)


def xor_of(*factors):
    total = {0: 1.0}
    for factor in factors:
        following = defaultdict(float)
        for (a, p), (b, q) in itertools.product(total.items(), factor.items()):
            following[a ^ b] += p * q
        total = following
    return total


def one_of(options):
    """Mix (probability, distribution) pairs. Otherwise nothing happens."""
    total = defaultdict(float, {0: 1 - sum(p for p, _ in options)})
    for p, option in options:
        for value, q in option.items():
            total[value] += p * q
    return total


def pauli(site, x, y, z):
    return {0: 1 - x - y - z, 1 << 2 * site: x, 3 << 2 * site: y, 2 << 2 * site: z}


def assert_sampled_as(bits, probabilities):
    possible = {value: p for value, p in probabilities.items() if p > 1e-15}
    assert_follows(Counter(integers(bits).tolist()), possible)


@pytest.mark.parametrize("torus", [(), [(4, 0)]])
def test_patches_follow_their_definition(torus):
    def patch(start, centre):
        disc = [q for q in range(4) if abs(q - centre) in ((0, 1, 3) if torus else (0, 1))]
        hits = ((4 * t + q, 0.6 * 0.5 ** (t - start)) for t in range(start, 2) for q in disc)
        return xor_of(*(pauli(site, s / 4, 0, 3 * s / 4) for site, s in hits))

    expected = xor_of(*(one_of([(0.3 / 4, patch(t, c)) for c in range(4)]) for t in range(2)))
    noise = qcc.PatchBursts(0.3, radius=1, strength=0.6, duration=3, decay=0.5, bias=(1, 0, 3))
    assert_sampled_as(sampled(qcc.Placement(seen_through(4, 2), torus=torus), noise), expected)


@pytest.mark.parametrize("cut_off", [True, False])
def test_streaks_on_the_data_follow_their_definition(cut_off):
    def streaks(start, qubit):
        lasting = [(0.2 * w, range(start, start + d)) for d, w in ((1, 0.25), (3, 0.75))]
        return one_of(
            [
                (p, xor_of(*(pauli(2 * t + qubit, 0.25, 0.25, 0.25) for t in span if t < 3)))
                for p, span in lasting
                if cut_off or span.stop <= 3
            ]
        )

    expected = xor_of(*(streaks(t, q) for t in range(3) for q in range(2)))
    noise = qcc.StreakBursts(0.2, [1, 0, 3], on="data", cut_off=cut_off)
    assert_sampled_as(sampled(seen_through(2, 3), noise), expected)


def covers(channel):
    """Return {mask of the lost qubits: probability}, from the definition of the inner channel."""
    total = {0: 1.0}
    for part in channel.parts:
        own = defaultdict(float)
        if isinstance(part, qcc.SingleBurst):
            for error, p in distribution(part, 5).items():
                hit = [q for q in range(5) if error[q] != "I"]
                own[(2 << hit[-1]) - (1 << hit[0]) if hit else 0] += p
        else:
            for error, p in distribution(part, 5).items():
                own[sum(1 << q for q in range(5) if error[q] != "I")] += p
        following = defaultdict(float)
        for (a, p), (b, q) in itertools.product(total.items(), own.items()):
            following[a | b] += p * q
        total = following
    return total


@pytest.mark.parametrize("inner", [CHANNELS[i] for i in (0, 1, 2, 8, 11, 12, 14)], ids=repr)
def test_a_loss_is_the_whole_span_and_gives_each_of_its_qubits_any_pauli(inner):
    expected = defaultdict(float)
    for mask, p in covers(inner).items():
        paulis = xor_of(*(pauli(q, 0.25, 0.25, 0.25) for q in range(5) if mask >> q & 1))
        expected |= {mask << 10 | error: p * share for error, share in paulis.items()}
    assert_sampled_as(sampled(seen_through(5), qcc.Erasure(inner)), expected)


def test_the_bad_stretches_of_a_chain_are_lost_whole():
    lost = sampled(seen_through(5), qcc.Erasure(qcc.GilbertElliott(0.1, 0.3, p_bad=0.2)))[:, 10:]
    stay = {(0, 0): 0.9, (0, 1): 0.1, (1, 0): 0.3, (1, 1): 0.7}
    expected = {
        int(integers(np.array([bad]))[0]): (0.25 if bad[0] else 0.75)
        * math.prod(map(stay.get, itertools.pairwise(bad)))
        for bad in itertools.product((0, 1), repeat=5)
    }
    assert_sampled_as(lost, expected)


ROUNDS, DATA, ANCILLAS = 3, (0, 2, 4), (1, 3)


def repetition(struck=None, misread=(), lost=None):
    """Write a noisy memory, with strengths by (round, qubit), random records and losses."""
    lines = [*(f"QUBIT_COORDS({q}) {q}" for q in range(5)), "R 0 1 2 3 4"]
    records, heralds, count = {}, [], 0
    for t in range(ROUNDS):
        lines += ["TICK", *(f"DEPOLARIZE1({s}) {q}" for (at, q), s in struck or () if at == t)]
        for q in DATA if lost else ():
            lines.append(f"HERALDED_ERASE({lost(t, q)}) {q}")
            heralds.append(count)
            count += 1
        lines += ["CX 0 1 2 3 2 1 4 3", "X_ERROR(0.01) 0 1"]
        for q in ANCILLAS:
            lines.append(f"MR({0.5 * ((t, q) in misread)}) {q}")
            records[t, q], count = count, count + 1
    lines.append("M 0 2 4")
    parities = [[records[t, q], *([records[t - 1, q]] if t else [])] for t, q in records]
    parities += [[count + i, count + i + 1, records[ROUNDS - 1, q]] for i, q in enumerate(ANCILLAS)]
    for parity in [*parities, *([herald] for herald in heralds)]:
        lines.append("DETECTOR " + " ".join(f"rec[{at - count - 3}]" for at in parity))
    return stim.Circuit("\n".join([*lines, "OBSERVABLE_INCLUDE(0) rec[-1]"]))


def assert_is_mixture(noise, choices, written, shots=30_000):
    """`choices` has independent lists of (probability, burst); `written` spells some bursts."""
    rng = np.random.default_rng(1)
    shares = ([*(p for p, _ in options), 1 - sum(p for p, _ in options)] for options in choices)
    drawn = Counter(zip(*(rng.choice(len(s), shots, p=s).tolist() for s in shares), strict=True))
    theirs = []
    for seed, (picks, count) in enumerate(drawn.items()):
        bursts = [o[pick][1] for o, pick in zip(choices, picks, strict=True) if pick < len(o)]
        sampler = written([site for b in bursts for site in b]).compile_detector_sampler(seed=seed)
        theirs += integers(sampler.sample(count, append_observables=True)).tolist()
    ours = qcc.burst_sampler(repetition(), noise, seed=1).sample(shots, append_observables=True)
    assert_same_distribution(theirs, integers(ours))


def test_a_patch_is_stims_depolarizing_on_data_and_ancillas():
    def disc(t, centre):
        return [((at, q), 0.4) for at in (t, t + 1) for q in range(5) if abs(q - centre) <= 1]

    choices = [[(0.2 / 5, disc(t, c)) for c in range(5)] for t in range(ROUNDS)]
    assert_is_mixture(qcc.PatchBursts(0.2, 1, 0.4, 2), choices, repetition)


def test_a_streak_is_stims_random_record_and_spares_the_final_readout():
    choices = [
        [(0.05, [(at, q) for at in range(t, t + duration)]) for duration in (2, 3)]
        for t in range(ROUNDS)
        for q in ANCILLAS
    ]
    noise = qcc.StreakBursts(0.1, [0, 1, 1])
    assert_is_mixture(noise, choices, lambda sites: repetition(misread=sites))


@pytest.mark.slow
def test_the_surface_code_fails_as_often_as_published_under_streaks_and_without():
    published, shots, decoder = reference("streaks")[0], 200_000, streaks.UndecomposedMatching()
    memory = streaks.memory(3), streaks.streaks(3)
    result = qcc.simulate(*memory, decoder=decoder, shots=shots, seed=1, workers=1)
    independent = streaks.independent_failures(3, shots) / shots
    assert result.rate == pytest.approx(published["streaks"] / 10**7, rel=0.07)
    assert independent == pytest.approx(published["independent"] / 10**7, rel=0.1)


def test_independent_losses_are_stims_heralded_erasure():
    noise = qcc.Erasure(qcc.Depolarizing(0.1))
    assert_is_mixture(noise, [[(1, [])]], lambda _: repetition(lost=lambda t, q: 0.1))


def test_a_lost_burst_is_stims_heralded_erasure_of_its_span():
    spans = [(0.2 / 3, [q]) for q in DATA] + [(0.1, DATA[:2]), (0.1, DATA[1:])]
    choices = [[(p, [(t, q) for q in span]) for p, span in spans] for t in range(ROUNDS)]
    noise = qcc.Erasure(qcc.SingleBurst(0.4, 2))
    assert_is_mixture(noise, choices, lambda s: repetition(lost=lambda t, q: int((t, q) in s)))


def test_a_wrong_record_steers_the_gate_that_it_controls():
    text = "I[burst] 1\nM 0\nCX rec[-1] 1\nI[burst] 1\nM 0 1\n"
    text += "DETECTOR rec[-1] rec[-3]\nDETECTOR rec[-1]"
    shots = sampled(stim.Circuit(text), qcc.StreakBursts(1, [1]))
    assert_sampled_as(shots, {0: 0.5, 2: 0.5})


def test_a_streak_spares_an_ideal_closing_round():
    one_round = "MPP{} Z0*Z1\nDETECTOR rec[-1]\nTICK\n"
    circuit = stim.Circuit(3 * one_round.format("(1e-9)") + one_round.format(""))
    assert_sampled_as(sampled(circuit, qcc.StreakBursts(1, [5, 1])), dict.fromkeys(range(8), 1 / 8))


def test_a_patch_of_the_whole_chip_spares_the_ideal_reference():
    # With the reference hit too, observables would flip in shots without a detector.
    noise = qcc.PatchBursts(1, math.inf, 0.01)
    found, flips = qcc.burst_sampler("13,1", noise, seed=1).sample(5000, separate_observables=True)
    assert not flips[~found.any(axis=1)].any()
    assert found.any(axis=1).mean() == pytest.approx(1 - 0.99**13, abs=0.015)


@pytest.mark.parametrize("code", ["surface:3", "xzzx:13:2:1"])
def test_an_order_of_the_qubits_changes_no_patch_no_streak_and_no_scattered_loss(code):
    noise = SHAPED[0] + SHAPED[2] + SHAPED[3] + qcc.Erasure(qcc.Depolarizing(0.1))

    def errors(source):
        model = qcc.Task(source, noise, rounds=qcc.Rounds(3, gate_noise=0.01)).experiment.model
        flips, table = model.effects.detectors, model.bursts
        sites = [(*flips.row(2 * site), -1, *flips.row(2 * site + 1)) for site in table.sites]
        bursts = (sorted(sites[start:end]) for start, end in itertools.pairwise(table.starts))
        return sorted(zip(bursts, table.probabilities, strict=True)), model.own_errors().num_errors

    assert errors(f"permute:x2:{code}") == errors(code)


def test_the_shortest_way_around_a_slanted_torus_is_found():
    torus = np.array([(26.0, 0), (10, 2)])
    places = np.random.default_rng(1).integers(-30, 30, (200, 2)).astype(float)
    images = np.array(list(itertools.product(range(-40, 41), repeat=2))) @ torus
    expected = np.linalg.norm(places[:, None] - images, axis=2).min(axis=1)
    found = offsets(places, np.zeros(2), tuple(map(tuple, torus)))
    assert np.linalg.norm(found, axis=1) == pytest.approx(expected)


@pytest.mark.parametrize("noise", SHAPED, ids=repr)
def test_the_text_and_the_files_of_a_channel_read_back(noise, tmp_path):
    names = "PatchBursts", "StreakBursts", "Erasure", "SingleBurst", "Depolarizing"
    assert eval(repr(noise), {n: getattr(qcc, n) for n in names} | {"inf": math.inf}) == noise
    assert channel_from_dict(noise.to_dict()).parts == noise.parts
    for name in ("a.toml", "a.json"):
        assert qcc.read_channel(qcc.write_channel(noise, tmp_path / name)).parts == noise.parts


@pytest.mark.parametrize(
    "noise",
    [
        qcc.PatchBursts(0.5, 1, 0.6, 2, decay=0.5, bias=(1, 0, 3)),
        qcc.StreakBursts(0.2, [1, 0, 3], on="data", cut_off=False),
        qcc.Erasure(qcc.SingleBurst(0.3, 2)) + qcc.Depolarizing(0.05),
    ],
    ids=repr,
)
def test_the_model_for_other_decoders_has_the_mean_rate_of_each_site(noise):
    sampler = qcc.burst_sampler(seen_through(4, 3), noise, seed=1)
    theirs = sampler.detector_error_model().compile_sampler(seed=1).sample(100_000)[0]
    assert sampler.sample(100_000).mean(axis=0) == pytest.approx(theirs.mean(axis=0), abs=0.008)


def test_the_model_has_the_mean_rate_of_each_wrong_record():
    sampler = qcc.burst_sampler(repetition(), qcc.StreakBursts(0.1, [0, 1]))
    model = sampler.detector_error_model()
    circuit = str(repetition()).replace("MR(0)", "MR(0.095)").replace("MR(0.095)", "MR(0.05)", 1)
    expected = stim.Circuit(circuit).detector_error_model(decompose_errors=True)
    assert model.approx_equals(expected, atol=1e-9)


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: qcc.simulate("13,1", qcc.PatchBursts(0.1, 2)), "coordinates"),
        (lambda: qcc.burst_sampler(stim.Circuit("I[burst] 0"), SHAPED[0]), "QUBIT_COORDS"),
        (lambda: qcc.simulate("13,1", qcc.StreakBursts(0.1, [1])), "needs rounds"),
        (lambda: qcc.simulate("5,1", qcc.Erasure(qcc.SingleBurst(0.1, 6))), "longer than"),
        (lambda: qcc.exact_failure_rate("5,1", SHAPED[4]), "Use simulate"),
        (lambda: qcc.add_bursts(repetition(), SHAPED[0]), "burst_sampler"),
        (lambda: qcc.Rounds(2, readout=qcc.StreakBursts(0.1, [1])), "to the noise itself"),
        (lambda: qcc.simulate("xzzx:26:4:2", qcc.PatchBursts(0.1, 2)), "several tori"),
        (lambda: qcc.Erasure(0.1), "goes around a channel"),
        (lambda: qcc.PatchBursts(0.1, -1), "radius"),
        (lambda: qcc.StreakBursts(0.1, [0, 0]), "weight above 0"),
        (lambda: qcc.StreakBursts(0.1, [1], on="ancillas"), "records"),
        (lambda: qcc.Placement(repetition(), torus=[(1, 0), (2, 0)]), "independent shifts"),
    ],
)
def test_a_channel_that_cannot_apply_says_why(work, cause):
    with pytest.raises(qcc.QccError, match=cause):
        work()
