"""Primitives as manifold3d solids."""

import math
from dataclasses import dataclass, field
from functools import cache

import manifold3d as m3
import numpy as np

from finforge.geometry.channel import Array, Channel, cross, square_to, unit
from finforge.geometry.primitives import (
    Ball,
    Band,
    Cap,
    Implicit,
    Joined,
    Loft,
    Rod,
    Sampled,
    Solid,
    Sweep,
    Trimmed,
    rectangle,
)
from finforge.geometry.tiling import Placed, Span, Window
from finforge.geometry.triangles import Mesh
from finforge.geometry.truss import Truss, sphere_points
from finforge.mesh.manifolds import to_mesh, to_solid
from finforge.mesh.marching import Marcher
from finforge.mesh.sampled import sampled_mesh

# Faces that a design puts in one place are made to overlap by this much, so that rounding cannot leave a film
# of metal or a crack of air between them.
OVERLAP = 2e-7
_FEWEST_SIDES, _FEWEST_RINGS = 16, 5
_WIDEST_FACET = math.radians(3)
_UPRIGHT = 0.93  # the cosine from which a rod counts as pointing up
# How far a sheet's two solids run past the marching grid, in steps. They differ, so that their ends do not coincide.
_OUTER_SKIRT, _INNER_SKIRT = 0.3, 0.6


def union(solids: list[m3.Manifold]) -> m3.Manifold:
    return m3.Manifold.batch_boolean(solids, m3.OpType.Add)


def prisms_and_their_union(prisms: list[Loft]) -> tuple[list[Mesh], Mesh]:
    solids = [_tube([skin.points for skin in prism.skins]) for prism in prisms]
    return [to_mesh(solid) for solid in solids], to_mesh(union(solids))


def rod_sides(radius: float, tolerance: float) -> int:
    return max(_FEWEST_SIDES, math.ceil(math.pi * math.sqrt(radius / tolerance)))


def cap_facets(cap: Cap, tolerance: float) -> tuple[int, int]:
    """From its apex to its rim, and round it."""
    rings = math.ceil(cap.half_angle * math.sqrt(cap.radius / tolerance) / 2)
    return max(_FEWEST_RINGS, rings), rod_sides(cap.radius * math.sin(cap.half_angle), tolerance)


def arc_step(channel: Channel, pitch: float) -> float:
    """The spacing in u of the facets of a curved skin: a whole number to a pitch, so that every period is alike."""
    if not channel.curvature:
        return math.inf
    radius = float(channel.scale_factor(channel.top)) / channel.curvature
    sag = min(channel.facet_sag, channel.base / 20, (channel.shroud or math.inf) / 20)
    return pitch / math.ceil(pitch * channel.curvature / min(math.sqrt(8 * sag / radius), _WIDEST_FACET))


@dataclass
class Solids:
    """Makes the solids of one part, all with the same facets around the curve."""

    channel: Channel
    pitch: float
    _marchers: dict[Implicit, Marcher] = field(default_factory=dict)

    def block(self, across: Span, heights: Span, along: Span) -> m3.Manifold:
        """The piece of the envelope between these bounds."""
        return self._sweep(rectangle(heights, along), across)

    def layer(self, heights: Span, along: Span, inset: float = 0.0) -> m3.Manifold:
        """A block right across the part, less `inset` at each side that it has."""
        if self.channel.closed:
            return self._ring(rectangle(heights, along))
        return self.block((inset, self.channel.width - inset), heights, along)

    def _ring(self, outline: Array) -> m3.Manifold:
        count = round(self.channel.width / arc_step(self.channel, self.pitch))
        u = np.arange(count) * self.channel.width / count
        points = self.channel.place(u[:, None], outline[:, 0], outline[:, 1]).reshape(-1, 3)
        return _outward(Mesh(points, _walls(count + 1, len(outline)) % len(points)))

    def joined(self, shapes: tuple[Solid, ...]) -> m3.Manifold:
        return union([self.solid(shape) for shape in shapes])

    def solid(self, shape: Solid) -> m3.Manifold:
        match shape:
            case Loft():
                return _tube([skin.points for skin in shape.skins])
            case Rod():
                return self._rod(shape)
            case Sweep():
                start, stop = shape.across
                if self.channel.closed and math.isclose(stop - start, self.channel.width):
                    return self._ring(shape.outline)
                return self._sweep(shape.outline, shape.across)
            case Joined():
                return self.joined(shape.solids)
            case Trimmed():
                solid = self.solid(shape.solid)
                if shape.within:
                    solid = solid ^ self.solid(shape.within)
                return solid - self.joined(shape.without)

    def shape(self, shape: Placed | Ball, window: Window) -> m3.Manifold:
        """A piece of the structure, as far as the window needs it."""
        match shape:
            case Loft() | Rod():
                return self.solid(shape)
            case Ball():
                return self._ball(shape)
            case Cap():
                return self._cap(shape)
            case Band():
                return self._sweep(shape.outline, self.beyond(window.across))
            case Truss(square=True):
                return union([self.shape(member, window) for member in shape.members()])
            case Truss():
                return self._round_struts(shape, window)
            case Implicit():
                return self._implicit(shape, window)
            case Sampled():
                return to_solid(sampled_mesh(shape, self.channel, window.across))

    def _ball(self, ball: Ball) -> m3.Manifold:
        radius = ball.radius
        solid = to_solid(_unit_ball(rod_sides(radius, self.channel.tolerance) ** 2 // 2))
        turn = math.degrees(self.channel.locate(ball.centre)[0] * self.channel.curvature)
        return solid.scale((radius, radius, radius)).rotate((0, 0, turn)).translate(ball.centre)

    def _cap(self, cap: Cap) -> m3.Manifold:
        rings, sides = cap_facets(cap, self.channel.tolerance)
        middle, apex = cap.ends
        axis, along = unit(apex - middle), np.array([0.0, 0.0, 1.0])  # no cap points along z
        ring = _unit_ring(sides) @ np.array([along, cross(axis, along)])
        angles = np.linspace(0, cap.half_angle, rings + 1)
        radii, depths = cap.radius * np.sin(angles), cap.radius * (1 - np.cos(angles))
        frustums = np.diff(depths) @ (radii[:-1] ** 2 + radii[:-1] * radii[1:] + radii[1:] ** 2)
        radii *= math.sqrt(cap.depth**2 * (3 * cap.radius - cap.depth) / frustums)  # to the cap's own volume
        points = apex + radii[1:, None, None] * ring - depths[1:, None, None] * axis
        return m3.Manifold.hull_points(np.vstack([apex, *points]))

    def _round_struts(self, truss: Truss, window: Window) -> m3.Manifold:
        """Most struts reach into the window only with one end. Cutting them short first halves the work."""
        (left, right), (near, far) = window.across, window.along
        heights = -min(self.channel.base / 2, 0.1), self.channel.height + 0.1
        room = self.block((left - 0.01, right + 0.01), heights, (near - 0.01, far + 0.01))
        return union([self.shape(member, window) ^ room for member in truss.members()])

    def _implicit(self, shape: Implicit, window: Window) -> m3.Manifold:
        if shape not in self._marchers:
            self._marchers[shape] = Marcher(shape, self.channel)
        marcher = self._marchers[shape]
        solid = to_solid(marcher.below(shape.high, window, _OUTER_SKIRT))
        if shape.low:
            return solid - to_solid(marcher.below(shape.low, window, _INNER_SKIRT))
        return solid

    def beyond(self, span: Span) -> Span:
        """A span widened to whole facets, clear of both its ends."""
        step = arc_step(self.channel, self.pitch)
        if step == math.inf:
            return span[0] - 1, span[1] + 1
        return math.floor(span[0] / step - 0.1) * step, math.ceil(span[1] / step + 0.1) * step

    def _sweep(self, outline: Array, across: Span) -> m3.Manifold:
        u = np.array(across)
        step = arc_step(self.channel, self.pitch)
        if step < math.inf:
            inner = np.arange(math.ceil(u[0] / step + 1e-3), math.floor(u[1] / step - 1e-3) + 1)
            u = np.r_[u[0], inner * step, u[1]]
        points = self.channel.place(u[:, None], outline[:, 0], outline[:, 1])
        if step < math.inf:  # an end between two stations lies on their chord, so that all facets stay parallel
            turn = step * self.channel.curvature
            points[..., :2] *= (math.cos(turn / 2) / np.cos((u / step % 1 - 0.5) * turn))[:, None, None]
        return _tube([points])

    def _rod(self, rod: Rod) -> m3.Manifold:
        sides = rod_sides(max(rod.radii), self.channel.tolerance)
        axis = unit(rod.ends[1] - rod.ends[0])
        # The facets must sit the same way in every period, so they are set out from the channel's own directions.
        u, h, z = self.channel.locate(rod.ends.mean(axis=0))
        up = self.channel.place(u, h + 1, z) - self.channel.place(u, h, z)
        guide = up if abs(axis @ up) < _UPRIGHT else np.array([0.0, 0.0, 1.0])
        first = unit(guide - (guide @ axis) * axis)
        ring = _unit_ring(sides) @ np.array([first, cross(axis, first)])
        points = rod.ends[:, None] + np.array(rod.radii)[:, None, None] * ring
        return m3.Manifold(m3.Mesh64(points.reshape(-1, 3), _prism_faces(sides)))


@cache
def _unit_ring(sides: int) -> Array:
    """A polygon with the area of the unit circle. An inscribed one would lose metal."""
    turn = (np.arange(sides) + 0.5) * math.tau / sides
    return np.column_stack([np.cos(turn), np.sin(turn)]) * math.sqrt(math.tau / sides / math.sin(math.tau / sides))


@cache
def _prism_faces(sides: int) -> Array:
    fan = np.column_stack([np.zeros(sides - 2, int), np.arange(1, sides - 1), np.arange(2, sides)])
    return np.concatenate([_walls(2, sides), fan[:, ::-1], fan + sides]).astype(np.uint64)


@cache
def _unit_ball(count: int) -> Mesh:
    """With the volume of the unit sphere. It is kept as arrays: manifold3d complains of solids alive at exit."""
    ball = m3.Manifold.hull_points(sphere_points(count))
    scale = (4 / 3 * math.pi / ball.volume()) ** (1 / 3)
    return to_mesh(ball.scale((scale, scale, scale)))


@cache
def _walls(sections: int, points: int) -> Array:
    index = np.arange(sections * points).reshape(sections, points)
    ahead = np.roll(index, -1, axis=1)
    a, b, c, d = index[:-1], ahead[:-1], ahead[1:], index[1:]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def _tube(skins: list[Array]) -> m3.Manifold:
    """The closed solid inside the first grid of points (sections, points, 3) and outside the others."""
    holes = [skin[:, ::-1] if _winding(skin[0]) @ _winding(skins[0][0]) > 0 else skin for skin in skins[1:]]
    skins = [skins[0], *holes]
    faces, numbers, start = [], [], 0
    for skin in skins:
        sections, points, _ = skin.shape
        faces.append(_walls(sections, points) + start)
        numbers.append(start + np.arange(sections * points).reshape(sections, points))
        start += sections * points
    for end in (0, -1):
        plane = square_to(_winding(skins[0][end]))
        cap = m3.triangulate([skin[end] @ plane.T for skin in skins], epsilon=-1, allow_convex=False)
        if end == 0:
            cap = cap[:, ::-1]
        faces.append(np.concatenate([grid[end] for grid in numbers])[cap])
    return _outward(Mesh(np.concatenate([skin.reshape(-1, 3) for skin in skins]), np.concatenate(faces)))


def _outward(mesh: Mesh) -> m3.Manifold:
    return to_solid(mesh if mesh.volumes.sum() > 0 else mesh.flipped())


def _winding(loop: Array) -> Array:
    centred = loop - loop[0]
    return unit(cross(centred[:-1], centred[1:]).sum(axis=0))
