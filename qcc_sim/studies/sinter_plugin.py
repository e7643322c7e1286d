"""Our decoders and our sampler inside `sinter.collect` and `sinter collect`.

sinter hands a decoder nothing but an error model, so the experiment travels in a Stim tag.
"""

import logging
import secrets
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import sinter
import stim

from qcc_sim.algebra.packing import Bytes, byte_count
from qcc_sim.arguments import checked_effort, choice
from qcc_sim.codes.notation import CodeLike
from qcc_sim.decoders.by_name import (
    OUR_DECODERS,
    AnyDecoder,
    announce_note,
    decoder_for,
    search_effort,
)
from qcc_sim.decoders.likely_flips import LikelyFlips
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import code_experiment, tagged_text
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.stim_circuit import placeholder_text
from qcc_sim.memory.tagged_models import describes, is_tagged, tagged_memory
from qcc_sim.model.error_model import ErrorModel
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.own_circuits.placement import is_circuit
from qcc_sim.rates import tally
from qcc_sim.studies.task import Task
from qcc_sim.studies.worker import Job


def sinter_decoders(*, effort: float = 1) -> dict[str, Any]:
    """Return the `custom_decoders` for sinter.

    "qcc-trapping", "qcc-ml" and so on decode Stim's samples of a `memory_circuit`. "qcc-ml" also
    takes any other circuit, of which it then knows the error model.
    "qcc-sampler-trapping" and so on also draw the shots, for the circuit of a `sinter_task`.
    Another `effort` than 1 shows in the names, as in "qcc-ml-effort-4", since sinter tells its
    counts apart by name.
    """
    effort = checked_effort(effort)
    decoders: dict[str, Any] = {}
    for name in OUR_DECODERS:
        suffix = f"-effort-{effort:.12g}" if name.startswith("ml") and effort != 1 else ""
        decoders[f"qcc-{name}{suffix}"] = _Decoder(name, effort)
    return decoders | {f"qcc-sampler-{name}": _Sampler(name) for name in OUR_DECODERS}


def sinter_task(
    code: CodeLike,
    noise: Channel,
    *,
    decoder: str = "trapping",
    rounds: RoundsLike = None,
    effort: float = 1,
) -> sinter.Task:
    """Return a sinter task that our sampler runs, with bursts of any length.

    Its circuit only names the experiment. Under any other decoder, half of its shots fail.
    """
    if is_circuit(code):
        raise ArgumentError("sinter_task takes a code. For a circuit, use sinter_burst_sampler.")
    memory, name = code_experiment(code, noise, rounds), choice("decoder", decoder, OUR_DECODERS)
    metadata = Task(memory, noise, decoders=[name], effort=effort).metadata(None, name)
    # sinter's id covers the metadata, so a search's settings stay in it.
    for key in ("format", "engine", "seed", *["decoder_settings"] * ("effort" not in metadata)):
        del metadata[key]
    return sinter.Task(
        circuit=stim.Circuit(placeholder_text(memory.to_dict())),
        decoder=f"qcc-sampler-{name}",
        json_metadata=metadata,
    )


@dataclass(frozen=True)
class _Decoder(sinter.Decoder):  # type: ignore[misc]
    name: str
    effort: float

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> "_CompiledDecoder":
        if self.name.startswith("ml") and not is_tagged(dem):
            options: dict[str, Any] = {"degenerate": self.name == "ml", "effort": self.effort}
            decoder: Any = LikelyFlips(ErrorModel(dem), dem, **options)
        else:
            decoder = self._by_the_tag(dem)
        # sinter times the decoding, so the kernels are compiled before it.
        decoder.decode_batch(np.eye(2, byte_count(dem.num_detectors), dtype=np.uint8))
        return _CompiledDecoder(decoder)

    def _by_the_tag(self, dem: stim.DetectorErrorModel) -> AnyDecoder:
        memory = code_experiment(*tagged_memory(dem))
        sizes = memory.detector_count, memory.observable_count
        if (dem.num_detectors, dem.num_observables) != sizes:
            raise ArgumentError(
                f"qcc-{self.name} needs the detectors and observables of a memory_circuit. For a "
                f"sinter_task, use qcc-sampler-{self.name}."
            )
        if not describes(stim.Circuit(tagged_text(memory)), dem):
            warnings.warn(
                "The circuit's noise or detectors differ from what its qcc_sim tag records, and "
                f"qcc-{self.name} decodes by the tag: {memory.noise} on {memory.code.name}. It may "
                "fail far more often than it should. Make the circuit again with memory_circuit.",
                stacklevel=2,
            )
        announce_note(decoder := decoder_for(memory, self.name, self.effort))
        if isinstance(memory, Memory) and search_effort(memory, self.name, self.effort):
            logging.getLogger("qcc_sim").warning(
                f"qcc-{self.name} may have given other answers here before qcc_sim 1.2, and sinter "
                "cannot tell. Do not resume from counts of those releases."
            )
        return decoder


@dataclass(frozen=True)
class _CompiledDecoder(sinter.CompiledDecoder):  # type: ignore[misc]
    decoder: Any

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bytes) -> Bytes:
        flips: Bytes = self.decoder.decode_batch(bit_packed_detection_event_data)
        return flips


@dataclass(frozen=True)
class _Sampler(sinter.Sampler):  # type: ignore[misc]
    name: str

    def compiled_sampler_for_task(self, task: sinter.Task) -> "_CompiledSampler":
        memory = code_experiment(*tagged_memory(task.circuit))
        selects = (
            task.postselection_mask is not None or task.postselected_observables_mask is not None
        )
        # Edits to a literal circuit would be ignored, so only the placeholder is taken.
        if selects or task.circuit != stim.Circuit(placeholder_text(memory.to_dict())):
            raise ArgumentError(
                f"qcc-sampler-{self.name} runs only the circuit of a sinter_task, without "
                f"postselection. For a memory_circuit, use qcc-{self.name}."
            )
        metadata = task.json_metadata if isinstance(task.json_metadata, dict) else {}
        ours = Task(memory, memory.noise, decoders=[self.name], effort=metadata.get("effort", 1))
        job = Job(ours, secrets.randbits(128), (self.name,))
        _, (judge,) = job.prepare()
        announce_note(judge.decoder)
        return _CompiledSampler(job)


@dataclass
class _CompiledSampler(sinter.CompiledSampler):  # type: ignore[misc]
    job: Job
    drawn: int = 0

    def handles_throttling(self) -> bool:
        return True  # sinter's own throttle would stop at 1024 shots a call.

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        stream, _ = self.job.prepare()
        start = self.drawn
        self.drawn += max(min(suggested_shots, stream.chunk_size), 1)
        (counts,) = self.job.count(start, self.drawn).values()
        return sinter.AnonTaskStats(
            shots=counts[tally.SHOTS],
            errors=counts[tally.FAILURES],
            seconds=counts[tally.MICROSECONDS] / 1e6,
            custom_counts=tally.Tally(
                {
                    key: counts[key]
                    for key in (tally.EXACT, tally.DEGENERATE, tally.MISSES)
                    if key in counts
                }
            ),
        )
