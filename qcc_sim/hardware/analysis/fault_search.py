"""The decoder of a circuit that is too large for the table: a search for its likely faults."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import special

from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.packing import Bits, Words
from qcc_sim.decoders.beam.memories.history_search import HistorySearch
from qcc_sim.decoders.beam.model.assembly import model_of
from qcc_sim.decoders.beam.model.events import Events
from qcc_sim.decoders.beam.search import History
from qcc_sim.hardware.analysis.fault_model import FaultModel, logical_flips, readout_columns
from qcc_sim.hardware.manifest import Manifest
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.depolarizing import Depolarizing

# The detectors that a fault flips in its first block and in the next, the logical readouts that
# it flips, and its probability.
Fault = tuple[int, int, int, float]

_MANY_FAULTS = 4


class FaultSearch(HistorySearch):
    """Finds the likeliest flips of the logical readouts among the histories that a beam finds.

    Most faults of a chip's circuit flip no logical readout. So what the beam cannot explain is
    taken to flip none, which beats a search for one error on the block by far.
    """

    def __init__(self, manifest: Manifest, faults: FaultModel, bursts: Channel | None) -> None:
        code, self._manifest = manifest.code, manifest
        columns = zip(code.syndrome_columns, readout_columns(manifest), strict=True)
        self._single_paulis = gf2.Span(syndrome << code.k | flips for syndrome, flips in columns)
        blocks, waits = _by_block(faults, len(code.checks), code.k), len(faults.waits)
        # Equal rounds share their tables, unless bursts strike before only one of them.
        keys = [(block, number < waits) for number, block in enumerate(blocks)]
        kinds = {key: kind for kind, key in enumerate(dict.fromkeys(keys))}
        model = model_of(
            code,
            [self._events(block) for block, _ in kinds],
            [kinds[key] for key in keys],
            noise=bursts.parts if bursts else (),
            noisy_blocks=waits,
        )
        if len(blocks) == 1:
            cost = _cost_of_many_faults(math.fsum(faults.faults.values()), model.checks)
            model = model._replace(unexplained=min(cost, model.unexplained))
        super().__init__(code, model, rest=Depolarizing(0), effort=1)

    def likeliest_flips(self, detectors: Bits) -> tuple[Bits, Bits]:
        """Return the flips for each row of detectors, and that there is an answer for each."""
        history, _ = self(packing.pack_words(detectors))
        corrections = history.corrections(len(detectors)).view(np.uint8)
        return logical_flips(self._manifest, corrections), np.ones(len(detectors), np.bool_)

    def explain(self, rests: History) -> Words:
        return self._paulis((syndrome, 0) for syndrome in packing.to_ints(rests.now))

    def _events(self, faults: tuple[Fault, ...]) -> Events:
        checks = len(self._manifest.code.checks)
        errors = self._paulis((now ^ later, flips) for now, later, flips, _ in faults)
        now = packing.to_words([fault[0] for fault in faults], checks)
        later = packing.to_words([fault[1] for fault in faults], checks)
        return Events.of_faults(now, later, errors, np.array([p for *_, p in faults]))

    def _paulis(self, effects: Iterable[tuple[int, int]]) -> Words:
        """Return a Pauli for each syndrome and flips.

        The choice is linear, so histories that agree in all that the chip reads share a class.
        """
        code = self._manifest.code
        paulis = [self._single_paulis.solve(s << code.k | flips) or 0 for s, flips in effects]
        return packing.to_words(paulis, 2 * code.n)


def _by_block(model: FaultModel, checks: int, k: int) -> list[tuple[Fault, ...]]:
    """Sort the faults by the first block that shows them. None lasts beyond the next."""
    blocks: list[list[Fault]] = [[] for _ in range((model.bits - k) // checks)]
    for effect, p in model.faults.items():
        detectors, flips = divmod(effect, 2**k)
        if detectors:
            first = next(gf2.set_bits(detectors)) // checks
            later, now = divmod(detectors >> first * checks, 2**checks)
            blocks[first].append((now, later % 2**checks, flips, float(f"{p:.4g}")))
    return [tuple(sorted(faults)) for faults in blocks]


def _cost_of_many_faults(mean: float, checks: int) -> float:
    """Return -log of the odds, against no fault, that many faults give one syndrome by chance.

    An explanation that is dearer than this is more likely a coincidence than the truth.
    """
    share = max(float(special.gammainc(_MANY_FAULTS, mean)), 1e-300)
    return max(checks * math.log(2) - math.log(share) - mean, 1.0)
