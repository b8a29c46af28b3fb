"""What stands round a part, as strokes in its channel's own space: the flow, the duct, the fan and the room."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import shapely

from finforge.design.cooling import Natural, Stream
from finforge.design.duct import Duct
from finforge.design.envelope import Disc
from finforge.design.impellers import Fan
from finforge.design.layout import mounting_of, survey_of, whole_region_of
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.design.surroundings import blowing
from finforge.geometry.channel import Array, Channel, stack, unit
from finforge.geometry.triangles import Mesh
from finforge.geometry.truss import sphere_points
from finforge.mesh.rays import Rays
from finforge.pages.sketch import Stroke, arrow, circle
from finforge.solids.footprint import structure_bounds, without_lugs

COLD, WARM, DUCT, FAN, ROOM = "#1468c8", "#c2255c", "#1b7a43", "#5f3dc4", "#a39a88"
_UP, _ALONG = np.eye(3)[1:]
_ARROW, _GAP = 0.3, 0.06  # of the part's size: an arrow's length, and its distance from the part
_SLOPING = 0.95  # the cosine under which a surface is neither level nor upright
_SECTION_POINTS = 73
_BLADES = 7
_INSIDE_CORNER = 0.12  # of the diagonal: where a surface has its name
_SKY_RAYS, _EDGE_RAYS = 4000, 101


def strokes_round(design: Design, mesh: Mesh) -> Iterator[Stroke]:
    """`mesh` is in the channel's space."""
    cooling, channel = design.cooling, whole_region_of(design).channel
    size = float(np.ptp(mesh.vertices, axis=0).max())
    if design.ports:
        yield from _port_to_port(design, mesh, size)
    elif isinstance(cooling, Natural):
        yield from _still_air(design, mesh, size)
    elif cooling and blowing(design) != "along":
        yield from _from_above(design, mesh, channel, size)
    elif cooling:
        yield from _along(design, channel, size)
        if not isinstance(cooling, Stream):
            if not (design.is_regular or design.duct or design.flange):
                yield from _fitted_duct(mesh, channel, _GAP * size)
                return
            yield from _duct(channel, design.duct or Duct(), 0.0 if design.flange else _GAP * size)


def upward(design: Design) -> Array:
    """In still air, in the channel's space."""
    assert isinstance(design.cooling, Natural)
    region = whole_region_of(design)
    return region.placement.turned_to_channel(design.cooling.upward(region.channel))


def mounted_on(design: Design) -> str | None:
    """In still air, the surface that a flat mounting face lies against."""
    if whole_region_of(design).channel.curvature:
        return None
    if isinstance(design.envelope, Solid) and not survey_of(design).stands_on_its_mounting:
        return None
    cosine = upward(design)[1]
    if abs(cosine) > _SLOPING:
        return "floor" if cosine > 0 else "ceiling"
    return "wall" if 1 - cosine**2 > _SLOPING**2 else "slope"


def _crossing(points: Array, outward: Array, size: float, *, enters: bool, label: str = "") -> Iterator[Stroke]:
    """Arrows outside points (n, 3) at which the flow enters or leaves. The first has the label."""
    nears, fars = (points + reach * size * outward for reach in (_GAP, _GAP + _ARROW))
    colour = COLD if enters else WARM
    for near, far in zip(nears, fars, strict=True):
        yield arrow(far, near, colour) if enters else arrow(near, far, colour)
    if label:
        yield Stroke(np.array([nears[0], fars[0]]), colour, width=0, label=label)


def _along(design: Design, channel: Channel, size: float) -> Iterator[Stroke]:
    count = 8 if channel.closed else 3
    u, h = (np.arange(count) + 0.5) / count * channel.width, np.full(count, channel.height / 2)
    if isinstance(design.cooling, Stream):  # it also passes the part by
        u, h = np.tile(u, 2), np.r_[h, np.full(count, channel.top + 2 * _GAP * size)]
    flange = mounting_of(design).flange if design.flange else None
    for outward, z in ((-1, 0.0), (1, channel.length)):
        points = channel.place(u, h, z)
        if flange and flange.outward == outward:
            centre, radius = flange.place(np.zeros(2), flange.length), flange.flange.opening_radius
            points = circle(centre, _ALONG, 0.7 * radius, 5)[1:]
            if isinstance(design.cooling, Fan):
                yield from _fan(centre, outward * _ALONG, radius, flange.flange.hub_radius, size)
        yield from _crossing(points, outward * _ALONG, size, enters=outward < 0)


def _fitted_duct(mesh: Mesh, channel: Channel, overhang: float) -> Iterator[Stroke]:
    """On the convex outline of an irregular part."""
    outline = shapely.convex_hull(shapely.linestrings(without_lugs(mesh, channel)[:, :2])).simplify(overhang / 50)
    x, y = np.array(outline.exterior.coords).T
    ends = (-overhang, channel.length + overhang)
    for z in ends:
        yield Stroke(stack(x, y, z), DUCT)
    for corner in range(0, len(x) - 1, max(len(x) // 4, 1)):
        yield Stroke(stack(x[corner], y[corner], ends), DUCT)


def _duct(channel: Channel, duct: Duct, overhang: float) -> Iterator[Stroke]:
    left, right, floor, roof = -duct.sides, channel.width + duct.sides, -channel.base, channel.top + duct.top
    start, stop = -overhang, channel.length + overhang
    u, h = np.linspace(left, right, _SECTION_POINTS), np.full(_SECTION_POINTS, roof)
    corners = [(place, roof) for place in u[: -1 : _SECTION_POINTS // 4]]
    if not channel.closed:
        u, h = np.r_[u, u[::-1], left], np.r_[h, np.full(_SECTION_POINTS, floor), roof]
        corners = list(product((left, right), (floor, roof)))
    for z in (start, stop):
        yield Stroke(channel.place(u, h, z), DUCT)
    for corner in corners:
        yield Stroke(channel.place(*corner, (start, stop)), DUCT)
    if not channel.curvature:
        yield Stroke(channel.place((left, right, right, left), floor, (start, start, stop, stop)), DUCT, is_filled=True)
    if duct.top:
        clearance = channel.place(channel.width / 2, (channel.top, roof), channel.length / 2)
        yield Stroke(clearance, DUCT, 2.5, has_head=True, label=f"{duct.top:g} mm")
    if duct.sides:
        clearance = channel.place((0, left), floor, channel.length / 2)
        yield Stroke(clearance, DUCT, 2.5, has_head=True, label=f"{duct.sides:g} mm")


def _from_above(design: Design, mesh: Mesh, channel: Channel, size: float) -> Iterator[Stroke]:
    is_down, is_round = blowing(design) == "down", isinstance(design.envelope, Disc)
    bounds = structure_bounds(mesh, channel)
    (u, z), (width, length) = bounds.mean(axis=1), np.ptp(bounds, axis=1)
    middle, tips = channel.place(u, (channel.height / 2, channel.top), z)
    half = np.array([width, 0, length]) / 2
    flange = mounting_of(design).top_flange if design.flange else None
    if flange:
        centre = tips + flange.length * _UP
        yield from _fan(centre, _UP, flange.opening_radius, flange.hub_radius, size)
        above = circle(centre, _UP, (flange.opening_radius + flange.hub_radius) / 2, 5)[1:]
    else:
        above = tips + half * np.array([(0, 0, 0), *product((-0.55, 0.55), (0,), (-0.55, 0.55))])
    yield from _crossing(above, _UP, size, enters=is_down)
    ways = circle(np.zeros(3), _UP, 1, 9 if is_round else 5)[1:]
    edges = middle + half * ways
    along_edges = edges + np.linspace(-0.5, 0.5, _EDGE_RAYS)[:, None, None] * half * np.cross(_UP, ways)
    depths, _ = Rays(mesh).cast(along_edges + size * ways, -ways)
    is_open = depths.max(axis=0) > depths.min(axis=0).clip(None, 2 * size) + _GAP * size  # a side fin is a flat wall
    yield from _crossing(edges[is_open], ways[is_open], size, enters=not is_down)


def _fan(centre: Array, outward: Array, radius: float, hub: float, size: float) -> Iterator[Stroke]:
    centre = centre + _GAP * size / 2 * outward
    rim, root = (circle(centre, outward, each, 12 * _BLADES + 1) for each in (radius, hub))
    yield Stroke(rim, FAN, 2.5)
    yield Stroke(root, FAN, 2.5)
    for blade in range(0, 12 * _BLADES, 12):
        yield Stroke(np.array([root[blade], rim[blade + 5]]), FAN)


def port_openings(design: Design, mesh: Mesh) -> list[tuple[Array, Array]]:
    """The centre and the outward direction of the inlet, and of the outlet."""
    assert design.ports
    if isinstance(design.envelope, Solid):
        points = whole_region_of(design).placement.to_channel(np.array([design.ports.inlet, design.ports.outlet]))
        return [(point, _way_out(mesh, point)) for point in points]
    manifold = mounting_of(design).manifold
    assert manifold
    return [(face.centre, face.outward) for face in manifold.port_faces()]


def _port_to_port(design: Design, mesh: Mesh, size: float) -> Iterator[Stroke]:
    for (centre, outward), name in zip(port_openings(design, mesh), ("inlet", "outlet"), strict=True):
        yield from _crossing(centre[None], outward, size, enters=name == "inlet", label=name)


def _way_out(mesh: Mesh, point: Array) -> Array:
    """The mean direction in which the open can be seen from a point; or, if it cannot, away from the part's middle."""
    ways = sphere_points(_SKY_RAYS)
    free = ways[Rays(mesh).cast(point, ways)[1] < 0]
    return unit(free.sum(axis=0) if len(free) else point - mesh.vertices.mean(axis=0) + 1e-9)


def _still_air(design: Design, mesh: Mesh, size: float) -> Iterator[Stroke]:
    """The surface that it is mounted on, or the floor under a ring."""
    low, high = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
    if isinstance(design.cooling, Natural) and design.cooling.floor:
        channel, up = whole_region_of(design).channel, upward(design)
        radius = channel.axis_depth + channel.top
        sideways = np.outer((-1, 1, 1, -1), (radius + _GAP * size) * np.cross(up, _ALONG))
        along = np.outer(np.repeat((low[2] - _ARROW * size, high[2] + _ARROW * size), 2), _ALONG)
        corners = sideways + along - (radius + design.cooling.floor) * up
        yield Stroke(corners, ROOM, is_filled=True)
        yield Stroke(corners[3:] + _INSIDE_CORNER * (corners[1] - corners[3]), label="floor")
    if surface := mounted_on(design):
        (left, _, start), (right, _, stop) = low - _ARROW * size, high + _ARROW * size
        corners = stack((left, right, right, left), low[1], (start, start, stop, stop))
        yield Stroke(corners, ROOM, is_filled=True)
        yield Stroke(corners[3:] + _INSIDE_CORNER * (corners[1] - corners[3]), label=surface)
