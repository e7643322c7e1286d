"""JSON that lists the qubits of each check: {"n": 4, "checks": {"X": [[0, 1, 2, 3]], "Z": ...}}.

A code that is not CSS has "checks": {"S": [{"X": [0, 3], "Z": [1, 2]}, ...]}.
"""

import ast
import json
import re
from collections.abc import Mapping
from typing import Any

from qcc_sim.arguments import quoted, whole_number
from qcc_sim.codes.code import MAX_QUBITS
from qcc_sim.codes.reading.matrix import Matrix, Stored, check_shape
from qcc_sim.codes.reading.stated_sizes import Claim
from qcc_sim.errors import FormatError, QccError

_PLAIN_TEXT = str.maketrans("“”‘’\u00a0", "\"\"'' ")
_CHECKS = re.compile(r"""["']checks["']\s*:\s*\{""", re.IGNORECASE)


def is_supports(text: str) -> bool:
    return bool(_CHECKS.search(text.translate(_PLAIN_TEXT)))


def read_supports(text: str) -> Stored:
    """Read the checks, and hold any "k" against them. Other entries are ignored."""
    document = _table(_parsed(text.translate(_PLAIN_TEXT)), "The file")
    checks = _table(document.get("checks"), '"checks"')
    n = whole_number('"n"', document.get("n"), minimum=1, maximum=MAX_QUBITS)
    claims = []
    if document.get("k") is not None:
        k = whole_number('"k"', document["k"])
        claims.append(Claim(n, k, 'Its "k"', is_title=True, is_bare=True))
    if checks.keys() == {"x", "z"}:
        return Stored({kind: _matrix(checks[kind], kind.upper(), n) for kind in "xz"}, claims)
    if checks.keys() != {"s"}:
        raise FormatError(f'"checks" must hold "X" and "Z", or "S", not {quoted(list(checks))}.')
    paulis = [_table(pauli, 'Each of "S"') for pauli in _listed(checks["s"], '"S"')]
    if unknown := set().union(*paulis) - {"x", "z"}:
        raise FormatError(f'Each of "S" holds "X" and "Z" only, not {quoted(min(unknown))}.')
    xs, zs = (_matrix([pauli.get(kind, []) for pauli in paulis], "S", n).rows for kind in "xz")
    rows = [x | z << n for x, z in zip(xs, zs, strict=True)]
    return Stored({"xz": Matrix.numbered(2 * n, rows)}, claims)


def _parsed(text: str) -> Any:
    """Read JSON, or a dict as Python prints it, which may have comments and trailing commas."""
    try:
        return json.loads(text, object_pairs_hook=_unrepeated)
    except QccError:
        raise
    except (ValueError, RecursionError) as error:
        try:
            return ast.literal_eval(re.sub(r"(?m)^\s*(//|```).*", "", text).strip())
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            raise FormatError(f"It is not valid JSON: {error}.") from error


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(table := dict(pairs)) < len(pairs):
        raise FormatError("A key is given twice.")
    return table


def _table(value: object, name: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise FormatError(f"{name} must be a JSON object, not {quoted(value)}.")
    return _unrepeated([(str(key).strip().lower(), entry) for key, entry in value.items()])


def _listed(value: object, name: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise FormatError(f"{name} must be a list, not {quoted(value)}.")
    return list(value)


def _matrix(supports: object, kind: str, n: int) -> Matrix:
    check_shape(len(listed := _listed(supports, f'"{kind}"')), n)
    rows = []
    for number, support in enumerate(listed, start=1):
        place = f'check {number} of "{kind}"'
        name = f"A qubit of {place}, counted from 0,"
        qubits = [whole_number(name, q, maximum=n - 1) for q in _listed(support, f"The {place}")]
        if len(set(qubits)) == len(qubits):
            rows.append(sum(1 << qubit for qubit in qubits))
        elif len(qubits) == n and max(qubits) <= 1:  # A row of the matrix itself.
            rows.append(sum(bit << qubit for qubit, bit in enumerate(qubits)))
        else:
            raise FormatError(f"The {place} names a qubit twice.")
    return Matrix.numbered(n, rows)
