"""Decoders of a code under noise on a line, for its memory under any other noise."""

import numpy as np

from qcc_sim.algebra import packing
from qcc_sim.algebra.linear_map import LinearMap
from qcc_sim.algebra.packing import Bytes
from qcc_sim.decoders.decoder import PauliDecoder
from qcc_sim.decoders.outside.adapters import FlipDecoder
from qcc_sim.decoders.outside.mean_rates import BLIND_TO_LOSSES
from qcc_sim.errors import ArgumentError
from qcc_sim.memory.code_circuit import CodeCircuit
from qcc_sim.memory.experiment import Memory
from qcc_sim.noise.channel import BasicChannel, Channel, ChannelSum
from qcc_sim.noise.depolarizing import Depolarizing
from qcc_sim.noise.erasure import Erasure
from qcc_sim.noise.shaped import ShapedChannel
from qcc_sim.own_circuits.experiment import CircuitExperiment


def nearest_memory(experiment: CircuitExperiment, decoder_name: str) -> Memory:
    """Return the same detectors under noise on a line. Patches and streaks become mean rates."""
    if not isinstance(experiment, CodeCircuit):
        raise ArgumentError(
            f"The decoder {decoder_name} corrects the qubits of a code, and {experiment.name} is a "
            "circuit. Use ml, pymatching, bposd, a sinter.Decoder or an object with decode_batch."
        )
    (grid,) = experiment.grids
    parts: list[BasicChannel] = []
    for whole in experiment.noise.parts:
        part: Channel = whole.inner if isinstance(whole, Erasure) else whole
        if isinstance(part, ShapedChannel):
            unhit = grid.mean_noise([whole])[grid.sites[:, : grid.layout.n], 0]
            part = Depolarizing(float(np.clip(1 - unhit.mean(), 0, 1)))
        parts += part.parts
    noise = ChannelSum(tuple(parts)) if parts[1:] else parts[0]
    return Memory.of(experiment.code, noise, experiment.rounds)


def as_flips(experiment: CircuitExperiment, decoder: PauliDecoder) -> FlipDecoder:
    """Hide the heralds from a decoder, and predict the flips of its corrections."""
    flips_of = LinearMap(decoder.code.observable_columns, bits=experiment.observable_count)

    def decode(rows: Bytes) -> Bytes:
        syndromes = packing.pack(packing.unpack(rows, decoder.detector_count))
        flips = flips_of(decoder.correct_words(syndromes)).view(np.uint8)
        return flips[:, : packing.byte_count(experiment.observable_count)]

    note = BLIND_TO_LOSSES if experiment.herald_count else decoder.note
    return FlipDecoder(experiment, decoder.name, decode, note)
