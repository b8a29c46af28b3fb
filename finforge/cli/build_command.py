"""finforge build"""

from pathlib import Path
from typing import Annotated, Any

import typer

import finforge as ff
from finforge.cad import TIMEOUT
from finforge.cli.options import AsJson, Designs, Folder, Settings, load_all, protect_inputs
from finforge.cli.output import emit, fail, side_by_side, tell, working
from finforge.support.digits import figure
from finforge.support.errors import BuildError, DesignError, bad_value
from finforge.support.files import file_stem
from finforge.support.labels import metric_labels
from finforge.support.notices import Notice
from finforge.support.outputs import check_folder, formats_from, same_file

_FLUID = ("fluid.stl", "fluid.step")
_WRITING_ORDER = ("stl", "3mf", "obj", "ply", "metrics.json", "png", "step", *_FLUID)  # the quick and sure ones first
_SIDES = ("cell_mm", "cells")  # these read as 9 × 9 × 9; the other lists are places, or have a figure for each hole
_LONGEST_TIMEOUT = 1e6  # seconds; a lock cannot wait much longer on Windows


def build(
    sources: Designs,
    output: Folder = Path("exports"),
    formats: Annotated[
        str, typer.Option("--format", "-f", metavar="LIST", help="Any of stl,step,3mf,obj,ply.")
    ] = "stl",
    fluid: Annotated[
        bool, typer.Option("--fluid", help="Also write the air for CFD, as STL surfaces and STEP.")
    ] = False,
    duct_before: Annotated[float, typer.Option(metavar="MM", help="Air upstream of the part, with --fluid.")] = 0,
    duct_after: Annotated[float, typer.Option(metavar="MM", help="Air downstream of the part, with --fluid.")] = 0,
    orient: Annotated[
        bool, typer.Option("--orient", help="Turn the part to process.direction, standing on z = 0.")
    ] = False,
    preview: Annotated[
        bool, typer.Option("--preview", help="Also write a picture, with a window cut in the shroud.")
    ] = False,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="How long one stage of a STEP may take.")] = TIMEOUT,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Write the part and its metrics."""
    from finforge.part.part import check_ducts

    suffixes = _suffixes(formats, preview=preview, fluid=fluid)
    if (duct_before or duct_after) and not fluid:
        raise DesignError("--duct-before and --duct-after lengthen the air; add --fluid")
    if not 0 < timeout < _LONGEST_TIMEOUT:
        raise bad_value("--timeout", timeout, "must be a positive number of seconds")
    check_folder(output)
    designs = load_all(sources, settings)
    check_ducts(duct_before, duct_after)
    for design in designs:
        if "step" in suffixes and not design.structure.has_step:  # told now, since optimising takes minutes
            raise bad_value(
                "--format", formats, f"{design.name} has 3D optimised fins, which have no STEP; use stl or 3mf"
            )
        if isinstance(design.envelope, ff.Solid):
            _check_solid(design, formats if "step" in suffixes else None, fluid=fluid)
    planned = [
        _plan(source, design, output, suffixes, is_changed=bool(settings))
        for source, design in zip(sources, designs, strict=True)
    ]
    protect_inputs([path for paths, _ in planned for path in paths.values()], sources, designs)
    complete = True
    for design, (paths, notes) in zip(designs, planned, strict=True):
        files: list[Path] = []
        errors: list[str] = []
        with working(design.name):
            part = ff.build(design)
            for suffix, path in paths.items():
                try:
                    if suffix in _FLUID:
                        files += part.export_fluid(
                            path, duct_before=duct_before, duct_after=duct_after, timeout=timeout
                        )
                    else:
                        files.append(part.export(path, oriented=orient, timeout=timeout))
                except BuildError as error:  # the other formats are still wanted
                    stale = "; that file is older" if path.exists() else ""
                    errors.append(f"{path} was not written{stale}: {error}")
        record = part.to_dict() | {"files": list(map(str, files)), "errors": errors}
        if as_json:
            emit(record)
        else:
            _summary(record)
        tell({design.name: [*part.warnings, *notes]})
        for message in errors:
            fail(message)
            complete = False
    raise typer.Exit(0 if complete else 1)


def _check_solid(design: "ff.Design", formats_with_step: str | None, *, fluid: bool) -> None:
    from finforge.part.solid_part import NO_FLUID, why_no_step

    if formats_with_step and (reason := why_no_step(design)):
        raise bad_value("--format", formats_with_step, f"{reason}; use stl or 3mf")
    if fluid:
        raise DesignError(f"--fluid: {NO_FLUID}")


def _plan(
    source: str, design: "ff.Design", output: Path, suffixes: list[str], *, is_changed: bool
) -> tuple[dict[str, Path], list[Notice]]:
    """The files to write, by suffix. A part that is built again from its own metrics file leaves that as it is."""
    from finforge.design.loading import locate

    paths = {suffix: output / f"{file_stem(design.name)}.{suffix}" for suffix in suffixes}
    if is_changed or not same_file(paths["metrics.json"], locate(source)):
        return paths, []
    return paths, [Notice("input-kept", f"{paths.pop('metrics.json')} is the input, so it is left as it is")]


def _suffixes(formats: str, *, preview: bool, fluid: bool) -> list[str]:
    asked = formats_from(formats) | {"metrics.json"}
    if preview:
        asked.add("png")
    if fluid:
        asked.update(_FLUID)
    return [suffix for suffix in _WRITING_ORDER if suffix in asked]


def _built_figure(key: str, value: Any) -> str:
    if isinstance(value, list | tuple) and key not in _SIDES:
        return f"[{', '.join(map(figure, value))}]"
    return figure(value)


def _summary(record: dict[str, Any]) -> None:
    side_by_side([record], metric_labels([record]))
    if built := record["built"]:
        print("built with", ", ".join(f"{key} = {_built_figure(key, value)}" for key, value in built.items()))
    for file in record["files"]:
        print(f"wrote {file}")
    print()
