"""All that a decoder or a fit can know of an experiment: independent faults, and bursts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import stim
from numpy.typing import NDArray

from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.errors import ArgumentError
from qcc_sim.model.effects import Effects, independent_faults
from qcc_sim.model.grid import Grid
from qcc_sim.noise.burst_table import BurstTable, combined
from qcc_sim.noise.channel import BasicChannel, Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.gilbert_elliott import GilbertElliott
from qcc_sim.noise.marginals import no_noise, qubit_probabilities
from qcc_sim.noise.shaped import ShapedChannel


class NotMatchable(ArgumentError):
    """Stim cannot split some errors into parts of at most two detectors."""


class ErrorModel:
    """A circuit's own faults, and a channel on its *sites*: qubits at a moment, and records.

    Each table is made on first use, and takes memory linear in the rounds. A shot has a bit for
    each detector, and after those one for each of the `heralds`.

    Args:
        own: A circuit without the channel, or the error model of one.
        grids: One for each line. Their sites are numbered one grid after another.
        detector_rounds: For each detector, the moments before its last record, less one.
    """

    def __init__(
        self,
        own: stim.Circuit | stim.DetectorErrorModel,
        noise: Channel | None = None,
        grids: Sequence[Grid] = (),
        detector_rounds: Integers | None = None,
    ) -> None:
        self._own, self.noise, self.grids = own, noise or Depolarizing(0), tuple(grids)
        self.detector_count: int = own.num_detectors
        self.observable_count: int = own.num_observables
        unknown = np.full(self.detector_count, -1)
        self.detector_rounds = unknown if detector_rounds is None else detector_rounds
        *self._first_sites, self.site_count = np.cumsum(
            [0, *(g.site_count for g in grids)]
        ).tolist()

    def own_errors(self, *, decomposed: bool = False) -> stim.DetectorErrorModel:
        """Return the independent faults as Stim's model."""
        if isinstance(self._own, stim.DetectorErrorModel):
            return self._own
        return stim_model(self._own, decompose_errors=decomposed, flatten_loops=True)

    @property
    def line_parts(self) -> list[BasicChannel]:
        """The parts of the channel that are Pauli noise on a line."""
        return [part for part in self.noise.parts if not isinstance(part, ShapedChannel)]

    @property
    def fault_probabilities(self) -> Floats:
        return self._faults[0]

    @property
    def faults(self) -> Effects:
        return self._faults[1]

    @cached_property
    def effects(self) -> Effects:
        """Row 2s is an X on site s, or the flip of its record, and row 2s + 1 is a Z."""
        return Effects.stacked([grid.effects for grid in self.grids])

    @cached_property
    def site_rounds(self) -> Integers:
        return self._by_site(lambda grid: grid.sites.ravel() // grid.layout.width)

    @cached_property
    def site_qubits(self) -> Integers:
        """The circuit's qubit at each site, or -1 for the record of a Pauli product."""
        return self._by_site(lambda grid: np.tile(grid.layout.qubits, grid.moments))

    @cached_property
    def lines(self) -> tuple[Integers, ...]:
        """For each line, its sites by [moment, place]."""
        return tuple(first + grid.sites[:, : grid.layout.n] for first, grid in self._placed)

    @cached_property
    def heralds(self) -> Integers:
        """The sites that can be lost, in the order of their bits in a shot."""
        found = (first + grid.heralds(self.noise) for first, grid in self._placed)
        return np.concatenate([np.zeros(0, np.int64), *found])

    @cached_property
    def bursts(self) -> BurstTable:
        """Every burst in every round. With `background`, that is all of the channel."""
        return self.thinned_bursts(math.inf)

    def thinned_bursts(self, entries: float) -> BurstTable:
        """Return `bursts`, with fewer lengths where a round would have more entries than that."""
        parts = [
            replace(part, p_good=0) if isinstance(part, GilbertElliott) else part
            for part in self.noise.parts
            if not isinstance(part, Depolarizing)
        ]
        tables = ((first, grid.bursts(parts, entries)) for first, grid in self._placed)
        return BurstTable.joined([t._replace(sites=t.sites + first) for first, t in tables])

    @cached_property
    def background(self) -> Floats:
        """The probabilities of I, X, Z and Y on each site, from the noise without memory."""
        parts = [
            Depolarizing(part.p_good, bias=part.bias) if isinstance(part, GilbertElliott) else part
            for part in self.noise.parts
            if isinstance(part, Depolarizing | GilbertElliott)
        ]
        return self._mean_noise(parts)

    @cached_property
    def mean_noise(self) -> Floats:
        """The same from all of the channel, with each site taken alone."""
        return self._mean_noise(self.noise.parts)

    @cached_property
    def _faults(self) -> tuple[Floats, Effects]:
        return independent_faults(self.own_errors())

    @property
    def _placed(self) -> Iterable[tuple[int, Grid]]:
        return zip(self._first_sites, self.grids, strict=True)

    def _by_site(self, values: Callable[[Grid], NDArray[Any]]) -> NDArray[Any]:
        return np.concatenate([np.zeros(0, np.int64), *map(values, self.grids)])

    def _mean_noise(self, parts: Sequence[BasicChannel]) -> Floats:
        shaped = [part for part in parts if isinstance(part, ShapedChannel)]
        on_line = [part for part in parts if not isinstance(part, ShapedChannel)]

        def of_grid(grid: Grid) -> Floats:
            each_round, n = no_noise(grid.layout.width), grid.layout.n
            each_round[:n] = qubit_probabilities(on_line, n)
            return combined(np.tile(each_round, (grid.moments, 1)), grid.mean_noise(shaped)).ravel()

        return self._by_site(of_grid).astype(float).reshape(-1, 4)


def stim_model(circuit: stim.Circuit, **options: bool) -> stim.DetectorErrorModel:
    """Return Stim's error model, which treats exclusive errors as independent."""
    try:
        return circuit.detector_error_model(approximate_disjoint_errors=True, **options)
    except ValueError as error:
        refusal = model_error(error)
        if isinstance(refusal, NotMatchable) or options.get("flatten_loops"):
            raise refusal from error
    return stim_model(circuit, **options | {"flatten_loops": True})  # As in sinter.


def model_error(error: ValueError) -> ArgumentError:
    """Return our error for Stim's failure to make a model."""
    cause = stim_cause(error)
    if "decompose" in cause or "symptoms" in cause:
        return NotMatchable(
            "This decoder matches pairs of detectors, and the circuit's errors do not split into "
            "such pairs. Use ml, bposd or tesseract."
        )
    return ArgumentError(f"Stim has no error model for this noise: {cause}")


def stim_cause(error: Exception) -> str:
    """Return the first line of one of Stim's messages."""
    return str(error).strip().partition("\n")[0][:200]
