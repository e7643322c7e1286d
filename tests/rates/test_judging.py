import numpy as np
import pytest
import stim

import qcc_sim as qcc
from qcc_sim.algebra import packing
from qcc_sim.memory.experiment import Memory
from qcc_sim.rates.judging import Judge


class Idle:
    def __init__(self, n):
        self.n = n

    def decode(self, syndrome):
        return stim.PauliString(self.n)


@pytest.mark.parametrize("name", ["5,1", "41,1", "97,1", "interleave:30:17,1"])
def test_only_a_stabilizer_is_harmless_even_where_no_observable_flips(name):
    code = qcc.load_code(name)
    logicals = code.logical_xs + code.logical_zs
    hidden = stim.PauliString(f"I{code.n - 1}*X0")
    for logical, partner in zip(logicals, code.logical_zs + code.logical_xs, strict=True):
        hidden *= stim.PauliString(0) if hidden.commutes(logical) else partner
    errors = [stim.PauliString(code.n), code.stabilizers[-1], logicals[-1], hidden]
    rows = packing.to_words([packing.from_pauli_string(error) for error in errors], 2 * code.n)
    outcomes = Judge(Memory(code, qcc.Depolarizing(0.1), None), Idle(code.n)).of_errors(rows)
    assert np.flatnonzero(outcomes.exact).tolist() == [0]
    assert np.flatnonzero(outcomes.failed).tolist() == [2, 3]
