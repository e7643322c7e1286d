"""The codes that enter a ranking."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from math import isqrt

from qcc_sim.algebra import gf2, gf4
from qcc_sim.arguments import whole_number
from qcc_sim.codes.catalog import family_names, list_codes
from qcc_sim.codes.code import MAX_QUBITS, StabilizerCode
from qcc_sim.codes.families import Surface
from qcc_sim.codes.notation import CodeLike, load_code
from qcc_sim.codes.orders import base_and_order
from qcc_sim.errors import TooLargeError
from qcc_sim.noise.rounds import Rounds

MAX_CODES = 10_000


@dataclass(frozen=True)
class Candidate:
    """A code, and the text that names it.

    Attributes:
        strength: Its burst limit plus its distance. That only decides which codes are tried first.
        named: Whether the user asked for this very code.
        order: "given"; or, where an order was searched for, "found" for the one that the search
            found and "kept" for the given one beside it.
    """

    name: str
    code: StabilizerCode
    strength: int = 0
    named: bool = False
    order: str = "given"

    @property
    def is_reordered(self) -> bool:
        return self.order == "found"

    @property
    def entrant(self) -> Hashable:
        """What the two orders of one code have in common."""
        return (
            self if self.order == "given" else (unordered_name(self.name, self.order), self.named)
        )

    @property
    def is_baseline(self) -> bool:
        return is_surface_code(self.code)

    @property
    def check_weight(self) -> int:
        return max(map(gf4.weight, self.code.checks), default=0)


def unordered_name(name: str, order: str) -> str:
    """Return the name of a code without the order that a search found for it."""
    return name.split(":", 2)[2] if order == "found" else name


def is_surface_code(code: StabilizerCode) -> bool:
    """Tell whether a code is one or several surface codes, in any order."""
    return isinstance(base_and_order(code)[0].construction, Surface)


def named_candidates(codes: CodeLike | Iterable[CodeLike]) -> Iterator[Candidate]:
    for given in [codes] if isinstance(codes, str) or not isinstance(codes, Iterable) else codes:
        code = load_code(given)
        name = given.strip() if isinstance(given, str) else code.spec
        yield Candidate(code.name if name.startswith("paulis:") else name, code, named=True)


def shipped_candidates(
    family: str | Iterable[str],
    *,
    min_n: int,
    max_n: int,
    min_k: int,
    max_k: int | None,
    max_check_weight: int | None,
) -> Iterator[Candidate]:
    """Yield the codes of some families that are within the limits, and then their interleavings."""
    min_n, min_k = whole_number("min_n", min_n), whole_number("min_k", min_k, minimum=1)
    max_n = whole_number("max_n", max_n, minimum=min_n, maximum=MAX_QUBITS)
    max_k = max_n if max_k is None else whole_number("max_k", max_k, minimum=min_k)
    heaviest = MAX_QUBITS if max_check_weight is None else max_check_weight
    heaviest = whole_number("max_check_weight", heaviest, minimum=1)
    bases = list(_bases(family_names(family, "surface", "none"), max_n, heaviest))
    strengths = {
        name if depth == 1 else f"interleave:{depth}:{name}": depth * limit + distance
        for depth in range(1, min(max_k, max_n) + 1)
        for name, n, k, limit, distance in bases
        if min_n <= depth * n <= max_n and min_k <= depth * k <= max_k
    }
    if len(strengths) > MAX_CODES:
        raise TooLargeError(
            f"{len(strengths):,} codes are within these limits, and a ranking takes up to "
            f"{MAX_CODES:,}. Narrow the range of n or k."
        )
    for name, strength in strengths.items():
        yield Candidate(name, load_code(name), strength)


def distinct(candidates: Iterable[Candidate], rounds: Rounds | None) -> list[Candidate]:
    """Keep the named candidates, and each other one that makes a new experiment."""

    def identity(code: StabilizerCode) -> Hashable:
        if rounds is None:
            echelon, _ = gf2.row_reduce(code.checks, (1 << 2 * code.n) - 1)
            return code.n, frozenset(echelon.values())
        # The generators matter once they are misread, and a family has a gate order of its own.
        family = "" if rounds.gate_noise is None else type(code.construction).__name__
        return code.n, code.checks, family

    kept, seen = [], set()
    for candidate in dict.fromkeys(candidates):
        if (key := identity(candidate.code)) not in seen or candidate.named:
            kept.append(candidate)
            seen.add(key)
    return kept


def _bases(
    families: set[str], max_n: int, heaviest: int
) -> Iterator[tuple[str, int, int, int, int]]:
    """Yield the name, n, k, burst limit and distance of each code."""
    if shipped := families - {"surface", "none"}:
        for e in list_codes(family=shipped, min_n=0, max_n=max_n, max_check_weight=heaviest):
            yield e.name, e.n, e.k, e.limit, e.distance_upper
    if families & {"surface", "all"} and heaviest >= 4:
        for d in range(3, isqrt(max_n) + 1):
            yield f"surface:{d}", d * d, 1, (d - 1) // 2, d
