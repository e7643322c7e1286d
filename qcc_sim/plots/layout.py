"""Which parameter goes along the axis, which set the colour, and which the line."""

from collections.abc import Sequence
from dataclasses import dataclass

from qcc_sim.arguments import choice
from qcc_sim.results.parameters import (
    Parameters,
    describe,
    follows,
    implied_sizes,
    unusual,
    varying,
)

Rows = Sequence[Parameters]


@dataclass(frozen=True)
class Layout:
    """The keys that each feature of a plot shows. Every key that varies is among them.

    Attributes:
        x: The key of the axis.
        numeric: Whether its values are numbers. Others stand side by side.
        along: `x`, and the keys that change only with it.
        shared: The keys for the title.
    """

    x: str
    numeric: bool
    along: list[str]
    colour: list[str]
    line: list[str]
    shared: list[str]


def lay_out(rows: Rows, x: str | None, group: str | None) -> Layout:
    """Choose a layout. Values that are a multiple of x are replaced by text that says so."""
    keys = [key for key in _keys(rows) if any(row.get(key) is not None for row in rows)]
    x = _default_axis(rows) if x is None else _key("x", x, keys)
    numeric = _is_numeric(rows, x)
    if numeric:
        _mark_multiples(rows, x)
    sizes, differing = implied_sizes(rows), varying(rows)
    along = _with_companions(rows, "code") if x in sizes else _with_companions(rows, x)
    free = [key for key in differing if key not in (x, *along, *sizes)]
    if group is None:
        colour = _with_companions(rows, free[0]) if free else [] if numeric else [x]
    elif group == "plus":  # All the later parts of a sum.
        colour = [key for key in free if key.startswith(("background", "part"))]
    else:
        colour = _with_companions(rows, _key("group", group, _keys(rows)))
    colour = colour[:1] + [key for key in colour[1:] if key in free]
    line = [key for key in free if key not in colour]
    shared = [key for key in unusual(rows[0], list(rows[0])) if key not in (*differing, x, *sizes)]
    return Layout(x, numeric, [key for key in along if key not in shared], colour, line, shared)


def label(row: Parameters, keys: Sequence[str]) -> str:
    """Name a row by some of its parameters, leaving out defaults where others remain."""
    return describe(row, unusual(row, keys) or keys) or ", ".join(f"no {key}" for key in keys[:1])


def _keys(rows: Rows) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def _key(role: str, name: str, keys: Sequence[str]) -> str:
    if name in keys:  # sinter's metadata may hold both d and D.
        return name
    return choice(role, "max_length" if name == "length" else name, keys)


def _is_numeric(rows: Rows, key: str) -> bool:
    return all(type(row[key]) in (int, float) for row in rows if row.get(key) is not None)


def _default_axis(rows: Rows) -> str:
    """Take p, or else a number that was swept, or else whatever differs."""
    differing = [key for key in varying(rows) if key not in implied_sizes(rows)]
    swept = {key: _sweep_length(rows, key) for key in differing if _is_numeric(rows, key)}
    if "p" in swept and len({row.get("p") for row in rows} - {None}) > 1:
        return "p"
    if max(swept.values(), default=0) > 1:
        return max(swept, key=swept.__getitem__)
    named = [key for key in differing if all(row.get(key) is not None for row in rows)]
    if named:
        return min(named, key=lambda key: key == "decoder")
    return "p" if rows[0].get("p") is not None else "decoder"


def _sweep_length(rows: Rows, key: str) -> int:
    """Return the most values that a key takes on one code."""
    by_code: dict[object, set[object]] = {}
    for row in rows:
        by_code.setdefault(row.get("code"), set()).add(row.get(key))
    return max(len(values - {None}) for values in by_code.values())


def _with_companions(rows: Rows, key: str) -> list[str]:
    """Each code may have a burst length and rounds of its own; a decoder, an effort."""
    companions = {"code": ["max_length", "rounds"], "decoder": ["effort"]}.get(key, [])
    return [key, *(other for other in companions if follows(rows, other, key))]


def _mark_multiples(rows: Rows, x: str) -> None:
    """Where a parameter follows x, as readout noise may follow p, it must not split the curves."""
    for key in varying(rows):
        given = [row for row in rows if unusual(row, [key])]
        # Two efforts are two decoders, which no curve along another axis may join.
        if (
            key in (x, "effort")
            or not _is_numeric(rows, key)
            or not all(row.get(x) for row in given)
        ):
            continue
        factors = {f"{row[key] / row[x]:.10g}" for row in given}
        if len(factors) == 1 and len({row[x] for row in given}) > 1:
            (factor,) = factors
            for row in given:
                row[key] = x if factor == "1" else f"{factor} × {x}"
