"""All that the beam knows of an experiment."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.columns import stacked
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Integers
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.decoders.beam.model import events
from qcc_sim.decoders.beam.model.burst_prices import (
    BurstPrices,
    burst_prices,
    least_burst_cost,
    longest_burst,
)
from qcc_sim.decoders.beam.model.event_table import (
    MOST_LOCAL_DETECTORS,
    EventTable,
    Outlook,
    event_table,
    outlook,
)
from qcc_sim.decoders.beam.model.events import Events
from qcc_sim.decoders.beam.model.long_bursts import Trap, trap_for
from qcc_sim.decoders.beam.model.misreading import Misreading, misreading
from qcc_sim.decoders.beam.model.pairs import Pairs, pairs_of
from qcc_sim.decoders.exact.burst_rule import Choice, key_columns
from qcc_sim.decoders.likely_errors.matching import is_graph
from qcc_sim.decoders.priors.error_costs import ErrorCosts
from qcc_sim.decoders.trapping.syndrome_register import Register
from qcc_sim.memory.experiment import Memory
from qcc_sim.memory.fault_sources import syndrome_map
from qcc_sim.noise.bursts import SingleBurst
from qcc_sim.noise.channel import BasicChannel

# Local events are found in any number, so to give up on them is dearer by this much.
_LAST_RESORT = 15.0
_MOST_PRICES = 2**22


class Model(NamedTuple):
    """The events of an experiment, and their costs.

    Attributes:
        kinds: The kind of each block of detectors in `table`.
        noisy_blocks: How many blocks, from the first, can have bursts and misread bits.
        unexplained: The cost of any detectors that the beam leaves to the search of one round.
        mean_events: In a block.
    """

    checks: int
    kinds: Integers
    noisy_blocks: int
    table: EventTable
    pairs: Pairs
    outlook: Outlook
    prices: BurstPrices
    trap: Trap
    misreading: Misreading
    unexplained: float
    mean_events: float
    degenerate: bool


def memory_model(memory: Memory, *, degenerate: bool) -> Model:
    """Return the model of a memory experiment with noisy rounds."""
    code = memory.code
    nothing = events.misread_bits(np.full(memory.check_count, np.inf), code.n)
    at_once = late = nothing
    if memory.gate_faults:
        at_once, late = events.circuit_faults(memory.gate_faults, syndrome_map(memory))
    return model_of(
        code,
        [at_once, stacked([at_once, late]), late],
        [0, *[1] * (memory.noise_rounds - 1), 2],
        noise=memory.noise.parts,
        readout=memory.readout_parts,
        noisy_blocks=memory.noise_rounds,
        degenerate=degenerate,
    )


def model_of(
    code: StabilizerCode,
    faults: Sequence[Events],
    kinds: Sequence[int],
    *,
    noise: Sequence[BasicChannel] = (),
    readout: Sequence[BasicChannel] = (),
    noisy_blocks: int = 0,
    degenerate: bool = True,
) -> Model:
    """Return the model in which block t has the faults `faults[kinds[t]]`.

    The first `noisy_blocks`, whose kinds no other block has, also get the two channels.
    """
    n, checks = code.n, code.n - code.k
    register, classes = Register.of(code), key_columns(code, Choice.HEAVIEST_CLASS)
    class_of, syndrome = LinearMap(classes, bits=64), LinearMap(code.syndrome_columns, bits=checks)
    prices = burst_prices(noise, n, longest_burst(noise, min(register.stages, _MOST_PRICES // n)))
    listed = events.listed_length(prices)
    on_data, on_records = mean_events(noise, n), mean_events(readout, checks)
    in_circuits = max(float(np.exp(-kind.costs).sum()) for kind in faults)

    misread = misreading(readout, checks, on_records + in_circuits)
    from_channels = list(events.short_bursts(prices, listed, syndrome))
    concealed = _concealed(from_channels, readout, checks)
    if local := _is_local(code, faults):
        from_channels.append(events.misread_bits(misread.per_bit, n))
        misread = misread._replace(finishes=bool(len(misread.bursts.durations)))
    noisy_kinds = set(kinds[:noisy_blocks])
    added = [from_channels if i in noisy_kinds else concealed for i in range(len(faults))]
    lists = [stacked([own, *more]) for own, more in zip(faults, added, strict=True)]
    lists = [events.merged(e, class_of(e.errors), degenerate=degenerate) for e in lists]
    table = event_table(lists, checks, class_of, local=local)

    blind = blind_cost(checks, mean := on_data + in_circuits)
    return Model(
        checks,
        np.array(kinds, np.int64),
        noisy_blocks,
        table,
        pairs_of(table, checks, wanted=not local and _has_pairs(noise, faults, on_records)),
        outlook(table, checks, blind, least_burst_cost(prices, 2), graph=local and is_graph(code)),
        prices,
        trap_for(register, prices, listed + 1, classes, table),
        misread,
        unexplained_cost(blind, 2 * code.k, local=local),
        mean + on_records,
        degenerate,
    )


def blind_cost(checks: int, mean_events: float) -> float:
    """Price a block of more events than the beam finds, in which any syndrome is as likely."""
    return checks * math.log(2) - math.log(max(min(mean_events**3 / 6, 0.1), 1e-300))


def unexplained_cost(blind: float, observables: int, *, local: bool) -> float:
    return blind + observables * math.log(2) + _LAST_RESORT * local


def _concealed(bursts: list[Events], readout: Sequence[BasicChannel], checks: int) -> list[Events]:
    """Return the bursts of the last noisy round that misread bits hide until the next.

    The beam would not look for them, as their own block is quiet.
    """
    if not readout:
        return []
    weigh, as_z = ErrorCosts(readout, checks), events.as_z_errors(checks)
    quiet = np.nan_to_num(weigh(packing.to_words([0], 2 * checks))[0], posinf=0)
    return [
        kind._replace(costs=kind.costs + weigh(as_z(kind.now)) - quiet, bursts=kind.bursts * 0 - 1)
        for kind in bursts
    ]


def _has_pairs(noise: Sequence[BasicChannel], faults: Sequence[Events], on_records: float) -> bool:
    """Tell whether two listed events can show their own pattern, not hidden among misread bits."""
    only_one = len(noise) == 1 and isinstance(noise[0], SingleBurst) and noise[0].duration == 1
    in_circuits = any(np.isfinite(kind.costs).any() for kind in faults)
    return on_records < 1 and (in_circuits or not only_one)


def mean_events(parts: Sequence[BasicChannel], n: int) -> float:
    evenly = (even for part in parts for even in part.even_parts(n))
    return math.fsum(p.sites(n) * p.firing_probability(n) * p.rounds_lasted for p in evenly)


def _is_local(code: StabilizerCode, faults: Sequence[Events]) -> bool:
    """Tell whether a single fault flips few detectors, and few of those that there are."""
    most = max(column.bit_count() for column in code.syndrome_columns)
    for kind in (kind for kind in faults if len(kind.costs)):
        weights = np.bitwise_count(np.hstack([kind.now, kind.later])).sum(axis=1)
        most = max(most, int(np.quantile(weights, 0.9)))
    return most <= min(MOST_LOCAL_DETECTORS, (code.n - code.k) // 3)
