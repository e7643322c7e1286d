"""The QPU time of a job, by the formula of IBM's guide "Workload usage"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qcc_sim.errors import ArgumentError, TooLargeError
from qcc_sim.hardware.export.chip_circuit import ChipCircuit
from qcc_sim.hardware.runs.sampler_options import Options, checked, randomizations

# From the guides "Job limits" and "Maximum execution time".
MAX_EXECUTIONS = 10**7
MAX_SECONDS = 3 * 3600

_OVERHEAD = 2.0
_USUAL_REP_DELAY = 250e-6
# A job that reaches its limit is cancelled and still billed, and a large one pays the overhead
# several times. So the limit lies above the estimate.
_MARGIN, _SLACK = 1.25, 30


@dataclass(frozen=True)
class Cost:
    """Overhead + (repetition delay + initial reset + circuit) * executions, in seconds."""

    executions: int
    circuit: float
    pause: float
    chosen_limit: int | None

    @property
    def seconds(self) -> float:
        return _OVERHEAD + (self.circuit + self.pause) * self.executions

    @property
    def limit(self) -> int:
        """The job's `max_execution_time`."""
        return min(self.chosen_limit or math.ceil(_MARGIN * self.seconds) + _SLACK, MAX_SECONDS)

    @property
    def _deadline(self) -> str:
        return "3 hours, IBM's own limit" if self.limit == MAX_SECONDS else _spoken(self.limit)

    def __str__(self) -> str:
        return (
            f"{self.executions:,} shots of {self.circuit * 1e6:.3g} us, with "
            f"{self.pause * 1e6:.4g} us between them, take about {_spoken(self.seconds)} of QPU "
            f"time. The job is cancelled after {self._deadline}."
        )

    def check(self) -> None:
        """Refuse a job that IBM would refuse, or cancel half-way."""
        if self.executions > MAX_EXECUTIONS:
            raise TooLargeError(
                f"IBM takes at most {MAX_EXECUTIONS:,} shots in a job, and these circuits have "
                f"{self.executions:,} in all."
            )
        if self.seconds > self.limit:
            raise TooLargeError(
                f"The job would take about {_spoken(self.seconds)}, and be cancelled after "
                f"{self._deadline}. Use fewer shots."
            )


def job_cost(circuits: Sequence[ChipCircuit], shots: int, options: Options) -> Cost:
    """Return the cost of some shots of each circuit."""
    settings, first = checked(options), circuits[0]
    pause = _rep_delay(first, settings.execution.rep_delay)
    if settings.execution.init_qubits:
        pause += first.calibration.typical_duration(["reset"])
    return Cost(
        executions=len(circuits) * math.prod(randomizations(options, shots)),
        circuit=sum(circuit.schedule.seconds for circuit in circuits) / len(circuits),
        pause=pause,
        chosen_limit=settings.max_execution_time or settings.environment.max_execution_time,
    )


def _rep_delay(circuit: ChipCircuit, chosen: float | None) -> float:
    if chosen is None:
        return float(getattr(circuit.backend, "default_rep_delay", None) or _USUAL_REP_DELAY)
    low, high = getattr(circuit.backend, "rep_delay_range", None) or (0, math.inf)
    if not low <= chosen <= high:
        raise ArgumentError(
            f"This backend takes a rep_delay of {low:g} to {high:g} s, not {chosen:g}."
        )
    return chosen


def _spoken(seconds: float) -> str:
    return f"{math.ceil(seconds)} s" if seconds < 120 else f"{seconds / 60:.0f} minutes"
