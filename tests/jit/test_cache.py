"""The kernel cache, on a copy of `jit/` in a package of two small kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qcc_sim as qcc

CALLEE = "from qcc_sim.jit import kernel\n@kernel\ndef inner(x):\n    return x + {}\n"
CALLER = """from qcc_sim.callee import inner
from qcc_sim.jit import kernel
@kernel
def outer(x):
    return inner(x)
"""


@pytest.fixture
def package(tmp_path):
    (folder := tmp_path / "qcc_sim").mkdir()
    source, caches = Path(qcc.__file__).with_name("jit"), shutil.ignore_patterns("__pycache__")
    shutil.copytree(source, folder / "jit", ignore=caches)
    for name in ("progress.py", "errors.py"):
        shutil.copy(Path(qcc.__file__).with_name(name), folder)
    for name, text in {"__init__": "", "callee": CALLEE.format(1), "caller": CALLER}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def python(program, folder, **variables):
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA")}
    command = [sys.executable, "-B", "-c", program]
    return subprocess.run(
        command, cwd=folder, env=environment | variables, capture_output=True, text=True
    )


def answers(package):
    """Return what the kernel gives for two types, and whether it had to be compiled."""
    run = python("from qcc_sim.caller import outer; print(outer(0), outer(0.5))", package.parent)
    assert run.returncode == 0, run.stderr
    return run.stdout.strip(), "compiling" in run.stderr


def cached(package):
    return sorted((package / "__pycache__").iterdir())


def test_a_change_in_another_file_recompiles_and_leaves_no_old_files(package):
    assert answers(package) == ("1 1.5", True)
    assert answers(package) == ("1 1.5", False)
    (package / "__pycache__" / "gone.kernel-12.py311.nbi").touch()
    (package / "callee.py").write_text(CALLEE.format(2))
    assert answers(package) == ("2 2.5", True)
    assert len(cached(package)) == 4  # Two kernels, for two types each.


@pytest.mark.slow
def test_a_change_that_no_kernel_reaches_compiles_nothing(package):
    answers(package)
    (package / "unrelated.py").write_text("x = 1")
    assert answers(package) == ("1 1.5", False)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("imported", "term", "definition"),
    [
        ("from qcc_sim.values import V", "V", "V = {}"),
        ("from qcc_sim import values", "values.V[0]", "import numpy; V = numpy.array([{}])"),
    ],
)
def test_a_changed_constant_of_another_file_recompiles(package, imported, term, definition):
    (package / "callee.py").write_text(f"{imported}\n{CALLEE.format(term)}")
    for value in (1, 2):
        (package / "values.py").write_text(definition.format(value))
        assert answers(package) == (f"{value} {value}.5", True)


@pytest.mark.slow
def test_fields_of_an_argument_that_change_places_recompile(package):
    (package / "callee.py").write_text(CALLEE.replace("x + {}", "x.a"))
    program = "from qcc_sim import callee, values; print(callee.inner(values.Pair(a=1, b=2)))"
    for fields in ("a b", "b a"):
        pair = f"import collections; Pair = collections.namedtuple('Pair', '{fields}')"
        (package / "values.py").write_text(pair)
        assert python(program, package.parent).stdout == "1\n"


@pytest.mark.parametrize(
    "removal",
    [
        "numba.core.dispatcher.Dispatcher.enable_caching = lambda self: None",
        "del numba.core.cpu.CPUTargetOptions.__base__._nrt",
    ],
)
def test_kernels_run_on_a_numba_without_its_private_names(package, removal):
    (package / "callee.py").write_text(CALLEE.format(1).replace("kernel", "step"))
    program = f"import numba; {removal}; from qcc_sim.caller import outer; print(outer(0))"
    run = python(program, package.parent)
    assert run.stdout == "1\n", run.stderr


@pytest.mark.slow
def test_a_damaged_or_empty_cache_file_is_compiled_again(package):
    answers(package)
    inner, *_, outer = cached(package)
    inner.write_bytes(b"")
    data = bytearray(outer.read_bytes())
    data[data.index(b"\x7fELF" if sys.platform == "linux" else b"outer") + 100] ^= 1
    outer.write_bytes(data)
    assert answers(package) == ("1 1.5", True)
    assert answers(package) == ("1 1.5", False)


def test_kernels_refuse_to_run_uncompiled(tmp_path):
    program = "from qcc_sim.cli.app import app; app('simulate 5,1 --p 1 --max-length 2'.split())"
    run = python(program, tmp_path, NUMBA_DISABLE_JIT="1")
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert "NUMBA_DISABLE_JIT" in run.stderr
