"""Our compiler against plain numba, on the calls that it replaces."""

import contextlib
import gc

import numba
import numpy as np
import pytest

from qcc_sim import progress
from qcc_sim.jit.pipeline import KernelCompiler


def extremes(a, b):
    return min(a, b), max(a, b), min(a, b, a), int(b)


def arrays(rows, like):
    return np.zeros(rows), np.zeros((rows, 3), like.dtype), np.empty((2, rows), np.bool_)[:0]


def both(function):
    return numba.njit(function, pipeline_class=KernelCompiler), numba.njit(function)


@pytest.mark.parametrize(
    "pairs",
    [
        [(np.uint32(7), np.int32(-1)), (np.uint32(2**31), np.int32(5))],
        [(np.uint64(2**63 + 1), np.uint64(2**63)), (np.uint64(1), np.uint64(2**64 - 1))],
        [(np.nan, -2.7), (-0.0, 0.0), (np.inf, 2.7)],
        [(2.5, np.uint8(3))],
    ],
)
def test_min_max_and_int_give_the_values_and_types_of_plain_numba(pairs):
    ours, plain = both(extremes)
    assert repr([ours(*pair) for pair in pairs]) == repr([plain(*pair) for pair in pairs])
    assert ours.nopython_signatures == plain.nopython_signatures


def test_new_arrays_are_those_of_numpy_and_a_bad_size_is_refused():
    ours, like = both(arrays)[0], np.ones(1, np.uint16)
    for _ in range(2):  # The second time, memory that was written to is handed out again.
        for found, expected in zip(ours(50, like), arrays(50, like), strict=True):
            np.testing.assert_array_equal(found, expected, strict=True)
            found.fill(1)
    with pytest.raises(ValueError, match="negative dimensions"):
        ours(-1, like)
    with pytest.raises(MemoryError):
        ours(2**55, like)


def test_compiling_leaves_the_garbage_collector_as_it_was():
    function = type(extremes)(extremes.__code__, {"__name__": "qcc_sim.example"})
    gc.freeze()
    try:
        both(function)[0](1, 2)
        assert gc.isenabled()
        assert gc.get_freeze_count() > 10_000
    finally:
        gc.unfreeze()


def test_a_compilation_is_shown_as_a_step():
    function, names = type(extremes)(extremes.__code__, {"__name__": "qcc_sim.example"}), []
    with progress.shown_by(lambda name: names.append(name) or contextlib.nullcontext(print)):
        both(function)[0](1, 2)
    assert names == ["Compiling extremes"]
