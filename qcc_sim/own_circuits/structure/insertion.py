"""Reaching single TICKs, or single instructions, inside REPEAT blocks without unrolling them."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass

import stim

from qcc_sim.own_circuits.structure.steps import step_count


def after_ticks(
    circuit: stim.Circuit, ticks: Sequence[int], extra: stim.CircuitInstruction
) -> stim.Circuit:
    """Put an instruction after each of some TICKs, given in order.

    >>> loop, extra = stim.Circuit("TICK") * 100, stim.CircuitInstruction("X", [0])
    >>> " ".join(str(after_ticks(loop, range(30, 100), extra)).split())
    'REPEAT 30 { TICK } REPEAT 70 { TICK X 0 }'
    """
    return _Inserter(extra, only_ticks=True)(circuit, ticks, 0)


def after_steps(
    circuit: stim.Circuit, steps: Sequence[int], extra: stim.CircuitInstruction
) -> stim.Circuit:
    """Do the same, counting every instruction as it runs. Step -1 is the start."""
    start = stim.Circuit()
    if steps[0] < 0:
        start.append(extra)
    return start + _Inserter(extra, only_ticks=False)(circuit, steps, 0)


@dataclass(frozen=True)
class _Inserter:
    extra: stim.CircuitInstruction
    only_ticks: bool

    def __call__(self, circuit: stim.Circuit, chosen: Sequence[int], now: int) -> stim.Circuit:
        """The first instruction that counts is number `now`."""
        result = stim.Circuit()
        for item in circuit:
            if isinstance(item, stim.CircuitRepeatBlock):
                for count, body in self._stretches(item, chosen, now):
                    result.append(stim.CircuitRepeatBlock(count, body, tag=item.tag))
                now += item.repeat_count * self._size(item.body_copy())
                continue
            result.append(item)
            if item.name == "TICK" or not self.only_ticks:
                if _between(chosen, now, now + 1):
                    result.append(self.extra)
                now += 1
        return result

    def _size(self, circuit: stim.Circuit) -> int:
        return int(circuit.num_ticks) if self.only_ticks else step_count(circuit)

    def _stretches(
        self, loop: stim.CircuitRepeatBlock, chosen: Sequence[int], now: int
    ) -> list[tuple[int, stim.Circuit]]:
        """Split a loop into stretches in which the choice repeats. The cost is per stretch."""
        body, left = loop.body_copy(), loop.repeat_count
        size = self._size(body)
        stretches: list[tuple[int, stim.Circuit]] = []
        while left:
            ahead = _between(chosen, now, now + left * size)
            turns, count = 1, (ahead[0] - now) // size if ahead else left
            piece = body
            if not count:
                turns, count = _period(ahead, now, size, left)
                piece = self(body * turns, _between(ahead, now, now + turns * size), now)
            left, now = left - turns * count, now + turns * count * size
            if stretches and stretches[-1][1] == piece:
                count += stretches.pop()[0]
            stretches.append((count, piece))
        return stretches


def _period(chosen: Sequence[int], now: int, size: int, left: int) -> tuple[int, int]:
    """Return after how many turns of this size the choice repeats, and how often it does."""
    if isinstance(chosen, range) and chosen[0] - now < chosen.step:
        span = math.lcm(size, chosen.step)
        count = min(left * size // span, len(chosen) * chosen.step // span)
        if count > 1:
            return span // size, count
    return 1, 1


def _between(chosen: Sequence[int], first: int, stop: int) -> Sequence[int]:
    return chosen[bisect.bisect_left(chosen, first) : bisect.bisect_left(chosen, stop)]
