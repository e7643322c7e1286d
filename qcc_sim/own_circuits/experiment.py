"""A circuit under a channel: its shots and its error model."""

import hashlib
import json
import logging
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import stim

from qcc_sim.algebra import packing
from qcc_sim.errors import ArgumentError
from qcc_sim.model.error_model import ErrorModel, stim_model
from qcc_sim.model.grid import Grid, erasable_columns
from qcc_sim.model.injection import Columns, Injector
from qcc_sim.model.stream import BITS_IN_A_CHUNK, Batch, Stream, power_of_two_within
from qcc_sim.noise.channel import BasicChannel, Channel, check_channel
from qcc_sim.noise.erasure import Erasure
from qcc_sim.noise.randomness import RandomState
from qcc_sim.noise.shaped import ShapedChannel, reach_of
from qcc_sim.own_circuits.decoder_model import heralded_errors, with_line_rates, with_site_rates
from qcc_sim.own_circuits.idle_noise import idle_notices
from qcc_sim.own_circuits.placement import Placement
from qcc_sim.own_circuits.structure.marks import with_heralds
from qcc_sim.own_circuits.structure.records import Records
from qcc_sim.own_circuits.structure.steps import unrolled
from qcc_sim.own_circuits.tracing import Sites, check_site_count

_SHOTS_IN_A_CHUNK = 2**12
_shared_sites = lru_cache(maxsize=2)(Sites)  # A sweep has many channels for each placement.


class CircuitExperiment:
    """A channel at the moments of a placement. What is slow to make is made on first use."""

    def __init__(self, placement: Placement, noise: Channel) -> None:
        check_noise(noise, placement)
        check_site_count(sum(len(line) * count for line, count in placement.lines.items()))
        self.placement, self.noise = placement, noise
        for layout in self.sites.layouts.values():
            for part in self._shaped_parts:
                if part.reach != "line":
                    part.bursts(layout)  # Raises if it cannot apply.

    @property
    def name(self) -> str:
        return self.placement.name

    @property
    def parameters(self) -> dict[str, Any]:
        """What a result records of all but the channel. A circuit's `spec` is its hash."""
        placement = self.placement
        named = {"code": self.name, "spec": f"circuit:{placement.digest[:32]}"}
        sizes = {"n": len(placement.qubits), "k": None, "observables": self.observable_count}
        return named | sizes | self._round_counts | {"round_noise": None}

    @property
    def _round_counts(self) -> dict[str, int | None]:
        rounds, moments = self.placement.rounds, self.placement.moments
        return {"rounds": rounds} | ({} if moments == rounds else {"moments": moments})

    @cached_property
    def digest(self) -> str:
        """A hash of all that shapes the shots."""
        content = [self.placement.digest, self.noise.to_dict()]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()

    @cached_property
    def detector_count(self) -> int:
        """The bits that a decoder sees: the circuit's detectors, and then the heralds."""
        return int(self.without_channel.num_detectors)

    @cached_property
    def observable_count(self) -> int:
        return int(self.placement.marked.num_observables)

    @cached_property
    def herald_count(self) -> int:
        lines, layouts = self.placement.lines, self.sites.layouts
        return sum(lines[line] * len(erasable_columns(self.noise, layouts[line])) for line in lines)

    @cached_property
    def without_channel(self) -> stim.Circuit:
        """The marked circuit, with an empty detector for each herald."""
        return with_heralds(self.placement.marked, self.herald_count)

    @cached_property
    def sites(self) -> Sites:
        return _shared_sites(self.placement, frozenset(map(reach_of, self.noise.parts)))

    @property
    def grids(self) -> list[Grid]:
        return self.sites.grids

    @cached_property
    def injector(self) -> Injector:
        return Injector(self.grids, self.noise, self.detector_count - self.herald_count)

    @cached_property
    def model(self) -> ErrorModel:
        marked = self.placement.marked
        rounds = np.array(Records(unrolled(marked)).detector_rounds, np.int64)
        return ErrorModel(marked, self.noise, self.grids, rounds)

    def stim_model(self, *, decomposed: bool = False) -> stim.DetectorErrorModel:
        """Return the circuit's own errors, with the channel at its mean rate on each site.

        An error that is told flips its herald too, unless the model is decomposed for a matcher,
        which could make no use of that.
        """
        return self._stim_model(decomposed=decomposed, for_matcher=decomposed)

    def _stim_model(self, *, decomposed: bool, for_matcher: bool) -> stim.DetectorErrorModel:
        told = [part for part in self._shaped_parts if isinstance(part, Erasure)]
        by_site = [part for part in self._shaped_parts if for_matcher or part not in told]
        on_line = [part for part in self.noise.parts if not isinstance(part, ShapedChannel)]
        circuit = with_line_rates(self.without_channel, on_line)
        if by_site:
            grids = dict(zip(self.placement.lines, self.grids, strict=True))
            rates = {line: grid.mean_noise(by_site) for line, grid in grids.items()}
            circuit = with_site_rates(circuit, rates, grids, self.sites.of_records)
        model = stim_model(circuit, decompose_errors=decomposed)
        return self._herald_errors(told, alone=for_matcher) + model if told else model

    @property
    def notices(self) -> list[str]:
        """Name the moments and the qubits at which the channel can flip nothing."""
        is_watched = self.detector_count + self.observable_count > self.herald_count
        return [f"In {self.name}, {n}" for n in idle_notices(self.grids, self.noise) if is_watched]

    def __getstate__(self) -> dict[str, Any]:
        kinds = type(self).__mro__
        cached = {k for kind in kinds for k, v in vars(kind).items() if type(v) is cached_property}
        return {key: value for key, value in vars(self).items() if key not in cached}

    def __repr__(self) -> str:
        return f"<Experiment on {self.name} under {self.noise!r}>"

    @property
    def _shaped_parts(self) -> list[ShapedChannel]:
        return [part for part in self.noise.parts if isinstance(part, ShapedChannel)]

    def _herald_errors(
        self, told: Sequence[BasicChannel], *, alone: bool
    ) -> stim.DetectorErrorModel:
        lines: list[str] = []
        first = self.detector_count - self.herald_count
        for grid in self.grids:
            sites = grid.heralds(self.noise).tolist()
            lost = grid.cover_probabilities(told)
            if alone:  # Between 0 and 1, a matcher can explain the herald whichever way it is.
                rates = np.clip(lost[sites], 1e-12, 0.5)
                lines += [f"error({p:.12g}) D{i}" for i, p in enumerate(rates, start=first)]
            else:
                lines += heralded_errors(grid, sites, lost, first)
            first += len(sites)
        return stim.DetectorErrorModel("\n".join(lines))


class CircuitStream(Stream[Batch]):
    """Stim samples a circuit, and the channel is injected unless the circuit spells it out."""

    def __init__(
        self, experiment: CircuitExperiment, seed: int, literal: stim.Circuit | None = None
    ) -> None:
        super().__init__(experiment.digest, seed)
        self._circuit = experiment.without_channel if literal is None else literal
        self._inject = experiment.injector if literal is None else None
        bits = experiment.detector_count + experiment.observable_count
        self.chunk_size = power_of_two_within(min(_SHOTS_IN_A_CHUNK, BITS_IN_A_CHUNK / bits))

    def _draw(self, state: RandomState) -> Batch:
        sampler = self._circuit.compile_detector_sampler(seed=int(state[0]))
        events, flips = sampler.sample(self.chunk_size, separate_observables=True, bit_packed=True)
        if self._inject:
            outputs = Columns(events, 0, observables=False), Columns(flips, 0, observables=True)
            self._inject(state, outputs, bit_packed=True)
        events, flips = packing.whole_words(events), packing.whole_words(flips)
        rows = np.flatnonzero(events.any(axis=1) | flips.any(axis=1))
        return Batch(self.chunk_size, rows, flips[rows], events[rows])


def announce_idle_noise(experiments: Iterable[object]) -> None:
    """Give each notice of users' circuits once."""
    own = (one for one in experiments if type(one) is CircuitExperiment)
    for notice in dict.fromkeys(notice for experiment in own for notice in experiment.notices):
        logging.getLogger("qcc_sim").warning(notice)


def check_noise(noise: Channel, placement: Placement) -> None:
    """Refuse noise that does not fit each of the lines."""
    check_channel(noise)
    for line in placement.lines:
        for whole in noise.parts:
            part = whole.covering if isinstance(whole, Erasure) else whole
            try:
                if not isinstance(part, ShapedChannel):
                    part.check_fits(len(line))
            except ArgumentError as error:
                raise ArgumentError(str(error).replace("the code's", "the line's")) from error
