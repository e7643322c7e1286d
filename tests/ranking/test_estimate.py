import pytest

import qcc_sim as qcc
from qcc_sim.memory.experiment import Memory
from qcc_sim.ranking import estimate as module
from qcc_sim.ranking.estimate import Estimate
from qcc_sim.ranking.journal import Journal

FEW_EVENTS = qcc.SingleBurst(0.01, 4) + qcc.Depolarizing(0.001)


@pytest.fixture
def no_tables(monkeypatch):
    monkeypatch.setattr(module, "_MOST_TABLE_BITS", 0)


def refined(memory, precision, *, seed=1, effort=1):
    estimate = Estimate(memory, Journal(seed), effort=effort)
    while not estimate.is_within(precision):
        estimate.refine(2**16)
    return estimate


def optimum(memory):
    return qcc.exact_failure_rate(memory.code, memory.noise, decoder="ml", rounds=memory.rounds)


@pytest.mark.usefixtures("no_tables")
@pytest.mark.parametrize(
    ("code", "noise", "rounds", "method"),
    [
        ("13,1", FEW_EVENTS, None, "rare"),
        ("13,1", qcc.IndependentBursts(1e-9, 3), None, "rare"),
        ("10,2", qcc.Depolarizing(0.15), None, "sampled"),
        ("7,1", qcc.SingleBurst(1, 2) + qcc.Depolarizing(0.02), None, "sampled"),
        ("7,1", qcc.Depolarizing([0.1, 0, 0.01, 0.01, 0.2, 0.01, 0]), None, "rare"),
        ("13,1", qcc.GilbertElliott(0.01, 0.5), None, "rare"),
        ("5,1", qcc.Depolarizing(0.01), qcc.Rounds(2, readout=0.01), "rare"),
        ("5,1", qcc.Depolarizing(0.01), qcc.Rounds(1, gate_noise=0.025), "sampled"),
    ],
)
def test_a_sampled_rate_agrees_with_the_table_of_all_outcomes(code, noise, rounds, method):
    memory = Memory.of(code, noise, rounds)
    precision = 0.08 if rounds else 0.04
    estimate = refined(memory, precision)
    assert estimate.method == method
    assert estimate.rate == pytest.approx(optimum(memory), rel=1.5 * precision)


@pytest.mark.usefixtures("no_tables")
def test_listing_every_burst_gives_the_exact_rate():
    memory = Memory.of("13,1", qcc.SingleBurst(0.1, 4))
    estimate = refined(memory, 1e-6)
    assert estimate.method == "exact"
    assert estimate.interval == pytest.approx([optimum(memory)] * 2, rel=1e-9)


def test_a_table_takes_over_once_sampling_has_cost_as_much():
    memory = Memory.of("15,1", FEW_EVENTS)
    assert refined(memory, 1).method == "rare"
    assert refined(memory, 1e-6).interval == (optimum(memory), optimum(memory))


@pytest.mark.parametrize(
    ("noise", "rounds", "is_proved"),
    [
        (qcc.SingleBurst(0.5, 6), None, True),
        (qcc.SingleBurst(0.5, 6) + qcc.Depolarizing(0), 5, True),
        (qcc.Depolarizing(0), None, True),
        (qcc.SingleBurst(0.5, 7), None, False),
        (qcc.IndependentBursts(1e-9, 2), None, False),
        (qcc.SingleBurst(0.5, 6) + qcc.SingleBurst(0.5, 6), None, False),
        (qcc.SingleBurst(0.1, 2), qcc.Rounds(2, readout=0.01), False),
        (qcc.SingleBurst(0.1, 2), qcc.Rounds(2, gate_noise=0, idle_noise=0.01), False),
    ],
)
def test_only_one_burst_within_the_limit_proves_a_rate_of_zero(noise, rounds, is_proved):
    estimate = Estimate(Memory.of("xzzx:25:6:2", noise, rounds), Journal(1), effort=1)
    estimate.refine(1000)
    assert (estimate.method == "proved") == (estimate.interval[1] == 0) == is_proved


def test_a_weak_search_shows_its_misses():
    memory = Memory.of("25,1", qcc.Depolarizing(0.05))
    weak, usual = (refined(memory, 0.3, effort=effort) for effort in (0.01, 1))
    assert weak.missed > weak.rate / 5 > usual.missed


def test_releasing_the_decoder_changes_no_count():
    first, second = (
        Estimate(Memory.of("25,5", FEW_EVENTS), Journal(1), effort=1) for _ in range(2)
    )
    for _ in range(3):
        first.refine(1000)
        second.refine(1000)
        second.release()
    assert (first.shots, first.interval) == (second.shots, second.interval)
