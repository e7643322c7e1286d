"""Stim's detector sampler, with a channel injected into its shots."""

import warnings
from pathlib import Path
from typing import Any

import stim
from numpy.typing import NDArray

from qcc_sim.arguments import checked_seed, choice, whole_number
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Source, as_circuit
from qcc_sim.files import PathLike
from qcc_sim.model.error_model import NotMatchable, stim_cause
from qcc_sim.model.injection import Columns
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.randomness import random_state
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.own_circuits.experiment import CircuitExperiment
from qcc_sim.own_circuits.structure.choices import Indices
from qcc_sim.studies.shot_files import FORMATS, open_shot_files

_BITS_WRITTEN_AT_ONCE = 2**24


def burst_sampler(
    circuit: Source,
    noise: Channel,
    *,
    qubits: Indices | None = None,
    ticks: Indices | None = None,
    every: int | None = None,
    start: int | None = None,
    rounds: RoundsLike = None,
    seed: int | None = None,
) -> "BurstSampler":
    """Return a detector sampler of a circuit under any channel, with bursts of any length.

    The circuit and its options are those of `add_bursts`, or else a code and its `rounds`. The
    sampler has the methods of `stim.CompiledDetectorSampler`, and `detector_error_model()` gives a
    model for decoders. As in Stim, a seed repeats the same calls on the same kind of machine.

    >>> import qcc_sim as qcc
    >>> circuit = stim.Circuit.generated("repetition_code:memory", distance=25, rounds=3)
    >>> noise = qcc.SingleBurst(p=0.1, max_length=20)
    >>> sampler = qcc.burst_sampler(circuit, noise, qubits=range(0, 49, 2), every=3, seed=1)
    >>> detectors, observables = sampler.sample(1000, separate_observables=True)
    >>> detectors.shape, observables.shape
    ((1000, 96), (1000, 1))
    """
    where = {"qubits": qubits, "ticks": ticks, "every": every, "start": start}
    return BurstSampler(as_circuit(circuit, noise, rounds, **where), seed)


class BurstSampler:
    """What `burst_sampler` returns."""

    def __init__(self, experiment: CircuitExperiment, seed: int | None = None) -> None:
        self._experiment, self.seed = experiment, checked_seed(seed)
        self._detectors, self._observables = experiment.detector_count, experiment.observable_count
        self._inject, self._state = experiment.injector, random_state(self.seed, 0)
        stim_seed = int(random_state(self.seed, 1)[0])
        self._stim = experiment.without_channel.compile_detector_sampler(seed=stim_seed)

    def sample(
        self,
        shots: int,
        *,
        prepend_observables: bool = False,
        append_observables: bool = False,
        separate_observables: bool = False,
        bit_packed: bool = False,
        dets_out: NDArray[Any] | None = None,
        obs_out: NDArray[Any] | None = None,
    ) -> Any:
        """Draw shots. The options and the arrays are those of Stim's detector sampler."""
        shots = whole_number("shots", shots)
        try:
            result = self._stim.sample(
                shots,
                prepend_observables=prepend_observables,
                append_observables=append_observables,
                separate_observables=separate_observables,
                bit_packed=bit_packed,
                dets_out=dets_out,
                obs_out=obs_out,
            )
        except ValueError as error:
            raise ArgumentError(stim_cause(error)) from error
        rows, apart = result if separate_observables else (result, obs_out)
        first = self._observables if prepend_observables else 0
        outputs = [Columns(rows, first, observables=False)]
        if prepend_observables:
            outputs.append(Columns(rows, 0, observables=True))
        if append_observables:
            outputs.append(Columns(rows, first + self._detectors, observables=True))
        if apart is not None:
            outputs.append(Columns(apart, 0, observables=True))
        self._inject(self._state, outputs, bit_packed=bool(bit_packed))
        return result

    def sample_bit_packed(self, shots: int, **options: bool) -> Any:
        """Stim's older name for `sample(..., bit_packed=True)`."""
        return self.sample(shots, bit_packed=True, **options)  # type: ignore[arg-type]

    def sample_write(
        self,
        shots: int,
        *,
        filepath: PathLike,
        format: str = "01",
        obs_out_filepath: PathLike | None = None,
        obs_out_format: str = "01",
        prepend_observables: bool = False,
        append_observables: bool = False,
    ) -> None:
        """Write shots in one of Stim's formats. Like Stim, it replaces the files."""
        shots = whole_number("shots", shots)
        if prepend_observables + append_observables + (obs_out_filepath is not None) > 1:
            raise ArgumentError("The observables can be prepended, appended or in their own file.")
        files = {filepath: choice("format", format, FORMATS)}
        if obs_out_filepath is not None:
            if Path(obs_out_filepath).resolve() == Path(filepath).resolve():
                raise ArgumentError("filepath and obs_out_filepath name the same file.")
            files[obs_out_filepath] = choice("format", obs_out_format, FORMATS)
        if "ptb64" in files.values() and shots % 64:
            raise ArgumentError(f"The format ptb64 needs a multiple of 64 shots, not {shots:,}.")
        block = 64 * (_BITS_WRITTEN_AT_ONCE // (64 * (self._detectors + self._observables + 1)) + 1)
        with open_shot_files(files) as (main, *other):
            for done in range(0, shots, block):
                found, flips = self.sample(min(block, shots - done), separate_observables=True)
                joined = flips if prepend_observables or append_observables else flips[:, :0]
                main.write(found, joined, observables_first=prepend_observables)
                for file in other:
                    file.write(found[:, :0], flips)

    def detector_error_model(self) -> stim.DetectorErrorModel:
        """Return the circuit's own errors, with the channel as independent errors of single qubits.

        Each has its exact probability. That they come together in bursts is left out. The errors
        are decomposed for matching, and there is a warning if they cannot be.
        """
        try:
            return self._experiment.stim_model(decomposed=True)
        except NotMatchable:
            warnings.warn(
                "The circuit's errors do not split into pairs of detectors, so this model is not "
                "decomposed. A matching decoder would ignore its larger errors, and fail far more "
                "often than it should. Use ml, bposd or tesseract.",
                stacklevel=2,
            )
            return self._experiment.stim_model()

    def __repr__(self) -> str:
        return f"<BurstSampler of {self._detectors} detectors under {self._experiment.noise!r}>"
