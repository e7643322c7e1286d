import re
import shlex
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import qcc_sim as qcc
from qcc_sim.extras import import_extra

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize("extra", ["ibm", "dask", "decoders"])
def test_the_hint_installs_an_extras_packages_into_this_python_and_leaves_qcc_sim_alone(extra):
    with pytest.raises(qcc.MissingExtraError, match="absent is not installed") as raised:
        import_extra("absent", extra=extra)
    words = shlex.split(str(raised.value).partition("Run: ")[2])
    assert words[:4] == [sys.executable, "-m", "pip", "install"]
    declared = PROJECT["optional-dependencies"][extra]
    assert {Requirement(w).name for w in words[4:]} == {Requirement(d).name for d in declared}


def test_a_package_that_is_broken_is_not_called_missing(tmp_path, monkeypatch):
    (tmp_path / "broken.py").write_text("from json import nothing")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(qcc.MissingExtraError, match=r"cannot be imported.*'nothing'"):
        import_extra("broken", extra="ibm")


def test_make_demo_installs_what_the_readmes_commands_need():
    recipe = re.search(r"\(VENV\)/\.installed:.*\n(.*)", (ROOT / "Makefile").read_text())[1]
    assert "ibm" in recipe or "--backend" not in (ROOT / "README.md").read_text()


def test_the_pymatching_that_crashes_on_correlated_matching_is_ruled_out():
    (wanted,) = (r for r in map(Requirement, PROJECT["dependencies"]) if r.name == "pymatching")
    assert "2.3.0" not in wanted.specifier
