import itertools
from collections import Counter

import pytest
import rustworkx
from qiskit.circuit import Parameter
from qiskit.circuit.library import RXGate, RZZGate
from qiskit.providers import QubitProperties
from qiskit.transpiler import InstructionProperties
from qiskit_ibm_runtime import fake_provider

import qcc_sim as qcc
from qcc_sim.hardware.device.targets import part_of


def set_error(backend, name, qubits, error):
    for ordered in {qubits, qubits[::-1]}:
        duration = backend.target[name][ordered].duration
        properties = InstructionProperties(duration, error)
        backend.target.update_instruction_properties(name, ordered, properties)


@pytest.mark.parametrize("start", range(0, 12, 5))
def test_dead_couplers_are_avoided(start, make, ring):
    backend = ring(12)
    for qubit in range(start + 4, start + 12, 2):
        set_error(backend, "cz", (qubit % 12, (qubit + 1) % 12), 1.0)
    set_error(backend, "cz", ((start - 1) % 12, start), 1.0)
    (block,) = make("5,1", backend=backend).manifest.layout
    assert set(block) == {(start + i) % 12 for i in range(5)}


@pytest.mark.parametrize(("name", "error"), [("measure", 0.3), ("sx", 0.1), ("sx", 1.0)])
def test_bad_qubits_are_avoided(name, error, make, ring):
    backend = ring(12)
    for qubit in (0, 6, 7, 9):
        set_error(backend, name, (qubit,), error)
    circuit = make("5,1", backend=backend)
    assert set(circuit.manifest.layout[0]) == {1, 2, 3, 4, 5}
    assert circuit.manifest.bits[-1].qubit in (8, 10, 11)


def with_faulty_qubits(*qubits):
    """An H of seven qubits, some with lifetimes but no instructions, as IBM reports them."""
    backend = fake_provider.FakeCasablancaV2()
    backend._target = part_of(backend.target, qubits=set(range(7)) - set(qubits))
    return backend


@pytest.mark.parametrize(("faulty", "spare"), [((0, 4), ()), ((0,), (4,)), ((4,), (0,))])
def test_a_qubit_that_is_not_operational_is_never_chosen(faulty, spare, make):
    backend = with_faulty_qubits(*faulty)
    lifetimes = [1 if qubit in faulty else 1e-4 for qubit in range(7)]  # It looks like the best.
    backend.target.qubit_properties = [QubitProperties(t, t) for t in lifetimes]
    circuit = make("5,1", backend=backend, wait="50us", path="2,1,3,5,6")
    assert circuit.manifest.unencoded_qubits == spare
    assert not set(make("5,1", backend=backend, wait="50us").qubits) & set(faulty)


def test_a_qubit_that_is_not_operational_is_refused_by_its_number(make):
    backend = with_faulty_qubits(4)
    for options in ({"unencoded_qubit": 4}, {"path": "0,1,3,5,4"}):
        with pytest.raises(qcc.BackendError, match="qubit 4 as not operational"):
            make("5,1", backend=backend, **options)
    with pytest.raises(qcc.BackendError, match="qubit 4 as not operational"):
        qcc.probe_circuits(1, backend=backend, path=[4])


def test_fractional_gates_are_left_out_so_that_aer_can_check_the_circuit(make, ring, aer_counts):
    backend = ring(6)
    for gate, like in ((RXGate, "sx"), (RZZGate, "cz")):
        perfect = {qubits: InstructionProperties(1e-8, 0) for qubits in backend.target[like]}
        backend.target.add_instruction(gate(Parameter("angle")), perfect)
    circuit = make("5,1", backend=backend, basis="Y", error="X3")
    assert not {"rx", "rzz"} & set(circuit.qiskit_circuit.count_ops())
    (row,) = qcc.decode_counts(aer_counts(circuit.qiskit_circuit), circuit).syndromes
    assert (row.correction, row.failures) == ("IIIXI", 0)


def test_a_line_that_the_lattice_cannot_hold_is_refused_without_a_search(fez):
    graph = fez.coupling_map.graph.to_undirected(multigraph=False)
    corners = min(Counter(rustworkx.two_color(graph).values()).values())
    with pytest.raises(qcc.BackendError, match=f"has more than {2 * corners + 1}. Use"):
        qcc.probe_circuits(150, backend=fez)


def test_a_long_wait_avoids_short_lived_qubits(make, ring):
    backend = ring(12)
    lifetimes = [1e-6 if qubit in (2, 8, 10) else 1e-3 for qubit in range(12)]
    backend.target.qubit_properties = [QubitProperties(t, t) for t in lifetimes]
    assert set(make("5,1", backend=backend, wait="5us").manifest.layout[0]) == {3, 4, 5, 6, 7}


def test_a_chip_cut_into_short_pieces_is_refused(make, ring):
    backend = ring(8)
    for pair in ((3, 4), (7, 0)):
        set_error(backend, "cz", pair, 1.0)
    with pytest.raises(qcc.BackendError, match=r"needs a path of 5 qubits.* more than 4"):
        make("5,1", backend=backend)


def test_missing_figures_take_the_chips_median(make, ring):
    known, unknown = ring(6), ring(6)
    for backend, qubit in itertools.product((known, unknown), range(6)):
        missing = backend is unknown and qubit % 2
        set_error(backend, "cz", (qubit, (qubit + 1) % 6), None if missing else 0.02)
        set_error(backend, "measure", (qubit,), None if missing else 0.03)
    known.target.qubit_properties = [QubitProperties(1e-4, 5e-5)] * 6
    unknown.target.qubit_properties = [QubitProperties(1e-4, 5e-5), QubitProperties()] * 3
    first, second = (
        qcc.forecast(make("5,1", backend=backend, wait="2us"), shots=2000, seed=1)
        for backend in (known, unknown)
    )
    assert first.logical.failures > 100
    assert first.counts == second.counts


def test_a_backend_without_any_calibration_is_perfect(make, ring):
    circuit = make("5,1", backend=ring(6, noise_info=False), wait="1us")
    assert qcc.forecast(circuit, shots=100).counts == {"000000": 100}


def test_the_chosen_path_is_nearly_the_best_of_all_by_qiskits_own_figures(make):
    backend = fake_provider.FakeGuadalupeV2()
    graph = backend.coupling_map.graph.to_undirected(multigraph=False)
    pairs = rustworkx.all_pairs_all_simple_paths(graph, min_depth=5, cutoff=5)
    paths = [path for ends in pairs.values() for found in ends.values() for path in found]

    def gate_errors(path):
        native = make("5,1", kind="encoder", backend=backend, path=path).qiskit_circuit
        places = ([native.find_bit(qubit).index for qubit in step.qubits] for step in native)
        return sum(
            backend.target[s.name][tuple(p)].error for s, p in zip(native, places, strict=True)
        )

    errors = sorted(map(gate_errors, paths))
    assert len(errors) > 40
    assert gate_errors(None) <= errors[len(errors) // 10]


def test_a_path_can_be_given(make, fez):
    for path in ([7, 6, 5, 4, 3], "7, 6, 5, 4, 3", "[7 6 5 4 3]"):
        assert make("5,1", backend=fez, path=path).manifest.layout == ((7, 6, 5, 4, 3),)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("0,1,2,3", "must list 5 different qubits"),
        ("0,1,2,1,0", "must list 5 different qubits"),
        ("0,1,2,3,9", "No working coupler joins qubits 3 and 9"),
        ("0,1,2,3,999", "at most 155"),
        ("a,b", "whole number"),
        (5, "a list of physical qubits"),
    ],
)
def test_a_bad_path_is_refused(path, message, make, fez):
    with pytest.raises(qcc.QccError, match=message):
        make("5,1", backend=fez, path=path)


@pytest.mark.slow
def test_a_97_qubit_code_finds_its_path_on_a_heavy_hex_chip(make, fez):
    (block,) = make("97,1", kind="encoder", backend=fez).manifest.layout
    assert len(set(block)) == 97
    assert all(fez.target["cz"][pair].error < 1 for pair in itertools.pairwise(block))
