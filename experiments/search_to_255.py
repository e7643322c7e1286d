"""Regenerate results/best_cyclic_codes.csv: the best cyclic code for every odd n <= 255 and k.

It takes about seven minutes of one core. It resumes from the file, so delete that to start again.
"""

from pathlib import Path

import qcc_sim as qcc
from qcc_sim.cli.progress import progress_bar

OUT = Path(__file__).parent / "results" / "best_cyclic_codes.csv"


def main() -> None:
    with progress_bar("Searching") as progress:
        result = qcc.search(255, budget=100_000_000, out=OUT, progress=progress)
    print("\n".join(result.table().notes))


if __name__ == "__main__":
    main()
