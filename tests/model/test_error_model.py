from collections import Counter

import numpy as np
import pytest
from channel_oracles import CHANNELS, distribution

import qcc_sim as qcc
from qcc_sim.experiment import model_of, to_experiment


def error_distribution(model):
    """Multiply out the table of bursts and the background, over all Paulis on five qubits."""
    table, errors = model.bursts, np.arange(4**5)

    def struck(weights, site, letters):
        return sum(p * weights[errors ^ symbol << 2 * site] for symbol, p in enumerate(letters))

    total = np.eye(1, 4**5)[0]
    for site, letters in enumerate(model.background):
        total = struck(total, site, letters)
    for group in np.unique(table.groups):
        before = total
        for burst in np.flatnonzero(table.groups == group):
            after = before
            for entry in range(*table.starts[burst : burst + 2]):
                after = struck(after, table.sites[entry], table.letters[table.kinds[entry]])
            total = total + table.probabilities[burst] * (after - before)
    return total


def has_memory(channel):
    return isinstance(channel, qcc.GilbertElliott | qcc.MarkovDepolarizing)


@pytest.mark.parametrize("channel", CHANNELS, ids=repr)
def test_the_table_of_bursts_is_the_channel(channel):
    expected = np.zeros(4**5)
    for error, p in distribution(channel, 5).items():
        expected[sum("IXZY".index(letter) << 2 * q for q, letter in enumerate(error))] = p
    found = error_distribution(model_of(to_experiment("5,1", channel)))
    # Runs that are taken as independent may overlap, which is of second order.
    assert abs(found - expected).sum() / 2 < (
        (1 - expected[0]) ** 2 / 2 if has_memory(channel) else 1e-12
    )


def test_an_error_on_a_site_flips_the_stabilizers_of_its_round_and_the_logical_operators():
    code = qcc.load_code("5,1")
    model = model_of(to_experiment(code, qcc.Depolarizing(0.1), qcc.Rounds(3, gate_noise=0.01)))
    assert Counter(model.detector_rounds.tolist()) == {0: 4, 1: 4, 2: 8}
    for (now, qubit), site in np.ndenumerate(model.lines[0]):
        for row, commuting in ((2 * site, (0, 1)), (2 * site + 1, (0, 3))):
            checks = [
                4 * now + i for i, s in enumerate(code.stabilizers) if s[qubit] not in commuting
            ]
            logicals = code.logical_xs + code.logical_zs
            flipped = [j for j, op in enumerate(logicals) if op[qubit] not in commuting]
            assert model.effects.detectors.row(row).tolist() == checks
            assert model.effects.observables.row(row).tolist() == flipped


@pytest.mark.parametrize("rounds", [1, 2, 3, 6, 7, 11])
@pytest.mark.parametrize("cut_off", [True, False])
def test_the_mean_noise_of_a_few_rounds_gives_that_of_all(rounds, cut_off):
    noise = qcc.StreakBursts(0.1, [1, 2, 3], cut_off=cut_off) + qcc.PatchBursts(0.2, 2, 0.3, 2)
    model = qcc.Task("surface:3", noise, rounds=rounds).experiment.model
    assert model.mean_noise == pytest.approx(model.bursts.mean_noise(model.site_count))
