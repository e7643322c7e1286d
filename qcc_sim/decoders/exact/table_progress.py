"""Progress through a table's construction, whatever the channels that build it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from qcc_sim import progress
from qcc_sim.algebra.xor_weights import INDEX_BITS, Weights

_BITS_WORTH_SHOWING = 18


def with_progress(what: str, bits: int, build: Callable[[Any], Any], start: Weights) -> Weights:
    """Return `build(start)`, as a named step. A first pass without a table adds up the work."""
    if bits < _BITS_WORTH_SHOWING:
        return cast("Weights", build(start))
    with progress.step(f"Building the table of {what} (2^{bits} entries)") as report:
        costs: list[int] = []
        build(_Metered(None, 1, costs.append))
        done, total = 0, sum(costs)

        def spend(cost: int) -> None:
            nonlocal done
            done += cost
            report(done / total)

        return cast("Weights", build(_Metered(start, 1, spend)).table)


@dataclass(frozen=True)
class _Metered:
    """`XorWeights` that report the entries that each operation touches. `table` may be None."""

    table: Any
    size: int
    spend: Callable[[int], None]

    def mixed(self, effects: Sequence[int], probabilities: Sequence[float]) -> "_Metered":
        reach = 1 << max(effect % 2**INDEX_BITS for effect in effects).bit_length()
        table = self.table and self.table.mixed(effects, probabilities)
        return self._after(table, reach, passes=len(effects))

    def plus(self, other: "_Metered", factor: float) -> "_Metered":
        return self._after(self.table and self.table.plus(other.table, factor), other.size)

    def topped_up(self, part: "_Metered", factor: float, extra: float) -> "_Metered":
        table = self.table and self.table.topped_up(part.table, factor, extra)
        return self._after(table, part.size)

    def _after(self, table: Any, reach: int, *, passes: int = 1) -> "_Metered":
        size = max(self.size, reach)
        self.spend(passes * size)
        return _Metered(table, size, self.spend)
