"""What the searches need to know of a code or of a circuit: what an error on each qubit does."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.experiment import Experiment, model_of
from qcc_sim.limits.windows import Columns
from qcc_sim.memory.experiment import Memory
from qcc_sim.model.effects import Rows
from qcc_sim.model.error_model import ErrorModel

_MOMENTS_LOOKED_AT = 3
_HOOKS_FOR_A_QUBIT = 4

Effect = tuple[int, int]  # A syndrome, and the flips of observables.


@dataclass(frozen=True)
class Line:
    """The qubits of a line at one moment, with the faults of a round as if they all struck then.

    Attributes:
        on_qubits: By qubit and symbol, the probability of the faults that act like that error.
        hooks: The probability of each other effect.
    """

    columns: Columns
    on_qubits: Floats
    hooks: Mapping[Effect, float]

    @classmethod
    def of(cls, experiment: Experiment) -> "Line":
        if not isinstance(experiment, Memory):
            return _middle_moment(experiment.model)
        if (rounds := experiment.rounds) is None or rounds.gate_noise is None:
            return _with_faults(Columns.of(experiment.code), {})
        few = replace(rounds, count=_MOMENTS_LOOKED_AT + 2)
        return _middle_moment(model_of(replace(experiment, rounds=few)))

    @property
    def n(self) -> int:
        return self.columns.n


def columns_of_every_moment(model: ErrorModel) -> Columns:
    """Return columns in which some qubits hold a logical operator if they do at any one moment."""
    (sites,) = model.lines
    kinds = dict.fromkeys(
        tuple(tuple(sorted(set(_parities(rows, at).values()))) for rows in model.effects)
        for at in sites
    )
    # Each kind of moment has detectors of its own, and its own X and Z on each qubit.
    n, per_qubit = sites.shape[1], 2 * len(kinds)

    def spread(parity: int, kind: int) -> int:
        return sum(
            1 << per_qubit * (bit >> 1) + 2 * kind + (bit & 1) for bit in gf2.set_bits(parity)
        )

    rows = ([spread(p, i) for i, kind in enumerate(kinds) for p in kind[part]] for part in (0, 1))
    syndromes, flips = (packing.transpose(parities, per_qubit * n) for parities in rows)
    return Columns(syndromes, flips, per_qubit)


def _middle_moment(model: ErrorModel) -> Line:
    """Detectors that watch the same errors at different moments count as one check."""
    (sites,) = model.lines
    middle, reach = len(sites) // 2, _MOMENTS_LOOKED_AT // 2
    near = sites[max(middle - reach, 0) : middle + reach + 1]
    own = _parities(model.effects.detectors, sites[middle])
    number = {parity: i for i, parity in enumerate(dict.fromkeys(own.values()))}
    check_of = {
        detector: 1 << number[parity]
        for at in near
        for detector, parity in _parities(model.effects.detectors, at).items()
        if parity in number
    }
    faults: defaultdict[Effect, float] = defaultdict(float)
    detectors, observables = model.faults
    # A fault counts for the moment of its first detector, so each of a round's counts once.
    firsts = detectors.targets[detectors.starts[:-1][detectors.sizes > 0]]
    for fault in np.flatnonzero(detectors.sizes)[np.isin(firsts, list(own))]:
        checks = [check_of.get(detector) for detector in detectors.row(fault).tolist()]
        if None not in checks:
            odd = (check for check, count in Counter(checks).items() if count % 2)
            effect = sum(filter(None, odd)), _packed(observables.row(fault).tolist())
            faults[effect] += model.fault_probabilities[fault]
    bits = 2 * sites.shape[1]
    flips = [_packed(model.effects.observables.row(row).tolist()) for row in _rows(sites[middle])]
    return _with_faults(Columns(packing.transpose(list(number), bits), flips, 2), faults)


def _with_faults(columns: Columns, faults: Mapping[Effect, float]) -> Line:
    singles = [
        (gf2.combine(columns.syndromes, pauli), gf2.combine(columns.flips, pauli))
        for pauli in (symbol << 2 * qubit for qubit in range(columns.n) for symbol in range(4))
    ]
    alike = Counter(singles)
    on_qubits = [faults.get(effect, 0) / alike[effect] * any(effect) for effect in singles]
    hooks = Counter({e: p for e, p in faults.items() if e not in alike and e[0] and p})
    likeliest = dict(hooks.most_common(_HOOKS_FOR_A_QUBIT * columns.n))
    return Line(columns, np.reshape(np.array(on_qubits, float), (-1, 4)), likeliest)


def _parities(effects: Rows, sites: Integers) -> dict[int, int]:
    """Return the errors on some sites, packed, that flip each detector or observable."""
    parities: defaultdict[int, int] = defaultdict(int)
    for bit, row in enumerate(_rows(sites)):
        for target in effects.row(row).tolist():
            parities[target] |= 1 << bit
    return parities


def _rows(sites: Integers) -> list[int]:
    return [2 * site + part for site in sites.tolist() for part in (0, 1)]


def _packed(bits: Iterable[int]) -> int:
    return sum(1 << bit for bit in bits)
