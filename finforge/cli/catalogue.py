"""finforge list and finforge init"""

from pathlib import Path
from typing import Annotated

import typer

import finforge as ff
from finforge.cli.options import AsJson, Settings, changes_from
from finforge.cli.output import columns, emit
from finforge.support.errors import DesignError, suggest
from finforge.support.files import read_text, write_text


def list_all(as_json: AsJson = False) -> None:
    """The bundled designs, the structures and the materials."""
    from finforge.design.loading import bundled
    from finforge.design.material import MATERIALS
    from finforge.structures import STRUCTURES

    groups = {
        "design": {name: _first_line(read_text(path)) for name, path in bundled().items()},
        "structure": {kind: _first_line(str(cls.__doc__)) for kind, cls in STRUCTURES.items()},
        "material": {name: _material_line(ff.Material(name=name, **keys)) for name, keys in MATERIALS.items()},
    }
    for group, entries in groups.items():
        if as_json:
            for name, about in entries.items():
                emit({"type": group, "name": name, "description": about})
        else:
            print(f"{group.capitalize()}s")
            columns([["", name, about] for name, about in entries.items()], left=3)
            print()


def _material_line(material: "ff.Material") -> str:
    return (
        f"{material.density:g} g/cm³, {material.conductivity:g} W/m/K, up to {material.max_temperature:g} °C; "
        f"heat treatment: {material.heat_treatment}"
    )


def _first_line(text: str) -> str:
    return text.partition("\n")[0].lstrip("# ")


def init(
    name: Annotated[str, typer.Argument(metavar="NAME", help="ring, sector, plate, a bundled design or a structure.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="[default: NAME.toml]")] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write a commented design file to edit."""
    from finforge.design.saving import template, template_names

    if name.lower() not in template_names():
        raise DesignError(f"{name}: no such bundled design or structure; {suggest(name, template_names())}")
    path = output or Path()
    if path.is_dir():
        path /= f"{name.lower()}.toml"
    if path.exists():
        raise DesignError(f"{path}: it exists already; name another file with -o")
    write_text(path, template(name.lower(), changes_from(settings)))
    if as_json:
        emit({"name": path.stem, "files": [str(path)]})
    else:
        print(f"wrote {path}; edit it, then run: finforge build {path}")
