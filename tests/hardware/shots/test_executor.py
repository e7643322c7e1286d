import json

import pytest
from ibm_quantum_schemas.common import CompressedTensorModel

import qcc_sim as qcc


@pytest.fixture
def twirled_job(cloud, make, tmp_path):
    """A run's file, and the executor's result, in which twirling has flipped half of the bits."""
    circuit = make("5,1", backend="ibm_mock", error="Y2")
    path = qcc.submit(circuit, tmp_path / "run.json", shots=8, twirl=True, confirm=True)
    return path, cloud.raw_result("job-1")


def as_the_service_sends(raw):
    items = [
        {name: CompressedTensorModel.from_numpy(bits).model_dump() for name, bits in item.items()}
        for item in raw
    ]
    return {
        "schema_version": "v2.0",
        "data": [{"results": item, "metadata": {}} for item in items],
        "metadata": {"chunk_timing": []},
        "passthrough_data": raw.passthrough_data,
        "semantic_role": "sampler_v2",
    }


def test_the_executors_raw_result_is_decoded_with_its_twirling_undone(twirled_job, tmp_path):
    manifest, raw = twirled_job
    assert any(bits.any() for name, bits in raw[0].items() if "flips" in name)
    (tmp_path / "raw.json").write_text(json.dumps(as_the_service_sends(raw)))
    for source in (raw, tmp_path / "raw.json"):
        (row,) = qcc.decode_counts(source, manifest).syndromes
        assert (row.correction, row.failures) == ("IIYII", 0)


def test_an_executors_result_that_cannot_be_read_points_to_fetch(twirled_job):
    manifest, raw = twirled_job
    for change in ({"schema_version": "v99"}, {"semantic_role": None}, {"data": 1}):
        with pytest.raises(qcc.FormatError, match="qcc-sim fetch"):
            qcc.decode_counts(as_the_service_sends(raw) | change, manifest)
