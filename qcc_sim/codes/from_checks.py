"""A CSS code from its two check matrices."""

import dataclasses
import logging
import os
import re
from pathlib import Path
from typing import Any

from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.from_generators import code_of, independent_generators
from qcc_sim.codes.reading.contents import Reading, blamed_on, read_matrix_file
from qcc_sim.codes.reading.generator_text import Generator
from qcc_sim.codes.reading.matrix import Stored, css_generators, from_array
from qcc_sim.codes.reading.orientation import oriented
from qcc_sim.errors import FormatError


def css_code_from_checks(hx: Any, hz: Any, *, label: str | None = None) -> StabilizerCode:
    """Return the CSS code with an X-type check for each row of `hx`, and a Z-type one for `hz`.

    The X-type checks come first, and dependent rows are dropped. Column i is qubit i. The text
    form is `checks:HX_FILE:HZ_FILE`, and the code's `spec` needs no file.

    Args:
        hx, hz: Binary arrays, nested lists or sparse matrices, or the paths of
            [files](code-files.md#hx-and-hz): text, `.npy`, `.npz`, Matrix Market or alist.
        label: What tables and plots call the code.

    >>> css_code_from_checks([[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]])
    qcc_sim.load_code('paulis:XXXX,ZZII,IIZZ')
    """
    paths = " and ".join(dict.fromkeys(str(source) for source in (hx, hz) if _is_path(source)))
    x, z = oriented(
        [_read(hx, "x"), _read(hz, "z")], lambda *two: independent_generators(_checks(*two)), paths
    )
    code = code_of(Reading(_checks(x, z), [*x.claims, *z.claims]))
    if _is_path(hx) and _is_path(hz):
        if _is_named_for(hx, "z") and _is_named_for(hz, "x"):
            logging.getLogger("qcc_sim").warning("Taking %s as Hx and %s as Hz.", hx, hz)
        stem = re.sub(r"(?i)[-_. ]?(?<![a-z])h_?x(?![a-z])", "", Path(hx).stem)
        label = label or f"{stem or Path(hx).parent.name} {code.name}".strip("-_. ")
    return dataclasses.replace(code, label=label)


def code_from_one_file(path: Path) -> StabilizerCode:
    """Return the CSS code of a file that holds Hx and then Hz."""
    stored = read_matrix_file(path)
    with blamed_on(path):
        if not stored.matrices.keys() >= {"x", "z"}:
            raise FormatError(
                "It does not hold two matrices. If its matrix is both Hx and Hz, name it twice, as "
                "in checks:FILE:FILE."
            )
        generators = css_generators(stored.matrices["x"], stored.matrices["z"])
        code = code_of(Reading(generators, stored.claims))
    return dataclasses.replace(code, label=f"{path.stem} {code.name}")


def _checks(hx: Stored, hz: Stored) -> list[Generator]:
    return css_generators(hx.matrices[""], hz.matrices[""])


def _read(source: Any, kind: str) -> Stored:
    """Return the one matrix that an argument gives for Hx or Hz."""
    if not _is_path(source):
        with blamed_on(f"h{kind}"):
            return Stored({"": from_array(source)})
    stored = read_matrix_file(Path(source))
    # An empty line within one matrix must not cut it in two, so the whole comes first.
    matrix = stored.matrices.get("", stored.matrices.get(kind))
    if stored.matrices.keys() == {"", "x", "z"}:
        message = "Taking both blocks of rows in %s as H%s. If they are Hx and Hz, write checks:%s."
        logging.getLogger("qcc_sim").warning(message, source, kind, source)
    if "xz" in stored.matrices:
        raise FormatError(f"{source} holds a whole code as [X|Z], not H{kind}. Name it alone.")
    if matrix is None:
        raise FormatError(f"{source} holds H{''.join(stored.matrices)}, but was given as H{kind}.")
    claims = [dataclasses.replace(c, place=f"{source}, {c.place}") for c in stored.claims]
    return dataclasses.replace(stored, matrices={"": matrix}, claims=claims)


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_named_for(path: Any, kind: str) -> bool:
    return bool(re.search(f"(?<![a-z])h_?{kind}(?![a-z])", Path(path).stem.lower()))
