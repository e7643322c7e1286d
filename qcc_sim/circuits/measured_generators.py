"""Which generators of the stabilizer group a syndrome round measures."""

from dataclasses import dataclass, replace
from functools import lru_cache

import stim

from qcc_sim import arguments
from qcc_sim.algebra import gf2, gf4
from qcc_sim.circuits.lightest import lightest_basis
from qcc_sim.codes.bicycle import Bicycle
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.families import Family
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.codes.orders import Permuted

GENERATOR_CHOICES = ("cyclic", "lightest")


@dataclass(frozen=True)
class MeasuredGenerators:
    """n - k generators of a code's stabilizer group, and the way back to its own syndrome.

    Attributes:
        vectors: The generators, packed like the code's `checks`.
        signs: The value, +1 or -1, of each unsigned generator on the code space.
        selections: Check j of the code is the product of the generators in the bits of entry j.
    """

    vectors: tuple[int, ...]
    signs: tuple[int, ...]
    selections: tuple[int, ...]


def measured_generators(code: CodeLike, choice: str = "cyclic") -> MeasuredGenerators:
    """Return the code's own checks ("cyclic"), or generators of least weight ("lightest").

    The lightest set is exact up to 26 generators, or 26 of each type for a CSS code, whose
    generators stay all X or all Z. Beyond that it is the best that a fixed search finds.

    >>> from qcc_sim.algebra import gf4
    >>> [sum(map(gf4.weight, measured_generators("25,1", c).vectors)) for c in GENERATOR_CHOICES]
    [288, 128]
    """
    code = load_code(code)
    if arguments.choice("generators", choice, GENERATOR_CHOICES) == "lightest":
        return _lightest(code)
    return MeasuredGenerators(
        code.checks, code.signs, tuple(1 << i for i in range(code.n - code.k))
    )


@lru_cache(maxsize=64)
def _lightest(code: StabilizerCode) -> MeasuredGenerators:
    if isinstance(permuted := code.construction, Permuted):
        of_base = _lightest(permuted.base)
        return replace(of_base, vectors=tuple(map(permuted.moved, of_base.vectors)))
    vectors = lightest_basis(code)
    no_lighter = sum(map(gf4.weight, vectors)) == sum(map(gf4.weight, code.checks))
    if no_lighter and isinstance(code.construction, Family | Bicycle):
        vectors = code.checks  # These can be measured in lockstep.
    stabilizers = code.stabilizers
    signs = []
    for selection in _selections(code.checks, vectors):
        product = stim.PauliString(code.n)
        for index in gf2.set_bits(selection):
            product *= stabilizers[index]
        signs.append(int(product.sign.real))
    return MeasuredGenerators(vectors, tuple(signs), _selections(vectors, code.checks))


def _selections(basis: tuple[int, ...], members: tuple[int, ...]) -> tuple[int, ...]:
    span = gf2.Span(basis)
    return tuple(span.solve(member) or 0 for member in members)
