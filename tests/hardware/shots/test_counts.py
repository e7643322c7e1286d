import base64
import codecs
import contextlib
import io
import json
import zlib
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.primitives import BitArray
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime import RuntimeEncoder

import qcc_sim as qcc
from qcc_sim.hardware.saved_files import parse_document
from qcc_sim.hardware.shots.counts import bare_shots, to_counts
from qcc_sim.hardware.shots.reading import Reading
from qcc_sim.hardware.shots.tables import read_table

COUNTS = {"000000": 1200, "010110": 7, "100001": 3}
HEX_SAMPLES = ["0x0"] * 1200 + ["0x16"] * 7 + ["0x21"] * 3
TABLE = "000000,1200\n010110,7\n100001,3\n"


@pytest.fixture(scope="module")
def circuit(make):
    return make("5,1")


@pytest.fixture
def read(circuit, tmp_path):
    def counts_in(content, name="counts.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return qcc.decode_counts(tmp_path / name, circuit).counts

    return counts_in


def parsed(text):
    document = parse_document(text)
    return read_table(text, Reading()) if document is None else document


def split_into_registers(circuit, sizes):
    names = ("z", "data", "a")  # Neither sorted nor free of the words that results use.
    registers = [ClassicalRegister(size, name) for size, name in zip(sizes, names, strict=True)]
    return QuantumCircuit(circuit.qubits, *registers).compose(circuit)


def test_every_form_of_result_gives_the_same_syndromes(make, tmp_path):
    circuit = make("13,1", error="Y2*X4")
    whole = circuit.qiskit_circuit
    split = split_into_registers(whole, (3, 9, 2))
    forms = []
    for version in (whole, split):
        result = AerSimulator(method="stabilizer").run(version, shots=5, memory=True).result()
        sampled = SamplerV2().run([version], shots=5).result()
        counts = result.get_counts()
        forms += [result, counts, result.data()["counts"], result.get_memory()]
        forms += [sampled, sampled[0], sampled[0].data, sampled[0].join_data()]
        for saved in (sampled, sampled[0], result, result.to_dict(), counts):
            forms.append(tmp_path / f"{len(forms)}.json")
            forms[-1].write_text(json.dumps(saved, cls=RuntimeEncoder, sort_keys=True))
    assert list(map(len, next(iter(counts)).split())) == [2, 9, 3]
    forms.append(sampled[0].join_data().get_int_counts())
    expected = "".join("01"[bit] for bit in circuit.manifest.code.syndrome("Y2*X4").tolist())
    for form in forms:
        (row,) = qcc.decode_counts(form, circuit).syndromes
        assert vars(row) == {
            "syndrome": expected, "correction": "IIYIXIIIIIIII", "shots": 5, "failures": 0,
        }  # fmt: skip


def test_stims_own_samples_are_read_in_stims_order(make, tmp_path):
    circuit = make("13,1", error="X0")
    circuit.stim_circuit.compile_sampler().sample_write(3, filepath=str(tmp_path / "shots.01"))
    (row,) = qcc.decode_counts(tmp_path / "shots.01", circuit).syndromes
    assert (row.correction, row.shots) == ("X" + "I" * 12, 3)


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(COUNTS),
        json.dumps({"counts": COUNTS, "note": "it's mine"}, indent=2),
        json.dumps([COUNTS]),
        json.dumps({key: float(count) for key, count in COUNTS.items()}),
        json.dumps(list(Counter(COUNTS).elements())),
        '{"0x0": 1200, "0X16": "7", "0b100001": 3}',
        '{"00 0000": 1200, "01 0110": 7, "10_0001": 3, "111111": 0}',
        json.dumps({"data": {"c": {"samples": HEX_SAMPLES, "num_bits": 6}}}),
        repr(COUNTS),
        repr(Counter(COUNTS)),
        repr({key: np.int64(count) for key, count in COUNTS.items()}),
        f"# run 3\nMonday's run\ncounts = {COUNTS};\n",
        "{“000000”: 1200, “010110”: 7, “100001”: 3,}",
        codecs.BOM_UTF8 + json.dumps(COUNTS).encode(),
        json.dumps(COUNTS).encode("utf-16"),
        TABLE,
        TABLE.replace("\n", "\r\n").encode("utf-16"),
        "Counts of [[5,1]], run 3\n\nbitstring,count\n" + TABLE + ",\n",
        "sep=;\noutcome;count\n" + TABLE.replace(",", ";"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", ": "),
        "00 0000 1200\n01 0110 7  # a burst\n10 0001 3",
        '"000000","1200"\n="010110",7\n\'100001,3',
        ",Bitstring,Counts,note\n0,000000,1200,\n1,010110,7,rare\n2,100001,3,",
        f"```json\n{json.dumps(COUNTS)}\n```",
        "count,outcome\n1200,000000\n7,010110\n3,100001",
        json.dumps({int(key, 2): count for key, count in COUNTS.items()}),
        repr({int(key, 2): count for key, count in COUNTS.items()}),
        ",0\n" + TABLE,
        "outcome,count\n0,1200\n22,7\n33,3",
        "000000,1.2e3\n010110,4\n100001,3\n010110,3",
    ],
    ids=lambda content: repr(content)[:40],
)  # fmt: skip
def test_counts_as_people_save_them_read_like_the_clean_form(content, read):
    assert read(content) == COUNTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("{}", "no shots"),
        ("a title alone", "no line holds"),
        ('{"00000": 5}', "do not match the manifest: '00000' has 5 bits, and it has 6"),
        ('{"0000000": 5}', "do not match the manifest"),
        ('{"0x40": 5}', "an outcome has 7 bits"),
        ("0,1200\n10110,7", "spreadsheet dropped leading zeros"),
        ('{"0": 1200, "10": 7}', r"is this get_int_counts\(\)"),
        ('{"0": 1200, "64": 7}', "an outcome has 7 bits"),
        ("12,000000\n7,010110", "'12' is not an outcome"),
        ("outcome,count\n,1200\n010110,7", "line 2: '' is not an outcome"),
        ("#DIV/0!,1200\n010110,7", "line 1: '#DIV/0!' is not an outcome"),
        ("1.01E+05,7", "spreadsheet has rounded"),
        ('{"000000": 0.75, "000001": 0.25}', "whole number"),
        ('{"000000": -1}', "at least 0"),
        ('{"000000": true}', "whole number"),
        ('{"000000": 1e30}', "at most"),
        ("000000;1.200", "plain whole number"),
        ("000000,1,200", "line 1: .* is not an outcome and its count"),
        ("000000,5\n0000O1,2", "line 2: '0000O1' is not an outcome"),
        ("O00001,2\n000000,5", "line 1: 'O00001' is not an outcome"),
        ('{"000000": 1, "000000": 2}', "listed twice"),
        ("000000\n000001", "Qiskit's order or in Stim's"),
        ("00 0000\n00 0001", "Qiskit's order or in Stim's"),
        ('{"000000": 5', "not valid JSON"),
        ("[" * 100_000 + "{", "not valid JSON"),
        ('{"a":' * 100_000, "not valid JSON"),
        (json.dumps([COUNTS, COUNTS]), "2 circuits"),
        ('{"success": false, "status": "ERROR", "results": []}', "did not succeed"),
    ],
    ids=lambda value: value[:30],
)
def test_counts_that_are_wrong_or_ambiguous_name_the_cause(content, message, read):
    with pytest.raises(qcc.QccError, match=message):
        read(content)


def test_results_of_another_circuit_with_as_many_bits_are_refused(circuit, make):
    other = make("5,1", basis="X").qiskit_circuit
    for result in (SamplerV2().run([other]).result(), AerSimulator().run(other).result()):
        with pytest.raises(qcc.FormatError, match="do not match the manifest: they are of circuit"):
            qcc.decode_counts(result, circuit)


def test_a_sampler_result_of_other_width_or_of_a_sweep_is_refused(circuit):
    with pytest.raises(qcc.FormatError, match="they have 5 bits"):
        qcc.decode_counts(BitArray(np.zeros((4, 1), np.uint8), 5), circuit)
    with pytest.raises(qcc.FormatError, match="not one list of shots"):
        qcc.decode_counts(BitArray(np.zeros((2, 4, 1), np.uint8), 6), circuit)


def test_a_pickle_in_a_saved_result_is_never_loaded(read, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    data = io.BytesIO()
    np.save(data, np.array([[Trap()]]), allow_pickle=True)
    text = base64.b64encode(zlib.compress(data.getvalue())).decode()
    value = {"array": {"__type__": "ndarray", "__value__": text}, "num_bits": 6}
    with pytest.raises(qcc.FormatError, match="holds no classified bits"):
        read(json.dumps({"__type__": "BitArray", "__value__": value}))
    assert not (tmp_path / "sprung").exists()


@given(st.dictionaries(st.integers(0, 63), st.integers(1, 10**9), min_size=1))
def test_printed_counts_read_back(circuit, counts):
    spelled = {f"{outcome:06b}": count for outcome, count in counts.items()}
    table = "\n".join(f"{key},{count}" for key, count in spelled.items())
    for text in (json.dumps(spelled), repr(spelled), table):
        assert to_counts(parsed(text), circuit.manifest) == counts


@given(st.dictionaries(st.integers(0, 63), st.integers(1, 10**9), min_size=1))
def test_saved_int_counts_are_read_or_refused_by_name_but_never_misread(circuit, counts):
    could_be_bits = set(counts) - {0, 1} and set(counts) <= {0, 1, 10, 11}
    for text in (json.dumps(counts), repr(counts)):
        if could_be_bits:
            with pytest.raises(qcc.FormatError, match="get_int_counts"):
                to_counts(parsed(text), circuit.manifest)
        else:
            assert to_counts(parsed(text), circuit.manifest) == counts


def test_counts_without_a_manifest_state_their_width_if_they_can():
    assert bare_shots({"011": 2, "100": 1}, Reading()).bits == 3
    assert bare_shots({"0x3": 2, 4: 1}, Reading()).bits is None
    with pytest.raises(qcc.FormatError, match=r"^The outcomes differ in length"):
        bare_shots({"011": 2, "0100": 1}, Reading())


KEYS = "counts results data memory __value__ __type__ BitArray samples num_bits array fields "
WORDS = st.sampled_from((KEYS + "format circuits field_names metadata 000000 0x1").split())
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 70) | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=3),
)


@given(st.text() | st.text("01x ,;:\n{}[]'\"#e.") | JSON.map(json.dumps))
def test_arbitrary_text_raises_only_our_errors(circuit, text):
    with contextlib.suppress(qcc.QccError):
        assert to_counts(parsed(text), circuit.manifest).total() > 0
