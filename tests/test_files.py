import csv

import pytest

import qcc_sim as qcc


@pytest.mark.parametrize("label", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1"])
def test_a_label_is_never_a_formula_in_the_syndromes_of_a_sweep(label):
    code = qcc.stabilizer_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], label=label)
    sweep = qcc.hardware_sweep([code], waits=[0, "1us"], effort=0)
    text = qcc.decode_counts([{"000000": 1}] * 2, sweep).syndrome_csv()
    assert {row["code"].replace(" ", "") for row in csv.DictReader(text.splitlines())} == {
        f"'{label.strip()}"
    }


def test_the_one_free_text_of_a_result_file_cannot_start_a_formula():
    with pytest.raises(qcc.ArgumentError, match="starts with a letter or digit"):
        qcc.Task("5,1", qcc.Depolarizing(0.1), decoders={"=1+1": "trapping"})
