"""`ml` on large sparse codes, on one core."""

import importlib.util
from collections.abc import Iterator

import numpy as np
from ldpc import BpOsdDecoder
from scipy.sparse import csr_matrix

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, seconds
from experiments.benchmark.searches import job, microseconds
from experiments.benchmark.studies import peak_megabytes
from experiments.other_sparse_codes import as_bare_matrices
from qcc_sim.algebra import packing
from qcc_sim.circuits.light_checks import light_checks

GROSS = "bb:144,12"


def ldpc_apart(name: str, p: float, shots: int) -> float:
    """Return the microseconds a shot of ldpc's BP+OSD alone, on every check, X and Z apart."""
    code, total = qcc.load_code(name), 0.0
    checks = packing.to_bits(light_checks(code), 2 * code.n).astype(np.uint8)
    options = {"bp_method": "minimum_sum", "ms_scaling_factor": 0.625, "max_iter": 100}
    options |= {"osd_method": "osd_cs", "osd_order": 7, "error_rate": 2 * p / 3}
    for half in (checks[:, 0::2], checks[:, 1::2]):
        matrix = half[half.any(axis=1)]
        errors = np.random.default_rng(1).random((shots, code.n)) < 2 * p / 3
        decode, syndromes = (
            BpOsdDecoder(csr_matrix(matrix), **options).decode,
            errors @ matrix.T % 2,
        )
        total += seconds(lambda d=decode, s=syndromes: list(map(d, s)), repeats=1)
    return total / shots * 1e6


def one_round() -> Iterator[Ratio]:
    noise = qcc.Depolarizing(0.06)
    ours, theirs = microseconds(GROSS, noise, 10**5), ldpc_apart(GROSS, 0.06, 5000)
    detail = f"{ours:.0f} us against {theirs:.0f}"
    yield Ratio("ldpc's BP+OSD / ml, [[144,12]] at 0.06", theirs / ours, detail, at_least=3)
    few, many = (peak_megabytes(job(GROSS, noise, shots)) for shots in (3 * 10**4, 3 * 10**5))
    yield Ratio("memory at 10x the shots", many / few, f"from {few:.0f} MB", at_most=1.1)
    for hopeless in (qcc.Depolarizing(0.3), qcc.GilbertElliott(0.2, 0.3)):
        slowest = microseconds("bb:288,12", hopeless, 100) / 1e3
        yield Ratio(f"ms a shot, [[288,12]], {hopeless}", slowest)
    lost = qcc.Erasure(qcc.Depolarizing(0.3))
    yield Ratio(f"us a shot, [[144,12]], {lost}", microseconds(GROSS, lost, 2 * 10**4))


def with_rounds() -> Iterator[Ratio]:
    code, quiet = as_bare_matrices(GROSS), qcc.Depolarizing(0)

    def noisy(count: int, p: float = 0.002) -> dict[str, qcc.Rounds]:
        return {"rounds": qcc.Rounds(count, gate_noise=p)}

    ours = microseconds(code, quiet, 2000, **noisy(3)) / 1e3
    if importlib.util.find_spec("relay_bp"):
        # Its decoding alone, without the set-up that ours includes.
        theirs = job(code, quiet, 50, decoder="relay-bp", **noisy(3))().seconds / 50 * 1e3
        detail = f"{ours:.2g} ms against {theirs:.0f}"
        yield Ratio("Relay-BP / ml, [[144,12]], 3 rounds", theirs / ours, detail, at_least=10)
    few, many = (peak_megabytes(job(code, quiet, s, **noisy(3, 5e-4))) for s in (10**4, 10**5))
    yield Ratio("memory at 10x the shots, rounds", many / few, f"from {few:.0f} MB", at_most=1.1)
    slowest = microseconds(code, quiet, 5, **noisy(12, 0.1)) / 1e3
    yield Ratio("ms a shot, [[144,12]], 12 rounds at gate noise 0.1", slowest)


def measure() -> Iterator[Ratio]:
    yield from one_round()
    yield from with_rounds()
