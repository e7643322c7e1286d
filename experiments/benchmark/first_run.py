"""The wait on a new install, against release 1.1.0, which is taken from this clone's history."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from experiments.benchmark.harness import Ratio, seconds

ROOT = Path(__file__).parents[2]
RELEASE_1_1_0 = "2fdcfa4"

SET_UP = """
import qcc_sim as qcc
noise = qcc.SingleBurst(p=0.01, max_length=4) + qcc.Depolarizing(0.001)
code, rounds = qcc.load_code("xzzx:25:6:2"), qcc.Rounds(10, gate_noise=1e-3)
"""
PROGRAMS = {
    "the README's first example": """
import qcc_sim as qcc
qcc.burst_limit("25,1")
noise = qcc.SingleBurst(p=0.1, max_length=5) + qcc.Depolarizing(0.005)
qcc.compare("25,1", noise, decoders=["trapping", "ml"], shots=10**6, seed=1)
""",
    "the first example of 1.1.0's README": f"""{SET_UP}
qcc.rank_codes(noise, max_n=17, max_k=1, seed=1)
qcc.burst_limit(code), qcc.distance(code)
qcc.compare(code, noise, rounds=rounds, decoders=["ml", "trapping"], shots=10**4, seed=1)
""",
    "a first run of ml with rounds": f"""{SET_UP}
qcc.simulate(code, noise, rounds=rounds, decoder="ml", shots=10**4, seed=1)
""",
}


def unpack(commit: str, folder: str) -> None:
    command = ["git", "archive", commit, "qcc_sim"]
    archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def cold_time(program: str, source: Path | str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        command, variables = [sys.executable, "-c", program], {"NUMBA_CACHE_DIR": cache}

        def run() -> None:  # `-c` imports from the working folder first.
            subprocess.run(
                command, cwd=source, env=os.environ | variables, check=True, capture_output=True
            )

        return seconds(run, repeats=1)


def side_by_side(program: str, old: str) -> tuple[float, float]:
    """Return the times then and now. A shared machine changes its speed within minutes.

    This release runs again and again meanwhile, so that the old one never has both cores.
    """
    with ThreadPoolExecutor(1) as pool:
        then, times = pool.submit(cold_time, program, old), [cold_time(program, ROOT)]
        while not then.done():
            times.append(cold_time(program, ROOT))
    return then.result(), fmean(times[:-1] or times)


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as old:
        unpack(RELEASE_1_1_0, old)
        for source in old, ROOT:  # As pip does.
            compileall.compile_dir(Path(source, "qcc_sim"), quiet=1)
        for name, program in PROGRAMS.items():
            then, now = side_by_side(program, old)
            detail = f"{now:.0f} s against {then:.0f} s"
            yield Ratio(f"{name} / 1.1.0", now / then, detail, at_most=0.5)
