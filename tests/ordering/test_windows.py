import itertools

import numpy as np
import pytest
from oracles import random_generators

import qcc_sim as qcc
from qcc_sim.limits.windows import Columns
from qcc_sim.noise.randomness import random_state
from qcc_sim.ordering import windows

LIMITS = {
    "burst": lambda code, wrap: qcc.burst_limit(code, wrap=wrap, method="rank").length,
    "erasure": lambda code, wrap: qcc.erasure_limit(code, wrap=wrap).length,
}


@pytest.mark.parametrize("wrap", [True, False])
@pytest.mark.parametrize("aim", LIMITS)
def test_every_order_that_is_put_forward_has_the_limit_that_it_claims(aim, wrap):
    codes = [qcc.stabilizer_code(random_generators(n, 2, n)) for n in (3, 12, 21)]
    for code in [*codes, qcc.load_code("surface:5"), qcc.load_code("bb:72,12")]:
        search = windows.Windows.of(Columns.of(code), pair=aim == "burst", wrap=wrap)
        found = windows.better_orders(
            search, [np.arange(code.n)], bound=code.n, effort=0.01, state=random_state(1),
            progress=lambda done: None,
        )  # fmt: skip
        orders, limits = zip(*found, strict=True)
        assert list(limits) == sorted(set(limits))
        for at in {0, len(orders) - 1}:
            assert LIMITS[aim](qcc.permute(code, orders[at]), wrap) == limits[at]


@pytest.mark.parametrize("pair", [True, False])
@pytest.mark.parametrize("wrap", [True, False])
def test_the_table_that_swaps_keep_up_is_that_of_a_new_scan(pair, wrap):
    code, order = qcc.load_code("surface:5"), np.arange(25)
    aim = windows.Windows.of(Columns.of(code), pair=pair, wrap=wrap)._replace(length=12 - 6 * pair)
    table = windows._failing_rows(aim, order, 0, 25 if pair else 1, True)
    before = table.sum()
    windows._mend(aim, order, table, 300, random_state(1))
    assert 0 < table.sum() < before
    assert np.array_equal(table, windows._failing_rows(aim, order, 0, len(table), True))


def test_the_best_of_all_orders_of_a_small_code_is_found():
    code = qcc.load_code("paulis:ZZIIIII,IZZIIII,IIIZZII,IIIIZZI,XXXXXXI,IIIIIIZ")
    every = ((0, *rest) for rest in itertools.permutations(range(1, 7)) if rest[0] < rest[-1])
    best = max(qcc.erasure_limit(qcc.permute(code, order)).length for order in every)
    assert qcc.search_order(code, aim="erasure", seed=1).limits[1] == best
