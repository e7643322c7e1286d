"""One point of a Monte Carlo study."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from qcc_sim.arguments import checked_effort, choice, quoted, whole_number
from qcc_sim.decoders.by_name import (
    DecoderLike,
    check_decoder,
    decoder_name,
    default_decoder,
    search_effort,
    set_up_of,
)
from qcc_sim.decoders.maximum_likelihood import search_settings
from qcc_sim.decoders.outside.adapters import settings_of
from qcc_sim.decoders.outside.from_sinter import needs_decomposition
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import ENGINES, Experiment, Source, check_literal, to_experiment
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.results.result import FORMAT_VERSION

DEFAULT_SHOTS = 10**6
DEFAULT_SHOTS_WITH_MAX_FAILURES = 10**9
MAX_SHOTS = 10**18

Decoders = Sequence[DecoderLike] | Mapping[str, DecoderLike]


class Task:
    """A code or a circuit under a channel, and the decoders that all see its shots.

    Args:
        code: A code, or else a `stim.Circuit`, a .stim file or a `Placement`.
        decoders: Names ("trapping", "trapping-separate", "ml", "ml-nondegenerate", "bposd",
            "relay-bp", "tesseract", or one built into sinter, such as "pymatching"), `Decoder`
            objects or sinter decoders. An outside name takes options, as "bposd:osd_order=10". A
            dict gives them names of its own. The default is "trapping" for a code with ideal
            ends under noise on a line, and otherwise "ml".
        rounds: Noisy syndrome rounds, as a `Rounds` or a count. None is one perfect syndrome.
        shots: When to stop. The default is a million, or a billion with `max_failures`.
        max_failures: Stop sooner, at the shot by which every decoder has failed this often.
        engine: "injection" draws only the faults; "stim" samples the literal circuit.
        effort: How hard "ml" and "ml-nondegenerate" try where they search, from 0.01 to 100.
            More takes longer and misses less. It is then part of the task's id.
    """

    def __init__(
        self,
        code: Source | Experiment,
        noise: Channel,
        *,
        decoders: Decoders | None = None,
        rounds: RoundsLike = None,
        shots: float | str | None = None,
        max_failures: float | str | None = None,
        engine: str = "injection",
        effort: float = 1,
    ) -> None:
        self.experiment = experiment = to_experiment(code, noise, rounds)
        self.decoders = _by_name([default_decoder(experiment)] if decoders is None else decoders)
        if shots is None:
            shots = DEFAULT_SHOTS if max_failures is None else DEFAULT_SHOTS_WITH_MAX_FAILURES
        self.shots = whole_number("shots", shots, minimum=1, maximum=MAX_SHOTS)
        self.max_failures = (
            None if max_failures is None else whole_number("max_failures", max_failures, minimum=1)
        )
        self.engine = choice("engine", engine, ENGINES)
        self.effort = checked_effort(effort)
        if self.engine == "stim":
            check_literal(experiment)
        for decoder in self.decoders.values():
            check_decoder(experiment, decoder)

    @property
    def memory(self) -> Experiment:
        """The experiment, under its name from release 1.0.0."""
        return self.experiment

    def parameters(self, seed: int | None) -> dict[str, Any]:
        """Return the part of `metadata` that is quick to find even for the largest code."""
        noise, own = self.experiment.noise.to_dict(), self.experiment.parameters
        first, round_noise = noise.get("parts", [noise])[0], own.pop("round_noise")
        rounds = own.pop("rounds")
        return {
            "format": FORMAT_VERSION,
            **own,
            "p": self.experiment.noise.parts[0].mean_p,
            "max_length": first.get("max_length"),
            "rounds": rounds,
            "noise": noise,
            "round_noise": round_noise,
            "engine": self.engine,
            "seed": seed,
        }

    def metadata(self, seed: int | None, name: str) -> dict[str, Any]:
        """Return all that a result file records about one decoder's rows."""
        decoder = self.decoders[name]
        own: dict[str, Any] = {"decoder_settings": _settings(decoder)}
        if (effort := search_effort(self.experiment, decoder, self.effort)) is not None:
            own["effort"] = effort
            if isinstance(decoder, str):
                own["decoder_settings"] += f": {search_settings(effort)}"
        return self.parameters(seed) | {"experiment": self.experiment.digest[:32]} | own

    def __repr__(self) -> str:
        experiment, rounds = self.experiment, getattr(self.experiment, "rounds", None)
        return (
            f"Task({experiment.name!r}, {experiment.noise!r}, decoders={list(self.decoders)}, "
            f"rounds={rounds!r}, shots={self.shots}, max_failures={self.max_failures}, "
            f"engine={self.engine!r}, effort={self.effort:g})"
        )


def strong_id(name: str, metadata: Mapping[str, Any]) -> str:
    """Return the hash under which counts add up: that of the shots and of the decoder."""
    identity = [metadata[key] for key in ("format", "experiment", "engine", "seed")]
    return _digest([*identity, name, metadata["decoder_settings"]])


def _settings(decoder: DecoderLike) -> str:
    if isinstance(decoder, str):
        return set_up.settings if (set_up := set_up_of(decoder)) else decoder_name(decoder)
    identity = [type(decoder).__qualname__, decoder_name(decoder), settings_of(decoder)]
    return _digest([*identity, "decomposed"] if needs_decomposition(decoder) else identity)[:32]


def _digest(content: object) -> str:
    try:
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
    except TypeError as error:
        raise ArgumentError(f"A decoder's settings must be JSON values: {error}.") from error


def _by_name(decoders: Decoders) -> dict[str, DecoderLike]:
    if isinstance(decoders, Mapping):
        named = dict(decoders)
    else:
        listed = decoders if isinstance(decoders, list | tuple) else [decoders]
        named = {decoder_name(decoder): decoder for decoder in listed}
        if len(named) < len(listed):
            raise ArgumentError("Two decoders have the same name. List each once, or pass a dict.")
    if not named:
        raise ArgumentError("At least one decoder is needed.")
    for name, decoder in named.items():
        if set_up_of(decoder) and name == decoder_name(decoder):
            continue  # Its options may make it long.
        # A cell that starts with = or + would be a formula in a spreadsheet.
        if not isinstance(name, str) or not re.fullmatch(r"\w([ -~]{0,98}[!-~])?", name, re.ASCII):
            raise ArgumentError(
                "A decoder's name is up to 100 ASCII characters and starts with a letter or digit, "
                f"unlike {quoted(name)}."
            )
    return named
