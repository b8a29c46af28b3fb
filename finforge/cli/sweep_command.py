"""finforge sweep"""

from pathlib import Path
from typing import Annotated

import typer

import finforge as ff
from finforge.cli.options import (
    AsJson,
    Folder,
    OneDesign,
    QualityIfSimulated,
    Settings,
    Simulate,
    Variations,
    check_table_path,
    load_all,
    variations_from,
)
from finforge.cli.output import emit, say, tell, working


def sweep(
    source: OneDesign,
    variations: Variations = None,
    cases: Annotated[
        Path | None, typer.Option(metavar="CSV", help="A column for each key, a row for each case.")
    ] = None,
    output: Folder = Path("exports"),
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="[default: DIR/NAME.sweep.csv]")] = None,
    check: Annotated[bool, typer.Option("--check", help="Also run the print check on each case.")] = False,
    formats: Annotated[
        str | None, typer.Option("--format", "-f", metavar="LIST", help="Also write stl,step,3mf,obj,ply.")
    ] = None,
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", min=1, help="Processes.  [default: all cores]")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")] = None,
    simulate: Simulate = False,
    quality: QualityIfSimulated = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Many variants to one table and a Pareto plot. Run it again to resume."""
    (design,) = load_all([source], settings)
    check_table_path(csv, [source], [design])
    vary = variations_from(variations)
    try:
        with working(design.name):
            found = ff.sweep(
                design,
                vary,
                cases=cases,
                output=output,
                csv=csv,
                check=check,
                formats=formats or (),
                jobs=jobs,
                scheduler=scheduler,
                simulate=simulate,
                quality=quality,
            )
    except KeyboardInterrupt:
        say("stopped; the finished cases are kept, and the same command goes on from here")
        raise

    count = len(found.rows)
    failed = sum(row["status"] != "ok" for row in found.rows)
    if as_json:
        for row in found.rows:
            emit(row)
    else:
        print(f"{count} cases: {failed} failed, {found.resumed} resumed, {len(found.front)} on the Pareto front")
        for file in found.files:
            print(f"wrote {file}", flush=True)
    tell({design.name: [*found.warnings, *found.notes]})
    raise typer.Exit(1 if failed == count else 0)
