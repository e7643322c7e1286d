import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from oracles import anticommutations, bursts, placed, random_generators, reference

import qcc_sim as qcc
from qcc_sim.algebra import packing
from qcc_sim.algebra.polynomial import Poly
from qcc_sim.codes.catalog import entries
from qcc_sim.decoders.trapping import shortest_burst
from qcc_sim.decoders.trapping.shortest_burst import trap
from qcc_sim.decoders.trapping.zero_runs import trap_by_zero_run

SHOR = "paulis:ZZIIIIIII,IZZIIIIII,IIIZZIIII,IIIIZZIII,IIIIIIZZI,IIIIIIIZZ,XXXXXXIII,IIIXXXXXX"


def assert_all_corrected(code, errors, decoder):
    """Check with a symplectic product of Stim's own arrays."""

    def anticommuting(paulis, operators):
        (x, z), (ox, oz) = (
            np.array([p.to_numpy() for p in group], np.float32).swapaxes(0, 1)
            for group in (paulis, operators)
        )
        return packing.pack((x @ oz.T + z @ ox.T) % 2 == 1)

    predicted = decoder.decode_batch(anticommuting(errors, code.stabilizers))
    assert (predicted == anticommuting(errors, code.logical_xs + code.logical_zs)).all()


def random_bursts(n, length, count):
    rng = np.random.default_rng(n)
    patterns = ("".join(rng.choice(list("IXYZ"), length)) for _ in range(count))
    return [stim.PauliString(placed(pattern, int(rng.integers(n)), n)) for pattern in patterns]


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        *[("5,1", 1), ("13,1", 3), ("15,3", 3), ("17,1", 4), ("25,1", 6), ("35,25", 2), (SHOR, 1)],
        *[("css:21:1^6 1^4 1^1 1^0:1^6 1^4 1^2 1^1 1^0", 2), ("hermitian:10:x^4+w*x^2+1", 2)],
    ],
)
def test_every_burst_within_the_limit_is_corrected(name, limit):
    code = qcc.load_code(name)
    assert_all_corrected(code, list(bursts(code.n, limit, wrap=True)), qcc.TrappingDecoder(code))


def test_sampled_bursts_at_the_limit_are_corrected_on_the_whole_catalog():
    printed = {row["code"]: row["limit"] for row in reference("cyclic_codes")}
    for entry in entries():
        code = qcc.load_code(entry.name)
        errors = random_bursts(code.n, printed.get(entry.code, entry.limit), 300)
        assert_all_corrected(code, errors, qcc.TrappingDecoder(code))


@pytest.mark.parametrize(("name", "limit"), [("rs:4:5", 8), ("rs:5:11", 22), ("rs:6:1", 89)])
def test_bursts_at_the_limit_are_corrected_on_reed_solomon_images(name, limit):
    code = qcc.load_code(name)
    assert_all_corrected(code, random_bursts(code.n, limit, 500), qcc.TrappingDecoder(code))


@pytest.mark.parametrize(
    "code",
    [
        *(qcc.stabilizer_code(random_generators(6, 1 + seed % 3, seed)) for seed in range(8)),
        qcc.stabilizer_code(["ZIIII", "IXXII", "IZZXI"]),
        qcc.load_code("css:6:x^2+x+1:x+1"),
        qcc.load_code("css:5:x^4+x^3+x^2+x+1:1"),
        qcc.load_code("css:5:1:x^4+x^3+x^2+x+1"),
    ],
    ids=repr,
)
def test_the_correction_is_a_shortest_burst_for_any_code(code):
    def cyclic_length(error):
        gaps = (2 * str(error)[1:]).replace("X", " ").replace("Y", " ").replace("Z", " ").split()
        return max(code.n - max(map(len, gaps), default=0), 0)

    stabilizers, shortest = code.stabilizers, {}
    for error in stim.PauliString.iter_all(code.n):
        syndrome = anticommutations(error, stabilizers)
        shortest[syndrome] = min(shortest.get(syndrome, code.n), cyclic_length(error))
    decoder = qcc.TrappingDecoder(code)
    for syndrome, length in shortest.items():
        correction = decoder.decode(syndrome)
        assert anticommutations(correction, stabilizers) == syndrome
        assert cyclic_length(correction) == length


@given(st.sampled_from(["5,1", "25,1", "51,19", "35,1", "65,1", "97,1", "91,73"]), st.data())
def test_the_kernel_equals_the_plain_algorithm_at_every_width(name, data):
    code = qcc.load_code(name)
    error, g = Poly(data.draw(st.integers(0, 4**code.n - 1))), code.construction.g
    syndrome = code.syndrome(packing.to_pauli_string(error.vector, code.n))
    expected = packing.to_pauli_string(trap(error % g, g, code.n).vector, code.n)
    assert qcc.TrappingDecoder(code).decode(syndrome) == expected
    assert trap_by_zero_run(error % g, g, code.n) == trap(error % g, g, code.n)


@pytest.mark.parametrize("separate", [False, True])
def test_zero_runs_find_the_very_burst_that_the_shifts_do(separate, monkeypatch):
    names = [entry.name for entry in entries("catalog", "even")][::4]
    names += ["interleave:15:17,1", "interleave:11:23,1", "interleave:16:css:4:x+1"]
    names += ["css:64:x+1", "css:63:x^6+x+1:x^6+x^4+x^2+x+1"]
    rng = np.random.default_rng(1)
    for code in (code for code in map(qcc.load_code, names) if code.is_css or not separate):
        # Light errors give ties and long runs, and 600 rows end within a second block.
        hits = rng.random((600, 2 * code.n)) < np.geomspace(1e-3, 0.5, 600)[:, np.newaxis]
        syndromes = packing.pack(hits @ code.check_matrix.T.astype(np.float32) % 2 == 1)
        answers = []
        for lengths in ((), [code.n]):
            monkeypatch.setattr(shortest_burst, "_ZERO_RUN_LENGTHS", lengths)
            answers.append(qcc.TrappingDecoder(code, separate=separate).correct_words(syndromes))
        assert np.array_equal(*answers), code


@pytest.mark.parametrize("name", ["13,1", "35,1", "97,1"])
def test_the_window_decoder_equals_trapping_on_a_cyclic_code(name):
    code = qcc.load_code(name)
    syndromes = packing.pack(np.random.default_rng(1).integers(0, 2, (1000, code.n - code.k)))
    window = qcc.TrappingDecoder(qcc.stabilizer_code(code.stabilizers))
    assert (
        window.correct_batch(syndromes) == qcc.TrappingDecoder(code).correct_batch(syndromes)
    ).all()


@pytest.mark.parametrize("name", ["5,1", "13,1", "45,8", "css:7:x^3+x+1", "css:3:x^2+x+1:1"])
def test_the_clocked_register_equals_the_fast_decoder(name):
    code, decoder = qcc.load_code(name), qcc.TrappingDecoder(name)
    syndromes = np.random.default_rng(1).integers(0, 2, (60, code.n - code.k))
    for syndrome in [0 * syndromes[0], *syndromes]:
        assert qcc.clocked_trapping(code, syndrome).correction == decoder.decode(syndrome)


def test_the_clocked_register_prints_each_clock():
    code = qcc.load_code("css:7:x^3+x+1")
    run = qcc.clocked_trapping(code, code.syndrome("X3"))
    # x^3 mod g = 1 + x, which then runs through the powers of x.
    lap = [clock.syndrome_register for clock in run.clocks if clock.step == 2]
    assert lap == ["_XX", "XXX", "X_X", "X__", "_X_", "__X", "XX_"]
    assert str(run).splitlines()[-1].endswith("___X___")


def test_separate_trapping_corrects_an_x_burst_and_a_z_burst_far_apart():
    code = qcc.load_code("23,1")
    error = stim.PauliString("X0*X4*Z11*Z12*Z15*I22")
    assert qcc.TrappingDecoder(code, separate=True).decode(code.syndrome(error)) == error
    assert qcc.TrappingDecoder(code).decode(code.syndrome(error)) != error
    with pytest.raises(qcc.ArgumentError, match="CSS"):
        qcc.TrappingDecoder("5,1", separate=True)


def test_stims_packed_samples_decode_to_its_observables():
    sampler = qcc.memory_circuit("25,5", qcc.SingleBurst(1, 3)).compile_detector_sampler(seed=1)
    syndromes, flips = sampler.sample(30_000, separate_observables=True, bit_packed=True)
    decoder = qcc.TrappingDecoder("25,5")
    assert (decoder.decode_batch(syndromes) == flips).all()
    assert decoder.decode_batch(syndromes[:0]).shape == (0, 2)


def test_syndromes_of_the_wrong_shape_are_refused():
    decoder = qcc.TrappingDecoder("13,1")
    with pytest.raises(qcc.ArgumentError, match="bit_packed=True"):
        decoder.decode_batch(np.zeros((3, 12), bool))
    for syndrome in ([0] * 11, [2] * 12, "010"):
        with pytest.raises(qcc.ArgumentError, match="12 bools"):
            decoder.decode(syndrome)
