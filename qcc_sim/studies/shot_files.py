"""Files in Stim's formats for shots, written a block at a time."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
import stim

from qcc_sim.algebra.packing import Bits
from qcc_sim.errors import OutputError
from qcc_sim.files import PathLike, check_output

FORMATS = ("01", "b8", "r8", "ptb64", "hits", "dets")


@dataclass(frozen=True)
class ShotFile:
    """Stim's writer cannot append, so each block passes through the file `scratch`."""

    file: BinaryIO
    format: str
    scratch: Path

    def write(self, detectors: Bits, observables: Bits, *, observables_first: bool = False) -> None:
        # The format "dets" names each bit, so its order says nothing.
        swapped = observables_first and self.format != "dets"
        stim.write_shot_data_file(
            data=np.hstack([observables, detectors] if swapped else [detectors, observables]),
            path=self.scratch,
            format=self.format,
            num_detectors=detectors.shape[1],
            num_observables=observables.shape[1],
        )
        self.file.write(self.scratch.read_bytes())


@contextmanager
def open_shot_files(formats: Mapping[PathLike, str]) -> Iterator[list[ShotFile]]:
    """Yield a writer for each path, in its format."""
    targets = {check_output(path, overwrite=True): kind for path, kind in formats.items()}
    try:
        with ExitStack() as stack:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()), "block")
            yield [
                ShotFile(stack.enter_context(target.open("wb")), kind, scratch)
                for target, kind in targets.items()
            ]
    except OSError as error:
        names = error.filename or " and ".join(map(str, formats))
        raise OutputError(f"Cannot write {names}: {error.strerror}.") from error
