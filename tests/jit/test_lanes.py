import numba
import numpy as np
import pytest

from qcc_sim.jit import lanes
from qcc_sim.jit.lanes import lane_bits, load, maximum, minimum, store, where


@numba.njit
def mixed(rows):
    a, b = load(rows, 0), load(rows, 1)
    total = 3 - a * b
    total += minimum(a, 2) + maximum(lanes.filled(a, 0) - b, b)
    store(rows, 2, where(a < b, total, 7))
    store(rows, 3, 5)
    return lane_bits((a >= b) & (b != 1))


@pytest.mark.parametrize("dtype", [np.float32, np.int16])
def test_vectors_compute_what_numpy_does(dtype):
    rows = lanes.lane_array(4, dtype)
    rows[:2] = np.random.default_rng(1).normal(0, 200, rows[:2].shape)
    a, b = rows[:2]
    bits = mixed(rows)
    assert (rows[2] == np.where(a < b, 3 - a * b + (np.minimum(a, 2) + abs(b)), 7)).all()
    assert (rows[3] == 5).all()
    assert bits == sum(1 << int(lane) for lane in np.flatnonzero((a >= b) & (b != 1)))


@numba.njit
def converted(rows):
    vector = load(rows, 0)
    store(rows, 1, lanes.to_floats(lanes.to_integers(vector / 3) >> 1))
    store(rows, 2, lanes.floats_of_bits(lanes.bits_of_floats(vector) ^ -(2**31)))


def test_floats_convert_by_value_and_bit_for_bit():
    rows = lanes.lane_array(3, np.float32)
    rows[0] = np.random.default_rng(1).normal(0, 200, 16)
    converted(rows)
    assert (rows[1] == (rows[0] / 3).astype(int) >> 1).all()
    assert (rows[2] == -rows[0]).all()


@numba.njit
def thirds(rows):
    lanes.store_half(rows, 1, lanes.narrowed(lanes.widened(lanes.load_half(rows, 0)) * 21845 >> 16))


def test_half_a_vector_of_short_integers_widens_to_a_whole_one():
    rows = lanes.lane_array(3, np.int16, half=True)
    rows[0] = np.random.default_rng(1).normal(0, 2000, 16)
    thirds(rows)
    assert (rows[1] == rows[0].astype(int) * 21845 >> 16).all()
    assert not rows[2].any()
