import qcc_sim as qcc


def test_a_sparse_code_given_as_matrices_is_told_that_its_gates_have_a_general_order(caplog):
    own, rounds = qcc.load_code("surface:3"), qcc.Rounds(1, gate_noise=1e-3)
    for code, notices in [(own, 0), (qcc.css_code_from_checks(own.hx, own.hz), 1)]:
        qcc.simulate(code, qcc.Depolarizing(0), rounds=rounds, decoder="vacuous", shots=1)
        assert caplog.text.count("general order of gates") == notices
