"""The piece of a part that is solved, and the symmetry by which it stands for the whole."""

from dataclasses import dataclass, field, replace

import numpy as np

from finforge.geometry.channel import Array, Channel, Directions
from finforge.geometry.placement import Placement
from finforge.geometry.primitives import Blueprint
from finforge.geometry.triangles import Mesh
from finforge.mesh.body import build_body
from finforge.mesh.unrolling import unrolled
from finforge.problem.problem import HeatLoad, Problem
from finforge.problem.whole_part import WholePart
from finforge.simulation.fields import Fields
from finforge.solver.grid import ACROSS
from finforge.support.units import MM

_MOST_PERIODS = 400


@dataclass(frozen=True, kw_only=True)
class Symmetry:
    is_periodic: bool = True
    """Whether the flow repeats across, with the domain's width. If not, it is solved all round the whole heatsink."""
    mirrors: tuple[int, ...] = ()
    """The axes with a symmetry plane in the middle. Only the far half is solved."""

    def fold(self, points: Array, channel: Channel) -> Array:
        """From anywhere on the part, (n, 3) in (u, h, z), to the like place in what is solved."""
        points = points.copy()
        if self.is_periodic:
            points[:, ACROSS] %= channel.width
        for axis in self.mirrors:
            middle = channel.extents[axis] / 2
            points[:, axis] = middle + np.abs(points[:, axis] - middle)
        return points

    def unfold(self, fields: Fields) -> Fields:
        for axis in self.mirrors:
            fields = fields.with_mirror_image(axis)
        return fields


@dataclass(frozen=True, kw_only=True, eq=False)
class Domain:
    part: Blueprint = field(compare=False)
    """What it is cut from. The other fields tell it well enough for the cache."""
    channel: Channel
    """As wide as one period, or as the whole part."""
    fraction: float
    """Of the part, that is solved. It passes 1 where a sector is solved in its whole ring."""
    symmetry: Symmetry = field(default_factory=Symmetry)
    triangles: Array
    """The metal's surface in (u, h, z)."""
    has_edges: bool
    """Whether the metal ends at the sides, and does not run on into a next period."""
    pitch: float
    conductivities: Directions
    local_loads: tuple[HeatLoad, ...]
    """Those with a footprint, here in (u, z). They are solved beside the face at one temperature, on the same flow."""
    casing_h: float = 0.0
    """W/mm²/K from the top of the metal's grid to the room."""
    with_surroundings: Array | None = None
    """The triangles of the metal and of all other solids in the grid, united. Those others are adiabatic."""
    mounting: Array | None = None
    """The triangles of the mounting faces, unless the metal's bottom is that."""
    whole: WholePart | None = field(default=None, compare=False)
    """What it is cut from, if no blueprint tells that."""
    placement: Placement = field(default_factory=Placement)

    @property
    def walls(self) -> Array:
        """All that the fluid meets."""
        return self.triangles if self.with_surroundings is None else self.with_surroundings


def one_period(problem: Problem) -> Domain:
    """Without the fittings, and with the loads only if they repeat too."""
    core, loads = problem.core, local_loads(problem)
    channel, pattern = core.channel, core.shape.pattern(core.channel)
    period = core.region.tiles(min(pattern.pitch, channel.width)).channel
    return Domain(
        part=Blueprint(channel, pattern),
        channel=period,
        fraction=period.width / channel.width,
        triangles=surface_of(Blueprint(period, pattern)),
        has_edges=False,
        pitch=period.width,
        conductivities=core.conductivities,
        local_loads=loads if all(spans_the_width(load, channel) for load in loads) else (),
        casing_h=problem.casing_h * MM**2,
    )


def stretch_of(period: Domain, start: float, length: float) -> Domain:
    """So much of one period along the flow, moved to start at z = 0. It has no local loads."""
    channel = replace(period.channel, length=length)
    mesh = build_body(Blueprint(period.channel, period.part.pattern)).against_air()
    moved = Mesh(channel.shift(mesh.vertices, across=0, along=-start), mesh.faces)
    return replace(period, channel=channel, triangles=unrolled(moved, channel), local_loads=())


def is_out_of_reach(period: Domain) -> bool:
    """Whether the whole part has too many periods to be worth meshing."""
    return 1 / period.fraction >= _MOST_PERIODS


def whole_part(problem: Problem, period: Domain) -> Domain:
    """With its holes, clamp and loads. The flow still repeats across."""
    part = with_fittings(problem, period.part)
    return replace(
        period,
        part=part,
        channel=part.channel,
        fraction=1.0,
        triangles=surface_of(part),
        has_edges=problem.core.region.sides is not None,
        local_loads=local_loads(problem),
    )


def with_fittings(problem: Problem, part: Blueprint) -> Blueprint:
    return replace(part, fittings=problem.mounting.in_channel(part.pattern)) if problem.mounting else part


def lacks_fittings(problem: Problem, domain: Domain) -> bool:
    """Whether there are holes or a clamp that the domain leaves out."""
    has_some = problem.mounting and (problem.mounting.holes or problem.mounting.clamp)
    return bool(has_some and not (domain.part.fittings or domain.whole))


def lacks_loads(problem: Problem, domain: Domain) -> bool:
    return any(load.footprint for load in problem.loads) and not domain.local_loads


def surface_of(blueprint: Blueprint) -> Array:
    return unrolled(build_body(blueprint).against_air(), blueprint.channel)


def spans_the_width(load: HeatLoad, channel: Channel) -> bool:
    assert load.footprint
    return load.footprint.width > 0.999 * channel.width and not load.footprint.is_round


def local_loads(problem: Problem) -> tuple[HeatLoad, ...]:
    """From the mounting face's millimetres to the channel's."""
    face, width = problem.mounting_face, problem.core.true_region.channel.width
    to_u, start = width / face.width, face.first_place * face.mm_per_place
    return tuple(
        replace(load, footprint=replace(place, across=(start + place.across) * to_u % width, width=place.width * to_u))
        for load in problem.loads
        if (place := load.footprint)
    )
