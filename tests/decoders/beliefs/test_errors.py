import numpy as np
import pytest
from channel_oracles import CHANNELS, distribution, resized

import qcc_sim as qcc
from experiments.other_sparse_codes import colour_code
from qcc_sim.algebra import gf4, packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.circuits.light_checks import light_checks
from qcc_sim.decoders.beliefs.errors.attempts import Beliefs
from qcc_sim.decoders.beliefs.errors.graph import graph_of, is_sparse
from qcc_sim.decoders.beliefs.errors.line import line_for
from qcc_sim.decoders.beliefs.errors.sweeps import Attempts, plain_odds, propagate
from qcc_sim.decoders.priors.hit_rates import pauli_rates


def graph_and_line(checks, channel, n):
    return graph_of(checks, pauli_rates(channel.parts, n)), line_for(channel.parts, n)


def random_errors(n, rate, count):
    random = np.random.default_rng(1)
    symbols = random.integers(1, 4, (count, n)) * (random.random((count, n)) < rate)
    return packing.pack_words(np.stack([symbols & 1, symbols >> 1], 2).reshape(count, -1) > 0)


@pytest.mark.parametrize(
    ("channel", "checks"),
    [
        (qcc.Depolarizing(0.2, bias=(1, 2, 5)), ["XZYII", "IIZXI", "IIIYZ"]),
        (qcc.GilbertElliott(0.1, 0.3), ["XIIII", "IZIII", "IIYII", "IIIXI", "IIIIZ"]),
        (qcc.MarkovDepolarizing(0.15, 0.6), ["XIIII", "IZIII", "IIYII", "IIIXI", "IIIIZ"]),
    ],
    ids=str,
)
def test_without_cycles_the_beliefs_are_the_posterior_of_the_channel(channel, checks):
    syndrome, posterior = np.arange(len(checks)) % 2 == 0, np.zeros((5, 4))
    for error, p in distribution(channel, 5).items():
        clashes = [sum("I" != a != b != "I" for a, b in zip(error, c, strict=True)) for c in checks]
        if (np.array(clashes) % 2 == syndrome).all():
            posterior[range(5), list(map("IXZY".index, error))] += p
    graph, line = graph_and_line(list(map(gf4.from_letters, checks)), channel, 5)
    beliefs = np.insert(plain_odds(graph, line, syndrome, 4).reshape(5, 3), 0, 1, axis=1)
    expected = posterior / posterior.sum(axis=1, keepdims=True)
    assert beliefs / beliefs.sum(axis=1, keepdims=True) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("channel", [CHANNELS[i] for i in (5, 8, 10, 11, 13)], ids=repr)
def test_the_kernel_gives_the_beliefs_of_the_plain_form(channel):
    checks = light_checks(qcc.load_code("xzzx:13:1:4"))
    graph, line = graph_and_line(checks, channel, 13)
    syndrome = np.arange(13) % 5 == 0  # Of odd weight, so no guess ends the attempt early.
    attempt = Attempts(packing.pack_words(syndrome[None]), np.zeros((1, 1), "u8"), np.zeros(1, int))
    outcome = propagate(graph, line, attempt, 2)
    assert outcome.odds[0] == pytest.approx(plain_odds(graph, line, syndrome, 2), rel=2e-3)


@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
def test_every_attempt_has_the_syndrome_however_unlikely_that_is(channel):
    code = qcc.load_code("gb:46,2")
    errors = np.concatenate([random_errors(46, rate, 10) for rate in (0, 0.05, 0.3, 0.75)])
    found, _ = Beliefs(code, resized(channel, 46).parts)(errors, np.arange(40))
    assert not LinearMap(code.syndrome_columns, bits=44)(found ^ errors).any()


def test_an_attempt_does_not_depend_on_those_beside_it():
    beliefs = Beliefs(qcc.load_code("bb:72,12"), [qcc.GilbertElliott(0.03, 0.3)])
    errors, seeds = random_errors(72, 0.12, 50), np.arange(50) % 7
    alone = [beliefs(errors[[i]], seeds[[i]])[0][0] for i in range(50)]
    assert (beliefs(errors, seeds)[0] == alone).all()


def test_a_code_is_sparse_by_its_stabilizers_and_not_by_how_they_are_written():
    colour = colour_code(11)
    mixing = np.tril(np.random.default_rng(1).integers(0, 2, (45, 45)), -1) + np.eye(45, dtype=int)
    dense = mixing @ colour.hx % 2
    assert is_sparse(colour)
    assert is_sparse(qcc.css_code_from_checks(dense, dense))
    assert not is_sparse(qcc.load_code("97,1"))
    assert not is_sparse(qcc.load_code("65,1"))
