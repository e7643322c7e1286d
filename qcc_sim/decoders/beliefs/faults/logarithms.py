"""Logarithms and powers of two in vector lanes, good to about four digits."""

from qcc_sim.jit import lanes, step
from qcc_sim.jit.lanes import Vector

_ONE = 127 << 23  # The bits of 1.0


@step
def log2(positive: Vector) -> Vector:
    bits = lanes.bits_of_floats(positive)
    t = lanes.floats_of_bits(bits & (1 << 23) - 1 | _ONE) - 1
    fraction = t * (1.4380676 + t * (-0.6740816 + t * (0.3179070 - 0.0818930 * t)))
    return lanes.to_floats((bits - _ONE) >> 23) + fraction


@step
def exp2(exponent: Vector) -> Vector:
    """Exponents below -60 count as -60, so that no product becomes subnormal and slow."""
    raised = lanes.maximum(exponent, -60) + 127
    whole = lanes.to_integers(raised)
    t = raised - lanes.to_floats(whole)
    fraction = 1 + t * (0.6951786 + t * (0.2261587 + 0.0786627 * t))
    return lanes.floats_of_bits(whole * (1 << 23)) * fraction
