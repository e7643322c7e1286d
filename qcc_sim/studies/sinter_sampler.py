"""A user's circuit under bursts, inside `sinter.collect`.

sinter adds up the shots of tasks with one id, which covers the task but not its sampler. So the
task carries everything: the moments as marks in its circuit, and the channel in its metadata.
"""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import sinter
import stim

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bits, Bytes
from qcc_sim.arguments import choice, quoted
from qcc_sim.decoders.by_name import announce_note, decoder_for, search_effort, set_up_of
from qcc_sim.decoders.maximum_likelihood import search_settings
from qcc_sim.decoders.outside.adapters import name_of
from qcc_sim.decoders.outside.from_sinter import (
    compile_sinter_decoder,
    model_for,
    needs_decomposition,
)
from qcc_sim.decoders.outside.set_ups import OUTSIDE_NAMES
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Source, as_circuit
from qcc_sim.model.error_model import NotMatchable
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.description import channel_from_dict
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.own_circuits.experiment import CircuitExperiment
from qcc_sim.own_circuits.placement import Placement
from qcc_sim.own_circuits.structure.choices import Indices
from qcc_sim.own_circuits.structure.marks import moment_counts, without_heralds
from qcc_sim.studies.burst_sampler import BurstSampler

_OURS = ("ml", "ml-nondegenerate")


def sinter_burst_sampler(
    decoder: Any = "pymatching", *, name: str | None = None
) -> "SinterBurstSampler":
    """Return a `sinter.Sampler` that draws shots with `burst_sampler` and decodes them.

    Its method `task(circuit, noise, ...)` takes the arguments of `burst_sampler` but the seed, and
    the options of `sinter.Task`. Give `sinter.collect` such tasks, and
    `custom_decoders={sampler.name: sampler}`.

    Args:
        decoder: A `sinter.Decoder`, or a name such as "ml", "pymatching", "bposd" or "tesseract".
        name: What results call it. The default is the decoder's name and "+bursts".

    >>> import qcc_sim as qcc
    >>> circuit = stim.Circuit.generated("repetition_code:memory", distance=5, rounds=3)
    >>> sampler, noise = qcc.sinter_burst_sampler("pymatching"), qcc.SingleBurst(0.1, 4)
    >>> sampler.task(circuit, noise, qubits=range(9), every=3).decoder
    'pymatching+bursts'
    """
    if isinstance(decoder, str):
        if set_up := set_up_of(decoder):
            set_up.decoder()
            if set_up.options.get("apart") == "true":
                raise ArgumentError("apart=true needs a CSS code, and this takes circuits.")
        decoder = str(set_up) if set_up else choice("decoder", decoder, (*_OURS, *OUTSIDE_NAMES))
        return SinterBurstSampler(decoder, name or f"{decoder}+bursts")
    methods = "compile_decoder_for_dem", "decode_via_files"
    if isinstance(decoder, type) or not any(hasattr(decoder, method) for method in methods):
        raise ArgumentError(f"decoder must be a name or a sinter.Decoder, not {quoted(decoder)}.")
    return SinterBurstSampler(decoder, name or f"{name_of(decoder)}+bursts")


@dataclass(frozen=True)
class SinterBurstSampler(sinter.Sampler):  # type: ignore[misc]
    """What `sinter_burst_sampler` returns."""

    decoder: Any
    name: str

    def task(
        self,
        circuit: Source,
        noise: Channel,
        *,
        qubits: Indices | None = None,
        ticks: Indices | None = None,
        every: int | None = None,
        start: int | None = None,
        rounds: RoundsLike = None,
        json_metadata: Mapping[str, Any] | None = None,
        detector_error_model: stim.DetectorErrorModel | None = None,
        **options: Any,
    ) -> sinter.Task:
        """Return a task for this sampler. Its metadata gains the channel, under "bursts"."""
        where = {"qubits": qubits, "ticks": ticks, "every": every, "start": start}
        experiment = as_circuit(circuit, noise, rounds, **where)
        if not isinstance(json_metadata, Mapping | None) or "bursts" in (json_metadata or {}):
            raise ArgumentError("json_metadata must be a dict without the key 'bursts'.")
        metadata = {**(json_metadata or {}), "bursts": noise.to_dict()}
        if effort := search_effort(experiment, self.decoder, 1):
            metadata["decoder_settings"] = search_settings(effort)  # sinter's id covers it.
        if (set_up := set_up_of(self.decoder)) and set_up.settings != set_up.name:
            metadata["decoder_settings"] = set_up.settings
        if detector_error_model is None:
            detector_error_model = self._model(experiment)
        elif self.decoder in _OURS:
            raise ArgumentError(f"{self.decoder} makes its own model, so give it none.")
        if (mask := options.get("postselection_mask")) is not None and experiment.herald_count:
            spare = packing.byte_count(experiment.detector_count) - len(mask)
            options["postselection_mask"] = np.pad(mask, (0, max(spare, 0)))
        return sinter.Task(
            circuit=experiment.without_channel,
            decoder=self.name,
            detector_error_model=detector_error_model,
            json_metadata=metadata,
            **options,
        )

    def compiled_sampler_for_task(self, task: sinter.Task) -> "_CompiledSampler":
        metadata = task.json_metadata
        if not (
            isinstance(metadata, dict) and "bursts" in metadata and moment_counts(task.circuit)
        ):
            raise ArgumentError(f"{self.name} runs only what its own method `task` returns.")
        placement = Placement.of_marked(without_heralds(task.circuit))
        experiment = CircuitExperiment(placement, channel_from_dict(metadata["bursts"]))
        if self.decoder in _OURS:
            announce_note(ours := decoder_for(experiment, self.decoder))
            return _CompiledSampler(task, BurstSampler(experiment), ours.decode_batch)
        decode = compile_sinter_decoder(task.detector_error_model, self.name, self._outside)
        return _CompiledSampler(task, BurstSampler(experiment), decode)

    def _model(self, experiment: CircuitExperiment) -> stim.DetectorErrorModel:
        """As in sinter, it is decomposed if Stim can do that, unless that would cut off heralds."""
        if self.decoder in _OURS:
            return experiment.stim_model()
        if not (needs_decomposition(self._outside) or experiment.herald_count):
            with suppress(NotMatchable):
                return experiment.stim_model(decomposed=True)
        return model_for(experiment, self.name, self._outside)

    @property
    def _outside(self) -> Any:
        return set_up.decoder() if (set_up := set_up_of(self.decoder)) else self.decoder


@dataclass(frozen=True)
class _CompiledSampler(sinter.CompiledSampler):  # type: ignore[misc]
    task: sinter.Task
    sampler: BurstSampler
    decode: Callable[[Bytes], Bytes]

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        began, shots = time.monotonic(), max(suggested_shots, 1)
        found, flips = self.sampler.sample(shots, separate_observables=True, bit_packed=True)
        kept = ~_meets(found, self.task.postselection_mask)
        found, flips = found[kept], flips[kept]
        predicted = np.asarray(self.decode(found)) if len(found) else flips
        count, width = flips.shape
        if predicted.dtype != np.uint8 or predicted.shape not in (flips.shape, (count, width + 1)):
            raise ArgumentError(
                f"The decoder must return bit-packed flips, as uint8 of shape {flips.shape}, not "
                f"{predicted.dtype} of shape {predicted.shape}."
            )
        wrong = predicted[:, :width] ^ flips
        # By sinter's convention, a decoder discards a shot with one more byte.
        discarded = predicted[:, width:].any(axis=1)
        discarded |= _meets(wrong, self.task.postselected_observables_mask)
        return sinter.AnonTaskStats(
            shots=shots,
            errors=int(np.count_nonzero(wrong.any(axis=1) & ~discarded)),
            discards=shots - count + int(np.count_nonzero(discarded)),
            seconds=time.monotonic() - began,
        )


def _meets(rows: Bytes, mask: Bytes | None) -> Bits:
    return np.zeros(len(rows), bool) if mask is None else np.asarray((rows & mask).any(axis=1))
