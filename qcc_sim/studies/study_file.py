"""Study files: a sweep over codes and circuits, channels, rounds and decoders, in TOML."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qcc_sim.arguments import Progress, checked_seed, choice, quoted, whole_number
from qcc_sim.codes.code import StabilizerCode
from qcc_sim.codes.notation import code_from_text
from qcc_sim.decoders.by_name import DECODER_NAMES, DecoderLike, decoder_name
from qcc_sim.display import Table, Tabular
from qcc_sim.errors import FormatError, QccError
from qcc_sim.files import PathLike, read_text, user_path
from qcc_sim.own_circuits.placement import Placement, is_circuit
from qcc_sim.own_circuits.soundness import checked_placement
from qcc_sim.results.parameters import parameter_columns
from qcc_sim.results.result import Results
from qcc_sim.studies.monte_carlo import run_tasks
from qcc_sim.studies.sweep import experiments
from qcc_sim.studies.task import Task

STUDY_FORMAT = 1

_TASK_KEYS = ("shots", "max_failures", "engine", "effort")
_KEYS = (
    "format",
    "codes",
    "circuits",
    "channels",
    "rounds",
    "decoders",
    *_TASK_KEYS,
    "seed",
    "out",
)
_CIRCUIT_KEYS = ("file", "qubits", "ticks", "every", "start", "torus", "name")


@dataclass(frozen=True, repr=False)
class Study(Tabular):
    """The tasks of a study file, its seed if it has one, and its result file."""

    tasks: tuple[Task, ...]
    seed: int | None
    out: Path

    def run(
        self,
        *,
        out: PathLike | None = None,
        workers: int | None = None,
        client: Any = None,
        progress: Progress | None = None,
    ) -> Results:
        """Run or resume the study. The options are those of `run_tasks`."""
        return run_tasks(
            self.tasks,
            seed=self.seed,
            workers=workers,
            client=client,
            out=out or self.out,
            progress=progress,
        )

    def table(self) -> Table:
        records = [task.parameters(self.seed) for task in self.tasks]
        header, rows, notes = parameter_columns(records)
        for row, task in zip(rows, self.tasks, strict=True):
            row += [" ".join(task.decoders), task.shots, task.max_failures]
        notes.append(f"{len(rows)} tasks, with results in {self.out}")
        return Table([*header, "decoders", "shots", "max_failures"], rows, notes)

    def __repr__(self) -> str:
        return f"<Study of {len(self.tasks)} tasks>"


def load_study(
    path: PathLike, *, custom_decoders: Mapping[str, DecoderLike] | None = None
) -> Study:
    """Read a study file. Paths in it are relative to its own folder.

    Args:
        custom_decoders: Further decoders that the file may name, such as sinter decoders.
    """
    text = read_text(path)
    try:
        return _study(_parse(text), user_path(path), custom_decoders or {})
    except QccError as error:
        raise type(error)(f"{path}: {error}") from error
    except RecursionError as error:
        raise FormatError(f"{path}: its lists or tables are nested too deeply.") from error


def _parse(text: str) -> dict[str, Any]:
    try:
        given = tomllib.loads(text)
    except ValueError as error:
        # What a word processor or a web page makes of quotes and spaces.
        if (plain := text.translate(str.maketrans("“”‘’\u00a0", "\"\"'' "))) != text:
            return _parse(plain)
        raise FormatError(f"not TOML: {error}.") from error
    # The version comes first: a newer format may have keys that this one lacks.
    for version in (value for key, value in given.items() if key.strip().lower() == "format"):
        if whole_number("format", version) != STUDY_FORMAT:
            raise FormatError(f"it has format {version}, and this qcc_sim reads {STUDY_FORMAT}.")
    fields = {choice("key", key, _KEYS): value for key, value in given.items()}
    if len(fields) < len(given):
        raise FormatError("a key is given twice, in two spellings.")
    for tables in map(fields.get, ("channels", "rounds", "circuits")):
        for table in tables if isinstance(tables, list) else [tables]:
            if isinstance(table, dict) and (astray := [key for key in _KEYS if key in table]):
                raise FormatError(f"{astray[0]} must stand above the first [table] of the file.")
    return fields


def _study(fields: Mapping[str, Any], path: Path, custom: Mapping[str, DecoderLike]) -> Study:
    def entries(key: str, default: list[Any] | None = None) -> list[Any]:
        if (value := fields.get(key, default)) in (None, []):
            raise FormatError(f"a study needs {key}.")
        return value if isinstance(value, list) else [value]

    listed = entries("decoders") if "decoders" in fields else []
    decoders = dict(_named_decoder(name, custom) for name in listed) or None
    options = {key: fields[key] for key in _TASK_KEYS if key in fields}
    circuits = entries("circuits") if "circuits" in fields else []
    codes = entries("codes") if "codes" in fields or not circuits else []
    sources = [_located(code, path.parent) for code in codes]
    sources += [_placed(circuit, path.parent) for circuit in circuits]
    grid = experiments(sources, entries("channels"), entries("rounds", [None]), folder=path.parent)
    tasks = tuple(Task(point, point.noise, decoders=decoders, **options) for point in grid)
    out = fields.get("out", f"{path.stem}.csv")
    if not isinstance(out, str) or not out.isprintable():
        raise FormatError(f"out must be a file name in quotes, not {quoted(out)}.")
    seed = checked_seed(fields["seed"]) if "seed" in fields else None
    return Study(tasks, seed, path.parent / user_path(out))


def _named_decoder(text: object, custom: Mapping[str, DecoderLike]) -> tuple[str, DecoderLike]:
    has_options = isinstance(text, str) and "=" in text and text not in custom
    name = decoder_name(text) if has_options else choice("decoder", text, [*DECODER_NAMES, *custom])
    return name, custom.get(name, name)


def _located(code: object, folder: Path) -> StabilizerCode | Placement:
    if not isinstance(code, str):
        raise FormatError(
            f'each code must be in quotes, as in codes = ["13,1"], not {quoted(code)}.'
        )
    return _placed(code, folder) if is_circuit(code) else code_from_text(code, folder)


def _placed(circuit: object, folder: Path) -> Placement:
    """Read a file's name, or a table of it and the options of `Placement`."""
    table = circuit if isinstance(circuit, dict) else {"file": circuit}
    where = {choice("key for a circuit:", key, _CIRCUIT_KEYS): v for key, v in table.items()}
    if len(where) < len(table):
        raise FormatError("a key for a circuit is given twice, in two spellings.")
    if not isinstance(file := where.pop("file", None), str):
        raise FormatError(f'each circuit needs a file, as in file = "a.stim", not {quoted(file)}.')
    return checked_placement(folder / user_path(file), **where)
