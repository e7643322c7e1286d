"""The one text form that names a code in Python, on the command line and in files."""

import dataclasses
import logging
import os
import re
from collections.abc import Callable
from pathlib import Path

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.bicycle import PUBLISHED, bicycle_code
from qcc_sim.codes.catalog import bounds_text, distance_bounds, find_entry
from qcc_sim.codes.code import MAX_QUBITS, StabilizerCode
from qcc_sim.codes.copies import interleaved_copies
from qcc_sim.codes.cyclic import css_code, hermitian_code
from qcc_sim.codes.families import crc_code, shifts_code, surface_code, xzzx_code
from qcc_sim.codes.from_checks import code_from_one_file, css_code_from_checks
from qcc_sim.codes.from_generators import code_from_file, stabilizer_code
from qcc_sim.codes.orders import permuted_code
from qcc_sim.codes.reading.generator_text import split_rows
from qcc_sim.codes.reed_solomon import reed_solomon_code
from qcc_sim.errors import ArgumentError, FormatError
from qcc_sim.files import PathLike, user_path

CodeLike = StabilizerCode | PathLike

_CATALOG_NAME = re.compile(r"[\[(⟦ ]*(\d+) ?, ?(\d+) ?([a-z]?)(?: ?([,;]) ?(\d+))?[\])⟧ ]*([a-z]?)")
_WRAPPING = "\ufeff\"' \t\r\n"
_MOST_NESTED = 13  # Any more depths of at least 2 would pass the largest length.


def load_code(code: CodeLike, *, label: str | None = None) -> StabilizerCode:
    """Return the code that a text names. A `StabilizerCode` passes through.

    | Text | Code |
    |---|---|
    | `13,1` or `[[13,1]]` | From the catalog |
    | `hermitian:N:G` | Hermitian cyclic |
    | `css:N:G1` or `css:N:G1:G2` | CSS cyclic |
    | `rs:M:K` or `rs:M:K:BASIS` | Binary image of a Reed-Solomon code |
    | `xzzx:N:A:B`, `crc:N:K` | Sparse cyclic, with checks of weight 4 |
    | `shifts:N:X0*Z6*Z8*X14` | The cyclic shifts of any one generator |
    | `bb:L:M:A:B`, `gb:L:A:B` | Bivariate and generalised bicycle, from two polynomials |
    | `bb:144,12`, `gb:126,28` | A well-known one of those |
    | `surface:D` | The rotated surface code |
    | `interleave:DEPTH:CODE` | Interleaved copies of any code |
    | `permute:ORDER:CODE` | Any code with its qubits in another order |
    | `paulis:S1,S2,...` or `paulis:S1,S2,...:XS:ZS` | From generators, and logical operators |
    | `checks:HX_FILE:HZ_FILE` or `checks:FILE` | CSS, from its two check matrices |
    | a path | A file of Pauli strings or matrix rows, one generator a line |

    `label` is what tables and plots call the code.

    >>> load_code("[[5, 1]]") == load_code("hermitian:5:1^2 2^1 1^0")
    True
    """
    if isinstance(code, str):
        code = code_from_text(code)
    elif isinstance(code, os.PathLike):
        code = code_from_file(Path(code))
    elif not isinstance(code, StabilizerCode):
        raise ArgumentError(f"A code is a StabilizerCode, a text or a path, not {quoted(code)}.")
    return code if label is None else dataclasses.replace(code, label=label)


def code_from_text(original: str, folder: Path | None = None) -> StabilizerCode:
    """Return the code that a text names, looking for the files that it names in `folder`."""
    if folder is not None and _is_file(folder / user_path(original)):
        return code_from_file(folder / user_path(original))
    text = " ".join(original.split()).strip(_WRAPPING)
    if match := _CATALOG_NAME.fullmatch(text.lower()):
        return _from_catalog(match)
    kind, *fields = (field.strip() for field in text.split(":"))
    short_name = _CATALOG_NAME.fullmatch(":".join(fields))
    if short_name and kind.lower() in ("bb", "gb"):
        return _published_bicycle(kind.lower(), short_name)
    if fields and kind.lower() in _FORMS:
        return _from_fields(kind.lower(), fields)
    if fields and kind.lower() in _FORMS_WITH_PATHS:
        _, _, rest = original.strip(_WRAPPING).partition(":")
        return _FORMS_WITH_PATHS[kind.lower()](rest, folder)
    # Unlike pathlib, os.path does not raise on a text that cannot be a path.
    if os.path.exists(user_path(original)):  # noqa: PTH110
        return code_from_file(Path(original))
    forms = ", ".join(f"{form}:" for form in [*_FORMS, *_FORMS_WITH_PATHS])
    raise ArgumentError(
        f"Unknown code {quoted(text)}: it is no file, no catalog name such as 13,1, and does not "
        f"start with one of {forms}"
    )


def _from_fields(kind: str, fields: list[str]) -> StabilizerCode:
    usage, field_counts, build = _FORMS[kind]
    if kind == "css" and re.search(r"\.[a-z]", fields[0]):
        usage, field_counts = "checks:HX_FILE:HZ_FILE", ()
    if len(fields) not in field_counts:
        text = ":".join([kind, *fields])
        raise FormatError(f"Cannot read the code {quoted(text)}. Write it as {usage}.")
    return build(*fields)


def _from_catalog(match: re.Match[str]) -> StabilizerCode:
    n, k, inner_variant, separator, third, outer_variant = match.groups()
    variant = inner_variant + outer_variant
    n, k = whole_number("n", n, maximum=MAX_QUBITS), whole_number("k", k, maximum=MAX_QUBITS)
    try:
        entry = find_entry(n, k, variant)
    except ArgumentError as error:
        if alike := [name for name in PUBLISHED.values() if name.endswith(f":{n},{k}")]:
            raise ArgumentError(f"For the [[{n},{k}]] bicycle code, write {alike[0]}.") from error
        raise
    if separator == ";" and whole_number("The limit", third) != entry.limit:
        raise ArgumentError(f"The catalog's {entry.name} has limit {entry.limit}, not {third}.")
    code = load_code(entry.code, label=f"[[{entry.n},{entry.k}]]{variant}")
    if separator == ",":
        _check_distance(code, entry.name, whole_number("The distance", third))
    return code


def _published_bicycle(kind: str, match: re.Match[str]) -> StabilizerCode:
    n, k, _, separator, third, _ = match.groups()
    specs, name = {name: spec for spec, name in PUBLISHED.items()}, f"{kind}:{n},{k}"
    if name not in specs or separator == ";":
        raise ArgumentError(
            f"No bicycle code is named {quoted(f'{kind}:{match[0]}')}. The names are "
            f"{'  '.join(specs)}. Write any other as {_FORMS[kind][0]}."
        )
    code = code_from_text(specs[name])
    if separator:
        _check_distance(code, name, whole_number("The distance", third))
    return code


def _check_distance(code: StabilizerCode, name: str, stated: int) -> None:
    """Refuse a distance that is proved wrong, and say so if it is not proved right."""
    lower, upper = distance_bounds(code) or (1, (code.n - code.k) // 2 + 1)
    if not lower <= stated <= upper:
        raise ArgumentError(
            f"The catalog's {name} has distance {bounds_text(lower, upper)}, not {stated}. "
            f"Write {name} for that code, or give the generators of another."
        )
    if lower < upper:
        message = "Using the catalog's %s code %s. Its distance is %s, so %d is not checked."
        kind = "bicycle" if code.spec in PUBLISHED else "cyclic"
        logging.getLogger("qcc_sim").warning(message, kind, name, bounds_text(lower, upper), stated)


def _from_paulis(generators: str, *logicals: str) -> StabilizerCode:
    checks, *chosen = map(_listed, (generators, *logicals))
    xs, zs = chosen if chosen else (None, None)
    return stabilizer_code(checks, logical_xs=xs, logical_zs=zs)


def _listed(group: str) -> list[str]:
    if re.search(r"[IXYZixyz]_?\d", group):  # A space may stand between the factors of a product.
        return split_rows(group)
    return re.split("[,; ]+", group.strip(",; "))


def _around_a_code(form: str, fields: str, usage: str) -> tuple[str, str]:
    """Return a form's one field, and the text of the code that follows it."""
    own, _, inner = fields.partition(":")
    if not inner.strip() or inner.lower().count(form) > _MOST_NESTED:
        raise FormatError(
            f"Cannot read the code {quoted(f'{form}:{fields}')}. Write it as {form}:{usage}."
        )
    return own, inner.strip()


def _interleaved(fields: str, folder: Path | None) -> StabilizerCode:
    depth, inner = _around_a_code("interleave", fields, "DEPTH:CODE, as in interleave:3:5,1")
    count = whole_number("The DEPTH of interleave:DEPTH:CODE", depth, minimum=1)
    single = code_from_text(inner, folder)
    code = interleaved_copies(single, count)
    return dataclasses.replace(code, label=code.label or f"{count} x {single.name}")


def _permuted(fields: str, folder: Path | None) -> StabilizerCode:
    usage = "ORDER:CODE, as in permute:x11:surface:5 or permute:0,2,1,4,3:5,1"
    order, inner = _around_a_code("permute", fields, usage)
    return permuted_code(code_from_text(inner, folder), order)


def _from_checks(fields: str, folder: Path | None) -> StabilizerCode:
    def located(name: str) -> Path:
        return (folder or Path()) / user_path(name.strip(_WRAPPING))

    # A path may hold colons of its own, as on Windows.
    colons = [colon.start() for colon in re.finditer(":", fields)]
    splits = [(located(fields[:at]), located(fields[at + 1 :])) for at in colons]
    found = sorted(splits, key=lambda paths: -sum(map(_is_file, paths)))
    if not fields.strip() or fields.strip().endswith(":") or fields.strip().startswith(":"):
        raise FormatError("A file's name is missing. Write the code as checks:HX_FILE:HZ_FILE.")
    if not found or _is_file(located(fields)):
        return code_from_one_file(located(fields))
    return css_code_from_checks(*found[0])


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (pathlib raises on a long polynomial.)


_FORMS: dict[str, tuple[str, tuple[int, ...], Callable[..., StabilizerCode]]] = {
    "hermitian": ("hermitian:N:G", (2,), hermitian_code),
    "css": ("css:N:G1 or css:N:G1:G2", (2, 3), css_code),
    "rs": ("rs:M:K or rs:M:K:BASIS", (2, 3), reed_solomon_code),
    "xzzx": ("xzzx:N:A:B", (3,), xzzx_code),
    "crc": ("crc:N:K", (2,), crc_code),
    "shifts": ("shifts:N:X0*Z6*Z8*X14", (2,), shifts_code),
    "bb": ("bb:L:M:A:B, as in bb:12:6:x^3+y+y^2:y^3+x+x^2", (4,), bicycle_code),
    "gb": ("gb:L:A:B, as in gb:5:1+x:1+x^2", (3,), lambda ell, a, b: bicycle_code(ell, 1, a, b)),
    "surface": ("surface:D", (1,), surface_code),
    "paulis": ("paulis:S1,S2,... or paulis:S1,S2,...:XS:ZS", (1, 3), _from_paulis),
}
_FORMS_WITH_PATHS = {"interleave": _interleaved, "permute": _permuted, "checks": _from_checks}
