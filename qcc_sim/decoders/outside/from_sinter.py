"""sinter's decoders, and the error model that each needs."""

import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import stim

from qcc_sim.algebra.packing import Bytes
from qcc_sim.decoders.outside.adapters import FlipDecoder
from qcc_sim.decoders.outside.mean_rates import BLIND_TO_LOSSES, as_told
from qcc_sim.decoders.outside.set_ups import SetUp
from qcc_sim.decoders.outside.views import views
from qcc_sim.errors import ArgumentError, MissingExtraError
from qcc_sim.experiment import Experiment, stim_model_of
from qcc_sim.model.error_model import NotMatchable
from qcc_sim.own_circuits.experiment import CircuitExperiment


def flip_decoder(experiment: Experiment, name: str, decoder: Any) -> FlipDecoder:
    """Build a `sinter.Decoder`, or the one that a `SetUp` names, for an experiment."""
    chosen, mean_rates = [], False
    if isinstance(set_up := decoder, SetUp):
        chosen, mean_rates = views(experiment, **set_up.view_options), set_up.options["mean_rates"]
        decoder = set_up.decoder()
    told, note = as_told(experiment, mean_rates=mean_rates)
    if needs_decomposition(decoder) and isinstance(told, CircuitExperiment) and told.herald_count:
        note = BLIND_TO_LOSSES
    model = model_for(told, name, decoder)
    if not chosen:
        return FlipDecoder(experiment, name, compile_sinter_decoder(model, name, decoder), note)
    parts = [(view, compile_sinter_decoder(view.model(model), name, decoder)) for view in chosen]

    def decode(rows: Bytes) -> Any:
        return np.bitwise_xor.reduce([decode(view.shots(rows)) for view, decode in parts])

    return FlipDecoder(experiment, name, decode, note)


def needs_decomposition(decoder: object) -> bool:
    """Tell whether a decoder is a matcher, which ignores errors of more than two detectors."""
    if hasattr(decoder, "decompose_errors"):
        return bool(decoder.decompose_errors)
    if (sinter := sys.modules.get("sinter")) is None:
        return False
    matchers = (sinter.BUILT_IN_DECODERS[name] for name in ("pymatching", "fusion_blossom"))
    return isinstance(decoder, tuple(map(type, matchers)))


def model_for(experiment: Experiment, name: str, decoder: object) -> stim.DetectorErrorModel:
    try:
        return stim_model_of(experiment, decomposed=needs_decomposition(decoder))
    except NotMatchable as error:
        raise NotMatchable(
            f"{name} matches pairs of detectors, and the errors of {experiment.name} under this "
            "noise do not split into such pairs. Use ml, bposd or tesseract."
        ) from error


def compile_sinter_decoder(
    model: stim.DetectorErrorModel, name: str, decoder: Any
) -> Callable[[Bytes], Any]:
    """Give a sinter decoder its error model, and return its batch function."""
    try:
        compiled = decoder.compile_decoder_for_dem(dem=model)
    except (NotImplementedError, AttributeError):
        return lambda rows: decode_via_files(decoder, model, rows)
    except ImportError as error:
        raise MissingExtraError(f"{name}: {' '.join(str(error).split())}") from error
    except ValueError as error:
        raise ArgumentError(f"The decoder {name} refuses this error model. {error}") from error
    has_chosen = hasattr(decoder, "decompose_errors") or needs_decomposition(decoder)
    if not has_chosen and _holds_a_matcher(compiled):
        warnings.warn(
            f"The decoder {name} uses PyMatching, which ignores errors of more than two detectors. "
            "Give it the attribute decompose_errors = True, so that they are split for it.",
            stacklevel=2,
        )
    return lambda rows: compiled.decode_shots_bit_packed(bit_packed_detection_event_data=rows)


def _holds_a_matcher(compiled: object) -> bool:
    parts = getattr(compiled, "__dict__", {}).values()
    return any(type(part).__module__.startswith("pymatching.") for part in parts)


def decode_via_files(decoder: Any, model: stim.DetectorErrorModel, rows: Bytes) -> Bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model.to_file(folder / "model.dem")
        rows.tofile(folder / "detectors.b8")
        decoder.decode_via_files(
            num_shots=len(rows),
            num_dets=model.num_detectors,
            num_obs=model.num_observables,
            dem_path=folder / "model.dem",
            dets_b8_in_path=folder / "detectors.b8",
            obs_predictions_b8_out_path=folder / "flips.b8",
            tmp_dir=folder,
        )
        return np.fromfile(folder / "flips.b8", np.uint8).reshape(len(rows), -1)
