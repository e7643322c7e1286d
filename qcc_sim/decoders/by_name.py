"""Decoders by name."""

import logging
from collections.abc import Iterable
from typing import Any

from qcc_sim.arguments import checked_effort, choice, quoted
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.decoders.corrections_as_flips import as_flips, nearest_memory
from qcc_sim.decoders.decoder import Decoder, PauliDecoder
from qcc_sim.decoders.likely_flips import LikelyFlips
from qcc_sim.decoders.losses.decoder import LossDecoder, is_one_round_of_losses, unseen_parts
from qcc_sim.decoders.maximum_likelihood import MaximumLikelihoodDecoder, method_for
from qcc_sim.decoders.outside.adapters import FlipDecoder, OwnDecoder, name_of
from qcc_sim.decoders.outside.from_sinter import flip_decoder
from qcc_sim.decoders.outside.set_ups import OUTSIDE_NAMES, SetUp, words_of
from qcc_sim.decoders.outside.views import views
from qcc_sim.decoders.trapping.shortest_burst import TrappingDecoder
from qcc_sim.decoders.trapping_over_rounds.trusted_rounds import MultiRoundDecoder
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Experiment, stim_model_of
from qcc_sim.memory.experiment import Memory
from qcc_sim.model.error_model import NotMatchable
from qcc_sim.noise.bursts import SingleBurst
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.own_circuits.experiment import CircuitExperiment

OUR_DECODERS = ("trapping", "trapping-separate", "ml", "ml-nondegenerate")

DECODER_NAMES = (*OUR_DECODERS, *OUTSIDE_NAMES)

DecoderLike = str | PauliDecoder | Decoder | Any
AnyDecoder = PauliDecoder | FlipDecoder


def decoder_name(decoder: DecoderLike) -> str:
    """Return the name under which results list a decoder, refusing what is no decoder."""
    if isinstance(decoder, str):
        plain, *options = words_of(decoder)
        if (name := choice("decoder", plain, DECODER_NAMES)) in OUTSIDE_NAMES:
            return str(SetUp.of(decoder))
        if options:
            raise ArgumentError(f"{name} takes no options, unlike in {quoted(decoder)}.")
        return name
    methods = ("decode", "decode_batch", "compile_decoder_for_dem", "decode_via_files")
    if isinstance(decoder, type) or not any(hasattr(decoder, method) for method in methods):
        raise ArgumentError(
            "A decoder is a name, a sinter.Decoder, or an object with decode or decode_batch, "
            f"not {quoted(decoder)}."
        )
    return name_of(decoder)


def set_up_of(decoder: DecoderLike) -> SetUp | None:
    """Return the outside decoder that a name stands for, or None for any other decoder."""
    is_outside = isinstance(decoder, str) and decoder_name(decoder) not in OUR_DECODERS
    return SetUp.of(str(decoder)) if is_outside else None


def default_decoder(experiment: Experiment) -> str:
    return "trapping" if isinstance(experiment, Memory) else "ml"


def default_rivals(experiment: Experiment) -> list[str]:
    """Return the decoders that `compare` runs unless told otherwise."""
    if isinstance(experiment, Memory):
        return ["ml", "ml-nondegenerate", "trapping"]
    try:
        stim_model_of(experiment, decomposed=True)
    except NotMatchable:
        return ["ml", "bposd"]
    return ["ml", "pymatching-correlated"]


def make_decoder(
    decoder: DecoderLike,
    code: CodeLike,
    noise: Channel | None = None,
    rounds: RoundsLike = None,
    *,
    effort: float = 1,
) -> PauliDecoder:
    """Return a decoder that finds corrections. Only trapping can do without a channel."""
    if noise is None and isinstance(decoder, str) and decoder_name(decoder).startswith("ml"):
        raise ArgumentError(f"The decoder {decoder} weighs errors, so it needs a channel.")
    memory = Memory.of(load_code(code), noise or Depolarizing(0), rounds)
    made = decoder_for(memory, decoder, effort)
    if isinstance(made, FlipDecoder):
        raise ArgumentError(f"The decoder {made.name} predicts flips, but corrections are needed.")
    return made


def decoder_for(experiment: Experiment, decoder: DecoderLike, effort: float = 1) -> AnyDecoder:
    """Build a named decoder for an experiment, or adapt an object to it."""
    name, effort = decoder_name(decoder), checked_effort(effort)
    if set_up := set_up_of(decoder):
        decoder = set_up
    elif _corrects(experiment, decoder):
        if isinstance(experiment, Memory):
            return _pauli_decoder(experiment, decoder, effort)
        memory = nearest_memory(experiment, name)
        return as_flips(experiment, _pauli_decoder(memory, decoder, effort))
    elif isinstance(decoder, str) and not isinstance(experiment, Memory):
        return _circuit_decoder(experiment, name, effort)
    if hasattr(decoder, "decode_batch"):
        return FlipDecoder(experiment, name, decoder.decode_batch)
    return flip_decoder(experiment, name, decoder)


def check_decoder(experiment: Experiment, decoder: DecoderLike) -> None:
    """Refuse a decoder that cannot serve, without the wait that building it could take."""
    name = decoder_name(decoder)
    if set_up := set_up_of(decoder):
        set_up.decoder()
        views(experiment, **dict[str, Any](set_up.view_options, every_check=False))
    elif _corrects(experiment, decoder):
        memory = experiment if isinstance(experiment, Memory) else nearest_memory(experiment, name)
        is_unfit = name == "trapping-separate" and (memory.rounds or not memory.code.is_css)
        if is_unfit or isinstance(decoder, PauliDecoder):
            _pauli_decoder(memory, decoder, 1)  # Raises the reason.


def search_effort(experiment: Experiment, decoder: DecoderLike, effort: float) -> float | None:
    """Return the effort with which a decoder would search, or None, without building it."""
    if not isinstance(decoder, str):
        return decoder.effort if isinstance(decoder, PauliDecoder) else None
    if not (name := decoder_name(decoder)).startswith("ml"):
        return None
    if is_one_round_of_losses(experiment) and not unseen_parts(experiment):
        return None
    if (
        isinstance(experiment, Memory)
        and method_for(experiment, degenerate=name == "ml") != "search"
    ):
        return None
    return effort


def suggest_ml(experiments: Iterable[tuple[Experiment, Iterable[DecoderLike]]]) -> None:
    """Say, once, if trapping alone decodes noise that is more than one burst."""
    for memory, decoders in experiments:
        if not isinstance(memory, Memory):
            continue
        names = {decoder_name(decoder).partition("-")[0] for decoder in decoders}
        parts = [part for part in memory.noise.parts if part.firing_probability(memory.code.n)]
        is_one_burst = len(parts) <= 1 and all(isinstance(part, SingleBurst) for part in parts)
        is_noisy = memory.rounds and (memory.readout_parts or memory.rounds.gate_noise)
        if "trapping" in names and "ml" not in names and (is_noisy or not is_one_burst):
            logging.getLogger("qcc_sim").warning(
                "Trapping looks for one burst, and this noise is more than that. The decoder ml "
                "may fail far less often."
            )
            return


def announce_note(decoder: AnyDecoder) -> None:
    """Log how a decoder falls short of its name, where no result will carry that."""
    if decoder.note:
        logging.getLogger("qcc_sim").warning("The decoder %s is %s.", decoder.name, decoder.note)


def _corrects(experiment: Experiment, decoder: DecoderLike) -> bool:
    """Tell whether a decoder finds a correction on the qubits of a code."""
    if isinstance(experiment, Memory):
        return isinstance(decoder, str) or hasattr(decoder, "decode")
    if isinstance(decoder, str):
        return decoder_name(decoder).startswith("trapping")
    only_one_shot = hasattr(decoder, "decode") and not hasattr(decoder, "decode_batch")
    return isinstance(decoder, PauliDecoder) or only_one_shot


def _pauli_decoder(memory: Memory, decoder: DecoderLike, effort: float) -> PauliDecoder:
    if isinstance(decoder, str):
        return _our_decoder(memory, decoder_name(decoder), effort)
    if not isinstance(decoder, PauliDecoder):
        return OwnDecoder(memory, decoder)
    same_checks = (decoder.code.n, decoder.code.checks) == (memory.code.n, memory.code.checks)
    if not same_checks or decoder.detector_count != memory.detector_count:
        raise ArgumentError(
            f"{decoder!r} was built for other stabilizers or another number of rounds than "
            f"this experiment on {memory.code.name}."
        )
    return decoder


def _circuit_decoder(experiment: CircuitExperiment, name: str, effort: float) -> FlipDecoder:
    ours: LossDecoder | LikelyFlips
    if is_one_round_of_losses(experiment):
        ours = LossDecoder(experiment, degenerate=name == "ml", effort=effort)
    else:
        ours = LikelyFlips.of(experiment, degenerate=name == "ml", effort=effort)
    return FlipDecoder(experiment, name, ours.decode_batch, ours.note, thread_safe=True)


def _our_decoder(memory: Memory, name: str, effort: float) -> PauliDecoder:
    code, noise, rounds = memory.code, memory.noise, memory.rounds
    if name.startswith("ml"):
        return MaximumLikelihoodDecoder(
            code, noise, degenerate=name == "ml", rounds=rounds, effort=effort
        )
    if rounds is None:
        return TrappingDecoder(code, separate=name == "trapping-separate")
    if name == "trapping-separate":
        raise ArgumentError("trapping-separate decodes one syndrome, so it takes no noisy rounds.")
    return MultiRoundDecoder(code, noise, rounds)
