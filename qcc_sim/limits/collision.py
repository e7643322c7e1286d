"""What every method of finding a burst limit looks for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Collision:
    """Two packed bursts of at most `length` qubits each, whose product is a logical operator.

    A method returns a shortest one, so the burst limit is `length - 1`. Bursts share a syndrome
    from `first_shared` on, which is less than `length` in a degenerate code.
    """

    length: int
    first_shared: int
    bursts: tuple[int, int]
