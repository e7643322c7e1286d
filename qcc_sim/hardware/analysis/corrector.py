"""The decoder for a circuit's syndromes, of one round or of several."""

import numpy as np

from qcc_sim import progress
from qcc_sim.algebra import gf2, packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bits, Bytes
from qcc_sim.arguments import quoted
from qcc_sim.decoders.by_name import DecoderLike, decoder_name, make_decoder
from qcc_sim.errors import ArgumentError
from qcc_sim.hardware.analysis.fault_model import fault_model, logical_flips, readout_columns
from qcc_sim.hardware.analysis.fault_search import FaultSearch
from qcc_sim.hardware.analysis.outcome_table import OutcomeTable, fits_table
from qcc_sim.hardware.manifest import Manifest
from qcc_sim.noise.bursts import SingleBurst
from qcc_sim.noise.channel import Channel
from qcc_sim.noise.rounds import Rounds

# What the decoding of several rounds assumes of a chip without its calibration. They only rank
# explanations, so their order of magnitude is enough.
ASSUMED_BURST_PROBABILITY = 0.1
ASSUMED_MISREADING = 0.05


class Corrector:
    """A named decoder reads every round. One given as an object reads the last syndrome.

    Attributes:
        name: The decoder, with any remark on how it decodes.
        assumes: The noise by which it weighs, if that is the calibration's.
    """

    assumes: str | None = None

    def __init__(self, manifest: Manifest, decoder: DecoderLike, noise: Channel | None) -> None:
        self.manifest = manifest
        code = manifest.code
        checks = code.n - code.k
        syndromes = len(manifest.syndrome_bits) // checks
        self._reads_history = syndromes > 1 and isinstance(decoder, str)
        rounds = None
        if self._reads_history:
            rounds = Rounds(syndromes, readout=ASSUMED_MISREADING)
            longest = max(checks // 2, 1)
            noise = noise or SingleBurst(ASSUMED_BURST_PROBABILITY, longest, lengths="geometric")
        self._decoder = make_decoder(decoder, code, noise, rounds)
        name, note = self._decoder.name, self._decoder.note
        self.name = f"{name} ({note})" if note else name

    def __call__(self, histories: Bits) -> Bytes:
        """Turn syndromes, of shape (shots, rounds, n - k), into packed corrections."""
        parts = progress.slices("Decoding", len(histories))
        return np.concatenate([self._correct(histories[part]) for part in parts])

    def _correct(self, histories: Bits) -> Bytes:
        detectors = last = histories[:, -1:]
        if self._reads_history:
            # Any fault of un-encoding equals an error before it, so its syndrome is exact. It
            # counts twice, as a noisy round and as the closing one, to let errors precede it.
            detectors = np.diff(histories, axis=1, prepend=False, append=last)
        return self._decoder.correct_batch(packing.pack(detectors.reshape(len(histories), -1)))


class CalibratedCorrector(Corrector):
    """Maximum likelihood by the noise of the very circuit that ran, and by any bursts on top.

    One basis shows only whether the readouts flipped. So the correction is trapping's, times the
    logical operator that makes it flip the likeliest ones.
    """

    def __init__(self, manifest: Manifest, bursts: Channel | None) -> None:
        super().__init__(manifest, "trapping", None)
        self.name = "ml"
        self.assumes = f"{manifest.backend}'s calibration" + (f" and {bursts!r}" if bursts else "")
        for part in bursts.parts if bursts else ():
            part.check_fits(manifest.code.n)
        model, self._flippers = fault_model(manifest), _flippers(manifest)
        self._method: OutcomeTable | FaultSearch
        if fits_table(model, bursts):
            self._method = OutcomeTable(model, manifest.code.k, bursts)
        else:
            self._method = FaultSearch(manifest, model, bursts)
            self.name = "ml (searched: too large for the exact table)"

    def _correct(self, histories: Bits) -> Bytes:
        corrections = super()._correct(histories)
        detectors = np.diff(histories, axis=1, prepend=False).reshape(len(histories), -1)
        flips, explained = self._method.likeliest_flips(detectors)
        changes = (flips ^ logical_flips(self.manifest, corrections)) & explained[:, np.newaxis]
        operators = self._flippers(packing.pack(changes)).view(np.uint8)
        return corrections ^ operators[:, : corrections.shape[1]]


def corrector(manifest: Manifest, decoder: DecoderLike, noise: Channel | None) -> Corrector:
    """Return the decoder for a circuit. "ml" takes the calibration, if the manifest holds one."""
    if not isinstance(noise, Channel | None):
        raise ArgumentError(f"The noise must be a channel, as SingleBurst, not {quoted(noise)}.")
    if isinstance(decoder, str) and decoder_name(decoder) == "ml":
        if manifest.noisy_circuit is not None and manifest.logical_bits:
            return CalibratedCorrector(manifest, noise)
        if noise is None and len(manifest.syndrome_bits) == len(manifest.code.checks):
            raise ArgumentError(
                "The decoder ml needs a channel here: only the manifest of an experiment that "
                "qcc_sim 1.1 or later made for a backend holds a calibration."
            )
    return Corrector(manifest, decoder, noise)


def _flippers(manifest: Manifest) -> LinearMap:
    """Return the map from readouts to a logical operator that flips just those."""
    code, columns = manifest.code, readout_columns(manifest)
    logicals = [code.packed(one) for one in (*code.logical_xs, *code.logical_zs)]
    span = gf2.Span(gf2.combine(columns, logical) for logical in logicals)
    flippers = [gf2.combine(logicals, span.solve(1 << j) or 0) for j in range(code.k)]
    return LinearMap(flippers, bits=2 * code.n)
