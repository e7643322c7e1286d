"""Write the API reference from the signatures and docstrings: `python docs/make_api.py`."""

import dataclasses
import functools
import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import qcc_sim as qcc

INTRODUCTION = """\
# API reference

These are all the public names; use them as `qcc_sim.NAME`. What this page lists keeps working in
every later release. Submodules, and members that it leaves out, are internal. Options after `*`
are keyword-only, and every `code` may be a `StabilizerCode` or any text that `load_code` reads.
`python docs/make_api.py` writes the page from the docstrings.
"""
SECTIONS = {
    "Codes": ["codes", "ranking"],
    "Burst limits": ["limits"],
    "Noise": ["noise"],
    "Circuits": ["circuits", "experiment", "memory", "own_circuits"],
    "Decoders": ["decoders"],
    "Studies": ["rates", "results", "studies", "plots"],
    "Fitting": ["fitting"],
    "Hardware": ["hardware"],
    "Errors": ["errors", "interrupts"],
}
CONSTRUCTED = (
    *("Decoder", "Burst", "Bursts", "Depolarizing", "GilbertElliott", "Erasure"),
    *("Rounds", "Placement", "Task"),
)
# What the layers of the package use among themselves.
INTERNAL = {
    *("burst_odds", "check_fits", "firing_probability", "outcome_count", "outcomes", "parts"),
    *("places", "rounds_lasted", "sites", "spread", "stim_line_count", "stim_lines", "strike"),
    *("readout_parts", "logicals", "packed", "observable_columns", "syndrome_columns"),
    *("checks", "signs", "construction", "chosen_logicals", "correct_words", "table"),
    *("calibration", "schedule", "even_parts", "missed", "mean_p", "transitions"),
    *("rate_points", "summary", "notes", "covering", "reach", "strengths", "verdicts"),
}
INTERNAL_OF = {"Task": {"memory", "metadata", "parameters"}, "Result": {"counts"}}
INTERNAL_OF |= {name: {"count", "index"} for name in ("Results", "Ranking")}
INTERNAL_OF |= {name: {"bursts"} for name in ("Erasure", "PatchBursts", "StreakBursts")}


def signature(function: object) -> str:
    parameters = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(plain))


def as_markdown(docstring: str) -> Iterator[str]:
    """Turn the sections of a docstring into lists, and its examples into code blocks."""
    for paragraph in docstring.split("\n\n"):
        heading, *lines = paragraph.splitlines()
        if heading.startswith(">>>"):
            yield f"```pycon\n{paragraph}\n```"
        elif heading in ("Args:", "Attributes:", "Raises:", "Returns:"):
            items = re.split(r"\n {4}(?! )", "\n" + "\n".join(lines))[1:]
            items = [re.sub(r"^([\w, ]+):", r"`\1`:", " ".join(item.split())) for item in items]
            public = (item for item in items if item.partition(":")[0].strip("`") not in INTERNAL)
            yield f"{heading}\n\n" + "\n".join(f"- {item}" for item in public)
        else:
            yield paragraph


def members(kind: type) -> Iterator[str]:
    hidden = INTERNAL | INTERNAL_OF.get(kind.__name__, set())
    if dataclasses.is_dataclass(kind) and not kind.__name__.endswith(CONSTRUCTED):
        fields = (field.name for field in dataclasses.fields(kind) if field.name not in hidden)
        yield "- " + ", ".join(f"`.{name}`" for name in fields)
    for name, member in inspect.getmembers(kind):
        if name.startswith("_") or name in hidden:
            continue
        is_property = isinstance(member, property | functools.cached_property)
        if is_property or inspect.isfunction(member):
            text = " ".join((inspect.getdoc(member) or "").partition(">>>")[0].split())
            yield f"- `.{name}{'' if is_property else signature(member)}`{': ' * bool(text)}{text}"


def entry(name: str) -> Iterator[str]:
    value = getattr(qcc, name)
    yield f"### {name}"
    if inspect.isfunction(value) or (name.endswith(CONSTRUCTED) and name != "Decoder"):
        yield f"`{name}{signature(value)}`"
    yield from as_markdown(inspect.getdoc(value))
    if inspect.isclass(value) and (listed := "\n".join(members(value))):
        yield f"Members:\n\n{listed}"


def page() -> str:
    parts = [INTRODUCTION.strip()]
    for title, folders in SECTIONS.items():
        names = [n for n in qcc.__all__ if getattr(qcc, n).__module__.split(".")[1] in folders]
        names.sort(key=lambda name: (name[0].isupper(), name))
        parts += [f"## {title}", ", ".join(f"[{name}](#{name.lower()})" for name in names)]
        parts += [part for name in names for part in entry(name)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent / "reference" / "api.md").write_text(page(), encoding="utf-8")
