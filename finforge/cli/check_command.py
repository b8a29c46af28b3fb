"""finforge check"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import finforge as ff
from finforge.cli.options import AsJson, Settings, changes_from, load_all
from finforge.cli.output import columns, emit, fail, working
from finforge.support.digits import figure
from finforge.support.errors import DesignError, bad_value

if TYPE_CHECKING:
    from finforge.printability.inspection import Inspection


def check(
    sources: Annotated[
        list[str], typer.Argument(metavar="DESIGN-or-FILE...", help="A design, or an STL, 3MF, OBJ, PLY or STEP file.")
    ],
    units: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Of an STL, OBJ or PLY: mm, cm, m or in.  [default: mm]")
    ] = None,
    limits: Annotated[bool, typer.Option("--limits", help="Also list each limit and its source.")] = False,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Will it print? Exits with 1 on an error.

    Choose the machine or the build direction with --set process.machine=slm-280 or --set process.direction=y.
    """
    from finforge.reading.formats import holds_geometry

    files = [source for source in sources if holds_geometry(source)]
    named = [source for source in sources if source not in files]
    designs = dict(zip(named, load_all(named, settings), strict=True))
    if units and not files:
        raise bad_value("--units", units, "designs are in millimetres; it is for STL, OBJ and PLY files")
    process = _process(changes_from(settings)) if files else None

    passed, is_any_refused = True, False
    for source in sources:
        if source in designs:
            with working(designs[source].name):
                inspection = ff.check(designs[source])
        else:
            try:
                with working(Path(source).name):
                    inspection = ff.check(source, process, units=units)
            except DesignError as error:  # the other files are still wanted
                fail(error)
                is_any_refused = True
                continue
        passed = passed and inspection.passed
        if as_json:
            emit(inspection.to_dict())
        else:
            _show(inspection, inspection.name if source in designs else Path(source).name, limits)
    if is_any_refused:
        raise typer.Exit(2)
    raise typer.Exit(0 if passed else 1)


def _process(changes: dict[str, Any]) -> "ff.Process":
    for key, value in changes.items():
        if not key.startswith("process."):
            raise bad_value(key, value, "a finished part has only process keys, such as process.min_wall")
    return ff.Process(**{key.removeprefix("process."): value for key, value in changes.items() if value is not None})


def _show(inspection: "Inspection", name: str, with_limits: bool) -> None:
    print(replace(inspection, name=name))
    if with_limits:
        limits = inspection.limits
        columns([["", key, figure(getattr(limits, key)), source] for key, source in limits.sources.items()], left=4)
