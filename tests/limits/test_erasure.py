import itertools
import json

import pytest
import stim
from oracles import anticommutations, random_generators

import qcc_sim as qcc


def is_logical(code, pauli):
    logicals = code.logical_xs + code.logical_zs
    return not any(anticommutations(pauli, code.stabilizers)) and any(
        anticommutations(pauli, logicals)
    )


def brute_force(code, *, wrap):
    """Try every Pauli on ever longer runs, until one is a logical operator."""
    for length in range(1, code.n + 1):
        for start in range(code.n if wrap else code.n - length + 1):
            for letters in itertools.product("IXYZ", repeat=length):
                text = "".join(letters).ljust(code.n, "I")
                if is_logical(code, stim.PauliString(text[-start:] + text[:-start])):
                    return length - 1
    raise AssertionError


def assert_witness_holds(limit):
    qubits, n = limit.witness.pauli_indices(), limit.code.n
    starts = qubits if limit.wrap else qubits[:1]
    assert min(max((q - start) % n for q in qubits) for start in starts) == limit.length
    assert is_logical(limit.code, limit.witness)


@pytest.mark.parametrize("wrap", [True, False])
def test_the_limit_of_random_codes_is_that_of_brute_force(wrap):
    lengths = set()
    for seed, (n, k) in enumerate([(2, 1), (4, 2), (6, 1), (7, 1), (8, 1), (9, 2)] * 4):
        code = qcc.stabilizer_code(random_generators(n, k, seed))
        limit = qcc.erasure_limit(code, wrap=wrap)
        assert limit.length == brute_force(code, wrap=wrap)
        assert_witness_holds(limit)
        lengths.add(limit.length)
    assert lengths >= {0, 1, 2}


@pytest.mark.parametrize("name", ["5,1", "css:7:x^3+x+1", "surface:3", "permute:x4:surface:3"])
def test_the_limit_of_known_codes_is_that_of_brute_force(name):
    assert qcc.erasure_limit(name).length == brute_force(qcc.load_code(name), wrap=True)


@pytest.mark.parametrize("name", ["97,1", "bb:144,12", "rs:4:5", "permute:x11:surface:9"])
def test_a_long_code_loses_between_twice_its_burst_limit_and_the_singleton_bound(name):
    limit = qcc.erasure_limit(name)
    assert 2 * qcc.burst_limit(name).length <= limit.length <= limit.bound
    assert_witness_holds(limit)


def test_a_run_around_the_ends_counts_only_with_wrap():
    # The logical operators of [[4,2]] have weight 2. Here its qubits lie at 0, 3, 6 and 9.
    checks = "XIIXIIXIIX,ZIIZIIZIIZ," + ",".join(
        "I" * at + "Z" + "I" * (9 - at) for at in (1, 2, 4, 5, 7, 8)
    )
    assert [qcc.erasure_limit(f"paulis:{checks}", wrap=w).length for w in (True, False)] == [1, 3]


def test_info_shows_the_limit_with_its_witness(cli):
    # A row of the surface code is a logical operator.
    assert "erasure limit        4\n" in cli("info", "surface:5").stdout
    shown = json.loads(cli("info", "surface:5", "--json").stdout)
    assert (shown["erasure_limit"], shown["erasure_bound"]) == (4, 12)
    assert is_logical(qcc.load_code("surface:5"), stim.PauliString(shown["erasure_witness"]))
