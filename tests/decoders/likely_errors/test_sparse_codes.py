import pytest

import qcc_sim as qcc
from experiments.decoder_targets import targets
from qcc_sim.rates.intervals import binomial_interval


@pytest.mark.slow
@pytest.mark.parametrize("target", list(targets("sparse_targets")), ids=str)
def test_it_fails_less_than_the_best_rate_known(target):
    shots = round(25 / target.achievable)
    result = qcc.simulate(target.code, target.noise, decoder="ml", shots=shots, seed=1)
    assert binomial_interval(result.failures, result.shots)[1] <= 1.2 * target.achievable
