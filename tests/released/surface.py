"""What users' formulas, programs and scripts can name. At a release: `python -m tests.released.surface`."""

import json
from pathlib import Path

import typer

import xlreserve
from xlreserve.cli import app
from xlreserve.functions import CATALOGUE, call

RECORD = Path(__file__).with_name("surface.json")


def surface():
    """Lists of names. A later release may add to those of a function's arguments and columns only at the end."""
    found = {"Python names": sorted(xlreserve.__all__)}
    for name, function in CATALOGUE.items():
        found[f"{name} arguments"] = [argument.name for argument in function.arguments]
        found[f"{name} options"] = sorted(function.options)
        value = call(name, *function.example)
        if isinstance(value, list) and not name.startswith("XLR_") and all(isinstance(it, str) for it in value[0]):
            found[f"{name} columns"] = value[0]
    group = typer.main.get_group(app)
    for name in group.list_commands(None):
        found[f"xlreserve {name} options"] = sorted(
            flag for it in group.get_command(None, name).params for flag in it.opts
        )
    return {key: names for key, names in found.items() if names}


if __name__ == "__main__":
    lines = (f"{json.dumps(key)}: {json.dumps(names)}" for key, names in surface().items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
