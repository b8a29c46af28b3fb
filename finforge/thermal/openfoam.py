"""A design as a case for OpenFOAM: its plain channel, or all of a part with ports, at a fixed flow."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from finforge.design.cooling import Flow
from finforge.design.duty import at_mean_load, duty_of
from finforge.design.impellers import Impeller
from finforge.design.model import Design
from finforge.design.source import names_of
from finforge.design.surroundings import blowing
from finforge.design.unit_checks import input_warnings
from finforge.problem.forcing import FanCurve, FixedFlow
from finforge.problem.setup import core_of
from finforge.rating.correlate import correlate
from finforge.simulation.openfoam.case import write_case
from finforge.simulation.setup import require_quality
from finforge.support.errors import DesignError
from finforge.support.notices import Notice
from finforge.thermal.rate import pose


def write_openfoam(design: Design, folder: Path, quality: str = "normal", *, cell: float | None = None) -> Path:
    """`cell`, in mm at the walls, takes the place of `quality`."""
    require_quality(quality)
    cooling = design.require_cooling()
    if not isinstance(cooling, Flow | Impeller):
        raise cooling.refuse("kind", 'an OpenFOAM case is a ducted flow; use "flow", "fan" or "pump"')
    if not design.is_regular or design.duct or blowing(design) != "along":
        raise DesignError("--openfoam: its case is a plain plate, sector or ring in a close duct; simulate without it")
    for key in ("swirl", "casing_h"):
        if getattr(cooling, key):
            raise cooling.refuse(key, "the case of --openfoam has none; remove it, or simulate without --openfoam")
    problem = pose(at_mean_load(design), core_of(design))
    notes = [*input_warnings(design), *_left_out(design)]
    if isinstance(problem.forcing, FanCurve):
        problem = replace(problem, forcing=FixedFlow(correlate(problem, cooling.model).flow_m3_h))
        message = f"the flow is the {cooling.kind}'s operating point by `finforge rate`; this case does not seek it"
        notes.append(Notice("estimated", message))
    write_case(problem, folder, quality, notes, cell, names_of(design.source) if design.has_headers else ())
    return folder


def _left_out(design: Design) -> Iterator[Notice]:
    if duty_of(design):
        yield Notice("unmodelled-detail", "the duty cycle is left out: this is a steady case, at the mean load")
    if design.has_headers:
        if design.stator:
            yield Notice("unmodelled-detail", "the stator is left out: the mounting face is at one temperature")
        return
    if design.has_fittings or design.frame:
        message = "the frame, holes, clamp, flange and ports are left out: this is the plain channel"
        yield Notice("unmodelled-detail", message)
    if design.source or design.stator:
        message = "the heat sources and the stator are left out: the mounting face is at one temperature"
        yield Notice("unmodelled-detail", message)
