"""How a part's rating changes around its working point."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from finforge.design.cooling import LITRE_PER_MINUTE, Cooling, Flow, Natural, Stream
from finforge.design.duty import at_mean_load
from finforge.design.impellers import Impeller
from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.part.part import Part
from finforge.problem.forcing import FanCurve, Wind
from finforge.problem.problem import Problem
from finforge.problem.setup import core_of
from finforge.rating import plumbed
from finforge.rating.forced import closure_of, system_curve
from finforge.result.rating import Rating
from finforge.structures.base import Drawn
from finforge.structures.cellular import Cellular
from finforge.structures.none import NoStructure
from finforge.support import progress
from finforge.support.errors import BuildError, DesignError
from finforge.support.notices import has_code
from finforge.thermal.rate import pose, rate, rate_core, with_closure_asked

_RESISTANCE = "thermal resistance, K/W"
# As fractions of the working point's.
_SYSTEM_FLOWS = np.linspace(0.01, 1.35, 40)
_DRIVES = (0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.2, 1.5)
_FIN_HEIGHTS = (0.4, 0.6, 0.8, 1.25, 1.5, 2)
_PASS_HEIGHTS = (0.7, 1.4)  # few, since each is a whole part to build
_AMOUNTS_OF_METAL = (0.5, 0.75, 1.2, 1.4)


@dataclass(frozen=True, kw_only=True)
class Curve:
    """Curves with the same title share a plot."""

    title: str
    x_label: str
    y_label: str
    points: list[tuple[float, float]]
    working_point: tuple[float, float] | None = None
    note: str = ""


@dataclass(frozen=True)
class _Drive:
    """What a user would turn up to cool the part more."""

    name: str
    unit: str
    now: float
    keys_for: Callable[[float], dict[str, Any]]


def rating_curves(part: Part, rating: Rating) -> Iterator[Curve]:
    for curve in _curves(part, rating):
        if curve.working_point and not rating.is_tested:
            yield replace(curve, note=", ".join(filter(None, [curve.note, "a rough guide only"])))
        else:
            yield curve


def _curves(part: Part, rating: Rating) -> Iterator[Curve]:
    """They are of the steady state."""
    if has_code(rating.warnings, "no-steady-state"):
        return
    design = at_mean_load(part.design)
    problem = pose(design, with_closure_asked(design, core_of(part)))
    yield from _pressure_curves(design, problem, rating)
    yield _against_drive(design, problem, rating)
    yield _resistance_against_mass(design, rating)
    if design.drive:
        yield _thrust_against_current(design, rating)
        yield _thrust_to_weight_against_mass(design, rating)


def _flow_unit(cooling: Cooling) -> tuple[str, float]:
    """Its name, and its size in m³/h."""
    return ("L/min", LITRE_PER_MINUTE) if cooling.liquid else ("m³/h", 1.0)


def _pressure_curves(design: Design, problem: Problem, rating: Rating) -> Iterator[Curve]:
    if not (rating.total_flow_m3_h and rating.pressure_drop_Pa):
        return
    cooling = design.require_cooling()
    unit, size = _flow_unit(cooling)
    mover = "Pump" if cooling.liquid else "Fan"
    axes = {
        "title": f"{mover} and system curves" if isinstance(problem.forcing, FanCurve) else "System curve",
        "x_label": f"flow through the whole heatsink, {unit}",
        "y_label": "pressure, Pa",
    }
    if problem.flow_path:
        pressure_drop = plumbed.system_curve(problem, rating.flow_m3_h, cooling.model)
    else:
        pressure_drop = system_curve(problem, closure_of(problem, problem.supply.inlet, cooling.model))
    flows = _SYSTEM_FLOWS * rating.total_flow_m3_h
    system = [(flow / size, pressure_drop(flow)) for flow in flows]
    yield Curve(points=system, working_point=(rating.total_flow_m3_h / size, rating.pressure_drop_Pa), **axes)
    if isinstance(problem.forcing, FanCurve):
        curve = problem.forcing.in_fluid(problem.supply.inlet)
        points = [(flow / size, pressure) for flow, pressure in zip(curve.flows, curve.pressures, strict=True)]
        yield Curve(points=points, working_point=None, note=cooling.kind, **axes)


def _drive_of(design: Design, problem: Problem) -> _Drive:
    cooling = design.require_cooling()
    match cooling:
        case Impeller():
            rated = cooling.rated_speed or 100
            unit = "rpm" if cooling.rated_speed else "% of rated"
            now = cooling.speed or rated
            return _Drive(f"{cooling.kind} speed", unit, now, lambda speed: {"speed": speed, "rated_speed": rated})
        case Flow():
            unit, size = _flow_unit(cooling)
            return _Drive("flow", unit, cooling.m3_h / size, lambda x: {"flow": x * size, "litres_per_minute": None})
        case Stream():
            assert isinstance(problem.forcing, Wind)
            now = problem.forcing.velocity
            return _Drive("air speed", "m/s", now, lambda speed: {"velocity": speed, "thrust": None})
        case Natural():
            return _Drive("power", "W", problem.power or 0, lambda power: {"power": power})
    raise NotImplementedError(f"no curve for cooling of kind {cooling.kind}")


def _against_drive(design: Design, problem: Problem, rating: Rating) -> Curve:
    cooling = design.require_cooling()
    drive, points = _drive_of(design, problem), []
    if isinstance(cooling, Natural):  # cooling.power takes the place of what gives the heat
        design = design.model_copy(update={"source": (), "stator": None, "motor": None})
    for fraction in _DRIVES:
        changed = design.model_copy(update={"cooling": cooling.model_copy(update=drive.keys_for(fraction * drive.now))})
        with suppress(DesignError):  # more heat than this cooling can take
            points.append((fraction * drive.now, rate_core(changed, problem.core).thermal_resistance_K_W))
    return Curve(
        title=f"Resistance against {drive.name}",
        x_label=f"{drive.name}, {drive.unit}",
        y_label=_RESISTANCE,
        points=points,
        working_point=(drive.now, rating.thermal_resistance_K_W),
    )


def _thrust_against_current(design: Design, rating: Rating) -> Curve:
    assert design.drive and rating.drive_current_A and rating.thrust_N
    held = rating.drive_current_A, rating.thrust_N
    return Curve(
        title="Thrust against current",
        x_label="phase current, A",
        y_label="thrust, N",
        points=sorted({*design.drive.thrust_curve().points, held}),
        working_point=held,
    )


def _thrust_to_weight_against_mass(design: Design, rating: Rating) -> Curve:
    """With lower or higher fins."""
    heights = [fraction * channel_of(design).height for fraction in _FIN_HEIGHTS]
    curve = _against_mass(design, rating, "thrust_to_weight", "envelope.fin_height", heights)
    return replace(curve, title="Thrust to weight against mass", y_label="thrust to weight")


def _resistance_against_mass(design: Design, rating: Rating) -> Curve:
    """With more or fewer fins, thicker or thinner cells, or higher or lower plain passes."""
    structure = design.structure
    if isinstance(structure, NoStructure) and design.has_headers:  # plain passes
        heights = [fraction * channel_of(design).height for fraction in _PASS_HEIGHTS]
        return _against_mass(design, rating, "thermal_resistance_K_W", "envelope.fin_height", heights)
    if isinstance(structure, NoStructure):
        return _against_mass(design, rating, "thermal_resistance_K_W", "structure.kind", [])
    key = structure.size_key if isinstance(structure, Cellular) else "count"
    values = [fraction * getattr(structure, key) for fraction in _AMOUNTS_OF_METAL]
    if key == "count":
        values = sorted(set(map(round, values)) - {getattr(structure, key)})
    return _against_mass(design, rating, "thermal_resistance_K_W", f"structure.{key}", values)


def _against_mass(design: Design, rating: Rating, figure: str, key: str, values: list[float]) -> Curve:
    """A figure of the rating, for each of a key's values that can be built."""
    here = rating.heatsink_mass_g, getattr(rating, figure)
    points = {here}
    if isinstance(design.structure, Drawn):  # optimising each variant would take minutes
        for value in values:
            with suppress(DesignError, BuildError), progress.listening(None):
                other = rate(design.replace({key: value}))
                points.add((other.heatsink_mass_g, getattr(other, figure)))
    return Curve(
        title="Resistance against mass",
        x_label="heatsink mass, g",
        y_label=_RESISTANCE,
        points=sorted(points),
        working_point=here,
        note=f"by {key.partition('.')[2]}" if len(points) > 1 else "",
    )
