"""Measured flips, and how often each pair of qubits flipped together."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bits, Bytes, Floats, Integers
from qcc_sim.progress import step

_BLOCK = 1024  # Rows at a time: on 100 qubits a block stays in the cache.


@dataclass(frozen=True, eq=False)
class Flips:
    """Outcomes in which 1 is a flip. The properties list the qubits in their order on the line.

    Attributes:
        rows: One packed outcome in each row.
        repeats: The number of shots that gave each row.
        line: The bits of a row that lie on the line, in order.
    """

    rows: Bytes
    repeats: Integers
    line: tuple[int, ...]

    @property
    def n(self) -> int:
        return len(self.line)

    @cached_property
    def shots(self) -> int:
        return int(self.repeats.sum())

    def blocks(self, purpose: str) -> Iterator[tuple[Floats, Floats]]:
        """Yield a few outcomes at a time, as an array of qubits by outcomes, and their repeats."""
        line = np.array(self.line)
        with step(purpose) as report:
            for first in range(0, len(self.rows), _BLOCK):
                report(first / len(self.rows))
                block = slice(first, first + _BLOCK)
                bits = packing.unpack(self.rows[block], line.max() + 1)
                yield bits.T[line].astype(float), self.repeats[block].astype(float)

    @cached_property
    def together(self) -> Floats:
        """In how many shots qubits i and j both flipped. Floats count exactly up to 2^53."""
        counts = np.zeros((self.n, self.n))
        for block, repeats in self.blocks("Counting coincidences"):
            counts += (block * repeats) @ block.T
        return counts

    @cached_property
    def rates(self) -> Floats:
        return np.diagonal(self.together) / self.shots

    @cached_property
    def variances(self) -> Floats:
        return self.rates * (1 - self.rates)

    @cached_property
    def polarisations(self) -> Floats:
        """The mean of +1 for no flip and -1 for a flip, kept a standard error away from 0."""
        means = 1 - 2 * self.rates
        return np.asarray(np.copysign(np.maximum(abs(means), self.shots**-0.5), means))

    @cached_property
    def covariances(self) -> Floats:
        products = np.outer(self.rates, self.rates)
        return np.asarray((self.together - self.shots * products) / max(self.shots - 1, 1))

    @cached_property
    def rare_together(self) -> Floats:
        """As `together`, but a qubit that flips in most shots is counted when it does not."""
        counts = self.together.copy()
        for qubit in np.flatnonzero(self.rates > 0.5):
            alone = np.diagonal(counts).copy()
            counts[qubit] = counts[:, qubit] = alone - counts[qubit]
            counts[qubit, qubit] = self.shots - alone[qubit]
        return counts

    @cached_property
    def stuck(self) -> Bits:
        """The qubits that always read the same, on a line whose typical qubit plainly does not."""
        changes = np.diagonal(self.rare_together)
        return np.asarray((changes == 0) & (np.median(changes) >= 20))

    def as_correlations(self, covariances: Floats) -> Floats:
        """Scale covariances to Pearson's coefficients, which a constant qubit lacks (NaN)."""
        deviations = np.sqrt(np.where(self.variances > 0, self.variances, np.nan))
        correlations = np.clip(covariances / np.outer(deviations, deviations), -1, 1)
        np.fill_diagonal(correlations, deviations / deviations)
        return np.asarray(correlations)

    def pair_weights(self, distance: int, shared: float = 0) -> Floats:
        """Weigh the covariance of each pair (i, i + distance) by its signal over its variance.

        `shared` is the variance that bursts add. The floors keep a few quiet qubits from
        outweighing the rest of the line.
        """
        variances = np.maximum(self.variances, np.median(self.variances) / 4)
        signals = self.polarisations * np.where(self.stuck, 1e-9, 1)
        noise = pair_products(variances, distance) + shared + 1 / self.shots
        return pair_products(signals, distance) / noise


def pair_products(values: Floats, distance: int) -> Floats:
    """Return `values[i] * values[i + distance]` for each i."""
    return values[:-distance] * values[distance:]
