"""`rank_codes`: from limits on n and k, and a noise model, to the codes that fail least."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from qcc_sim.arguments import (
    Progress,
    checked_effort,
    choice,
    flag,
    quoted,
    whole_number,
    worker_count,
)
from qcc_sim.codes.notation import CodeLike
from qcc_sim.errors import ArgumentError
from qcc_sim.files import PathLike
from qcc_sim.interrupts import keeping
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import Rounds, RoundsLike, to_rounds
from qcc_sim.progress import within
from qcc_sim.ranking.candidates import Candidate, distinct, named_candidates, shipped_candidates
from qcc_sim.ranking.estimate import Estimate
from qcc_sim.ranking.experiments import NoiseOfCode, experiments
from qcc_sim.ranking.journal import open_journal
from qcc_sim.ranking.orders.entrants import with_found_orders
from qcc_sim.ranking.race import FEWEST_SHOTS, Rules
from qcc_sim.ranking.result import ORDERS, Ranking, per_qubit
from qcc_sim.ranking.standings import Standings

_DEFAULT_SHOTS = 10**6
_SHARE_OF_ORDERING, _SHARE_OF_BASELINES = 0.6, 0.05


def rank_codes(
    noise: Channel | NoiseOfCode,
    *,
    max_n: int = 30,
    min_k: int = 1,
    min_n: int = 1,
    max_k: int | None = None,
    max_check_weight: int | None = None,
    family: str | Iterable[str] = "all",
    codes: CodeLike | Iterable[CodeLike] = (),
    rounds: RoundsLike = None,
    best_orders: bool = False,
    by: str = "block",
    top: int = 5,
    precision: float = 0.1,
    max_shots: float | str | None = None,
    effort: float = 1,
    seed: int | None = None,
    workers: int | None = None,
    show: int | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Ranking:
    """Rank the shipped codes, the surface codes and their interleavings by failure rate under `ml`.

    Every code gets a rate and an interval, but a code that cannot reach the first places is dropped
    early and keeps a wide one. The rows that the table shows are then measured again on fresh
    shots, since the luckiest codes come first.

    Args:
        noise: Any channel. Rates for each qubit are averaged for codes of another length, and
            codes shorter than the longest burst are left out. A notice says so. A function gives
            each code a channel of its own.
        family: One or several of "catalog", "even", "crc", "sparse" and "surface"; "all"; or
            "none", to rank only `codes`.
        codes: Further codes. They take part whatever the limits, and are never dropped.
        rounds: Noisy syndrome rounds, as a `Rounds` or a count. Rates are for all of them together.
        best_orders: Whether to search for a better order of each code's qubits, as `best_order`
            does at a tenth of the effort. The surface codes that you did not name always get one.
        by: "block" orders by the probability that any logical qubit fails, and "qubit" by the
            rate per logical qubit.
        top: How many of the first places to race for.
        precision: Stop sampling a code once its interval is within this fraction of its rate.
        max_shots: Or once it has drawn this many, at least 1,000. The default is a million,
            divided by the number of rounds.
        effort: As for `Task`.
        seed: Fixes the whole result, whatever the workers and their speed.
        workers: The number of threads. The default is all cores.
        show: How many of the first places the table shows. The default is twice `top`.
        out: A file that keeps the work. A run that finds it goes on from there, also after a
            kill, and ends with the answer of an unbroken run. Its seed is the default.
        progress: Called now and then with the fraction done.

    Raises:
        Interrupted: On Ctrl-C, with the ranking so far.

    >>> import qcc_sim as qcc
    >>> noise = qcc.SingleBurst(0.01, 3) + qcc.Depolarizing(0.001)
    >>> best = qcc.rank_codes(noise, max_n=13, seed=1)[0]
    >>> best.name, best.method, f"{best.rate:.1e}"
    ('13,1', 'exact', '3.5e-05')
    """
    if not isinstance(noise, Channel) and (not callable(noise) or isinstance(noise, type)):
        raise ArgumentError(
            f"noise must be a channel, such as SingleBurst(0.1, 4) or the .channel of a fit, not "
            f"{quoted(noise)}."
        )
    rounds, by = to_rounds(rounds), choice("order", by, ORDERS)
    effort, threads = checked_effort(effort), worker_count(workers)
    best_orders, report = flag("best_orders", best_orders), progress or (lambda done: None)
    if max_shots is None:
        max_shots = max(_DEFAULT_SHOTS // (rounds.count if rounds else 1), FEWEST_SHOTS)
    rules = Rules.checked(top=top, precision=precision, max_shots=max_shots)
    rules = replace(rules, score=per_qubit) if by == "qubit" else rules
    show = 2 * rules.top if show is None else whole_number("show", show, minimum=1)
    within_limits = shipped_candidates(
        family,
        min_n=min_n,
        max_n=max_n,
        min_k=min_k,
        max_k=max_k,
        max_check_weight=max_check_weight,
    )
    shipped = list(within_limits)
    candidates = distinct([*named_candidates(codes), *shipped], rounds)
    if not candidates:
        raise ArgumentError(
            "No code is within these limits. `qcc-sim list --family all` shows what there is."
        )
    memories, notices = experiments(_promising_first(candidates, rounds), noise, rounds)
    for notice in notices:
        logging.getLogger("qcc_sim").warning(notice)
    with open_journal(out, seed) as journal:
        baselines = {c.code for c in shipped if c.is_baseline}
        ordered = _SHARE_OF_ORDERING if best_orders else _SHARE_OF_BASELINES
        entrants = with_found_orders(
            memories,
            [c for c in memories if best_orders or c.code in baselines],
            journal,
            keep_named=not best_orders,
            effort=effort,
            workers=threads,
            progress=within(report, 0, ordered),
        )
        estimates = {
            c: Estimate(experiment, journal, effort=effort, entrant=c.entrant)
            for c, experiment in entrants.items()
        }
        standings = Standings(estimates, rules, show=show, workers=threads)

        def ranking(*, complete: bool) -> Ranking:
            shared = noise if isinstance(noise, Channel) else None
            settings = rules.top, rules.precision, rules.max_shots, effort, journal.seed
            outcome = tuple(notices), show, complete, best_orders
            return Ranking(standings.entries(), shared, rounds, by, *settings, *outcome)

        rest = f"The same run goes on from {out}." if out else "With --out, a run can be resumed."
        with keeping(lambda: ranking(complete=False), f"The race is not over. {rest}"):
            standings.settle(within(report, ordered, 1))
        return ranking(complete=True)


def _promising_first(candidates: list[Candidate], rounds: Rounds | None) -> list[Candidate]:
    """Guess an order. A wrong guess costs time, and nothing else."""

    def promise(candidate: Candidate) -> float:
        has_gates = rounds is not None and rounds.gate_noise
        return candidate.strength / (max(candidate.check_weight, 1) if has_gates else 1)

    return sorted(candidates, key=lambda candidate: (not candidate.named, -promise(candidate)))
