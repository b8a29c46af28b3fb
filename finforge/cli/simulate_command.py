"""finforge simulate"""

from pathlib import Path
from typing import Annotated

import typer

import finforge as ff
from finforge.cli.options import (
    AsJson,
    Designs,
    Folder,
    Quality,
    RatingsCsv,
    Settings,
    SpiceFile,
    load_all,
    protect_inputs,
    require_cooling,
)
from finforge.cli.output import emit, tell, working
from finforge.cli.rate_command import show_ratings
from finforge.cli.rating_files import RatingFiles
from finforge.support.errors import DesignError
from finforge.support.files import file_stem
from finforge.support.notices import Notice, announcing_to, as_record
from finforge.support.outputs import check_folder


def simulate(
    sources: Designs,
    quality: Quality = "normal",
    output: Folder = Path("exports"),
    fields: Annotated[bool, typer.Option("--fields", help="Also write DIR/NAME.vts, for ParaView.")] = False,
    openfoam: Annotated[
        bool, typer.Option("--openfoam", help="Solve nothing, and write a case for OpenFOAM in DIR/NAME.openfoam.")
    ] = False,
    csv: RatingsCsv = None,
    spice: SpiceFile = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Resistance and pressure drop, from flow and heat solved on the real geometry."""
    designs = load_all(sources, settings)
    check_folder(output)
    asked = RatingFiles(csv, spice, sources, designs)
    if fields:
        protect_inputs([_fields_path(output, design) for design in designs], sources, designs)
    require_cooling(designs)
    if openfoam:
        if fields or csv or spice:
            raise DesignError("--openfoam solves nothing, so it has no --fields, --csv or --spice; leave them out")
        for design in designs:
            _write_openfoam(design, output, quality, as_json)
        return
    simulations, files = [], []
    for design in asked.designs:
        with working(design.name):
            simulation = ff.simulate(design, quality)
            written = [simulation.export_fields(_fields_path(output, design))] if fields else []
        simulations.append(simulation)
        files += written
        if as_json:
            emit(simulation.to_dict() | {"files": list(map(str, written))})
    files += asked.write(simulations)
    if not as_json:
        show_ratings(simulations)
        for file in files:
            print(f"wrote {file}")


def _fields_path(output: Path, design: "ff.Design") -> Path:
    return output / f"{file_stem(design.name)}.vts"


def _write_openfoam(design: "ff.Design", output: Path, quality: str, as_json: bool) -> None:
    from finforge.simulation.openfoam.case import folder_name
    from finforge.thermal.openfoam import write_openfoam

    notices: list[Notice] = []
    with working(design.name), announcing_to(notices.append):
        folder = write_openfoam(design, output / folder_name(design.name), quality)
    if as_json:
        emit({"name": design.name, "files": [str(folder)], **as_record(notices)})
    else:
        print(f"wrote {folder}; to solve it, run {folder / 'Allrun'}, with a number of cores for MPI")
    tell({design.name: notices})
