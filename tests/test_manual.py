"""The README and docs/: their examples run, their links resolve, and the reference is current."""

import doctest
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import ROOT

import qcc_sim as qcc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"sh", "python"} & {kind for kind, _ in blocks(page)}],
    ids=lambda page: page.name,
)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"__name__": "__main__"}
    for kind, text in blocks(page):
        if kind == "toml":  # Its first line is a comment with its file name.
            Path(text.splitlines()[0].lstrip("# ")).write_text(text)
        elif kind == "sh":
            run = subprocess.run(["bash", "-ec", text], capture_output=True, text=True)
            assert run.returncode == 0, f"{text}\n{run.stderr}"
        elif kind == "python" and ">>>" in text:
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names |= test.globs
        elif kind == "python":
            exec(compile(text, page.name, "exec"), names)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_the_notebook_finds_its_planted_bursts_and_shows_tables_and_pictures(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    checks = "assert 0.85e-3 < fit.rate < 1.15e-3 and results[6].rate < results[0].rate / 10"
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    nbclient.execute(notebook, cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [set(output.data) - {"text/plain"} for output in outputs if "data" in output]
    assert shown.count({"image/png"}) == 3
    assert shown.count({"text/html"}) == len(shown) - 3 == 5


@each_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings}


def test_the_api_reference_has_every_public_name():
    written = (ROOT / "docs" / "reference" / "api.md").read_text()
    assert sorted(re.findall(r"^### (\w+)$", written, re.MULTILINE)) == sorted(qcc.__all__)


def test_the_api_reference_is_current():
    written = runpy.run_path(ROOT / "docs" / "make_api.py")["page"]()
    stored = (ROOT / "docs" / "reference" / "api.md").read_text()
    assert stored == written, "Run python docs/make_api.py."
