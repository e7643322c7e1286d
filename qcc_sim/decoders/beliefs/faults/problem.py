"""What the search needs to know of an experiment."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcc_sim.algebra import packing
from qcc_sim.algebra.packing import Floats, Integers
from qcc_sim.decoders.beliefs.faults.parts import Faults, detector_prints, row_prints
from qcc_sim.model.effects import Effects
from qcc_sim.model.error_model import ErrorModel
from qcc_sim.noise.burst_table import BurstTable

# Where only a burst can flip a detector, the evidence for it would be too great for floats.
_SHARE_AS_SCATTERED_HITS = 0.01
_ENTRIES_IN_A_ROUND, _ENTRIES_IN_ALL = 10**5, 10**7


class Problem(NamedTuple):
    """Independent faults, of which 3s, 3s + 1 and 3s + 2 are X, Z and Y on site s of the bursts.

    Attributes:
        rounds: The round of each detector.
        heralds: The sites of which a shot tells, after its detectors, whether they were lost.
    """

    faults: Faults
    bursts: BurstTable
    rounds: Integers
    heralds: Integers

    @classmethod
    def of(cls, model: ErrorModel) -> "Problem":
        """A correction is then the observables to flip."""
        units = [1 << bit for bit in range(model.observable_count)]
        flips = packing.to_words(units, max(model.observable_count, 1))

        def faults(probabilities: Floats, effects: Effects) -> Faults:
            observables = effects.observables.matrix(model.observable_count)
            classes = row_prints(observables, detector_prints(model.observable_count))
            detectors = effects.detectors.matrix(model.detector_count)
            return Faults(probabilities, detectors, classes, row_prints(observables, flips))

        hits = faults(np.zeros(0), model.effects)
        bursts = listed_bursts(model)
        on_sites = site_faults(hits, model.background, bursts)
        own = faults(model.fault_probabilities, model.faults)
        return cls(joined([on_sites, own]), bursts, model.detector_rounds, model.heralds)


def listed_bursts(model: ErrorModel) -> BurstTable:
    """Return the bursts, or if they are very long some of their lengths."""
    rounds = max((grid.moments for grid in model.grids), default=1)
    return model.thinned_bursts(min(_ENTRIES_IN_A_ROUND, _ENTRIES_IN_ALL / max(rounds, 1)))


def site_faults(hits: Faults, background: Floats, bursts: BurstTable) -> Faults:
    """Return X, Z and Y on each site, given the effects of X and Z on each in turn."""
    count = len(background)
    hidden = bursts.chosen(np.flatnonzero(~bursts.told)).mean_noise(count)
    probabilities = (background + _SHARE_AS_SCATTERED_HITS * hidden)[:, 1:].ravel()
    sums = sparse.csr_array(sparse.kron(sparse.eye_array(count), [[1, 0], [0, 1], [1, 1]], "csr"))
    sums.eliminate_zeros()
    detectors = (sums @ hits.detectors).astype(np.uint8)
    detectors.data &= 1
    detectors.eliminate_zeros()
    classes, flips = row_prints(sums, hits.classes), row_prints(sums, hits.flips)
    return Faults(probabilities, detectors, classes, flips)


def joined(lists: list[Faults]) -> Faults:
    probabilities, detectors, classes, flips = zip(*lists, strict=True)
    rows = sparse.vstack(detectors, format="csr")
    return Faults(np.concatenate(probabilities), rows, *map(np.concatenate, (classes, flips)))
