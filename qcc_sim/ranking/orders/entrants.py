"""A second order for the codes of a ranking, which then races against the given one."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

from qcc_sim.arguments import Progress
from qcc_sim.codes.orders import Order, order_text, permuted_code
from qcc_sim.experiment import code_experiment
from qcc_sim.ordering.sources import MAX_ORDERED_QUBITS
from qcc_sim.ranking.candidates import Candidate
from qcc_sim.ranking.experiments import CodeExperiment
from qcc_sim.ranking.journal import Journal
from qcc_sim.ranking.orders.guesses import guessed_orders
from qcc_sim.ranking.race import side_by_side

_EFFORT = 0.1  # Of `best_order`'s. Most of the gain comes early, and there are many codes.


def with_found_orders(
    experiments: Mapping[Candidate, CodeExperiment],
    chosen: Collection[Candidate],
    journal: Journal,
    *,
    keep_named: bool,
    effort: float,
    workers: int,
    progress: Progress,
) -> dict[Candidate, CodeExperiment]:
    """Put a found order before each chosen code, under the same noise.

    The two take one place together, unless the code is named and `keep_named` is set.
    """
    shares = {c: 0.0 for c in chosen if c.code.n <= MAX_ORDERED_QUBITS}

    def guess(candidate: Candidate) -> list[Order]:
        report = partial(shares.__setitem__, candidate)
        found = guessed_orders(
            experiments[candidate], journal, effort=_EFFORT * effort, progress=report
        )
        last = list(found)[-1:]
        report(1)
        return last

    jobs = [partial(guess, candidate) for candidate in shares]
    orders = side_by_side(jobs, workers, lambda: progress(sum(shares.values()) / len(shares)))
    guesses, entrants = dict(zip(shares, orders, strict=True)), {}
    for candidate, given in experiments.items():
        is_replaceable = candidate in guesses and not (candidate.named and keep_named)
        for order in guesses.get(candidate, ()):
            code = permuted_code(candidate.code, order)
            name = f"permute:{order_text(order)}:{candidate.name}"
            named = candidate.named and is_replaceable
            found = replace(candidate, name=name, code=code, named=named, order="found")
            entrants[found] = code_experiment(code, given.noise, given.rounds)
        entrants[replace(candidate, order="kept") if is_replaceable else candidate] = given
    return entrants
