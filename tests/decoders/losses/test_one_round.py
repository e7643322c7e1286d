import itertools

import numpy as np
import pytest
from channel_oracles import distribution
from oracles import random_generators

import qcc_sim as qcc
from experiments.other_sparse_codes import colour_code
from qcc_sim.algebra import gf2, gf4, packing
from qcc_sim.decoders.by_name import decoder_for
from qcc_sim.decoders.priors.error_costs import ErrorCosts
from qcc_sim.experiment import stream_of, to_experiment

NOT_CYCLIC = qcc.stabilizer_code(random_generators(70, 9, seed=3))
OTHER_NOISE = [
    qcc.Depolarizing(0.05),
    qcc.Depolarizing([0.01, 0.2, 0.03, 0.1, 0, 0.15], bias=(1, 0, 9)),
    qcc.SingleBurst(0.4, 3),
    qcc.SingleBurst(1, 2, wrap=True),
    qcc.GilbertElliott(0.05, 0.4),
    qcc.MarkovDepolarizing(0.08, 0.7),
]


def decoded(code, noise, count):
    """Return the syndromes, the lost qubits and the predicted flips of some shots, as integers."""
    experiment = to_experiment(code, noise)
    shots = next(stream_of(experiment, 1).shots(0, count)).detectors.view(np.uint8)
    flips = packing.to_ints(decoder_for(experiment, "ml").decode_batch(shots))
    checks = code.n - code.k
    return [
        (s % 2**checks, s >> checks, f) for s, f in zip(packing.to_ints(shots), flips, strict=True)
    ]


def signatures(code):
    pairs = zip(code.syndrome_columns, code.observable_columns, strict=True)
    return [syndrome | flips << code.n - code.k for syndrome, flips in pairs]


@pytest.mark.parametrize(
    ("code", "inner"),
    [
        ("5,1", qcc.Depolarizing(0.5)),
        ("35,25", qcc.SingleBurst(0.9, 8)),
        ("97,1", qcc.Depolarizing(0.5)),
        ("surface:7", qcc.PatchBursts(0.9, 5)),
        ("bb:144,12", qcc.Depolarizing(0.45)),
        (NOT_CYCLIC, qcc.IndependentBursts(0.15, 5)),
        ("13,1", qcc.Depolarizing(1)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_under_pure_erasure_the_answer_is_that_of_an_error_on_the_lost_qubits(code, inner):
    code = qcc.load_code(code)
    columns = signatures(code)
    for syndrome, lost, flips in decoded(code, qcc.Erasure(inner), 60):
        span = gf2.Span(columns[2 * q + part] for q in gf2.set_bits(lost) for part in (0, 1))
        assert span.solve(syndrome | flips << code.n - code.k) is not None


def test_the_five_qubit_code_fails_three_times_in_four_once_three_qubits_are_lost():
    noise = qcc.Erasure(qcc.Depolarizing(0.3)) + qcc.Depolarizing(0)
    result, harder = (
        qcc.simulate("5,1", noise, shots=10**5, seed=1, effort=effort) for effort in (1, 4)
    )
    expected = 0.75 * (10 * 0.3**3 * 0.7**2 + 5 * 0.3**4 * 0.7 + 0.3**5)
    assert result.rate == pytest.approx(expected, rel=0.03)
    assert (result.note, result.strong_id) == ("", harder.strong_id)


@pytest.mark.parametrize(
    "channel", [c for c in OTHER_NOISE if not getattr(c, "wrap", False)], ids=repr
)
def test_a_cost_sums_over_the_paulis_of_the_lost_qubits(channel):
    chances = distribution(channel, 6)
    for error, lost in [("XIZIII", "IYIIII"), ("IIIYXI", "YIIYIY"), ("ZZZZZZ", "YYYYYY")]:
        ways = itertools.product(
            *("IXYZ" if y == "Y" else e for e, y in zip(error, lost, strict=True))
        )
        rows = (packing.to_words([gf4.from_letters(text)], 12) for text in (error, lost))
        expected = sum(chances.get("".join(way), 0) for way in ways)
        assert np.exp(-ErrorCosts(channel.parts, 6)(*rows)) == pytest.approx(expected)


@pytest.mark.parametrize("channel", OTHER_NOISE, ids=repr)
def test_with_other_noise_it_fails_within_five_percent_of_the_optimum(channel):
    code, chances = qcc.stabilizer_code(random_generators(6, 1, seed=1)), distribution(channel, 6)
    columns = signatures(code)
    marks = [gf2.combine(columns, gf4.from_letters(error)) for error in chances]
    unseen = np.bincount(marks, list(chances.values()), 128)
    ours = best = 0
    for syndrome, lost, flips in decoded(code, qcc.Erasure(qcc.Depolarizing(0.2)) + channel, 1500):
        joint = unseen
        for column in (columns[2 * q + part] for q in gf2.set_bits(lost) for part in (0, 1)):
            joint = joint + joint[np.arange(128) ^ column]
        classes = joint[syndrome::32] / joint[syndrome::32].sum()
        ours, best = ours + 1 - classes[flips], best + 1 - classes.max()
    assert 20 < best <= ours <= 1.05 * best


@pytest.mark.parametrize(
    ("code", "lost", "other"),
    [
        ("41,1", 0.2, qcc.SingleBurst(0.5, 5)),
        ("bb:144,12", 0.2, qcc.Depolarizing(0.02)),
        (colour_code(11), 0.2, qcc.GilbertElliott(0.005, 0.3)),
    ],
    ids=["dense", "bicycle", "colour"],
)
def test_being_told_of_the_losses_is_worth_a_factor_of_ten(code, lost, other):
    options = {"decoder": "ml", "shots": 400, "seed": 1}
    told = qcc.simulate(code, qcc.Erasure(qcc.Depolarizing(lost)) + other, **options)
    blind = qcc.simulate(code, qcc.Depolarizing(0.75 * lost) + other, effort=0.2, **options)
    assert 10 * (told.failures + 1) < blind.failures
    assert told.note.startswith("a search")


@pytest.mark.parametrize("code", ["25,1", "bb:72,12"])
def test_an_answer_does_not_depend_on_the_other_shots(code):
    experiment = to_experiment(code, qcc.Erasure(qcc.Depolarizing(0.2)) + qcc.Depolarizing(0.06))
    shots = next(stream_of(experiment, 1).shots(0, 40)).detectors.view(np.uint8)
    decode = decoder_for(experiment, "ml").decode_batch
    assert (decode(shots) == [decode(row[np.newaxis])[0] for row in shots]).all()


def test_a_burst_too_long_for_beliefs_is_corrected_beside_losses_on_a_sparse_code():
    noise = qcc.Erasure(qcc.Depolarizing(0.02)) + qcc.SingleBurst(1, 36)
    assert qcc.simulate("gb:126,28", noise, shots=60, seed=1, effort=0.1).failures == 0
