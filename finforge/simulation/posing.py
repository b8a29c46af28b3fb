"""From a part to the case that stands for it: one period if all repeats, and else the whole where it can be had."""

from dataclasses import dataclass, replace

import numpy as np

from finforge.design.cooling import Impeller, Natural, Stream
from finforge.design.model import Design
from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array, Channel
from finforge.geometry.primitives import Blueprint
from finforge.mesh.body import build_body
from finforge.mesh.unrolling import unrolled
from finforge.part.blueprint import blueprint_of
from finforge.simulation.case import Case, Patch, Thinning
from finforge.simulation.open_posing import all_round, in_a_stream, in_still_air, with_radiation
from finforge.simulation.resolution import Scales, is_affordable, wanted_spacing, within_budget
from finforge.solver.grid import ACROSS
from finforge.structures.annular import Annular
from finforge.structures.lattices import StrutLattice
from finforge.structures.pins import PinBank
from finforge.thermal.conduction import conductivities
from finforge.thermal.core import Core
from finforge.thermal.fans import FanCurve, fan_curve
from finforge.thermal.liquids import bulk_fluid
from finforge.thermal.port_losses import port_losses
from finforge.thermal.rating import Rating
from finforge.thermal.still_air.cases import axis_is_level
from finforge.thermal.units import MM

_CURVE_POINTS, _VISCOSITY_POINTS = 60, 40
_HOTTEST_RISE = 150.0  # K, over which a liquid's viscosity is tabled
_STILL_LAYER = 0.25  # of k/h. Slow air has thick layers, and the part's own shape needs finer cells than they do
_STILL_PASSAGE = 1.6  # slow air needs fewer cells across a passage
_ROUGHLY_AFFORDABLE = 400  # periods: past this the whole part is not even meshed


@dataclass(frozen=True, kw_only=True)
class Posed:
    case: Case
    scales: Scales
    is_whole: bool
    has_fittings: bool
    """Whether the case holds what holes and a clamp do to the channel."""


def pose(design: Design, core: Core, guess: Rating, quality: str) -> Posed:
    """`guess` is the correlations' bare rating. It gives the first flow, and the thickness of the boundary layers."""
    cooling = design.cooling
    assert cooling and guess.h_W_m2K
    blueprint = blueprint_of(design)
    channel, pattern = blueprint.channel, blueprint.pattern
    if guess.temperature_rise_K:
        fluid = cooling.fluid_at(cooling.ambient + guess.temperature_rise_K / 2)
    else:
        fluid = bulk_fluid(cooling, guess.heat_W, guess.flow_m3_h)
    scales = Scales(
        wall=_thinnest_wall(design, core),
        passage=core.hydraulic_diameter / MM,
        boundary_layer=fluid.conductivity / guess.h_W_m2K / MM,
    )
    if isinstance(cooling, Natural):
        scales = _in_still_air(scales, design)
    patches = _patches(design, channel)
    load_repeats = all(patch.spans(ACROSS, channel.width) for patch in patches)
    conductivity = conductivities(design, channel)
    one_period = replace(channel, width=min(pattern.pitch, channel.width), depth=channel.base)
    period = Case(
        channel=one_period,
        share=one_period.width / channel.width,
        triangles=_surface(Blueprint(one_period, pattern)),
        has_edges=False,
        conductivity=(conductivity.across, conductivity.up, conductivity.along),
        fluid=fluid,
        flow=guess.flow_m3_h or 0.0,
        drive=_drive(design, core, fluid),
        patches=patches if load_repeats else (),
        thinning=_thinning(design, fluid, guess.heat_W),
        spacing=wanted_spacing(scales),
        pitch=one_period.width,
        porosity=core.porosity,
    )
    if isinstance(cooling, Stream):
        period = in_a_stream(period, cooling)
    elif isinstance(cooling, Natural):
        period = in_still_air(period, cooling, guess, axis_is_level(core.channel, cooling))

    # Ports and a flange lie outside the channel, and a frame under its mounting face.
    fittings = tuple(fitting for fitting in blueprint.fittings if fitting.key.startswith(("hole", "clamp")))
    plain, fitted = Blueprint(channel, pattern), Blueprint(channel, pattern, fittings)
    has_free_sides = period.open_air is not None and not channel.curvature
    whole = _whole(period, fitted, patches) if fittings or has_free_sides or not load_repeats else None
    if whole and is_affordable(whole, quality):
        case, solved = whole, fitted
    elif period.open_air and period.open_air.is_level:
        case, solved = all_round(period, plain), plain
    else:
        case, solved = period, plain
    if isinstance(cooling, Natural) and cooling.emissivity:
        case = with_radiation(case, solved, cooling.emissivity)
    is_whole = solved is fitted
    return Posed(
        case=within_budget(case, scales), scales=scales, is_whole=is_whole, has_fittings=is_whole or not fittings
    )


def _whole(period: Case, part: Blueprint, patches: tuple[Patch, ...]) -> Case | None:
    """With its fittings and sources; None if that is out of the question."""
    channel = part.channel
    if 1 / period.share >= _ROUGHLY_AFFORDABLE:
        return None
    if period.open_air and (period.open_air.is_level or not channel.curvature):
        is_sector = channel.curvature and not channel.closed
        return None if is_sector else all_round(replace(period, patches=patches), part)
    edges = not channel.closed
    return replace(period, channel=channel, share=1.0, triangles=_surface(part), patches=patches, has_edges=edges)


def _in_still_air(scales: Scales, design: Design) -> Scales:
    """The air creeps round a strut or a pin, with no wake to resolve. So that counts by its diameter."""
    structure = design.structure
    wall = 2 * scales.wall if isinstance(structure, StrutLattice | PinBank) else scales.wall
    if isinstance(structure, Annular):  # a hyperbola's mean says little of its tip
        wall = max(wall, min(structure.thickness, structure.tip_thickness or 0))
    return Scales(
        wall=wall, passage=_STILL_PASSAGE * scales.passage, boundary_layer=_STILL_LAYER * scales.boundary_layer
    )


def _surface(blueprint: Blueprint) -> Array:
    return unrolled(build_body(blueprint).against_air(), blueprint.channel)


def _thinnest_wall(design: Design, core: Core) -> float:
    """Twice the metal's volume over its area is a sheet's thickness, and a strut's radius. Grading thins one end."""
    mean = 2 * core.metal_section * core.length / core.fin_area / MM
    structure = design.structure
    root, tip = getattr(structure, structure.wall_key), getattr(structure, f"tip_{structure.wall_key}", None)
    if root and tip:
        return mean * 2 * min(root, tip) / (root + tip)
    return mean


def _patches(design: Design, channel: Channel) -> tuple[Patch, ...]:
    face = design.mounting_face
    to_u = channel.width / face.width
    start = face.first_place * face.mm_per_place
    footprints = [face.footprint(source) for source in design.source]
    return tuple(
        Patch(
            centre=((start + footprint.across) * to_u % channel.width, footprint.along),
            size=(footprint.width * to_u, footprint.length),
            is_round=footprint.is_round,
            power=source.power,
        )
        for source, footprint in zip(design.source, footprints, strict=True)
    )


def _drive(design: Design, core: Core, fluid: Fluid) -> FanCurve | None:
    if not isinstance(design.cooling, Impeller):
        return None
    curve = fan_curve(design.cooling, fluid)
    curve = replace(curve, flows=curve.flows / design.envelope.copies)
    if ports := port_losses(design, core, fluid):
        flows = np.union1d(curve.flows, np.linspace(0, curve.flows[-1], _CURVE_POINTS))
        left = [curve.pressure_at(flow) - (ports.total(flow) if flow else 0) for flow in flows]
        return replace(curve, flows=flows, pressures=np.array(left))
    return curve


def _thinning(design: Design, fluid: Fluid, heat: float | None) -> Thinning | None:
    assert design.cooling
    liquid, inlet = design.cooling.liquid, design.cooling.ambient
    if not (liquid and heat):
        return None
    rises = np.linspace(0, liquid.nearest_known(inlet + _HOTTEST_RISE) - inlet, _VISCOSITY_POINTS)
    viscosities = [liquid.at(liquid.nearest_known(inlet + rise)).viscosity for rise in rises]
    return Thinning(power=heat, rises=rises, viscosities=np.array(viscosities) / fluid.viscosity)
