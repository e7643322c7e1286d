"""`best_order`: where each qubit should lie on the line."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any, overload

import stim

from qcc_sim.arguments import Progress, checked_effort, choice, flag, worker_count
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.orders import Order
from qcc_sim.errors import ArgumentError
from qcc_sim.experiment import Experiment, Source, to_experiment
from qcc_sim.files import PathLike
from qcc_sim.interrupts import keeping
from qcc_sim.limits.limit import burst_limit
from qcc_sim.memory.experiment import Memory
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import RoundsLike
from qcc_sim.ordering.proposals import limit_bound, orders_by_limit
from qcc_sim.ordering.sources import Lined, line_length, orderable, reordered
from qcc_sim.own_circuits.placement import Placement
from qcc_sim.ranking.journal import open_journal
from qcc_sim.ranking.orders.contest import Contest
from qcc_sim.ranking.orders.result import OrderSearch
from qcc_sim.ranking.race import FEWEST_SHOTS, Rules

AIMS = ("burst", "erasure", "rate")
_DETECTORS_DECODED = 2 * 10**7  # For each order, by default.
_IN_ONE_ROUND = 4  # Times as many, since the search is that much quicker.


@overload
def best_order(
    code: Placement | stim.Circuit, noise: Channel | None = None, **options: Any
) -> Placement: ...
@overload
def best_order(code: Source, noise: Channel | None = None, **options: Any) -> Any: ...
def best_order(code: Source, noise: Channel | None = None, **options: Any) -> Lined:
    """Return a code, or a `Placement`, with its qubits in the best order found.

    It takes the arguments of `search_order`, and says in a notice what was gained.

    >>> import qcc_sim as qcc
    >>> code = best_order("surface:5", effort=0.1, seed=1)
    >>> qcc.burst_limit("surface:5").length, qcc.burst_limit(code).length
    (2, 4)
    """
    found = search_order(code, noise, **options)
    logging.getLogger("qcc_sim").warning("%s: %s", found.given.name, " ".join(found.verdicts()))
    return found.best


def search_order(
    code: Source,
    noise: Channel | None = None,
    *,
    rounds: RoundsLike = None,
    aim: str | None = None,
    wrap: bool = True,
    effort: float = 1,
    precision: float = 0.1,
    max_shots: float | str | None = None,
    seed: int | None = None,
    workers: int | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> OrderSearch:
    """Search for the order of a line's qubits, and say what it gains over the given one.

    The given order stays unless another has a greater limit, or is shown to fail less often.

    Args:
        code: Any code; or a `Placement` or a circuit, whose line is ordered.
        noise: The channel under which `ml` is to fail least. Without one, the aim is a limit.
        rounds: Noisy rounds for that channel, as in `simulate`.
        aim: "burst" or "erasure" for the greatest such limit, or "rate".
        wrap: Whether the limits count runs from the last qubit on to the first.
        effort: How long to search, from 0.01 to 100.
        precision: Stop sampling an order once its interval is within this fraction of its rate.
        max_shots: Or once it has drawn this many. The default is 2e7 over the number of detectors,
            and four times that without rounds.
        seed: Fixes the result, whatever the workers and their speed.
        workers: The number of threads that sample. The default is all cores.
        out: A file that keeps the work for a rate, as in `rank_codes`.
        progress: Called now and then with the fraction done.

    Raises:
        Interrupted: On Ctrl-C, with the best order so far.

    >>> search_order("bb:72,12", aim="erasure", seed=1).limits[1]
    30
    """
    aim = _checked_aim(aim, noise, rounds=rounds, max_shots=max_shots, out=out)
    wrap, effort, threads = flag("wrap", wrap), checked_effort(effort), worker_count(workers)
    given, report = orderable(code), progress or (lambda done: None)
    as_given, bound = tuple(range(line_length(given))), limit_bound(given, aim)
    if noise is not None:

        def experiment_in(order: Order) -> Experiment:
            return to_experiment(reordered(given, order), noise, rounds)

        max_shots = _affordable_shots(experiment_in(as_given)) if max_shots is None else max_shots
        rules = Rules.checked(top=1, precision=precision, max_shots=max_shots)
    with open_journal(out, seed) as journal:
        start = OrderSearch(given, given, as_given, aim, wrap, None, bound, None, journal.seed)
        if noise is None:
            return _for_a_limit(start, effort, report)
        start = replace(start, basis=getattr(rounds, "basis", None))
        contest = Contest(len(as_given), experiment_in, journal)
        rest = f"The same run goes on from {out}." if out else "With --out, a run can be resumed."
        return _kept_on_ctrl_c(
            lambda: contest.settle(rules, effort=effort, workers=threads, progress=report),
            lambda: _with_rates(start, contest),
            f"The order is a guess, and the rates are rough. {rest}",
        )


def _checked_aim(aim: str | None, noise: Channel | None, **for_a_rate: object) -> str:
    aim = choice("aim", ("burst" if noise is None else "rate") if aim is None else aim, AIMS)
    if aim == "rate" and noise is None:
        raise ArgumentError("The aim 'rate' needs a channel, such as SingleBurst(0.01, 5).")
    if aim != "rate" and noise is not None:
        raise ArgumentError(f"The {aim} limit does not depend on noise. Drop the aim or the noise.")
    if noise is None and (needless := [k for k, v in for_a_rate.items() if v is not None]):
        raise ArgumentError(f"{needless[0]} applies to a failure rate, so give a channel too.")
    return aim


def _affordable_shots(experiment: Experiment) -> int:
    is_one_round = isinstance(experiment, Memory) and not experiment.rounds
    detectors = _DETECTORS_DECODED * (_IN_ONE_ROUND if is_one_round else 1)
    return max(detectors // max(experiment.detector_count, 1), FEWEST_SHOTS)


def _for_a_limit(start: OrderSearch, effort: float, progress: Progress) -> OrderSearch:
    steps: list[tuple[Order, int]] = []

    def search() -> None:
        for step in orders_by_limit(
            start.given,
            start.aim,
            wrap=start.wrap,
            effort=effort,
            seed=start.seed,
            progress=progress,
        ):
            steps.append(step)  # One by one, for Ctrl-C.

    def so_far() -> OrderSearch:
        if not steps:
            return start
        (_, before), (order, after) = steps[0], steps[-1]
        best = reordered(start.given, order)
        return replace(start, best=best, order=order, limits=(before, after))

    return _kept_on_ctrl_c(search, so_far, "A longer search may find a greater limit.")


def _with_rates(start: OrderSearch, contest: Contest) -> OrderSearch:
    given, best, limits = start.given, reordered(start.given, contest.best), None
    if isinstance(given, StabilizerCode) and isinstance(best, StabilizerCode):
        before, after = (burst_limit(code, wrap=start.wrap).length for code in (given, best))
        limits = before, after
    return replace(start, best=best, order=contest.best, limits=limits, rates=contest.rates)


def _kept_on_ctrl_c(
    work: Callable[[], None], so_far: Callable[[], OrderSearch], caveat: str
) -> OrderSearch:
    with keeping(lambda: replace(so_far(), complete=False), caveat):
        work()
    return so_far()
