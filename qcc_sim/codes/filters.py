"""What a user asks of a cyclic code, from the catalog or from a search."""

from dataclasses import dataclass

from qcc_sim.arguments import choice, flag, whole_number
from qcc_sim.codes.code import MAX_QUBITS

CONSTRUCTIONS = ("hermitian", "css")


@dataclass(frozen=True)
class Filters:
    """Conditions on a code of any length. None sets no condition."""

    min_k: int
    max_k: int | None
    min_limit: int
    max_gap: int | None
    construction: str | None
    degenerate: bool | None

    @classmethod
    def checked(
        cls,
        min_k: int,
        max_k: int | None,
        min_limit: int,
        max_gap: int | None,
        construction: str | None,
        degenerate: bool | None,
    ) -> "Filters":
        min_k = whole_number("min_k", min_k, minimum=1)
        return cls(
            min_k,
            None if max_k is None else whole_number("max_k", max_k, minimum=min_k),
            whole_number("min_limit", min_limit, maximum=MAX_QUBITS),
            None if max_gap is None else whole_number("max_gap", max_gap),
            None if construction is None else choice("construction", construction, CONSTRUCTIONS),
            None if degenerate is None else flag("degenerate", degenerate),
        )

    def allows_k(self, k: int) -> bool:
        return self.min_k <= k <= (self.max_k or k)

    def least_limit(self, n: int, k: int) -> int:
        """Return the limit that an [[n, k]] code must reach."""
        if self.max_gap is None:
            return self.min_limit
        return max(self.min_limit, (n - k - self.max_gap + 3) // 4)
