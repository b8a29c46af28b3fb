"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

import finforge as ff
from finforge.cli.output import tell, working
from finforge.support.errors import DesignError, bad_value
from finforge.support.files import unique_names
from finforge.support.notices import Notice
from finforge.support.outputs import check_csv_name, check_outputs

_DESIGN = "A design file, a metrics file, or a name from `finforge list`."
OneDesign = Annotated[str, typer.Argument(metavar="DESIGN", help=_DESIGN)]
Designs = Annotated[list[str], typer.Argument(metavar="DESIGN...", help=_DESIGN)]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key, as in structure.cell=6; none unsets it. Repeatable."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object a line, and nothing else.")]
Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")]
Variations = Annotated[
    list[str] | None,
    typer.Option("--vary", metavar="KEY=VALUES", help="Values as 0.4,0.6 or FIRST:LAST:STEP. Repeatable."),
]
Quality = Annotated[str, typer.Option(metavar="draft|normal|fine", help="Of the simulation: finer takes longer.")]
Simulate = Annotated[
    bool, typer.Option("--simulate", help="Rate by simulation, which takes seconds to minutes a part.")
]
QualityIfSimulated = Annotated[
    str | None, typer.Option("--quality", help="With --simulate: draft, normal or fine.  [default: normal]")
]
_GOAL = "The least resistance, resistance-mass, mass or temperature, or the most kj or thrust-to-weight."
Goal = Annotated[str, typer.Option(help=_GOAL)]
MaxResistance = Annotated[float | None, typer.Option(metavar="K/W", help="What the part must meet.")]
MaxPressure = Annotated[float | None, typer.Option(metavar="PA", help="The most that its pressure drop may be, in Pa.")]
Margin = Annotated[
    float, typer.Option(metavar="K", help="To be left under each temperature limit.", show_default=False)
]
CsvFile = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Also write a row for each design.")]
_WITH_SERIES = "Also write a row for each design, and beside it the series of any duty cycle."
RatingsCsv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help=_WITH_SERIES)]
SpiceFile = Annotated[
    Path | None, typer.Option("--spice", metavar="FILE", help="Also write the part as a thermal subcircuit.")
]


def split_setting(option: str, setting: str, example: str) -> tuple[str, str]:
    key, equals, value = setting.partition("=")
    if not (equals and key.strip() and value.strip()):
        raise DesignError(f"{option} {setting}: write it as in {option} {example}")
    return key.strip(), value


def changes_from(settings: list[str] | None) -> dict[str, Any]:
    from finforge.design.loading import parse_value

    pairs = (split_setting("--set", setting, "structure.cell=6") for setting in settings or [])
    return {key: text if key == "name" else parse_value(text) for key, text in pairs}


def variations_from(variations: list[str] | None) -> dict[str, str]:
    varied: dict[str, str] = {}
    for variation in variations or []:
        key, values = split_setting("--vary", variation, "structure.cell=4:9:0.5")
        if key in varied and varied[key] != values:
            raise bad_value(key, values, "it is varied twice; give all its values in one --vary")
        varied[key] = values
    return varied


def protect_inputs(outputs: list[Path], sources: list[str], designs: list["ff.Design"]) -> None:
    from finforge.design.loading import input_files

    check_outputs(outputs, input_files([*sources, *designs]))


def check_table_path(csv: Path | None, sources: list[str], designs: list["ff.Design"]) -> None:
    if csv:
        check_csv_name(csv)
        protect_inputs([csv], sources, designs)


def load_all(sources: list[str], settings: list[str] | None) -> list["ff.Design"]:
    """All are read before any is built, so a mistake in the last costs no wait. No two keep the same name."""
    changes = changes_from(settings)
    designs = [ff.load(source, changes) for source in sources]
    for index, name in enumerate(unique_names([design.name for design in designs])):
        if name != designs[index].name:
            message = f"another design is named {designs[index].name}, so this one is {name}"
            tell({sources[index]: [Notice("renamed", message)]})
            designs[index] = designs[index].model_copy(update={"name": name})
    return designs


def require_cooling(designs: list["ff.Design"]) -> None:
    for design in designs:
        with working(design.name):
            design.require_cooling()
