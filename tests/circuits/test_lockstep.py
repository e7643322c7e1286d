import hashlib
import itertools

import pytest
import stim

import qcc_sim as qcc
from qcc_sim.circuits.extraction import gate_order
from qcc_sim.circuits.hooks import Search, risk
from qcc_sim.circuits.lockstep import keeps_step, lockstep_round
from qcc_sim.memory.gate_ordering import ordered_round

WEIGHT_FOUR = [
    "xzzx:5:1:1",
    "xzzx:8:1:2",
    "xzzx:12:5:4",
    "xzzx:25:6:2",
    "xzzx:61:9:14",
    "crc:27:3",
    "surface:2",
    "surface:4",
    "surface:5",
    "interleave:3:surface:3",
]
WEIGHT_SIX = "shifts:23:X2*Z3*Y5*Y18*Z20*X21"


def measures_its_checks(circuit, code):
    flows = [
        stim.Flow(input=check, output=stim.PauliString(0), measurements=[i])
        for i, check in enumerate(code.stabilizers)
    ]
    logicals = [stim.Flow(input=op, output=op) for op in code.logical_xs + code.logical_zs]
    return circuit.has_all_flows(flows + logicals)


def in_lockstep(code, gates):
    """Build the round from the definition, whether or not it is sound."""
    ancillas = range(code.n, 2 * code.n - code.k)
    circuit = stim.Circuit()
    circuit.append("RX", ancillas)
    for (qubit, symbol), ancilla in itertools.product(gates, ancillas):
        circuit.append(f"C{'IXZY'[symbol]}", [ancilla, (qubit + ancilla) % code.n])
    circuit.append("MX", ancillas)
    return circuit


def fewest_faults(spec, *, most_detectors=4):
    circuit = qcc.memory_circuit(spec, qcc.Depolarizing(0), rounds=qcc.Rounds(3, gate_noise=1e-3))
    found = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=most_detectors,
        dont_explore_edges_with_degree_above=most_detectors,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    return len(found)


def assert_is_sound_in_layers(spec, layers):
    code = qcc.load_code(spec)
    circuit = ordered_round(code, "searched")
    assert measures_its_checks(circuit, code)
    assert circuit.num_ticks == layers + 1
    for layer in str(circuit).split("TICK"):
        qubits = [word for word in layer.split() if word.isdigit()]
        assert len(qubits) == len(set(qubits))


@pytest.mark.parametrize(("spec", "layers"), [*((s, 4) for s in WEIGHT_FOUR), (WEIGHT_SIX, 6)])
def test_a_round_measures_the_checks_in_as_many_layers_as_their_weight(spec, layers):
    assert_is_sound_in_layers(spec, layers)


@pytest.mark.parametrize("spec", ["xzzx:8:1:2", "xzzx:12:5:4", "xzzx:13:2:3", "crc:10:2"])
def test_stim_agrees_on_which_orders_keep_step(spec):
    code = qcc.load_code(spec)
    for gates in itertools.permutations(gate_order(code.checks[0])):
        assert keeps_step(gates, code.n) == measures_its_checks(in_lockstep(code, gates), code)


@pytest.mark.parametrize("ancillas", [None, 1, 5])
@pytest.mark.parametrize("spec", ["xzzx:13:2:3", "surface:3", WEIGHT_SIX])
def test_the_syndrome_circuit_measures_the_checks_with_any_number_of_ancillas(spec, ancillas):
    code = qcc.load_code(spec)
    circuit = stim.Circuit()
    circuit.append("R", range(code.n, 2 * code.n))
    assert measures_its_checks(circuit + qcc.syndrome_circuit(code, ancillas=ancillas), code)


@pytest.mark.parametrize("generators", ["cyclic", "lightest"])
def test_the_syndrome_circuit_has_the_gates_of_the_simulated_round(generators):
    def gates(circuit):
        return [str(line) for line in circuit if line.name.startswith("C")]

    exported = qcc.syndrome_circuit("xzzx:25:6:2", generators=generators)
    simulated = stim.Circuit(str(lockstep_round(qcc.load_code("xzzx:25:6:2"))).replace("TICK", ""))
    assert gates(exported) == gates(simulated)


@pytest.mark.parametrize("d", [2, 3, 4, 5, 7])
def test_the_surface_code_keeps_its_whole_distance(d):
    assert fewest_faults(f"surface:{d}", most_detectors=4 if d < 5 else 2) == d


@pytest.mark.parametrize(
    ("spec", "faults"), [("crc:9:1", 3), ("xzzx:13:2:3", 3), ("xzzx:17:2:5", 4)]
)
def test_the_chosen_order_needs_more_faults_than_the_worst(spec, faults):
    code = qcc.load_code(spec)
    gates = gate_order(code.checks[0])
    orders = [order for order in itertools.permutations(gates) if keeps_step(order, code.n)]
    counts = [risk(code, order, Search(4, 10_000, 0)).faults for order in orders]
    assert min(counts) < max(counts) == faults == fewest_faults(spec)


def test_shifts_that_cannot_keep_step_still_get_a_sound_round():
    code = qcc.load_code("shifts:12:X0*Z1*X2*Y7")
    assert lockstep_round(code) is None
    assert measures_its_checks(ordered_round(code, "searched"), code)


def test_the_rounds_that_task_ids_hold_do_not_change():
    specs = [*WEIGHT_FOUR, WEIGHT_SIX, "xzzx:41:10:6"]
    text = "".join(str(lockstep_round(qcc.load_code(spec))) for spec in specs)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "20cb216a944f12ab"


@pytest.mark.parametrize(
    ("spec", "layers"),
    [
        ("bb:72,12", 7),
        ("bb:90,8", 7),
        ("gb:46,2", 8),
        ("gb:126,28", 11),
        ("gb:5:1+x:1+x^2", 4),
        ("gb:15:1+x+x^2:1+x^3", 5),
        ("gb:15:1+x^3:1+x+x^2", 5),
        ("interleave:2:gb:48,6", 8),
    ],
)
def test_a_bicycle_round_is_sound_and_uses_no_qubit_twice_in_a_layer(spec, layers):
    assert_is_sound_in_layers(spec, layers)


def test_the_gross_code_has_the_gate_order_of_bravyi_et_al():
    def left(i, j):
        return i % 12 * 6 + j % 6

    def right(i, j):
        return 72 + left(i, j)

    code = qcc.load_code("bb:144,12")
    pairs = [
        {
            control.value: target.value
            for gate in stim.Circuit(layer)
            for control, target in gate.target_groups()
        }
        for layer in str(ordered_round(code, "searched")).split("TICK")[1:-1]
    ]
    # The neighbours of the first check of each type, and the order, as their program has them.
    x_check = [left(3, 0), left(0, 1), left(0, 2), right(0, 3), right(1, 0), right(2, 0), None]
    z_check = [
        left(0, -3),
        left(-1, 0),
        left(-2, 0),
        right(-3, 0),
        right(0, -1),
        right(0, -2),
        None,
    ]
    assert [layer.get(144) for layer in pairs] == [x_check[i] for i in (6, 1, 4, 3, 5, 0, 2)]
    assert [layer.get(144 + 66) for layer in pairs] == [z_check[i] for i in (3, 5, 0, 1, 2, 4, 6)]
