"""The shots and rounds that most likely hold a burst.

Each possible burst is scored alone, as if the detectors fired independently. That counts an
ordinary fault twice, so the scores rank the shots and are no probabilities.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy import uint64 as u64
from scipy.sparse import csr_array

from qcc_sim.algebra.packing import Bytes, Floats, Integers
from qcc_sim.fitting.events.circuit.structure import Structure
from qcc_sim.fitting.events.measured import Events
from qcc_sim.fitting.events.result import FoundBursts, Suspect
from qcc_sim.fitting.footprints import Footprints
from qcc_sim.jit import borrowing_kernel
from qcc_sim.jit.intrinsics import trailing_zeros, without_lowest

MOST_SUSPECTS = 100


def suspects(structure: Structure, events: Events, found: Sequence[FoundBursts]) -> list[Suspect]:
    """Return the likeliest bursts of each kind, one in a shot at most."""
    return [one for bursts in found for one in _likeliest(structure, events, bursts)]


def _likeliest(structure: Structure, events: Events, bursts: FoundBursts) -> Iterator[Suspect]:
    footprints = structure.footprints(bursts.channel)
    if not len(footprints.probabilities):
        return
    quiet, gains = _log_odds(footprints, np.maximum(events.rates, 1 / events.shots))
    table = gains.indptr.astype(np.int64), gains.indices.astype(np.int64), gains.data
    scores, best, first = np.zeros(events.shots), np.zeros(events.shots, np.int64), 0
    for _, rows in events.stretches("Looking for bursts in each shot"):
        _best_bursts(rows, quiet, *table, np.empty_like(quiet), scores[first:], best[first:])
        first += len(rows)
    model = footprints.model
    for shot in np.argsort(-scores, kind="stable")[:MOST_SUSPECTS].tolist():
        if np.isfinite(scores[shot]):
            sites = model.bursts.chosen(best[shot : shot + 1]).sites
            qubits = tuple(q for q in dict.fromkeys(model.site_qubits[sites].tolist()) if q >= 0)
            begun = int(model.site_rounds[sites].min())
            yield Suspect(shot, begun, bursts.kind, qubits, float(scores[shot]))


def _log_odds(footprints: Footprints, rates: Floats) -> tuple[Floats, csr_array]:
    """Return those of each burst in an empty shot, and by [detector, burst] what an event adds."""
    fired = footprints.fired.tocoo()
    usual = rates[fired.col]
    raised = usual + fired.data * (1 - 2 * usual)
    if_quiet = np.log((1 - raised) / (1 - usual))
    quiet = np.log(footprints.probabilities)
    quiet += np.bincount(fired.row, if_quiet, fired.shape[0])
    gains = np.log(raised / usual) - if_quiet
    return quiet, csr_array((gains, (fired.col, fired.row)), fired.shape[::-1])


@borrowing_kernel
def _best_bursts(
    rows: Bytes,
    quiet: Floats,
    starts: Integers,
    bursts: Integers,
    gains: Floats,
    odds: Floats,
    scores: Floats,
    best: Integers,
) -> None:
    for shot in range(len(rows)):
        for burst in range(len(odds)):
            odds[burst] = quiet[burst]
        highest, winner = -np.inf, 0
        for place in range(rows.shape[1]):
            byte = u64(rows[shot, place])
            while byte:
                detector = 8 * place + trailing_zeros(byte)
                byte = without_lowest(byte)
                for entry in range(starts[detector], starts[detector + 1]):
                    raised = u64(bursts[u64(entry)])
                    odds[raised] += gains[u64(entry)]
                    if odds[raised] > highest:  # An event never lowers the odds.
                        highest, winner = odds[raised], bursts[u64(entry)]
        scores[shot], best[shot] = highest, winner
