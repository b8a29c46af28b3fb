"""finforge list and finforge init"""

from pathlib import Path
from typing import Annotated, Any

import typer

import finforge as ff
from finforge.cli.options import AsJson, Settings, changes_from
from finforge.cli.output import columns, emit, tell, working
from finforge.support.errors import DesignError, shown, suggest
from finforge.support.files import read_text, replacing, write_text
from finforge.support.notices import as_record

_TEMPLATES = "ring, sector, plate, a bundled design or a structure; or your own STEP, STL or 3MF file."


def list_all(as_json: AsJson = False) -> None:
    """The bundled designs, the structures and the materials."""
    from finforge.design.loading import bundled
    from finforge.design.material import MATERIALS
    from finforge.structures import STRUCTURES

    groups = {
        "design": {name: _first_line(read_text(path)) for name, path in bundled().items()},
        "structure": {kind: _first_line(cls.summary()) for kind, cls in STRUCTURES.items()},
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
    name: Annotated[str, typer.Argument(metavar="NAME", help=_TEMPLATES)],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="[default: NAME.toml]")] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write a commented design file to edit.

    For a STEP, STL or 3MF file it guesses the mounting face and the flow, and draws them.
    """
    from finforge.design.saving import template, template_files, template_names
    from finforge.reading.formats import holds_geometry

    if holds_geometry(name):
        _init_solid(Path(name).expanduser(), output, changes_from(settings), as_json)
        return
    if name.lower() not in template_names():
        raise DesignError(f"{name}: no such bundled design or structure; {suggest(name, template_names())}")
    path = _new_file(output or Path(), f"{name.lower()}.toml")
    texts = {path: template(name.lower(), changes_from(settings))}
    for file in template_files(name.lower()):
        copy, text = path.with_name(file.name), read_text(file)
        if not (copy.is_file() and read_text(copy) == text):
            texts[_unused(copy)] = text
    for file, text in texts.items():
        write_text(file, text)
    if as_json:
        emit({"name": path.stem, "files": list(map(str, texts))})
    else:
        print(f"wrote {' and '.join(map(str, texts))}; edit it, then run: finforge build {path}")


def _new_file(place: Path, name: str) -> Path:
    """`place` is the file, or its folder."""
    return _unused(place / name if place.is_dir() else place)


def _unused(path: Path) -> Path:
    if path.exists() or path.is_symlink():
        raise DesignError(f"{path}: it exists already; name another file with -o")
    return path


def _init_solid(file: Path, output: Path | None, changes: dict[str, Any], as_json: bool) -> None:
    from finforge.design.layout import survey_of
    from finforge.design.solid_template import solid_template
    from finforge.design.unit_checks import length_warnings
    from finforge.pages.surroundings import surroundings_picture

    if not file.is_file():
        raise DesignError(f"{file}: no such file; check the path")
    path = _new_file(output or file.parent, f"{file.stem}.toml")
    if path.suffix.lower() != ".toml":
        raise DesignError(f"{path}: a design is saved as TOML; end the name in .toml, or name a folder that exists")
    png = _unused(path.with_name(f"{path.stem}-setup.png"))
    with working(file.name):
        draft = solid_template(file, path.parent, changes)
        picture = surroundings_picture(draft.design, survey_of(draft.design).metal.mesh)
    with replacing(png) as unfinished:
        picture.save(unfinished)
        write_text(path, draft.text)
    warnings = [*length_warnings(draft.design), *draft.warnings]
    if as_json:
        guesses = {guess.key: guess.value for guess in draft.guesses}
        emit({"name": path.stem, "files": [str(path), str(png)], "guesses": guesses, **as_record(warnings)})
    else:
        print(f"wrote {path} and {png}" + (", with these guesses:" if draft.guesses else ""))
        for guess in draft.guesses:
            print(f"  {guess.key} = {shown(guess.value)}  ({guess.reason})")
        print(f"look at the picture, edit the design, then run: finforge simulate {path}")
    tell({file.name: warnings})
