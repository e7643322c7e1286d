"""Which way round to read an alist, whose writers disagree on the order of its two sizes."""

import logging
from collections.abc import Callable, Sequence

from qcc_sim.codes.reading.matrix import Stored
from qcc_sim.errors import QccError


def oriented(files: Sequence[Stored], check: Callable[..., object], source: str) -> list[Stored]:
    """Return the files in MacKay's order, unless only their transposes pass `check`."""
    if not any(file.may_be_transposed for file in files):
        return list(files)

    def passes(candidates: Sequence[Stored]) -> bool:
        try:
            check(*candidates)
        except QccError:
            return False
        return True

    log, transposes = logging.getLogger("qcc_sim"), [file.transposed() for file in files]
    as_mackay, as_ldpc = passes(files), passes(transposes)
    if as_ldpc and not as_mackay:
        log.warning(
            "Reading %s with the rows first, as ldpc writes an alist: in MacKay's order, with the "
            "columns first, it is no code.",
            source,
        )
        return transposes
    matrices = (file.matrices[""] for file in files if file.may_be_transposed)
    if as_mackay and (as_ldpc or any(one.width == len(one.rows) for one in matrices)):
        log.warning(
            "Reading %s with the columns first, as MacKay writes an alist. If it has the rows "
            "first, as those of ldpc do, add the line '# rows first'.",
            source,
        )
    return list(files)
