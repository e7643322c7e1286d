import itertools
import math
from collections import defaultdict

import numpy as np
import pytest

import qcc_sim as qcc
from experiments.surface_code_bursts import memory
from qcc_sim.algebra import packing
from qcc_sim.decoders.beam.circuits.along_the_line import BurstsAlongTheLine
from qcc_sim.decoders.beam.circuits.circuit_search import CircuitSearch
from qcc_sim.decoders.beam.circuits.flips import line_of
from qcc_sim.decoders.beam.kernel.plain import Flips, class_odds
from qcc_sim.decoders.beam.kernel.states import EFFECT_WORDS
from qcc_sim.experiment import as_circuit
from qcc_sim.model.block_layout import block_layout


def search_of(circuit, noise, **options):
    model = as_circuit(circuit, noise).model
    layout = block_layout(model)
    return model, layout, CircuitSearch(model, layout, None, **options)


def listed_odds(table, kind):
    rows = slice(*table.spans[kind, -1])
    effects = table.effects[rows, EFFECT_WORDS:].tolist()
    return {Flips(*e): math.exp(-c) for e, c in zip(effects, table.costs[rows], strict=True)}


@pytest.mark.parametrize("distance", [3, 5], ids=["dense steps", "local steps"])
def test_the_tuned_beam_finds_the_likeliest_history_that_the_plain_one_does(distance):
    circuit, quiet = memory(distance, 0.002, rounds=3), qcc.Depolarizing(0)
    _, layout, search = search_of(circuit, quiet, degenerate=False, effort=4)
    assert search.model.table.local == (distance == 5)
    shots = qcc.burst_sampler(circuit, quiet, seed=1).sample(60, bit_packed=True)
    detectors = layout.placed(packing.whole_words(shots[shots.any(axis=1)][:12]))
    events = [listed_odds(search.model.table, kind) for kind in search.model.kinds]
    _, least = search(detectors)
    assert len(least) == 12
    for row, cost in zip(packing.to_ints(detectors), least, strict=True):
        fired = [row >> at * layout.checks & 2**layout.checks - 1 for at in range(layout.blocks)]
        odds = class_odds(events, fired, width=60, layers=4, merge=max)
        assert cost == pytest.approx(-math.log(max(odds.values())))


def test_the_walk_along_the_line_adds_up_the_bursts_that_flip_the_same():
    noise, length = qcc.SingleBurst(0.1, 4, lengths="fixed"), 4
    model, layout, search = search_of(memory(5), noise, degenerate=True, effort=1)
    line = line_of(model, model.lines[0], layout)
    columns = line.columns[line.kinds[2]]
    flips = [Flips(*row) for row in zip(*map(packing.to_ints, columns), strict=True)]
    odds = defaultdict(float)
    for start, symbols in itertools.product(range(22), itertools.product(range(4), repeat=length)):
        flipped = Flips(0, 0, 0)
        for at, plane in itertools.product(range(length), (0, 1)):
            if symbols[at] >> plane & 1:
                flipped ^= flips[2 * (start + at) + plane]
        if symbols[0] and symbols[-1]:
            odds[flipped] += 0.1 / 0.9 / 22 / (3 * 4 * 4 * 3)
    wanted = [flipped for flipped in odds if flipped.now][::97]
    seen = np.array([flipped[:2] for flipped in wanted], np.uint64)
    find = BurstsAlongTheLine(search.model, columns, line.prices, length, effort=20)
    rows, bursts = find(seen, np.full(len(seen), 30.0))
    keys = zip(rows.tolist(), zip(*map(packing.to_ints, bursts[:3]), strict=True), strict=True)
    costs = dict(zip(keys, bursts.costs, strict=True))
    for row, flipped in enumerate(wanted):
        assert costs[row, flipped] == pytest.approx(-math.log(odds[flipped]))
