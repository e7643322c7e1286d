"""Where the experiments read the paper's figures, and where they leave their own."""

import csv
from pathlib import Path

from qcc_sim.display import Table

HERE = Path(__file__).parent
IMAGES = HERE.parent / "docs" / "images"


def reference(name: str) -> list[dict[str, str]]:
    with (HERE / "reference" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def report(name: str, *tables: Table) -> None:
    """Print tables, and keep them in results/."""
    text = "\n\n".join(map(str, tables))
    (HERE / "results" / f"{name}.txt").write_text(text + "\n")
    print(text)
