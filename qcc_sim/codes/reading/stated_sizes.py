"""The [[n,k]] that a file states, held against the code that it gives."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass

from qcc_sim.errors import CodeError

# n is at least 2, which tells these from the rows of a matrix.
SIZES = re.compile(
    r"(?:\[\[|⟦) ?([2-9]|[1-9]\d{1,8}) ?, ?(\d{1,9}) ?(?:[,;][^\[\]⟧]{1,12})?(?:\]\]|⟧)"
)
_SIZE_LINE = re.compile(
    r"(?:n ?[=:] ?)?(\d{1,9}) (?:k ?[=:] ?)?(\d{1,9})( (?:d ?[=:] ?)?\d{1,9})?", re.IGNORECASE
)


@dataclass(frozen=True)
class Claim:
    """One mention of [[n,k]].

    Attributes:
        is_title: It stands in a title or a file's name, not in a comment.
        is_bare: No words beside it could say that another code is meant.
    """

    n: int
    k: int
    place: str
    is_title: bool
    is_bare: bool

    def __str__(self) -> str:
        return f"{self.place} says [[{self.n},{self.k}]]"


def claims_in(text: str, place: str, *, is_title: bool) -> list[Claim]:
    """Return what a title or a comment states."""
    others = set(re.findall(r"[^\W_]+", SIZES.sub("", text).lower()))
    is_bare = others <= {"a", "the", "quantum", "stabilizer", "css", "code"}
    return [Claim(int(n), int(k), place, is_title, is_bare) for n, k in SIZES.findall(text)]


def size_line(words: Sequence[str]) -> tuple[int, int, bool] | None:
    """Return the first two numbers of a line such as `7,1,3`, and whether a third follows.

    >>> size_line(["n=7", "k=1"]), size_line(["1", "0", "1"])
    ((7, 1, False), None)
    """
    match = _SIZE_LINE.fullmatch(line := " ".join(words))
    return (int(match[1]), int(match[2]), bool(match[3])) if match and line.strip("01 ") else None


def is_confirmed(claims: Sequence[Claim], n: int, k: int) -> bool:
    """Tell whether a claim is true of an [[n, k]] code, and refuse a plain contradiction.

    Words may speak of the codes from which this one was made. Those get a notice only.
    """
    if not claims or any((claim.n, claim.k) == (n, k) for claim in claims):
        return bool(claims)
    titles = [claim for claim in claims if claim.is_title]
    firm = [claim for claim in claims if claim.is_bare]
    if len({(claim.n, claim.k) for claim in titles}) == 1:
        copies, rest = divmod(n, titles[0].n)
        firm += titles if rest or k != copies * titles[0].k else []
    if firm:
        cause = "A row may be missing. " if firm[0].n == n and firm[0].k < k else ""
        raise CodeError(f"{firm[0]}, but the rows give [[{n},{k}]]. {cause}Correct one of the two.")
    logging.getLogger("qcc_sim").warning("The rows give [[%d,%d]], though %s.", n, k, claims[0])
    return False
