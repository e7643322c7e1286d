"""What release 1.1.0 offered, as its API reference and its help listed it, is still there."""

import inspect

import typer
from oracles import ROOT

import qcc_sim as qcc
from qcc_sim.cli.app import app

LINES = (ROOT / "tests" / "released-1.1.0.txt").read_text().splitlines()
OFFERED = {name: words for name, _, words in (line.partition(":") for line in LINES)}
COMMANDS = {name.split()[1]: words.split() for name, words in OFFERED.items() if " " in name}
NAMES = {name: words for name, words in OFFERED.items() if " " not in name}


def test_every_name_and_member_is_there_and_takes_its_arguments_in_their_places():
    for path, words in NAMES.items():
        name, _, member = path.partition(".")
        value = getattr(qcc, name)
        if member and member not in getattr(value, "__dataclass_fields__", ()):
            value = getattr(value, member)
        if words:
            placed, _, named = map(str.split, words.partition("*"))
            now = [word for word in inspect.signature(value).parameters if word != "self"]
            assert now[: len(placed)] == placed, path
            inspect.signature(value).bind(*["self"] * bool(member), *placed, **dict.fromkeys(named))


def test_every_command_takes_its_flags():
    group = typer.main.get_command(app)
    for name, flags in COMMANDS.items():
        options = group.get_command(None, name).params
        assert set(flags) <= {flag for o in options for flag in o.opts + o.secondary_opts}, name
