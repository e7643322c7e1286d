"""`ml` for a user's own detection events, and for sinter."""

from functools import cached_property
from typing import Any

import numpy as np
import sinter
import stim
from numpy.typing import ArrayLike

from qcc_sim import progress
from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Bytes
from qcc_sim.arguments import checked_effort, flag
from qcc_sim.decoders import bit_order
from qcc_sim.decoders.by_name import AnyDecoder, decoder_for
from qcc_sim.decoders.decoder import checked_rows
from qcc_sim.decoders.maximum_likelihood import search_settings
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Experiment, Source, stim_model_of, to_experiment
from qcc_sim.model.effects import independent_faults
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import RoundsLike


class CircuitDecoder(sinter.Decoder, sinter.CompiledDecoder):  # type: ignore[misc]
    """The decoder `ml` of one circuit under one channel. It is a `sinter.Decoder`.

    Args:
        circuit: A `stim.Circuit` without the channel, its file or a `Placement`. Or a code, with
            its `rounds`.
        degenerate: Whether to add up the histories of a class, or to take the likeliest.
        effort: How hard it searches, from 0.01 to 100.

    >>> import qcc_sim as qcc
    >>> circuit = stim.Circuit.generated("repetition_code:memory", distance=5, rounds=3)
    >>> noise = qcc.SingleBurst(0.1, 4, lengths="fixed", bias=(1, 0, 0), density=1)
    >>> sampler = qcc.burst_sampler(circuit, noise, seed=1)
    >>> events, flips = sampler.sample(100, separate_observables=True, bit_packed=True)
    >>> predicted = qcc.CircuitDecoder(circuit, noise).decode_batch(events)
    >>> bool(flips.any()), bool((predicted == flips).all())
    (True, True)
    """

    def __init__(
        self,
        circuit: Source,
        noise: Channel,
        *,
        rounds: RoundsLike = None,
        degenerate: bool = True,
        effort: float = 1,
    ) -> None:
        self._experiment, self.effort = (
            to_experiment(circuit, noise, rounds),
            checked_effort(effort),
        )
        self.name = "ml" if flag("degenerate", degenerate) else "ml-nondegenerate"
        self.settings = [self._experiment.digest, search_settings(self.effort)]

    def decode_batch(self, syndromes: ArrayLike) -> Bytes:
        """Predict the flips of the observables.

        Args:
            syndromes: uint8 of shape (shots, ceil(detectors / 8)), as Stim gives with
                `bit_packed=True`. Under `Erasure`, the heralds follow the detectors.

        Returns:
            uint8 of shape (shots, ceil(observables / 8)), packed in the same way.
        """
        bits, observables = self._sizes
        rows = checked_rows(syndromes, bits)
        if bit_order.padded_at_wrong_end(rows, bits + observables):
            bit_order.warn_of_bit_order("The syndromes", stacklevel=2)
        flips = np.empty((len(rows), packing.byte_count(observables)), np.uint8)
        for part in progress.slices("Decoding", len(rows)):
            flips[part] = self._decoder.decode_batch(rows[part])
        return flips

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> "CircuitDecoder":
        """Return this decoder, which has a better model than sinter's."""
        if (sizes := (dem.num_detectors, dem.num_observables)) != self._sizes:
            raise ArgumentError(
                f"This decoder is for {self._experiment.name}, whose detectors and observables "
                f"number {self._sizes}, not {sizes}. Give each circuit a decoder of its own."
            )
        if not _is_model_of(dem, self._experiment):
            raise ArgumentError(
                f"This decoder is for {self._experiment.name}, and the error model is of another "
                "circuit of the same size. Give each circuit a decoder of its own."
            )
        # sinter times the decoding, so the kernels are compiled before it.
        self.decode_batch(np.eye(2, packing.byte_count(dem.num_detectors), dtype=np.uint8))
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bytes) -> Bytes:
        """sinter's name for `decode_batch`."""
        return self.decode_batch(bit_packed_detection_event_data)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_decoder"}

    def __repr__(self) -> str:
        return f"<CircuitDecoder for {self._experiment.name} under {self._experiment.noise!r}>"

    @property
    def _sizes(self) -> tuple[int, int]:
        return self._experiment.detector_count, self._experiment.observable_count

    @cached_property
    def _decoder(self) -> AnyDecoder:
        return decoder_for(self._experiment, self.name, self.effort)


def _is_model_of(dem: stim.DetectorErrorModel, experiment: Experiment) -> bool:
    """Tell whether most errors of a model flip what some error of the experiment flips."""

    def effects(model: stim.DetectorErrorModel) -> set[tuple[bytes, ...]]:
        probabilities, flips = independent_faults(model)
        return {tuple(kind.row(i).tobytes() for kind in flips) for i in range(len(probabilities))}

    # Either may hold more: sinter's can list the bursts, or lack the channel.
    theirs, ours = effects(dem), effects(stim_model_of(experiment, decomposed=False))
    return len(theirs & ours) >= 0.9 * min(len(theirs), len(ours))
