"""`flowsheet new` and `flowsheet schema`."""

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from flowsheet.cli.options import Overwrite, Plugins, Settings, load_plugins, open_plant
from flowsheet.files import Output, staged
from processes.errors import InputError


def new(
    name: Annotated[Path, typer.Argument(help="The file to write; .yaml is added if it is missing.")],
    source: Annotated[str, typer.Option("--from", metavar="PLANT", help="The plant to start from.")] = "train",
    settings: Settings = None,
    overwrite: Overwrite = False,
    plugins: Plugins = None,
) -> None:
    """Write a commented plant file to start from, and beside it the schema that gives editors completion."""
    from flowsheet.description.plant import description_of
    from flowsheet.description.starter import SCHEMA_FILE, commented, json_schema

    file = name if name.suffix in (".yaml", ".yml") else name.parent / f"{name.name}.yaml"
    if os.path.lexists(file):
        raise InputError("this file exists already. Choose another name, or remove it.", file=file)
    plant = description_of(open_plant(source, settings, plugins))
    data = {key: value for key, value in plant.portable(file.parent).items() if key != "description"}
    Output(file.parent, [SCHEMA_FILE], plant.sources, overwrite).check()  # it is signed, and so needs no record
    with staged(file.parent) as folder:
        (folder / file.name).write_text(commented(plant, data | {"name": file.stem}), encoding="utf-8")
        (folder / SCHEMA_FILE).write_text(json.dumps(json_schema(), indent=1), encoding="utf-8")
    print(f"Wrote {file} and {file.with_name(SCHEMA_FILE)}. Next: flowsheet run {file}")


def schema(plugins: Plugins = None) -> None:
    """Print the JSON Schema of plant files."""
    from flowsheet.description.starter import json_schema

    load_plugins(plugins)
    print(json.dumps(json_schema(), indent=1))
