"""Outside decoders by name, with their options, as in `bposd:osd_order=10:schedule=parallel`."""

import importlib.util
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from qcc_sim.arguments import choice, quoted, real_number, whole_number
from qcc_sim.decoders.outside.propagation import BpOsd, RelayBp
from qcc_sim.errors import ArgumentError, MissingExtraError
from qcc_sim.extras import import_extra

_MOST_EXHAUSTED = 15  # osd_e tries 2^order errors for each syndrome.


class _Option(NamedTuple):
    default: Any
    read: Callable[[str, str], Any]


def _whole(default: int, minimum: int = 0, maximum: int = 10**6) -> _Option:
    return _Option(default, partial(whole_number, minimum=minimum, maximum=maximum))


def _real(default: float, minimum: float, maximum: float) -> _Option:
    return _Option(default, partial(real_number, minimum=minimum, maximum=maximum))


def _one_of(*names: str) -> _Option:
    return _Option(names[0], partial(choice, options=names))


def _switch(default: bool) -> _Option:
    return _Option(default, lambda name, text: choice(name, text, ["true", "false"]) == "true")


# These shape the error model, and the others go to the decoder's package.
_MEAN_RATES = {"mean_rates": _switch(False)}
_MODEL = _MEAN_RATES | {"apart": _one_of("false", "true", "auto"), "every_check": _switch(False)}
_OPTIONS: dict[str, dict[str, _Option]] = {
    # Product-sum overflows on large codes, and OSD then sorts NaNs.
    "bposd": {
        "bp_method": _one_of("minimum_sum", "product_sum"),
        "ms_scaling_factor": _real(0.625, 0, 1),
        "schedule": _one_of("auto", "serial", "parallel"),
        "max_iter": _whole(100, 1),
        "osd_method": _one_of("osd_cs", "osd_e", "osd_0"),
        "osd_order": _whole(60, 0, 1000),
        **_MODEL,
        "apart": _one_of("auto", "true", "false"),
        "every_check": _switch(True),
    },
    "relay-bp": {
        "alpha": _real(1.0, 0.01, 1),
        "gamma0": _real(0.125, -2, 2),
        "gamma_min": _real(-0.24, -2, 2),
        "gamma_max": _real(0.66, -2, 2),
        "pre_iter": _whole(80, 1),
        "num_sets": _whole(300, 1, 10**4),
        "set_max_iter": _whole(60, 1),
        "stop_nconv": _whole(5, 1),
        **_MODEL,
        "every_check": _switch(True),
    },
    # The defaults are the package's long beam, the most accurate of its named set-ups.
    "tesseract": {
        "det_beam": _whole(20, 1, 2**16 - 1),
        "beam_climbing": _switch(True),
        "no_revisit_dets": _switch(True),
        "num_det_orders": _whole(21, 1, 1000),
        "pqlimit": _whole(10**6, 1, 10**10),
        "det_penalty": _real(0.0, 0, 1000),
        **_MODEL,
    },
    "pymatching": _MEAN_RATES,
    "pymatching-correlated": _MEAN_RATES,
    "fusion_blossom": _MEAN_RATES,
    "hypergraph_union_find": _MODEL,
    "mw_parity_factor": _MODEL,
    "vacuous": _MEAN_RATES,
}
OUTSIDE_NAMES = tuple(_OPTIONS)

# The decoders that are installed by hand: the module that each imports, and what pip calls it.
_BY_HAND = {
    "relay-bp": ("relay_bp", "relay-bp==0.2.1"),
    "fusion_blossom": ("fusion_blossom", "fusion_blossom"),
    "hypergraph_union_find": ("mwpf", "mwpf"),
    "mw_parity_factor": ("mwpf", "mwpf"),
}


@dataclass(frozen=True)
class SetUp:
    """An outside decoder, and those of its options that differ from the defaults.

    >>> str(SetUp.of("BPOSD: schedule = parallel, osd-order=60, every_check=False"))
    'bposd:schedule=parallel:every_check=false'
    """

    name: str
    changed: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, text: str) -> "SetUp":
        name, *pairs = words_of(text)
        name = choice("decoder", name, _OPTIONS)
        known, given = _OPTIONS[name], dict[str, Any]()
        for key, equals, value in (pair.partition("=") for pair in pairs):
            if not equals:
                raise ArgumentError(
                    f"Cannot read {quoted(key)} in the decoder {quoted(text)}. Write each option "
                    "as NAME=VALUE, as in bposd:osd_order=10:ms_scaling_factor=0.8."
                )
            if (key := choice(f"option of {name}", key, known)) in given:
                raise ArgumentError(f"The decoder {quoted(text)} gives {key} twice.")
            given[key] = known[key].read(key, value)
        changed = [key for key in known if given.get(key, known[key].default) != known[key].default]
        set_up = cls(name, tuple((key, given[key]) for key in changed))
        _check_together(set_up.options)
        return set_up

    @property
    def options(self) -> dict[str, Any]:
        defaults = {key: option.default for key, option in _OPTIONS[self.name].items()}
        return defaults | dict(self.changed)

    @property
    def view_options(self) -> dict[str, Any]:
        return {
            key: value for key, value in self.options.items() if key in ("apart", "every_check")
        }

    @property
    def settings(self) -> str:
        """What a result file records. It names every option whose default is our choice."""
        if self.name in ("bposd", "relay-bp"):
            return str(SetUp(self.name, tuple(self.options.items())))
        return str(self)

    def decoder(self) -> Any:
        """Return the `sinter.Decoder`, or say how to install it."""
        options = {key: value for key, value in self.options.items() if key not in _MODEL}
        if self.name == "bposd":
            import_extra("ldpc", extra="decoders")
            return BpOsd(**options)
        if self.name == "tesseract":
            package = import_extra("tesseract_decoder", extra="decoders")
            return package.TesseractSinterDecoder(**options)
        module, requirement = _BY_HAND.get(self.name, ("sinter", "sinter"))
        if importlib.util.find_spec(module) is None:
            raise MissingExtraError(
                f"The decoder {self.name} is not installed. Run: pip install {requirement}"
            )
        if self.name == "relay-bp":
            return RelayBp(**options)
        import sinter

        return sinter.BUILT_IN_DECODERS[self.name]

    def __str__(self) -> str:
        return ":".join([self.name, *(f"{key}={value}".lower() for key, value in self.changed)])


def words_of(text: str) -> list[str]:
    """Split a decoder's text into its name and its options."""
    return re.split(r"[\s:,;]+", re.sub(r"\s*=\s*", "=", text).strip().strip(":,;"))


def _check_together(options: dict[str, Any]) -> None:
    if options.get("osd_method") == "osd_e" and options["osd_order"] > _MOST_EXHAUSTED:
        raise ArgumentError(
            f"osd_e tries 2^osd_order errors, so give an osd_order of at most {_MOST_EXHAUSTED}."
        )
    if options.get("gamma_min", 0) > options.get("gamma_max", 0):
        raise ArgumentError("gamma_min must be at most gamma_max.")
