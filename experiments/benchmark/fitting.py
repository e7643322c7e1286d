"""A million shots: of 100 bare qubits, and of Stim's distance-5 memory over 25 rounds."""

import json
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import stim

import qcc_sim as qcc
from experiments.benchmark.harness import Ratio, whole_process
from qcc_sim.algebra import packing

SHOTS, QUBITS = 10**6, 100
# So much background makes nearly every outcome distinct, which is the worst case for counts.
NOISE = qcc.IndependentBursts(0.005, 4) + qcc.Depolarizing(np.linspace(0.01, 0.15, QUBITS))
MEMORY = stim.Circuit.generated(
    "surface_code:rotated_memory_z",
    distance=5,
    rounds=25,
    after_clifford_depolarization=0.003,
    before_measure_flip_probability=0.003,
)
# Each kind that is found costs further passes over the shots.
FOUR_KINDS = (
    qcc.IndependentBursts(0.001, 4)
    + qcc.StreakBursts(0.002, [0, 1, 1, 1])
    + qcc.PatchBursts(0.01, 2, 0.3, duration=2)
    + qcc.PatchBursts(0.004, np.inf, 0.2, duration=2)
)
PROGRAM = """
import numpy as np, qcc_sim as qcc, sys
path, circuit = [*sys.argv, None][1:3]
qcc.fit_bursts(np.load(path) if path.endswith(".npy") else path, circuit=circuit)
"""


def write_shots(array: Path, counts: Path) -> None:
    errors = NOISE.sample_errors(QUBITS, SHOTS, np.random.default_rng(1))
    flips = packing.unpack(errors, 2 * QUBITS)[:, ::2]
    np.save(array, flips)
    keys = (flips[:, ::-1] + np.uint8(ord("0"))).view(f"S{QUBITS}").ravel()
    counts.write_text(json.dumps(Counter(key.decode() for key in keys)))


def _fitted(job: str, *paths: Path) -> Iterator[Ratio]:
    wall, peak = whole_process(PROGRAM, *paths)
    job = f"to fit 1e6 shots {job}"
    yield Ratio(f"seconds {job}", wall, "a whole process, with its imports", at_most=60)
    yield Ratio(f"MB {job}", peak / 1e6, "resident peak", at_most=1000)


def flips(folder: Path) -> Iterator[Ratio]:
    write_shots(array := folder / "shots.npy", counts := folder / "counts.json")
    yield from _fitted("on 100 qubits, from an array", array)
    yield from _fitted("on 100 qubits, from JSON counts", counts)


def events(folder: Path) -> Iterator[Ratio]:
    MEMORY.to_file(circuit := folder / "memory.stim")
    records, detected = folder / "records.01", folder / "events.b8"
    MEMORY.compile_sampler(seed=1).sample_write(SHOTS, filepath=str(records), format="01")
    yield from _fitted("of a memory's records, as text, with no bursts", records, circuit)
    qcc.burst_sampler(MEMORY, FOUR_KINDS, seed=1).sample(SHOTS, bit_packed=True).tofile(detected)
    yield from _fitted("of its events, with four kinds of bursts", detected, circuit)


def measure() -> Iterator[Ratio]:
    for part in (flips, events):
        with tempfile.TemporaryDirectory() as folder:
            yield from part(Path(folder))
