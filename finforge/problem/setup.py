"""From a design to its problem."""

import math
from functools import lru_cache

import numpy as np

from finforge.design.cooling import Cooling, Flow, Forced, Natural, Stream
from finforge.design.impellers import Impeller, Points
from finforge.design.layout import mounting_of, region_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.design.surroundings import blowing
from finforge.geometry.directions import written
from finforge.geometry.placement import as_vector
from finforge.part.blueprint import shape_of
from finforge.part.long_parts import extrapolated_metrics
from finforge.part.metrics import Metrics
from finforge.part.part import Part, build, design_of
from finforge.problem.core import Core, Metal
from finforge.problem.equivalent import with_true_shape
from finforge.problem.forcing import Buoyancy, FanCurve, FixedFlow, Forcing, Wind
from finforge.problem.problem import HeatLoad, Problem
from finforge.problem.surroundings import Clearance, FanOnTop, Surroundings
from finforge.problem.true_shape import whole_part_of
from finforge.structures.fins import Straight
from finforge.structures.pins import PinBank
from finforge.structures.plates import CubicPlate
from finforge.support.errors import DesignError, shown
from finforge.support.units import MM

_DIGITS_OF_A_DIRECTION = 3  # a turned solid's axes are typed to a few digits, and a mirror needs an exact zero


def problem_of(design: Design, core: Core) -> Problem:
    """A stator's heat and a drive's wash depend on the answer, so `thermal` adds them. The design has no profile."""
    cooling, face = design.require_cooling(), design.mounting_face
    surroundings = _surroundings(design)
    if not (isinstance(cooling, Natural) or surroundings or core.min_flow_area or _needs_no_channel(design, core)):
        if isinstance(design.envelope, Solid):
            raise _barred(design)
        if cooling.names_a_liquid:
            raise design.structure.refuse("kind", "no liquid can pass along this structure; choose another")
        raise cooling.refuse("kind", f'no air can pass along this {design.structure.kind} structure; use "natural"')
    loads = [
        HeatLoad(power=source.power or 0, footprint=source.footprint(face), key=source.own_path("power"))
        for source in design.source
    ]
    if isinstance(cooling, Natural) and cooling.power and not loads:
        loads = [HeatLoad(power=cooling.power, key="cooling.power")]
    return Problem(
        name=design.name,
        core=core,
        mounting=mounting_of(design) if design.has_fittings else None,
        mounting_face=face,
        copies=design.envelope.copies,
        supply=cooling.supply,
        forcing=_forcing(cooling, core),
        loads=tuple(loads),
        surroundings=surroundings,
        swirl=math.tan(math.radians(cooling.swirl or 0)) if isinstance(cooling, Forced) else 0.0,
        casing_h=(cooling.casing_h or 0.0) if isinstance(cooling, Forced) else 0.0,
    )


def _surroundings(design: Design) -> Surroundings | None:
    if blowing(design) != "along":
        return FanOnTop(draws_up=blowing(design) == "up")
    if design.duct and (design.duct.top or design.duct.sides):
        return Clearance(top=design.duct.top, sides=design.duct.sides)
    return None


def _needs_no_channel(design: Design, core: Core) -> bool:
    return bool(core.whole and (core.whole.passage or isinstance(design.cooling, Stream)))


def _barred(design: Design) -> DesignError:
    along = shown(written(np.array(region_of(design).placement.axes[2])))
    fix = 'give another, or "down"; add clearance by [duct]; or for a passage inside it, add [ports]'
    return DesignError(f"cooling.direction = {along}: no flow can pass along this solid in a close duct; {fix}")


def _forcing(cooling: Cooling, core: Core) -> Forcing:
    match cooling:
        case Flow():
            return FixedFlow(cooling.m3_h)
        case Impeller():
            return _fan_curve(cooling, cooling.points_at(core.channel.height))
        case Stream():
            return Wind(cooling.velocity) if cooling.velocity else wash(cooling, cooling.thrust or 0.0)
        case Natural():
            up = core.true_region.placement.turned_to_channel(cooling.upward(core.channel))
            rounded = as_vector(up.round(_DIGITS_OF_A_DIRECTION))
            return Buoyancy(emissivity=cooling.emissivity, up=rounded, floor=cooling.floor)
    raise NotImplementedError(f"no forcing for cooling of kind {cooling.kind}")


def wash(stream: Stream, thrust: float) -> Wind:
    """The far wake of an ideal propeller, by momentum theory."""
    assert stream.propeller_radius
    disc = math.pi * (stream.propeller_radius * MM) ** 2
    return Wind(math.sqrt(2 * thrust / (stream.supply.inlet.density * disc)))


@lru_cache(maxsize=32)
def _fan_curve(fan: Impeller, points: Points) -> FanCurve:
    """By the fan laws. The `points` are the fan's own, since its file may have changed."""
    speed = fan.speed / fan.rated_speed if fan.speed and fan.rated_speed else 1.0
    scales = (speed * fan.count, speed**2) if fan.arrangement == "parallel" else (speed, speed**2 * fan.count)
    flows, pressures = (np.array(points) * scales).T
    measured = flows[0], flows[-1]
    rising = np.flatnonzero(np.diff(pressures) > 0)
    stall = flows[rising[-1] + 1] if len(rising) else 0.0
    if pressures[-1] > 0:  # carry its last fall on, to no pressure
        higher = np.flatnonzero(pressures > pressures[-1])[-1]
        run = (flows[-1] - flows[higher]) / (pressures[higher] - pressures[-1])
        flows, pressures = np.r_[flows, flows[-1] + run * pressures[-1]], np.r_[pressures, 0]
    if flows[0] > 0:  # and its first pressure back, to no flow
        flows, pressures = np.r_[0, flows], np.r_[pressures[0], pressures]
    return FanCurve(
        machine=fan.kind,
        flows=flows,
        pressures=pressures,
        density=fan.datasheet_density,
        measured=measured,
        stall=stall,
    )


def core_of(subject: Design | Part) -> Core:
    """A design is meshed only if it has no closed form. One core serves every cooling of the same part."""
    design = design_of(subject)
    if not design.is_regular:
        part = subject if isinstance(subject, Part) else build(design)
        return with_true_shape(measured_core(part.design, part.metrics), part.design, part.metrics, whole_part_of(part))
    if core := plain_fin_core(design):
        return core
    if not isinstance(subject, Part) and (metrics := extrapolated_metrics(design)):
        return measured_core(design, metrics)
    part = subject if isinstance(subject, Part) else build(design)
    return measured_core(part.design, part.metrics)


def measured_core(design: Design, metrics: Metrics, plain: Metrics | None = None) -> Core:
    """Some figures are from the `plain` metrics, without the fittings. If none are given, that part is built."""
    region = region_of(design)
    manifold, bare = mounting_of(design).manifold if design.has_headers else None, None
    if manifold and manifold.flow_path().passes[0].is_filled:
        bare = measured_core(design.without_fittings(), plain) if plain else core_of(design.without_fittings())
    return Core(
        region=region,
        structure=design.structure,
        shape=shape_of(design),
        metal=_metal_of(design),
        wetted_area=metrics.wetted_area_mm2 * MM**2,
        exposed_area=metrics.exposed_area_mm2 * MM**2,
        base_area=metrics.bare_base_area_mm2 * MM**2,
        shroud_area=metrics.bare_shroud_area_mm2 * MM**2,
        porosity=metrics.porosity,
        min_flow_area=metrics.min_flow_area_mm2 * MM**2,
        throat_area=bare.throat_area if bare else _throat_area(design, metrics, plain) * MM**2,
        crowding=mounting_of(design).crowding() if design.has_fittings else 1.0,
        solid_fraction=metrics.fin_volume_mm3 / region.channel.volume,
        heatsink_grams=metrics.heatsink_mass_g,
        bare=bare,
    )


def _metal_of(design: Design) -> Metal:
    along = design.material.conductivity
    across = design.material.conductivity_across or along
    up = design.process.up
    if up is not None:
        up = region_of(design).placement.turned_to_channel(up)
    return Metal(along_build=along, across_build=across, build_direction=up)


def _throat_area(design: Design, metrics: Metrics, plain: Metrics | None) -> float:
    """mm². Only pins and pierced plates are rated by it, so no other structure is built a second time."""
    if design.has_fittings and design.is_regular and isinstance(design.structure, PinBank | CubicPlate):
        metrics = plain or Part(design.without_fittings()).metrics
    return metrics.min_flow_area_mm2


def plain_fin_core(design: Design) -> Core | None:
    """Plain straight fins need no mesh. None for anything else."""
    fins = design.structure
    if not (isinstance(fins, Straight) and fins.is_plain) or design.has_fittings:
        return None
    if design.frame and isinstance(design.cooling, Natural):  # still air also reaches the frame's ends
        return None
    region = region_of(design)
    channel = region.channel

    def width_at(h: float) -> float:
        return channel.width * (1 + channel.curvature * (h - channel.height / 2))

    length, height = channel.length, channel.height
    metal = fins.count * fins.thickness
    skins = channel.volume_between(-channel.base, 0) + channel.volume_between(height, channel.top)
    bare_base = (width_at(0) - metal) * length
    wetted = bare_base + 2 * fins.count * height * length
    outside = 2 * (skins / length + metal * height)  # the two ends
    if channel.shroud:
        bare_shroud = (width_at(height) - metal) * length
        wetted += bare_shroud
        outside += width_at(channel.top) * length
    else:
        bare_shroud = 0.0
        wetted += metal * length  # the tips
    if not channel.curvature:
        outside += 2 * (channel.base + channel.shroud) * length  # a plate's edges
    fraction = metal / channel.width
    return Core(
        region=region,
        structure=fins,
        shape=fins,
        metal=_metal_of(design),
        wetted_area=wetted * MM**2,
        exposed_area=(wetted + outside) * MM**2,
        base_area=bare_base * MM**2,
        shroud_area=bare_shroud * MM**2,
        porosity=1 - fraction,
        min_flow_area=(1 - fraction) * channel.frontal_area * MM**2,
        throat_area=(1 - fraction) * channel.frontal_area * MM**2,
        crowding=1.0,
        solid_fraction=fraction,
        heatsink_grams=(skins + fraction * channel.volume) * design.material.density / 1000,
    )
